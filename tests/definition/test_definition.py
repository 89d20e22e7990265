"""The definitions themselves: against exact fractions and closed forms, and at their borders."""

import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from fxpmath import Fxp

from bittrue.config import load_config, shapes
from bittrue.config.schema import Settings
from bittrue.definition.beamformer import ramps
from bittrue.definition.doppler_image import doppler_image
from bittrue.definition.exact import Exact, Limiter, mean, rounded, wrapped
from bittrue.definition.fft import fft
from bittrue.definition.interferometer import interferometer
from bittrue.definition.multilook import parzen
from bittrue.definition.power_moments import power_moments
from bittrue.errors import InputError
from bittrue.fixed import Format, from_fxp, to_fxp
from bittrue.fixed.format import ROUNDINGS
from bittrue.tables.roms import unit_circle
from bittrue.tables.uploads import ground_range_codes
from tests.blocks.conftest import VARIANTS
from tests.configurations import NAMES, named
from tests.exact import round_fraction

SMALL = load_config("small")
variants = pytest.mark.parametrize("name", VARIANTS)


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize("drop", [-2, 0, 1, 2, 33, 64, 100])
def test_rounding_on_and_beside_every_kind_of_tie(rounding, drop):
    half = 2 ** max(drop - 1, 0)
    codes = [n * half + e for n in (*range(-7, 8), 2**70 + 1, -(2**70) - 3) for e in (-1, 0, 1)]
    expected = [round_fraction(code / Fraction(2) ** drop, rounding) for code in codes]
    assert rounded(Exact(codes, drop + 5), 5, rounding).codes.tolist() == expected


@pytest.mark.parametrize("frac", [-1, 0, 70])
def test_a_mean_rounds_ties_away_from_zero(frac):
    totals = [*range(-13, 14), 2**80 + 3]
    for count in 1, 2, 3, 6:
        exact = [Fraction(total, count) * Fraction(2) ** frac for total in totals]
        expected = [round_fraction(value, "half_away") for value in exact]
        assert mean(Exact(totals), Exact(count), frac).codes.tolist() == expected
    assert mean(Exact([0]), Exact([0]), frac).codes.tolist() == [0]


def test_overflow():
    x, word, limiter = Exact([-9, -8, 7, 8, 2**64 + 1]), Format(4, 0), Limiter("block")
    assert wrapped(x, word).codes.tolist() == [7, -8, 7, -8, 1]
    assert limiter.saturate("stage", x, word).codes.tolist() == [-8, -8, 7, 7, 7]
    assert limiter.counts == {"block.stage": 3}


@pytest.mark.parametrize("bits", [26, 27, 31, 32, 53, 54, 63, 64, 65, 100])
def test_no_bit_is_lost_in_words_that_doubles_and_int64_cannot_hold(bits):
    """The kernels refuse such words, so these settings skip the checks of a `Config`."""
    words = {
        "beam": {"width": bits, "integer": 1},
        "interferogram": {"width": 2 * bits + 1, "integer": 3},
    }
    config = Settings.model_validate({"words": words})
    low, high = -(2 ** (bits - 1)), 2 ** (bits - 1) - 1
    beams = np.zeros((1, 2, 9, 2, 1, 2), object)
    beams[0, 0, 0, :, 0] = (low, low), (high, 3)
    phase = to_fxp([[0]], config.words.flatten_phase.format)
    looks, counts = interferometer(config, to_fxp(beams, config.words.beam.format), phase)
    expected = [low * high + low * 3, low * high - low * 3, 2 * low * low, high * high + 9]
    assert from_fxp(looks)[0][0, 0, 0, 0].tolist() == expected and counts.total() == 0


@variants
def test_twiddles_are_the_nearest_codes(name):
    size, word = named(name).range_compression.fft_size, named(name).words.twiddle
    factors = np.exp(2j * np.pi * np.arange(size) / size) * 2**word.frac
    expected = np.rint(np.stack([factors.real, factors.imag], axis=-1))
    assert np.array_equal(unit_circle(size, word.format), expected)


@variants
def test_the_ramps_follow_the_doppler(name):
    w, table = named(name).words, Exact(ground_range_codes(named(name)))
    doppler = Exact([[0, 0], [w.doppler.format.min_code // 3, w.doppler.format.max_code // 7]])
    actual = ramps(
        named(name), doppler.scaled(-w.doppler.frac), table.scaled(-w.doppler_range.frac)
    )
    whole = 2 ** (w.doppler.frac + w.doppler_range.frac)
    exact = doppler.codes[:, :1] * 2**w.doppler_range.frac + doppler.codes[:, 1:] * table.codes
    turns = (exact % whole / whole).astype(float)[..., None] * np.arange(-4, 5)
    error = actual.codes.astype(float) @ [1, 1j] * w.ramp.format.lsb - np.exp(-2j * np.pi * turns)
    assert np.abs(error).max() < 1.5 * w.ramp.format.lsb + 1.2e-6


@variants
def test_the_range_weights_are_the_parzen_window(name):
    w, metres = named(name).words, np.append(np.arange(0, 6000, 7), 30000)
    weights = parzen(named(name), Exact(metres << w.ground_range.frac, w.ground_range.frac))
    ideal = shapes.parzen(metres - 3000 - 250 * np.arange(8)[:, None], 980)
    lsb = w.range_weight.format.lsb
    assert np.abs(weights.codes * lsb - ideal).max() < 1.1 * lsb


def test_the_power_moments_are_those_of_the_bins_within_half_a_posting():
    config = named("flight words")
    w, n = config.words, np.arange(37)
    metres = np.array([2400 + 60 * n, 3301 + 110 * n])
    power = np.random.default_rng(1).integers(0, 2**30, (2, 2, 37))
    ranges = to_fxp(metres << w.ground_range.frac, w.ground_range.format)
    out, _ = power_moments(config, to_fxp(power, w.interferogram.format), ranges)
    for swath, pixel in np.ndindex(2, 8):
        inside = power[:, swath][np.abs(metres - 2750 - 250 * pixel) < 125].tolist()
        for order, means in enumerate(out, 1):
            total = sum(Fraction(code, 2**w.interferogram.frac) ** order for code in inside)
            expected = round_fraction(total / len(inside) * 2**means.n_frac, "half_away")
            assert means.val[0, swath, pixel] == expected


def test_the_configurations_span_what_is_accepted():
    configs = [named(name) for name in NAMES if name.startswith("random")]
    for name in SMALL.words.all():
        words = [getattr(config.words, name) for config in configs]
        assert len({word.width for word in words}) >= 3, name
        if hasattr(words[0], "rounding"):
            modes = {getattr(named(other).words, name).rounding for other in NAMES}
            assert modes == set(ROUNDINGS), name
    wide = [c.words.fft.width + c.words.twiddle.width + 3 > 53 for c in configs]
    assert 2 <= sum(wide) <= len(wide) - 2


def test_a_complex_fxp_is_taken_and_a_short_run_gives_no_row():
    spectrum, _ = fft(SMALL, Fxp([[0.25 - 0.5j]], like=SMALL.adc.to_fxp()))
    assert spectrum.get_val().tolist() == [[[0.25, -0.5]] * 128]
    lines = to_fxp(np.zeros((2, 2, 97, 2), int), SMALL.words.compressed.format)
    assert doppler_image(SMALL, lines)[0].shape == (0, 2, 3, 2)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (np.zeros((1, 4, 2), int), "needs an fxpmath.Fxp in s12/11, not ndarray"),
        (Fxp(np.zeros((1, 4, 2)), True, 12, 10), "is in s12/10, but its word is s12/11"),
        (Fxp(np.zeros((1, 4, 2)), True, 12, 11, scale=2), "has a scale"),
        (Fxp(np.zeros((4, 2)), True, 12, 11), r"shape \(4, 2\), not \(1 or more, 1 or more, 2\)"),
        (Fxp(np.zeros((1, 129, 2)), True, 12, 11), "more samples than the FFT's 128"),
    ],
)
def test_an_input_in_another_word_or_shape_is_refused(lines, message):
    with pytest.raises(InputError, match=f"lines: .*{message}"):
        fft(SMALL, lines)


def test_the_definitions_load_no_numba():
    code = "import sys, bittrue.definition.obp; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
