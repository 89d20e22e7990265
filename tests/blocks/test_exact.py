"""Each block's bits and saturation counts against its definition in unbounded integers.

Inputs reach the ends of their formats, so an intermediate value that wrapped would show.
"""

from collections import Counter

import numpy as np
import pytest

from bittrue.blocks.beamformer import Beamformer, beam_codes
from bittrue.blocks.cal_averager import CalAverager
from bittrue.blocks.doppler_image import DopplerImage
from bittrue.blocks.fft import Fft
from bittrue.blocks.interferometer import Interferometer
from bittrue.blocks.multilook import Multilook
from bittrue.blocks.power_moments import PowerMoments
from bittrue.blocks.range_compressor import RangeCompressor, reference_codes
from bittrue.blocks.sinc_interpolator import SincInterpolator, tap_codes
from bittrue.blocks.sincos import SinCos
from bittrue.config import load_config
from bittrue.config.shapes import parzen
from tests.exact import Rounder, conjugate, ints, multiply
from tests.signals import extreme_codes


@pytest.fixture
def saturation():
    return Counter()


@pytest.fixture
def fit(saturation):
    """The reference's quantizer. It must end by having clipped as often as the model."""
    rounder = Rounder()
    yield rounder
    assert saturation.total() == rounder.clipped


def same(actual, expected):
    return actual.tolist() == expected.tolist()


def twiddles(config, turns):
    factors = np.exp(2j * np.pi * turns) * 2**config.words.twiddle.frac
    return np.rint(np.stack([factors.real, factors.imag], axis=-1)).astype(np.int64)


def dft4(parts, sign):
    powers_of_j = [(1, 0), (0, 1), (-1, 0), (0, -1)]
    return [
        sum(multiply(part, powers_of_j[sign * k * n % 4]) for n, part in enumerate(parts))
        for k in range(4)
    ]


def forward(x, shifts, config, fit):
    """Decimation in frequency, recursively, in natural order."""
    size, word, w = len(x), config.words.fft, config.words
    if size == 1:
        return x
    if size == 2:
        return fit(np.array([x[0] + x[1], x[0] - x[1]]), word.frac + shifts[0], word)
    out = np.empty_like(x)
    for k, part in enumerate(dft4(np.split(x, 4), -1)):
        turned = multiply(part, twiddles(config, -k * np.arange(size // 4) / size))
        rounded = fit(turned, word.frac + w.twiddle.frac + shifts[0], word)
        out[k::4] = forward(rounded, shifts[1:], config, fit)
    return out


def inverse(x, shifts, turns, config, fit):
    """Decimation in time. Each level takes the twiddles of the level above before it rounds."""
    size, word = len(x), config.words.fft
    if size == 1:
        return x
    if size == 2:
        sums = np.array([x[0] + x[1], x[0] - x[1]])
    else:
        steps = np.arange(size // 4) / size
        parts = [inverse(x[k::4], shifts[:-1], k * steps, config, fit) for k in range(4)]
        sums = np.concatenate(dft4(parts, 1))
    frac = word.frac + config.words.twiddle.frac + shifts[-1]
    return fit(multiply(sums, twiddles(config, turns)), frac, word)


def test_range_compressor(config, rng, fit, saturation):
    w, section = config.words, config.range_compression
    size = section.fft_size
    lines = extreme_codes(rng, config.adc, (5, config.radar.samples, 2))
    lines[4] = config.adc.min_code
    actual = RangeCompressor(config)(lines, saturation)
    references = reference_codes(config).reshape(4, size, 2)
    halvings = sum(section.forward_schedule) + sum(section.inverse_schedule)
    for index, line in enumerate(lines):
        padded = fit(np.pad(line, ((0, size - len(line)), (0, 0))), config.adc.frac, w.fft)
        spectrum = forward(padded, section.forward_schedule, config, fit)
        product = multiply(spectrum, references[index % 4])
        filtered = fit(product, w.fft.frac + w.reference.frac, w.fft)
        time = inverse(filtered, section.inverse_schedule, np.zeros(size), config, fit)
        frac = w.fft.frac - halvings + int(np.log2(size))
        assert same(actual[index], fit(time[: config.radar.bins], frac, w.compressed))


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
    assert (most < 2**52) == doubles  # the 53rd bit is for the rounding constant
    assert (Fft(config).passes.twiddles.dtype == np.float64) == doubles


def test_sinc_interpolator(config, rng, fit, saturation):
    w, bins = config.words, config.radar.bins
    lines = extreme_codes(rng, w.compressed.format, (3, 2, 2, bins, 2))
    delay = extreme_codes(rng, w.delay.format, bins)
    actual = SincInterpolator(config)(lines, delay, saturation)
    moved = 0 if config.radar.transmit_antenna == "plus_y" else 1
    taps = ints(tap_codes(config)[delay])
    for swath in range(2):
        delayed = (moved, swath) in ((0, 1), (1, 0))
        padded = ints(np.pad(lines[:, swath, moved], ((0, 0), (4, 4), (0, 0))))
        starts = [7 - k if delayed else 1 + k for k in range(8)]
        sums = sum(taps[:, k, None] * padded[:, s : s + bins] for k, s in enumerate(starts))
        assert same(
            actual[:, swath, moved], fit(sums, w.compressed.frac + w.sinc.frac, w.coregistered)
        )
    assert same(
        actual[:, :, 1 - moved], fit(lines[:, :, 1 - moved], w.compressed.frac, w.coregistered)
    )


def test_beamformer(config, rng, fit, saturation):
    w = config.words
    lines = extreme_codes(rng, w.coregistered.format, (9, 2, 2, config.radar.bins, 2))
    lines[:, :, :, 0] = w.coregistered.format.min_code
    doppler = np.array([[0, 0], [w.doppler.format.min_code // 3, w.doppler.format.max_code // 7]])
    block = Beamformer(config)
    actual = block(lines, doppler, saturation)

    ramps = block.ramps(doppler).swapaxes(-1, -2)
    whole = 2 ** (w.doppler.frac + w.doppler_range.frac)
    exact = ints(doppler[:, :1]) * 2**w.doppler_range.frac + doppler[:, 1:] * ints(
        block.ground_range
    )
    turns = np.arange(-4, 5)[:, None] * (exact % whole / whole).astype(float)[:, None]
    error = (ramps[..., 0] + 1j * ramps[..., 1]) * w.ramp.format.lsb - np.exp(-2j * np.pi * turns)
    assert np.abs(error).max() < 1.5 * w.ramp.format.lsb + 1.2e-6

    turned = multiply(lines, ramps.swapaxes(0, 1)[:, :, None])
    derotated = fit(turned, w.coregistered.frac + w.ramp.frac, w.derotated)
    for beam, factors in enumerate(beam_codes(config)):
        sums = sum(multiply(line, factor) for line, factor in zip(derotated, factors, strict=True))
        assert same(actual[:, beam], fit(sums, w.derotated.frac + w.ramp.frac, w.beam))


def test_interferometer(config, rng, fit, saturation):
    w, bins = config.words, config.radar.bins
    beams = extreme_codes(rng, w.beam.format, (2, 9, 2, bins, 2))
    phase = extreme_codes(rng, w.flatten_phase.format, bins)
    actual = Interferometer(config)(beams, phase, saturation)
    phasor = SinCos(w.flatten_phase.width, 12, w.flatten.format)(phase).T
    cross = fit(
        multiply(beams[:, :, 0], conjugate(beams[:, :, 1])), 2 * w.beam.frac, w.interferogram
    )
    turned = multiply(cross, np.array([phasor, conjugate(phasor)])[:, None])
    assert same(
        actual[..., :2], fit(turned, w.interferogram.frac + w.flatten.frac, w.interferogram)
    )
    powers = (ints(beams) ** 2).sum(axis=-1).swapaxes(-1, -2)
    assert same(actual[..., 2:], fit(powers, 2 * w.beam.frac, w.interferogram))


def ground_codes(config, metres):
    return np.rint(metres * 2**config.words.ground_range.frac).astype(np.int64)


def pixel_weights(config, metres):
    """[pixel, bin] weight codes: the polynomial in the hardware's steps, checked against §6.8."""
    block = Multilook(config)
    one, scale, drop = 2**block.parzen.frac, block.parzen.scale, block.parzen.drop
    pixels = np.arange(config.multilook.pixels)[:, None]
    grid = block.grid
    positions = ints(ground_codes(config, metres) - grid.origin) * grid.scale >> grid.drop
    distance = np.abs(positions - pixels * one)
    z = np.minimum(distance * scale >> drop, one)
    v = np.minimum(z, one - z)
    square = v * v // one
    cube = square * v // one
    weights = (np.where(2 * z <= one, one - 6 * square + 6 * cube, 2 * cube) + 8) // 16
    ideal = parzen(metres - 3000 - 250 * pixels, 980)
    lsb = config.words.range_weight.format.lsb
    assert np.abs(weights * lsb - ideal).max() < 1.1 * lsb
    return weights


def test_multilook(config, rng, fit, saturation):
    w, bins = config.words, config.radar.bins
    block = Multilook(config)
    block.window = extreme_codes(rng, w.azimuth_weight.format, 4)
    # Spread over the swath; all in one pixel; leaving pixels empty; stopping short.
    spans = [(2000, 5500), (3500, 3500), (0, 30000), (2600, 3700), (2400, 5300), (3000, 4700)]
    rows, means = [], []
    for span in spans:
        metres = np.linspace(*span, bins).round()
        looks = extreme_codes(rng, w.interferogram.format, (2, 9, bins, 4))
        looks[0, 0] = w.interferogram.format.min_code
        actual = block.average_range(looks, ground_codes(config, metres), saturation)
        weights = pixel_weights(config, metres)
        sums = weights @ ints(looks)
        means.append(fit.mean(sums, weights.sum(axis=1)[:, None], w.interferogram.frac, w.product))
        assert same(actual, means[-1])
        rows.append(block.push(actual, saturation))
    assert [row is not None for row in rows] == [False, False, False, True, False, True]
    for first in 0, 2, 4:
        row = 0
        for weight, line in zip(block.window.tolist(), means[first:], strict=False):
            term = fit.round(line * weight, w.product.frac + w.azimuth_weight.frac, w.product)
            row = fit.limit(row + term, w.product)
        assert first == 4 or same(rows[first + 3], row)


def test_power_moments(config, rng, fit, saturation):
    w, bins = config.words, config.radar.bins
    block = PowerMoments(config)
    for first_m in 2400, 3301:
        power = np.abs(extreme_codes(rng, w.interferogram.format, (2, 2, bins)) | 1)
        metres = np.array([first_m + 60 * np.arange(bins), first_m + 110 * np.arange(bins)])
        unfinished, (mean, mean_square) = (
            block.push(block.sum_range(line, ground_codes(config, x)), saturation)
            for line, x in zip(power, metres, strict=True)
        )
        assert unfinished is None
        inside = np.abs(metres[:, :, None] - 2750 - 250 * np.arange(8)) < 125
        count = inside.sum(axis=(0, 1))
        first, second = ((ints(power) ** n @ ints(inside * 1)).sum(axis=0) for n in (1, 2))
        assert same(mean, fit.mean(first, count, w.interferogram.frac, w.product))
        assert same(mean_square, fit.mean(second, count, 2 * w.interferogram.frac, w.power_squared))


def test_doppler_image(config, rng, fit, saturation):
    w = config.words
    lines = extreme_codes(rng, w.compressed.format, (72, 2, config.radar.bins, 2))
    lines[:, :, 3] = w.compressed.format.min_code
    block = DopplerImage(config)
    runs = np.split(lines, [1, 9, 36, 45])
    rows = [block.push(block.sum_pairs(run, saturation), saturation) for run in runs]
    assert [row is not None for row in rows] == [False, False, True, False, True]
    for row, used in zip(rows[2::2], np.split(lines[:, :, 3:37], 2), strict=True):
        pairs = fit(multiply(used[:-1], conjugate(used[1:])), 2 * w.compressed.frac, w.pulse_pair)
        sums = np.add.reduceat(pairs.sum(axis=0), [0, 1, 17], axis=1)
        assert same(
            row, fit.mean(sums, 35 * np.array([[1], [16], [17]]), w.pulse_pair.frac, w.product)
        )


def test_cal_averager(config, rng, fit):
    pulses = extreme_codes(rng, config.adc, (72, 2, 2, 2, 32, 2))
    block = CalAverager(config)
    assert block.push(pulses[:25]) == []
    averages = block.push(pulses[25:])
    assert len(averages) == 2
    for actual, used in zip(averages, (pulses[:26], pulses[36:62]), strict=True):
        hyperbox = used[1::2, :, 1].reshape(26, 2, 32, 2)
        for average, group in zip(actual, (used[:, :, 0], used[::2, :, 1], hyperbox), strict=True):
            sums = ints(group).sum(axis=0)
            assert same(
                average, fit.mean(sums, len(group), config.adc.frac, config.words.calibration)
            )
