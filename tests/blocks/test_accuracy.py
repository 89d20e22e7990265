"""The blocks at flight size against SciPy, closed forms and published check values."""

import math
from collections import Counter

import numpy as np
import pytest
import scipy.fft

from bittrue.blocks import BitTrueModel
from bittrue.blocks.arctangent import arctangent
from bittrue.blocks.fft import Fft
from bittrue.blocks.geometry import Geometry
from bittrue.blocks.range_compressor import RangeCompressor
from bittrue.blocks.sincos import SinCos
from bittrue.config import load_config
from bittrue.fixed import Format
from bittrue.fixed.arrays import to_complex
from bittrue.golden import GoldenModel, stages
from bittrue.tables.roms import tap_codes
from tests.signals import adc_codes, level_chunk

FLIGHT = load_config("flight")
MODELS = pytest.mark.parametrize("model", [BitTrueModel, GoldenModel])


def fft_error(config, lines):
    """The error in output LSBs, the exact spectrum in the same unit, and the saturation count."""
    block, saturation = Fft(config), Counter()
    actual = to_complex(block(lines, saturation), Format(32, 0))
    exact = scipy.fft.fft(to_complex(lines, config.adc), block.size) / block.output_format.lsb
    return actual - exact, exact, saturation.total()


@pytest.mark.parametrize(
    ("changes", "least_db"), [({}, 80), ({"words.fft": {"width": 18, "integer": 2}}, 70)]
)
def test_fft_of_noise_at_minus_15_dbfs(rng, changes, least_db):
    lines = rng.normal(0, 2048 * 10 ** (-15 / 20), (9, 8192, 2)).round().astype(np.int16)
    error, exact, clipped = fft_error(FLIGHT.replace(changes), lines)
    assert clipped == 0
    assert 20 * np.log10(np.linalg.norm(exact) / np.linalg.norm(error)) > least_db


@pytest.mark.parametrize(("rounding", "biased"), [("half_even", False), ("floor", True)])
def test_only_truncation_builds_a_spike_in_the_mean_fft_error(rng, rounding, biased):
    lines = rng.normal(0, 364, (200, 8192, 2)).round().astype(np.int16)
    error = fft_error(FLIGHT.replace({"words.rounding": rounding}), lines)[0]
    standard_errors = np.abs(error.mean(axis=0)) / (error.std(axis=0) / np.sqrt(len(lines)))
    assert (standard_errors.max() > 4.5) == biased


@pytest.mark.parametrize("tone_bin", [0, 1024, 3072])
@pytest.mark.parametrize("corner", [1 + 1j, -1 - 1j, 1 - 1j])
def test_a_full_scale_fft_input_saturates_and_never_wraps(corner, tone_bin):
    tone = 2048 * corner * np.exp(2j * np.pi * tone_bin * np.arange(8192) / 8192)
    lines = adc_codes(tone).clip(-2048, 2047)[None]
    error, exact, clipped = fft_error(FLIGHT, lines)
    assert clipped > 0
    peak = (exact + error)[0, tone_bin]
    assert np.angle(peak / corner) == pytest.approx(0, abs=1e-3)
    assert abs(peak.real) == pytest.approx(2**22, abs=1)

    safe = FLIGHT.replace({"range_compression.forward_shifts": [2, 2, 2, 2, 2, 2, 1]})
    error, _, clipped = fft_error(safe, lines)
    assert clipped == 0
    assert np.abs(error).max() < 4


@pytest.mark.parametrize("pulse_s", [6.4e-6, 4.5e-6])
def test_a_full_scale_point_echo_compresses_without_saturating(pulse_s):
    config = FLIGHT.replace({"radar.pulse_s": pulse_s})
    length, last = round(pulse_s * 300e6), config.radar.bins - 1
    time = np.arange(length) / 300e6 - pulse_s / 2
    echoes = np.zeros((3, 7619), complex)
    for line, first in zip(echoes, (0, 2500, last), strict=True):
        line[first : first + length] = 2047 * np.exp(1j * np.pi * 200e6 / pulse_s * time**2)
    saturation = Counter()
    lines = RangeCompressor(config)(adc_codes(echoes), saturation)
    values = to_complex(lines, config.words.compressed.format)
    assert saturation.total() == 0
    assert np.abs(values).argmax(axis=1).tolist() == [0, 2500, last]
    gain = np.sqrt(length * 200 / 300) * 196 / 200
    assert values[range(3), [0, 2500, last]] == pytest.approx([gain] * 3, rel=0.01)


@MODELS
def test_geometry_check_values(model):
    obp = model(FLIGHT, taps=["sine", "delay", "flatten_phase", "ground_range"])
    taps = obp.process(level_chunk(np.zeros((9, 2, 2, 7619, 2), np.int16)))
    sine, delay, turns, ground = (
        taps[name][0] * obp.scale(name)
        for name in ("sine", "delay", "flatten_phase", "ground_range")
    )
    kb = 2 * np.pi * 10 / FLIGHT.radar.wavelength_m
    across = np.array([5e3, 10e3, 30e3, 60e3])
    bins = np.interp(across**2, ground**2, np.arange(5700))
    assert bins == pytest.approx([31.5, 126.1, 1134.7, 4534.4], abs=0.05)
    phases = kb * np.interp(across, ground, sine)
    assert phases == pytest.approx([41.3494, 82.6945, 247.9448, 494.9567], abs=6e-5)
    delays = np.interp(across, ground, delay)
    assert delays == pytest.approx([0.0552, 0.1104, 0.3311, 0.6610], abs=3e-4)
    assert np.abs(np.angle(np.exp(1j * (2 * np.pi * turns - kb * sine)))).max() < 2e-6


def test_height_sensitivity_and_spectral_shift_check_values():
    level, raised = (stages.geometry(FLIGHT, 906e3, h, 906e3) for h in (0, 1e-3))
    across = [5e3, 10e3, 30e3, 60e3]
    kz = 2 * np.pi * (raised.flatten_phase - level.flatten_phase) / 1e-3
    kz_at = np.interp(across, level.ground_range, kz * level.ground_range) / across
    assert kz_at == pytest.approx([1.3124, 0.6562, 0.2186, 0.1091], abs=1e-4)
    shift_mhz = np.gradient(level.flatten_phase) * 300
    shift_at = np.interp(across, level.ground_range, shift_mhz * level.ground_range) / across
    assert shift_at == pytest.approx([31.31, 15.65, 5.21, 2.60], abs=0.012)


def geometry(config, *metres):
    saturation = Counter()
    codes = (round(value * 2**config.words.length.frac) for value in metres)
    return Geometry(config)(*codes, saturation), saturation.total()


@pytest.mark.parametrize("altitude", [850e3, 906e3 + 1 / 3, 930e3])
@pytest.mark.parametrize("topography", [-500, 0.123, 9000])
@pytest.mark.parametrize("early", [0, 20.7])
def test_geometry_over_the_orbit(altitude, topography, early):
    start = altitude - topography - early
    line, clipped = geometry(FLIGHT, altitude, topography, start)
    # The law of cosines, in extended precision, is independent of both models.
    a, b = (np.longdouble(FLIGHT.orbit.radius_m) + h for h in (altitude, topography))
    r = start + np.arange(5700, dtype=np.longdouble) * FLIGHT.radar.bin_m
    centre = 2 * np.arcsin(np.sqrt(np.maximum(r - (a - b), 0) * (r + a - b) / (4 * a * b)))
    sine, ground = b * np.sin(centre) / r, b * centre
    assert clipped == 0
    assert not line.sine[r < a - b].any()
    swath = ground > 4e3
    height_error = ((line.sine * FLIGHT.words.sine.format.lsb - sine) * ground)[swath]
    assert np.abs(height_error).max() < 12e-6
    assert abs(height_error.mean()) < 2e-6
    assert np.abs(line.ground_range / 2**8 - ground)[swath].max() < 0.015


@pytest.mark.parametrize(("sine", "length"), [(18, 28), (36, 28), (18, 44), (36, 44)])
def test_geometry_at_the_ends_of_its_widths(sine, length):
    config = FLIGHT.replace({"words.sine.width": sine, "words.length.width": length})
    exact = stages.geometry(config, 1e6, -16000, 1.0161e6).sine
    lsb = config.words.sine.format.lsb
    error = geometry(config, 1e6, -16000, 1.0161e6)[0].sine * lsb - exact
    assert np.abs(error).max() < 2 * lsb + config.words.length.format.lsb / 1e4


@pytest.mark.parametrize(
    ("altitude", "start", "sine"),
    [(906e3, 914e3, 0.1238), (906e3, 1e6, 0.2375), (200e3, 220e3, 0.2480)],
    ids=["delay", "range beyond nadir", "versine"],
)
def test_geometry_beyond_its_limits_saturates_and_is_counted(altitude, start, sine):
    line, clipped = geometry(FLIGHT, altitude, 0, start)
    assert clipped == 5700
    assert set(line.delay.tolist()) == {2047}
    assert line.sine[0] * 2.0**-32 == pytest.approx(sine, abs=1e-3)


def test_mirrored_sinc_check_values():
    quarter = [-0.019534, 0.066952, -0.160620, 0.893037, 0.295762, -0.112444, 0.052831, -0.015984]
    assert stages.mirrored_sinc(np.array(3.25)) == pytest.approx(quarter, abs=1e-6)
    taps = tap_codes(FLIGHT) * 2.0**-16
    assert taps[512] == pytest.approx(quarter, abs=2**-17 + 1e-6)
    assert taps[0].tolist() == [0, 0, 0, 1, 0, 0, 0, 0]

    def coherence(weights):
        band = np.linspace(-1 / 3, 1 / 3, 2001)
        response = np.exp(2j * np.pi * np.outer(band, np.arange(8) - 3.5)) @ weights
        return abs(response.mean()) / np.sqrt(np.mean(np.abs(response) ** 2))

    assert coherence(taps[1024]) == pytest.approx(0.99976, abs=1e-5)
    assert coherence(np.sinc(np.arange(8) - 3.5)) == pytest.approx(0.99786, abs=2e-5)


def test_sine_and_cosine_of_every_phase_are_within_an_lsb():
    phase = np.arange(-(2**19), 2**19)
    cosine, sine = SinCos(20, 12, Format(18, 16))(phase)
    error = cosine + 1j * sine - 2**16 * np.exp(2j * np.pi * phase / 2**20)
    assert max(np.abs(error.real).max(), np.abs(error.imag).max()) < 1.05


def test_sine_and_cosine_at_the_widest_accepted_product(rng):
    FLIGHT.replace(
        {"azimuth.sincos_table_bits": 10, "words.ramp.width": 30, "words.doppler_phase.width": 32}
    )
    phase = (rng.integers(0, 2**10, 4096) << 22) + rng.choice([-(2**21), 2**21 - 1], 4096)
    cosine, sine = SinCos(32, 10, Format(30, 28))(phase)
    error = (cosine + 1j * sine) / 2**28 - np.exp(2j * np.pi * phase / 2**32)
    assert np.abs(error).max() < 1.01 * (np.pi / 2**10) ** 2 / 2


@pytest.mark.parametrize("bits", [13, 24, 32])
def test_arctangent_is_within_an_lsb_at_any_magnitude(rng, bits):
    axes = [(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)] + [(-(2**62), -(2**62)), (-(2**62), 1)]
    points = rng.integers(-(2**62), 2**62, (500, 2)) >> rng.integers(0, 62, (500, 1))
    for x, y in axes + points.tolist():
        error = arctangent(x, y, bits) - math.atan2(y, x) / (2 * math.pi) * 2**bits
        assert abs(math.remainder(error, 2**bits)) <= 1, (x, y)
