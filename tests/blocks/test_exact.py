"""Each block's kernels against its definition: every bit, and every stage's saturation count.

Inputs reach the ends of their formats, so an intermediate value that wrapped would show.
"""

import zlib
from collections import Counter

import numpy as np
import pytest

from bittrue.blocks import BitTrueModel
from bittrue.blocks.arctangent import arctangent as kernel_arctangent
from bittrue.blocks.beamformer import Beamformer
from bittrue.blocks.cal_averager import CalAverager
from bittrue.blocks.doppler_estimator import DopplerEstimator
from bittrue.blocks.doppler_image import DopplerImage
from bittrue.blocks.fft import Fft
from bittrue.blocks.geometry import Geometry
from bittrue.blocks.interferometer import Interferometer
from bittrue.blocks.multilook import Multilook
from bittrue.blocks.obp import length_codes, prediction_codes
from bittrue.blocks.power_moments import PowerMoments
from bittrue.blocks.range_compressor import RangeCompressor
from bittrue.blocks.sinc_interpolator import SincInterpolator
from bittrue.blocks.sincos import SinCos
from bittrue.config import load_config
from bittrue.definition.arctangent import arctangent
from bittrue.definition.beamformer import beamformer
from bittrue.definition.cal_averager import cal_averager
from bittrue.definition.doppler_estimator import doppler_estimator
from bittrue.definition.doppler_image import doppler_image
from bittrue.definition.exact import Exact, Limiter
from bittrue.definition.fft import fft
from bittrue.definition.geometry import geometry
from bittrue.definition.interferometer import interferometer
from bittrue.definition.multilook import average_range, multilook
from bittrue.definition.obp import obp
from bittrue.definition.power_moments import power_moments
from bittrue.definition.range_compressor import range_compressor
from bittrue.definition.sinc_interpolator import sinc_interpolator
from bittrue.definition.sincos import sincos
from bittrue.fixed import Format, to_fxp
from bittrue.stream.chunk import Chunk
from bittrue.tables.uploads import reference_codes
from tests.configurations import NAMES, named
from tests.signals import extreme_codes


@pytest.fixture(params=NAMES)
def config(request):
    return named(request.param)


@pytest.fixture
def rng(request):
    return np.random.default_rng(zlib.crc32(request.node.name.encode()))


@pytest.fixture
def clipped():
    return Counter()


def same(actual, defined):
    """The kernels' codes are those of an `Fxp`, and there are some."""
    actual = np.asarray(actual)
    assert actual.size
    np.testing.assert_array_equal(actual.astype(object), defined.val.astype(object), strict=True)


def codes(rng, fmt, shape):
    """Extreme codes. Some runs have few significant bits instead, so that roundings meet ties."""
    coarse = rng.integers(-3 * fmt.signed, 4, shape) << rng.integers(
        0, max(fmt.width - 2, 1), shape
    )
    runs = rng.random(shape[:-2] if len(shape) > 3 else shape[:1]) < 0.25
    runs = runs.reshape(runs.shape + (1,) * (len(shape) - runs.ndim))
    return np.where(runs, coarse, extreme_codes(rng, fmt, shape))


def ground_ranges(config, rng, first_m):
    """[7, bin]: over the grid; in one pixel; past empty ones; short; late; on edges; going back."""
    bins, section, fmt = config.radar.bins, config.multilook, config.words.ground_range.format
    end = section.pixels
    spans = [(-4, end + 2), (1, 1), (-12, 100), (-1.6, end / 3), (end / 2, end - 1.2)]
    postings = [np.linspace(*span, bins) for span in spans]
    postings += [np.rint(2 * postings[0]) / 2, postings[0] + rng.normal(0, 1, bins)]
    metres = first_m + np.array(postings) * section.posting_m
    return np.clip(np.rint(metres / fmt.lsb), 0, fmt.max_code).astype(np.int64)


def test_fft(config, rng, clipped):
    size = config.range_compression.fft_size
    lines = codes(rng, config.adc, (3, rng.choice([size, rng.integers(1, size)]), 2))
    lines[2] = config.adc.min_code
    block = Fft(config)
    spectra, counts = fft(config, to_fxp(lines, config.adc))
    same(block(lines, clipped), spectra)
    assert clipped == counts and Format.from_fxp(spectra) == block.output_format


def check_range_compressor(config, lines, references):
    """`lines` and `references` have a channel axis after the swath's."""
    clipped, counts, w = Counter(), Counter(), config.words
    actual = RangeCompressor(config, references)(lines.reshape(-1, *lines.shape[-2:]), clipped)
    for n in range(lines.shape[2]):
        table = to_fxp(references[:, n], w.reference.format)
        compressed, own = range_compressor(config, to_fxp(lines[:, :, n], config.adc), table)
        same(actual.reshape(*lines.shape[:3], -1, 2)[:, :, n], compressed)
        counts.update(own)
    assert clipped == counts
    return counts


def test_range_compressor(config, rng):
    lines = codes(rng, config.adc, (2, 2, 2, config.radar.samples, 2))
    lines[1, 0, 0] = config.adc.min_code
    references = reference_codes(config)
    references[1, 1] = extreme_codes(rng, config.words.reference.format, references.shape[2:])
    check_range_compressor(config, lines, references)


def test_range_compressor_on_flight_lines(rng):
    """Noise in the left swath; in the right, a constant that saturates the transform."""
    config = load_config("flight")
    lines = extreme_codes(rng, config.adc, (1, 2, 1, config.radar.samples, 2))
    lines[0, 1, 0, :7000] = config.adc.min_code
    counts = check_range_compressor(config, lines, reference_codes(config)[:, :1])
    assert counts["range_compressor.fft"]


def test_doppler_estimator(config, rng):
    blocks, word = 9, config.words.doppler.format
    echo = codes(rng, config.adc, (blocks, 9, 2, 2, config.radar.samples, 2))
    echo[:, :, 0, 1] >>= config.adc.width - 2  # sums of a few LSBs
    echo[4:, :, 1, 0] = 0
    land, prediction = rng.integers(0, 2, blocks), extreme_codes(rng, word, (blocks, 2, 2))
    block = DopplerEstimator(config)
    steps = [block.push(*step) for step in zip(echo, land, prediction, strict=True)]
    lines = to_fxp(np.concatenate(echo), config.adc)
    defined, counts = doppler_estimator(config, lines, land, to_fxp(prediction, word))
    same([step.applied for step in steps], defined.applied)
    same([step.estimate for step in steps if step.estimate is not None], defined.estimate)
    assert [n for n, step in enumerate(steps) if step.first] == defined.first and not counts


def test_arctangent(config, rng):
    word = config.words.doppler_phase.format
    around_zero = np.array(list(np.ndindex(5, 5))) - 2
    sums = np.concatenate([around_zero, extreme_codes(rng, Format(62, 0), (500, 2))])
    actual = [kernel_arctangent(x, y, word.width) for x, y in sums.tolist()]
    assert actual == arctangent(Exact(sums), word).codes.tolist()


def test_sine_and_cosine(config, rng):
    w, bits = config.words, config.azimuth.sincos_table_bits
    for phase, phasor in (w.doppler_phase, w.ramp), (w.flatten_phase, w.flatten):
        turns = rng.integers(phase.format.min_code, phase.format.max_code + 1, 400)
        turns[:100] &= -1 << (phase.width - bits - 1)  # on the table's entries, and half way
        turns[:40] = extreme_codes(rng, phase.format, 40)
        defined = sincos(config, Exact(turns, phase.frac), phasor.format)
        assert SinCos(phase.width, bits, phasor.format)(turns).T.tolist() == defined.codes.tolist()


def test_geometry(config, rng, clipped):
    w = config.words
    formats = w.length.format, w.topography, w.length.format
    lengths = np.column_stack([extreme_codes(rng, fmt, 40) for fmt in formats])
    # Besides any codes at all: windows about nadir, across the swath, and at the far limit.
    beyond = np.concatenate([[-10, 0, 2**15 - 10], 4e4 * rng.random(17) ** 2])
    altitude, topography = rng.uniform(2e5, 1e6, 20), rng.uniform(-9e3, 9e3, 20)
    metres = np.column_stack([altitude, topography, altitude - topography + beyond])
    metres[2] = 1e6, 0, 1e6 + beyond[2]  # so high that the versine is within its own limit
    lengths[:20] = np.ldexp(metres, w.length.frac)
    lengths[20] = 0
    block = Geometry(config)
    lines = [np.array(block(*three, clipped)) for three in lengths]
    defined, counts = geometry(config, *map(to_fxp, lengths.T, formats))
    for n, field in enumerate(defined):
        same([line[n] for line in lines], field)
    assert clipped == counts and 0 < counts.total() < 40 * config.radar.bins


def test_sinc_interpolator(config, rng, clipped):
    w, bins = config.words, config.radar.bins
    lines = codes(rng, w.compressed.format, (3, 2, 2, bins, 2))
    delay = extreme_codes(rng, w.delay.format, bins)
    delays = to_fxp(np.tile(delay, (3, 1)), w.delay.format)
    defined, counts = sinc_interpolator(config, to_fxp(lines, w.compressed.format), delays)
    same(SincInterpolator(config)(lines, delay, clipped), defined)
    assert clipped == counts


def test_beamformer(config, rng, clipped):
    w, bins = config.words, config.radar.bins
    lines = codes(rng, w.coregistered.format, (18, 2, 2, bins, 2))
    lines[:, :, :, 0] = w.coregistered.format.min_code
    doppler = rng.integers(w.doppler.format.min_code, w.doppler.format.max_code, (2, 2, 2))
    doppler[0] = [0, 0], [w.doppler.format.min_code, w.doppler.format.max_code]
    block = Beamformer(config)
    block.ground_range = extreme_codes(rng, w.doppler_range.format, bins)
    defined, counts = beamformer(
        config,
        to_fxp(lines, w.coregistered.format),
        to_fxp(doppler, w.doppler.format),
        to_fxp(block.ground_range, w.doppler_range.format),
    )
    same([block(lines[9 * n : 9 * n + 9], doppler[n], clipped).copy() for n in (0, 1)], defined)
    assert clipped == counts


def test_interferometer(config, rng, clipped):
    w, bins = config.words, config.radar.bins
    beams = codes(rng, w.beam.format, (1, 2, 9, 2, bins, 2))
    phase = extreme_codes(rng, w.flatten_phase.format, (1, bins))
    inputs = to_fxp(beams, w.beam.format), to_fxp(phase, w.flatten_phase.format)
    defined, counts = interferometer(config, *inputs)
    same([Interferometer(config)(beams[0], phase[0], clipped)], defined)
    assert clipped == counts


def test_multilook(config, rng, clipped):
    w, section = config.words, config.multilook
    ranges = ground_ranges(config, rng, section.first_pixel_m)
    looks = codes(rng, w.interferogram.format, (len(ranges), 2, 9, config.radar.bins, 4))
    looks[:, 0, 0] = w.interferogram.format.min_code
    block = Multilook(config)
    block.window = extreme_codes(rng, w.azimuth_weight.format, section.window_blocks)
    rows = {}
    for n, (look, line) in enumerate(zip(looks, ranges, strict=True)):
        means = block.average_range(look, line, clipped)
        exact = Exact(look, w.interferogram.frac), Exact(line, w.ground_range.frac)
        assert means.tolist() == average_range(config, *exact, Limiter("")).codes.tolist()
        if (row := block.push(means, clipped)) is not None:
            rows[n + 1] = row.copy()
    defined, counts = multilook(
        config,
        to_fxp(looks, w.interferogram.format),
        to_fxp(ranges, w.ground_range.format),
        to_fxp(block.window, w.azimuth_weight.format),
    )
    same(list(rows.values()), defined)
    assert list(rows) == list(range(section.window_blocks, 8, section.posting_blocks))
    assert clipped == counts


def test_power_moments(config, rng, clipped):
    w, posting = config.words, config.multilook.posting_blocks
    ranges = rng.permutation(ground_ranges(config, rng, config.mitigation.first_pixel_m))
    power = codes(rng, w.interferogram.format, (len(ranges), 2, config.radar.bins))
    power = np.minimum(np.abs(power), w.interferogram.format.max_code)
    block = PowerMoments(config)
    rows = [block.push(block.sum_range(*x), clipped) for x in zip(power, ranges, strict=True)]
    inputs = to_fxp(power, w.interferogram.format), to_fxp(ranges, w.ground_range.format)
    defined, counts = power_moments(config, *inputs)
    assert [n for n, row in enumerate(rows, 1) if row] == list(range(posting, 8, posting))
    same([row[0] for row in rows if row], defined.power)
    same([row[1] for row in rows if row], defined.power_squared)
    assert clipped == counts


def test_doppler_image(config, rng, clipped):
    fmt, length = config.words.compressed.format, config.mitigation.image_lines
    lines = codes(rng, fmt, (2 * length + 3, 2, config.radar.bins, 2))
    lines[:, :, config.mitigation.image_edges[0]] = fmt.min_code
    block = DopplerImage(config)
    runs = np.split(lines, [1, 8, length, length + 5, 2 * length])
    rows = [block.push(block.sum_pairs(run, clipped), clipped) for run in runs]
    defined, counts = doppler_image(config, to_fxp(lines, fmt))
    assert [row is not None for row in rows] == [False, False, True, False, True, False]
    same(rows[2::2], defined)
    assert clipped == counts


def test_cal_averager(config, rng):
    section = config.calibration
    pulses = codes(rng, config.adc, (2 * section.interval_lines, 2, 2, 2, section.samples, 2))
    block = CalAverager(config)
    assert block.push(pulses[: section.averaged_lines - 1]) == []
    averages = block.push(pulses[section.averaged_lines - 1 :])
    defined, counts = cal_averager(config, to_fxp(pulses, config.adc))
    assert len(averages) == 2 and not counts
    for name, expected in defined._asdict().items():
        same([getattr(interval, name) for interval in averages], expected)


def test_obp(config, rng):
    w, blocks = config.words, 5
    altitude, topography = rng.uniform(8.9e5, 9.2e5, blocks), rng.uniform(-500, 9000, blocks)
    chunk = Chunk(
        echo=codes(rng, config.adc, (9 * blocks, 2, 2, config.radar.samples, 2)),
        altitude=altitude,
        topography=topography,
        window_start=altitude - topography + [-3, 0, 1, 4, 4e4],
        land=rng.integers(0, 2, blocks),
        doppler_prediction=rng.uniform(-1, 1, (blocks, 2, 2)) * [1000, 0.1],
        calibration=codes(rng, config.adc, (9 * blocks, 2, 2, 2, config.calibration.samples, 2)),
    )
    model = BitTrueModel(config, threads=1)
    actual = model.process(chunk)
    formats = w.length.format, w.topography, w.length.format
    products, counts = obp(
        config,
        to_fxp(chunk.echo, config.adc),
        *map(to_fxp, length_codes(chunk, config).T, formats),
        chunk.land,
        to_fxp(prediction_codes(chunk, config), w.doppler.format),
        to_fxp(chunk.calibration, config.adc),
    )
    assert products.keys() == actual.keys() - {"doppler_first_line"}
    for name, defined in products.items():
        same(actual[name], defined)
    assert model.saturation == dict(counts)  # the same stages too
