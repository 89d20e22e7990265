"""What a predictor gives: against the definitions, and against the cases that the HDL passes."""

import numpy as np
import pytest

from bittrue.definition.beamformer import beamformer
from bittrue.definition.cal_averager import cal_averager
from bittrue.definition.doppler_estimator import doppler_estimator
from bittrue.definition.doppler_image import doppler_image
from bittrue.definition.fft import fft
from bittrue.definition.geometry import geometry
from bittrue.definition.interferometer import interferometer
from bittrue.definition.multilook import multilook
from bittrue.definition.obp import obp
from bittrue.definition.power_moments import power_moments
from bittrue.definition.range_compressor import range_compressor
from bittrue.definition.sinc_interpolator import sinc_interpolator
from bittrue.fixed import to_fxp
from bittrue.hardware.block import find_block
from bittrue.hardware.ports import to_integers
from bittrue.hardware.top import packets, registers
from bittrue.predictor import Predictor
from bittrue.predictor.predictor import ENGINES
from tests.configurations import named
from tests.signals import extreme_codes


@pytest.fixture(params=["narrow half_up", "random 3"])
def config(request):
    return named(request.param)


@pytest.fixture
def draw():
    rng = np.random.default_rng(5)
    return lambda fmt, *shape: to_fxp(extreme_codes(rng, fmt, shape), fmt)


def codes(value):
    return value.val.astype(np.int64)


def channels(value):
    """[..., channel, sample, iq] as [..., sample, field]."""
    beats = codes(value).swapaxes(-3, -2)
    return beats.reshape(*beats.shape[:-2], 4)


def beside(beats, *fields):
    """[..., field] with more fields, which broadcast."""
    return np.stack(np.broadcast_arrays(*np.moveaxis(beats, -1, 0), *fields), axis=-1)


def by_bin(beats):
    """[..., beam, bin, field] as frames of each bin's beams."""
    return beats.swapaxes(-3, -2).reshape(*beats.shape[:-3], -1, beats.shape[-1])


def predict(model, **inputs):
    """Push each [..., beat, field] as words, cut anywhere. Returns each output's frames."""
    rng, pieces = np.random.default_rng(6), []
    for port, array in inputs.items():
        fields = dict(zip(model.ports[port], np.moveaxis(array, -1, 0), strict=True))
        whole = model.beats(port, **fields)
        cuts = [0, *np.sort(rng.integers(0, len(whole) + 1, 6)), len(whole)]
        parts = map(slice, cuts, cuts[1:])
        pieces.append(
            [model.beats(port, tdata=whole.tdata[s], tlast=whole.tlast[s]) for s in parts]
        )
    outputs = [*(model.push(*beats) for beats in zip(*pieces, strict=True)), model.finish()]
    frames = {}
    for port in outputs[0]:
        beats = np.vstack([np.column_stack([*out[port].fields.values()]) for out in outputs])
        tlast = np.concatenate([out[port].tlast for out in outputs])
        *frames[port], rest = np.split(beats, np.flatnonzero(tlast) + 1)
        assert not len(rest)
    return frames


def check(model, inputs, counts, **expected):
    """Twice, so that the second run shows what a reset leaves behind."""
    for _ in range(2):
        actual = predict(model, **inputs)
        assert actual.keys() == expected.keys() and model.saturation_count == counts.total()
        for port, frames in expected.items():
            assert frames.size
            assert np.array_equal(actual[port], frames.reshape(-1, *frames.shape[-2:])), port
        model.reset()


def test_fft(config, draw):
    lines = draw(config.adc, 3, 77, 2)
    out, counts = fft(config, lines)
    check(Predictor("fft", config), {"s_axis": codes(lines)}, counts, m_axis=codes(out))


def test_an_fft_line_ends_at_the_size_if_tlast_is_late(config, draw):
    size = config.range_compression.fft_size
    samples = codes(draw(config.adc, 2 * size + 5, 2))
    lines = np.pad(samples, ((0, size - 5), (0, 0))).reshape(3, size, 2)
    out, counts = fft(config, to_fxp(lines, config.adc))
    check(Predictor("fft", config), {"s_axis": samples}, counts, m_axis=codes(out))


def test_range_compressor(config, draw):
    lines = draw(config.adc, 3, 2, config.radar.samples, 2)
    reference = draw(config.words.reference.format, 2, config.range_compression.fft_size, 2)
    model = Predictor("range_compressor", config)
    model.upload(left=codes(reference)[0], right=codes(reference)[1])
    out, counts = range_compressor(config, lines, reference)
    check(model, {"s_axis": codes(lines)}, counts, m_axis=codes(out))


def test_doppler_estimator(config, draw):
    echo, land = draw(config.adc, 63, 2, 2, config.radar.samples, 2), [1, 0, 0, 1, 1, 0, 0]
    prediction = draw(config.words.doppler.format, 7, 2, 2)
    out, counts = doppler_estimator(config, echo, land, prediction)
    first = np.isin(range(7), out.first)[:, None]
    final = np.isin(range(1, 8), out.first[1:])[:, None]  # intervals are even, so not the last
    blocks = np.column_stack([land, codes(prediction).reshape(7, 4)])
    check(
        Predictor("doppler_estimator", config),
        {"s_axis": channels(echo), "s_axis_block": blocks},
        counts,
        m_axis_applied=beside(codes(out.applied), first, final),
        m_axis_estimate=codes(out.estimate),
    )


def test_geometry(config, draw):
    w = config.words
    lengths = [draw(fmt, 30) for fmt in (w.length.format, w.topography, w.length.format)]
    out, counts = geometry(config, *lengths)
    inputs = {"s_axis": np.stack([*map(codes, lengths)], axis=-1)}
    check(Predictor("geometry", config), inputs, counts, m_axis=np.stack([*map(codes, out)], -1))


def test_sinc_interpolator(config, draw):
    w, bins = config.words, config.radar.bins
    lines, delay = draw(w.compressed.format, 3, 2, 2, bins, 2), draw(w.delay.format, 3, bins)
    out, counts = sinc_interpolator(config, lines, delay)
    inputs = {"s_axis": beside(channels(lines), codes(delay)[:, None])}
    check(Predictor("sinc_interpolator", config), inputs, counts, m_axis=channels(out))


def test_beamformer(config, draw):
    w = config.words
    lines = draw(w.coregistered.format, 18, 2, 2, config.radar.bins, 2)
    doppler = draw(w.doppler.format, 2, 2, 2)
    out, counts = beamformer(config, lines, doppler)
    inputs = {"s_axis": channels(lines), "s_axis_doppler": codes(doppler)}
    check(Predictor("beamformer", config), inputs, counts, m_axis=by_bin(channels(out)))


@pytest.mark.parametrize("shuffled", [False, True], ids=["by bin", "a phase for each beat"])
def test_interferometer_on_lines_of_any_length(config, draw, shuffled):
    w, bins = config.words, config.radar.bins + 5
    beams, phase = draw(w.beam.format, 2, 2, 9, 2, bins, 2), draw(w.flatten_phase.format, 2, bins)
    out, counts = interferometer(config, beams, phase)
    beats = by_bin(beside(channels(beams), codes(phase)[:, None, None]))
    order = np.random.default_rng(7).permutation(9 * bins) if shuffled else slice(None)
    inputs, looks = {"s_axis": beats[:, :, order]}, by_bin(codes(out))[:, :, order]
    check(Predictor("interferometer", config), inputs, counts, m_axis=looks)


def ranges(config, blocks, bins):
    """Ground ranges over the first pixels, and other ones in each block."""
    section, fmt = config.multilook, config.words.ground_range.format
    first = min(section.first_pixel_m, config.mitigation.first_pixel_m)
    metres = first + np.linspace(0, 3000, bins) + 41 * np.arange(blocks)[:, None]
    return to_fxp(np.rint(metres / fmt.lsb).astype(np.int64), fmt)


@pytest.mark.parametrize("bins", [1, 7, None])
def test_multilook_on_whole_and_short_lines(config, draw, bins):
    bins = bins or config.radar.bins
    looks, ground = (
        draw(config.words.interferogram.format, 6, 2, 9, bins, 4),
        ranges(config, 6, bins),
    )
    out, counts = multilook(config, looks, ground)
    inputs = {"s_axis": by_bin(beside(codes(looks), codes(ground)[:, None, None]))}
    check(Predictor("multilook", config), inputs, counts, m_axis=by_bin(codes(out)))


def test_cal_averager(config, draw):
    section = config.calibration
    pulses = draw(config.adc, 2 * section.interval_lines, 2, 2, 2, section.samples, 2)
    out, counts = cal_averager(config, pulses)
    loopback, receiver, hyperbox = map(channels, out)
    means = np.concatenate([loopback, receiver, hyperbox[:, None]], axis=1)
    check(Predictor("cal_averager", config), {"s_axis": channels(pulses)}, counts, m_axis=means)


def test_doppler_image(config, draw):
    length = 2 * config.mitigation.image_lines + 3
    lines = draw(config.words.compressed.format, length, 2, config.radar.bins, 2)
    out, counts = doppler_image(config, lines)
    check(Predictor("doppler_image", config), {"s_axis": codes(lines)}, counts, m_axis=codes(out))


def test_power_moments_with_each_swath_on_its_own_ranges(config, draw):
    fmt, bins = config.words.interferogram.format, config.radar.bins
    power = codes(draw(fmt, 4, 2, bins)) & fmt.max_code
    grounds = ranges(config, 8, bins)[:4], ranges(config, 8, bins)[4:]
    (left, counts), (right, more) = (
        power_moments(config, to_fxp(power * only, fmt), ground)
        for only, ground in zip(([[1], [0]], [[0], [1]]), grounds, strict=True)
    )
    means = np.stack([codes(a) + codes(b) for a, b in zip(left, right, strict=True)], axis=-1)
    inputs = {"s_axis": beside(power[..., None], np.stack([*map(codes, grounds)], axis=1))}
    check(Predictor("power_moments", config), inputs, counts + more, m_axis=means)


def test_obp_with_junk_above_its_words(config, draw):
    w, adc = config.words, config.adc
    echo = draw(adc, 36, 2, 2, config.radar.samples, 2)
    pulses = draw(adc, 36, 2, 2, 2, config.calibration.samples, 2)
    lengths = np.array([[906000, -3 * n, 906001] for n in range(4)]) << w.length.frac
    land, prediction = [1, 0, 0, 1], codes(draw(w.doppler.format, 4, 2, 2)) >> 2
    three = map(to_fxp, lengths.T, (w.length.format, w.topography, w.length.format))
    products, counts = obp(config, echo, *three, land, to_fxp(prediction, w.doppler.format), pulses)

    model = Predictor("obp", config, calibration=True)
    sent = predict(
        model,
        s_axis=channels(echo) ^ (-1 << adc.width if adc.width < 16 else 0),
        s_axis_block=np.column_stack([lengths ^ 5 << 50, land, prediction.reshape(4, 4) ^ 1 << 60]),
        s_axis_cal=channels(pulses),
    )["m_axis"]
    rows, payloads = {}, packets.payloads(config)
    for packet in sent:
        kind = packet[0].view(packets.HEADER)["kind"][0]
        for name, value in payloads[kind].unpack(packet[1:-1]).items():
            rows.setdefault(name, []).append(value)
    for name, defined in products.items():
        # A row's reference leaves in its middle block, so an unfinished row may have sent one.
        whole = rows[name][: defined.size] if name.startswith("reference") else rows[name]
        assert defined.size and np.ravel(whole).tolist() == defined.val.ravel().tolist(), name
    assert model.saturation_count == np.sum(rows["saturation"]) == counts.total()


CASES = [(block, "corners") for block in ENGINES if block != "obp"]
CASES += [(block, "upload") for block in ("range_compressor", "doppler_estimator")]
CASES += [("beamformer", "upload"), ("multilook", "upload"), ("multilook", "ragged")]
CASES += [("fft", "ragged")]


@pytest.mark.parametrize(("name", "case"), CASES)
def test_the_words_are_those_that_the_hdl_is_held_to(name, case):
    config, block = named("flight words"), find_block(name)
    model, ports = Predictor(name, config), block.ports(config)
    streams, saturations = {stream.name: stream for stream in ports.streams}, 0
    actual, expected = ({stream.name: [] for stream in ports.outputs} for _ in range(2))

    def words(port, columns):
        data, last = streams[port].pack(columns)
        return {"tdata": to_integers(data), "tlast": last}

    for segment in block.segments(case, config):
        if segment.settings or segment.tables:
            tables = {
                n: np.column_stack([*c.values()]).squeeze() for n, c in segment.tables.items()
            }
            model.upload(**segment.settings, **tables)
            assert model.settings == segment.settings
            assert model.table_writes == ports.table_writes(segment.tables)
        inputs = [model.beats(port, **words(port, c)) for port, c in segment.inputs.items()]
        for port, beats in model.push(*inputs).items():
            actual[port] += zip(beats.tdata, beats.tlast, strict=True)
        for port, columns in segment.expected.items():
            expected[port] += zip(*words(port, columns).values(), strict=True)
        saturations += segment.saturations
    model.finish()
    assert all(expected.values()) and actual == expected
    assert model.saturation_count == saturations


def test_the_top_takes_a_new_configuration_between_intervals():
    before = named("flight words").replace({"doppler.ocean.lines": 18})
    after = before.replace({"radar.transmit_antenna": "minus_y", "mitigation.channel": "minus_y"})
    rng, length = np.random.default_rng(8), 906000 << before.words.length.frac

    def interval(model, blocks=2):
        echo = {f: rng.integers(-99, 99, (18 * blocks, 60)) for f in model.ports["s_axis"]}
        beat = dict.fromkeys(model.ports["s_axis_block"], 0)
        beat |= {"altitude": [length] * blocks, "window_start": length}
        return model.beats("s_axis", **echo), model.beats("s_axis_block", **beat)

    kept, changed, fresh = (Predictor("obp", config) for config in (before, before, after))
    changed.upload(after)
    assert changed.table_writes == registers.upload(after) != kept.table_writes
    beats = interval(kept)
    old, new, expected = (model.push(*beats)["m_axis"].tdata for model in (kept, changed, fresh))
    assert new == expected != old
    changed.upload(before)
    changed.push(*interval(changed, 1))
    with pytest.raises(ValueError, match="only between two Doppler intervals"):
        changed.upload(after)
