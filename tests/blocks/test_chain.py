"""The chain's compiled loop against the blocks one after another, which test_exact.py checks."""

from collections import Counter

import numpy as np
import pytest

from bittrue.blocks import BitTrueModel
from bittrue.blocks.beamformer import Beamformer
from bittrue.blocks.doppler_image import DopplerImage
from bittrue.blocks.geometry import Geometry
from bittrue.blocks.interferometer import Interferometer
from bittrue.blocks.multilook import Multilook
from bittrue.blocks.obp import length_codes
from bittrue.blocks.power_moments import PowerMoments
from bittrue.blocks.range_compressor import RangeCompressor
from bittrue.blocks.sinc_interpolator import SincInterpolator
from bittrue.config import load_config
from bittrue.stream.chunk import Chunk
from bittrue.stream.model import TAPS, concatenate, one_row
from tests.signals import extreme_codes

BLOCKS = 5


def block_by_block(config, chunk, dopplers, clipped):
    channel = ("plus_y", "minus_y").index(config.mitigation.channel)
    multilook, moments, image = Multilook(config), PowerMoments(config), DopplerImage(config)
    echoes = np.split(chunk.echo, len(dopplers))
    for echo, lengths, doppler in zip(echoes, length_codes(chunk, config), dopplers, strict=True):
        lines = echo.reshape(36, -1, 2)
        compressed = RangeCompressor(config)(lines, clipped).reshape(9, 2, 2, -1, 2)
        geometry = Geometry(config)(*lengths, clipped)
        coregistered = SincInterpolator(config)(compressed, geometry.delay, clipped)
        beams = Beamformer(config)(coregistered, doppler, clipped)
        looks = Interferometer(config)(beams, geometry.flatten_phase, clipped)
        means = multilook.average_range(looks, geometry.ground_range, clipped)
        yield one_row(compressed=compressed, coregistered=coregistered, **geometry._asdict())
        yield one_row(beams=beams, looks=looks, range_means=means)
        if (row := multilook.push(means, clipped)) is not None:
            yield one_row(interferogram=row[..., :2], power_minus_y=row[..., 3])
        sums = moments.sum_range(looks[:, 4, :, 2 + channel], geometry.ground_range)
        if (powers := moments.push(sums, clipped)) is not None:
            yield one_row(power_miti=powers[0], power_squared_miti=powers[1])
        run = image.sum_pairs(compressed[:, :, channel], clipped)
        if (row := image.push(run, clipped)) is not None:
            yield one_row(doppler_miti=row)


@pytest.mark.parametrize("channel", ["plus_y", "minus_y"])
def test_the_chain_is_its_blocks_whatever_is_tapped(config, rng, channel):
    config = config.replace({"mitigation.channel": channel, "doppler.initial_hz": [300.0, -700.0]})
    echo = extreme_codes(rng, config.adc, (9 * BLOCKS, 2, 2, config.radar.samples, 2))
    chunk = Chunk(echo, 906e3 + rng.random(BLOCKS), rng.random(BLOCKS), np.full(BLOCKS, 906e3))
    tapped, plain = BitTrueModel(config, TAPS, threads=2), BitTrueModel(config, threads=1)
    stages, products = tapped.process(chunk), plain.process(chunk)

    clipped = Counter()
    expected = concatenate(block_by_block(config, chunk, stages["doppler"], clipped))
    assert {"interferogram", "power_miti", "doppler_miti"} <= expected.keys() & products.keys()
    for name, codes in expected.items():
        assert np.array_equal(stages[name], codes), name
        assert name in TAPS or np.array_equal(products[name], codes), name
    assert Counter(tapped.saturation) == Counter(plain.saturation) == clipped


@pytest.mark.parametrize("level", [1, 128], ids=["loud", "quiet"])
def test_a_flight_line_is_its_blocks_across_the_stretches(rng, level):
    config = load_config("flight").replace({"doppler.initial_hz": [300.0, -700.0]})
    config = config.replace({"words.beam.integer": 2, "words.beam.width": 16})
    echo = extreme_codes(rng, config.adc, (9, 2, 2, config.radar.samples, 2)) // level
    chunk = Chunk(echo, np.full(1, 906e3), np.zeros(1), np.full(1, 906e3))
    model = BitTrueModel(config, TAPS)
    stages, clipped = model.process(chunk), Counter()
    for name, codes in concatenate(
        block_by_block(config, chunk, stages["doppler"], clipped)
    ).items():
        assert np.array_equal(stages[name], codes), name
    assert Counter(model.saturation) == clipped
    assert (clipped["beamformer.beams"] > 0) == (level == 1)
    assert model._idle[0].quiet == (level > 1)
    plain = BitTrueModel(config, ["range_means"]).process(chunk)
    assert np.array_equal(plain["range_means"], stages["range_means"])
