"""When the kernels may keep their integers in doubles, and skip their tests for saturation."""

from collections import Counter

import numpy as np
import pytest

from bittrue.blocks.beamformer import Beamformer
from bittrue.blocks.common import MARGIN, planar
from bittrue.blocks.datapath import Datapath, Steering
from bittrue.blocks.geometry import Geometry
from bittrue.blocks.interferometer import Interferometer
from bittrue.blocks.multilook import Multilook
from bittrue.blocks.program import Program
from bittrue.blocks.range_compressor import RangeCompressor
from bittrue.blocks.sinc_interpolator import SincInterpolator, directions
from bittrue.config import load_config
from bittrue.config.bounds import quiet_magnitude
from bittrue.fixed.format import ROUNDINGS
from bittrue.tables.roms import tap_codes


@pytest.mark.parametrize(
    ("widths", "doubles"),
    [
        ({"fft": 26, "twiddle": 24, "reference": 26}, True),
        ({"fft": 26, "twiddle": 25}, False),
        ({"fft": 26, "reference": 27}, False),
    ],
)
def test_doubles_are_used_only_while_they_are_exact(widths, doubles):
    """Their errors would show only beside a tie, which no stimulus is likely to find."""
    config = load_config("small").replace({f"words.{k}.width": v for k, v in widths.items()})
    w = config.words
    # Four samples add up, and then two products.
    sample = -w.fft.format.min_code
    most = 2 * sample * max(-4 * w.twiddle.format.min_code, -w.reference.format.min_code)
    assert (most <= 2**51) == doubles  # the other bits are for moving it off a tie
    assert (Program(config).kind is np.float64) == doubles


def threshold(config):
    return quiet_magnitude(config, np.abs(tap_codes(config)).sum(axis=1).max())


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_the_loudest_quiet_block_has_the_bits_of_the_integer_blocks(config, rng, rounding):
    config = config.replace({"words.rounding": rounding})
    bins, word = config.radar.bins, config.words.compressed.format
    most = min(int(np.ceil(threshold(config))) - 1, word.max_code)
    assert most >= 4
    clipped = Counter()
    lengths = np.array([906_000, 0, 906_000]) << config.words.length.frac
    geometry = Geometry(config)(*lengths, clipped)
    # Every line is the same, with the signs of the taps, so that sums grow as far as they can.
    signs = np.where(tap_codes(config)[geometry.delay[-8]] < 0, -1, 1)
    lines = np.zeros((9, 2, 2, bins, 2), np.int64)
    lines[..., -11:-3, 0] = most * np.array([signs[::-1], signs])[:, None]
    lines[..., :-12, :] = rng.integers(-most, most + 1, lines[..., :-12, :].shape) * 7 // 11
    doppler = np.zeros((2, 2), np.int64)
    coregistered = SincInterpolator(config)(lines, geometry.delay, clipped)
    beams = Beamformer(config)(coregistered, doppler, clipped)
    looks = Interferometer(config)(beams, geometry.flatten_phase, clipped)
    assert clipped.total() == 0
    assert np.abs(looks).max() < 2**31
    means = Multilook(config).average_range(looks, geometry.ground_range, clipped)

    datapath = Datapath(config, ["coregistered", "beams", "looks"])
    moved = ("plus_y", "minus_y").index(config.radar.transmit_antenna)
    steering = Steering(lengths, Beamformer(config).prepare(doppler), directions(moved), 0)
    reduced = datapath(planar(lines, MARGIN), most, steering, Counter())
    assert datapath.quiet
    for name, codes in {"coregistered": coregistered, "beams": beams, "looks": looks}.items():
        assert np.array_equal(datapath.taps()[name], codes), name
    assert np.array_equal(reduced.means, means)


@pytest.mark.parametrize("bits", [2, 6, 12])
def test_the_peak_of_compressed_lines_bounds_them_closely(config, rng, bits):
    lines = rng.integers(-(2 ** (bits - 1)), 2 ** (bits - 1), (5, config.radar.samples, 2))
    rows, peak = RangeCompressor(config).rows(lines, Counter())
    assert 0 < peak - np.hypot(rows[:, 0], rows[:, 1]).max() < 1.001
