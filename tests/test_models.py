"""Both whole chains: signs against closed forms, agreement with each other, and streaming."""

import dataclasses
import tracemalloc

import numpy as np
import pytest

from bittrue.blocks import BitTrueModel
from bittrue.config import load_config, tables
from bittrue.config.shapes import mirrored_sinc
from bittrue.errors import ConfigError, InputError
from bittrue.golden import GoldenModel
from bittrue.io.product import VARIABLES
from bittrue.stream.model import TAPS, concatenate
from tests.signals import adc_codes, level_chunk, noise_chunk

SMALL = load_config("small")
PRF = 4420
MODELS = pytest.mark.parametrize("model", [BitTrueModel, GoldenModel])


def values(obp, *chunks):
    return {name: array * obp.scale(name) for name, array in obp.process(*chunks).items()}


def moving(hertz, lines, config=SMALL):
    """One noise line repeated with a Doppler that may vary with [swath, channel, sample]."""
    rng = np.random.default_rng(0)
    line = 800 * np.exp(2j * np.pi * rng.random(config.radar.samples))
    turns = np.arange(lines)[:, None, None, None] * np.broadcast_to(hertz, (2, 2, len(line))) / PRF
    return level_chunk(adc_codes(line * np.exp(2j * np.pi * turns)))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {
            "radar.transmit_antenna": "minus_y",
            "mitigation.channel": "minus_y",
            "radar.adc_bits": 16,
        },
    ],
)
def test_the_models_agree_on_every_tap_and_product(changes):
    config = SMALL.replace(changes)
    chunk = noise_chunk(config, 144)
    obp = BitTrueModel(config, TAPS)
    actual, expected = values(obp, chunk), values(GoldenModel(config, TAPS), chunk)
    assert set(actual) == set(expected) == {*TAPS, *VARIABLES}
    assert not any(obp.saturation.values())
    for name, golden in expected.items():
        assert actual[name].shape == golden.shape, name
        error = actual[name] - golden
        if name == "flatten_phase":
            assert np.abs((error + 0.5) % 1 - 0.5).max() < 1e-4
        elif name == "delay":
            assert np.abs(error).max() < 0.51 * obp.scale(name)
        else:
            assert np.linalg.norm(error) < 1e-3 * np.linalg.norm(golden), name


@MODELS
def test_results_do_not_depend_on_chunks_or_threads(model):
    chunk = noise_chunk(SMALL, 148, rms=0.9)
    config = SMALL.replace({"words.beam.integer": 3})
    whole = model(config, TAPS, threads=1)
    expected = whole.process(chunk)
    assert model is GoldenModel or whole.saturation["beamformer.beams"] > 0
    for blocks, threads in (1, 3), (3, 2), (5, 1):
        pieces = [chunk.blocks(first, first + blocks) for first in range(0, 17, blocks)]
        obp = model(config, TAPS, threads=threads)
        actual = concatenate([obp.process(*pieces[:2]), obp.process(*pieces[2:])])
        assert actual.keys() == expected.keys()
        assert all(np.array_equal(actual[name], expected[name]) for name in expected)
        assert obp.saturation == whole.saturation


def test_flight_taps_are_not_overwritten_by_later_blocks():
    flight = load_config("flight")
    chunk = dataclasses.replace(noise_chunk(flight, 45), calibration=None)
    copied = [
        {name: array.copy() for name, array in arrays.items()}
        for arrays in BitTrueModel(flight, TAPS, threads=1).run([chunk])
    ]
    kept = list(BitTrueModel(flight, TAPS, threads=2).run([chunk]))
    for early, late in zip(copied, kept, strict=True):
        assert all(np.array_equal(early[name], late[name]) for name in TAPS)


@MODELS
def test_memory_does_not_grow_with_the_capture(model):
    chunk = noise_chunk(SMALL, 72)

    def peak(chunks):
        tracemalloc.start()
        rows = sum("interferogram" in out for out in model(SMALL, threads=1).run([chunk] * chunks))
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert rows == 4 * chunks - 3
        return used

    peak(2)
    assert peak(20) < 1.2 * peak(2)


@MODELS
@pytest.mark.parametrize(("lines", "rows"), [(71, 0), (72, 1), (89, 1), (90, 2)])
def test_only_whole_windows_give_a_row(model, lines, rows):
    assert len(model(SMALL).process(noise_chunk(SMALL, lines)).get("interferogram", [])) == rows


@MODELS
@pytest.mark.parametrize("hertz", [0, 921, -1500, 2205, -2205])
def test_doppler_of_a_steady_tone(model, hertz):
    out = values(model(SMALL), moving(hertz, 108))
    assert out["doppler_estimate"][..., 0] == pytest.approx(hertz, abs=0.5)
    assert out["doppler_estimate"][..., 1] == pytest.approx(0, abs=1e-4)
    # The image is a line times the conjugate of the next, so its sign is opposite.
    image = out["doppler_miti"] @ [1, 1j]
    assert np.angle(image) / (2 * np.pi) * PRF == pytest.approx(-hertz, abs=0.5)


@MODELS
def test_channels_either_side_of_half_the_prf_do_not_average_to_zero(model):
    estimate = values(model(SMALL), moving([[2200], [-2200]], 36))["doppler_estimate"]
    assert np.abs(estimate[..., 0]) == pytest.approx(2210, abs=0.5)


@MODELS
def test_a_doppler_slope_through_half_the_prf_is_unwrapped(model):
    bins = np.clip(np.arange(120) - 12, 0, 96)
    ground = tables.doppler_ground_range(SMALL)[bins]
    hertz = 1600 + 0.1 * ground
    offset, slope = values(model(SMALL), moving(hertz, 36))["doppler_estimate"][0, 1]
    assert (offset + slope * ground)[32:99] == pytest.approx(hertz[32:99], abs=10)


@MODELS
def test_the_loop_is_causal_with_land_intervals_and_the_canned_correction(model):
    config = SMALL.replace(
        {"doppler.initial_hz": [10.0, -20.0], "doppler.land.fit_matrix": [[0.5, 0.0], [0.0, 0.0]]}
    )
    prediction = np.zeros((12, 2, 2))
    prediction[:, 1, 0] = np.arange(12) ** 2
    land = np.array([0, 1, 1, 1, 1, 0, 0, 0, 0, 0, 0, 0])
    chunk = dataclasses.replace(moving(400, 108), land=land, doppler_prediction=prediction)
    out = values(model(config), chunk)
    assert out["doppler_first_line"].tolist() == [0, 36, 54, 90]
    assert out["doppler_estimate"][:, 1, 0] == pytest.approx([400, 200, 400], abs=0.5)
    assert out["doppler_applied"][:, 0, 0] == pytest.approx([10, 400, 200, 400], abs=0.5)
    assert out["doppler_applied"][:, 1, 0] == pytest.approx([-20, 416, 220, 464], abs=0.5)


@MODELS
@pytest.mark.parametrize("beam", [0, 3, 8])
def test_each_beam_looks_at_its_own_slice_of_the_spectrum(model, beam):
    config = SMALL.replace({"doppler.initial_hz": [300.0, 300.0]})
    out = values(model(config, ["range_means"]), moving(300 + 0.8 * (beam - 4) / 9 * PRF, 9))
    power = out["range_means"][0, 1, :, 5, 3]
    offset = 0.8 * (np.arange(9) - beam) / 9
    assert power / power[beam] == pytest.approx(
        (np.sinc(9 * offset) / np.sinc(offset)) ** 2, abs=2e-3
    )


@MODELS
@pytest.mark.parametrize("antenna", ["plus_y", "minus_y"])
def test_a_raised_point_gives_the_phase_of_its_height(model, antenna):
    """Exact ranges in the cross-track plane, to a point 0.5 m up at 30 km on each side."""
    config = load_config("flight").replace({"radar.transmit_antenna": antenna})
    radius, light, height = config.orbit.radius_m, 299792458, 0.5
    angle = np.array([[-30e3], [30e3]]) / radius
    down = radius + 906e3 - (radius + height) * np.cos(angle)
    ranges = np.hypot((radius + height) * np.sin(angle) - [5, -5], down)
    path = (ranges + ranges[..., [0 if antenna == "plus_y" else 1]])[..., None]
    time = np.arange(7619) / 300e6 - (path - 2 * 906e3) / light
    phase = np.pi * 200e6 / 6.4e-6 * (time - 3.2e-6) ** 2 - 2 * np.pi * 35.75e9 / light * path
    echo = adc_codes(1500 * np.exp(1j * phase) * ((time >= 0) & (time < 6.4e-6)))
    out = values(model(config, ["range_means"]), level_chunk(np.stack([echo] * 9)))
    i, q, plus, minus = out["range_means"][0, :, 4, 100].T
    left, right = np.arctan2(q, i)
    assert (right - left) / 2 / 0.2186 == pytest.approx(height, rel=0.01)
    # What both swaths share is the interpolator's phase ripple over a band that is off centre.
    band = np.linspace(-94.8, 100, 1000) / 300
    response = np.exp(-2j * np.pi * np.outer(band, np.arange(8) - 3.3311))
    ripple = np.angle((response @ mirrored_sinc(np.array(3.3311))).mean())
    assert (right + left) / 2 == pytest.approx(ripple if antenna == "plus_y" else -ripple, abs=3e-5)
    # The two filters and the spectral shift of 5.2 MHz leave only 1.2 MHz of 196 unshared.
    assert np.all(np.hypot(i, q) / np.sqrt(plus * minus) > 1 - 1.2 / 196)


def test_an_upload_changes_the_tables_and_nothing_else():
    changed = SMALL.replace(
        {"radar.transmit_antenna": "minus_y", "range_compression.filter_bandwidth_hz": 150e6}
    )
    chunk = noise_chunk(SMALL, 72)
    obp = BitTrueModel(SMALL, ["coregistered"])
    obp.process(chunk.blocks(0, 4))
    obp.upload(changed)
    expected = BitTrueModel(changed, ["coregistered"]).process(chunk)["coregistered"][4:]
    assert np.array_equal(obp.process(chunk.blocks(4, 8))["coregistered"], expected)
    with pytest.raises(ConfigError, match=r"words\.fft: cannot be uploaded"):
        obp.upload(changed.replace({"words.fft.width": 20}))


@MODELS
def test_misuse_is_named(model):
    with pytest.raises(InputError, match="there is no stage 'beam'"):
        model(SMALL, ["beam"])
    with pytest.raises(InputError, match="only the last chunk may end inside a block"):
        model(SMALL).process(noise_chunk(SMALL, 10), noise_chunk(SMALL, 9))
