"""A predictor's packing, and the input that it refuses."""

import numpy as np
import pytest

from bittrue.config import load_config
from bittrue.errors import InputError
from bittrue.fixed import Format
from bittrue.predictor import Predictor

SMALL = load_config("small")


def zeros(model, port, *shape, **others):
    fields = dict.fromkeys(model.ports[port], np.zeros(shape, int))
    return model.beats(port, **fields | others)


@pytest.mark.parametrize(
    ("lane_bits", "words"), [(None, [0x002FFF, 0x8007FF]), (16, [0x0002FFFF, 0xF80007FF])]
)
def test_fields_are_packed_from_bit_0(lane_bits, words):
    model = Predictor("fft", "small", lane_bits=lane_bits)
    assert model.ports["s_axis"] == {"i": Format(12, 11), "q": Format(12, 11)}
    beats = model.beats("s_axis", i=[-1, 2047], q=[2, -2048])
    assert (beats.tdata, beats.tlast.tolist(), len(beats)) == (words, [False, True], 2)
    for tdata in words, np.array(words), iter(words):
        fields = model.beats("s_axis", tdata=tdata, tlast=[0, 1]).fields
        assert (fields["i"].tolist(), fields["q"].tolist()) == ([-1, 2047], [2, -2048])


def test_beats_go_in_one_at_a_time_and_out_when_the_line_is_whole():
    model = Predictor("fft", "small")
    first = model.push(model.beats("s_axis", tdata=64, tlast=False))["m_axis"]
    assert (len(first), first.tdata) == (0, [])
    spectrum = model.push(model.beats("s_axis", i=0, q=0))["m_axis"]
    lsb = model.ports["m_axis"]["i"].lsb
    assert (spectrum.fields["i"] * lsb).tolist() == [64 / 2048] * 128  # of an impulse


def test_a_callers_arrays_are_copied():
    model, table = Predictor("beamformer", "small"), np.arange(SMALL.radar.bins)
    model.upload(ground_range=table)
    beats = model.beats("s_axis_doppler", offset=table, slope=0)
    table[:] = 0
    assert model.table_writes[5] == (5, 5) and beats.tdata[5] == 5


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"i": [1]}, "has the fields i, q, but got i"),
        ({"i": 1, "q": 1, "last": 1}, "but got i, q, last"),
        ({"i": [2048], "q": 0}, "s_axis.i: code 2048 is outside s12/11"),
        ({"i": 0, "q": np.array([0.5])}, "s_axis.q: codes must be integers"),
        ({"i": [[1], [1, 2]], "q": 0}, "s_axis.i: codes must be integers"),
        ({"i": [1, 2], "q": [1, 2, 3]}, r"shapes do not agree: i \(2,\), q \(3,\)"),
        ({"i": 0, "q": 0, "tlast": 2}, "s_axis.tlast: code 2"),
        ({"tdata": [0]}, "tdata needs its tlast"),
        ({"tdata": [0], "tlast": [0, 1]}, "for 1 words"),
        ({"tdata": [0, 1 << 24], "tlast": 0}, "beat 1 is 0x1000000, which is not .* 24 bits"),
        ({"tdata": -1, "tlast": 0}, "beat 0 is -0x1"),
        ({"tdata": ["0f"], "tlast": 0}, "tdata: needs integers"),
        ({"tdata": 1.0, "tlast": 0}, "tdata: needs integers"),
        ({"tdata": b"\1\2\3", "tlast": 0}, "tdata: needs integers"),
        ({"tdata": 0, "tlast": 0, "i": 0}, "not both"),
    ],
)
def test_bad_beats_are_refused(given, message):
    with pytest.raises(InputError, match=message):
        Predictor("fft", "small").beats("s_axis", **given)


def other_words():
    return zeros(Predictor("fft", SMALL.replace({"radar.adc_bits": 14})), "s_axis", 120)


REFUSALS = {
    "there is no block 'ftt'; the blocks are fft,": ("fft", lambda m: Predictor("ftt")),
    "is a flag of obp": ("fft", lambda m: Predictor("fft", calibration=True)),
    "lane_bits: must be": ("fft", lambda m: Predictor("fft", lane_bits=0)),
    "s_axis.i: code 65535 is outside": (
        "fft",
        lambda m: Predictor("fft", "small", lane_bits=17).beats("s_axis", tdata=65535, tlast=1),
    ),
    "no stream 'axis'; it has s_axis, m_axis": ("fft", lambda m: m.beats("axis")),
    "not list": ("fft", lambda m: m.push([1, 2])),
    "m_axis: is not an input": ("fft", lambda m: m.push(zeros(m, "m_axis", 1))),
    "given twice": ("fft", lambda m: m.push(*[zeros(m, "s_axis", 1)] * 2)),
    "another block or other words": ("range_compressor", lambda m: m.push(other_words())),
    "tlast on beat 118 ends a frame of 119 beats, but a frame is 120": (
        "range_compressor",
        lambda m: m.push(zeros(m, "s_axis", 119)),
    ),
    "beat 119 has no tlast": (
        "range_compressor",
        lambda m: m.push(zeros(m, "s_axis", 120, tlast=0)),
    ),
    "a multiple of 9 beats, up to 873": ("multilook", lambda m: m.push(zeros(m, "s_axis", 10))),
    "beat 96 has no tlast": (
        "beamformer",
        lambda m: m.push(zeros(m, "s_axis_doppler", 2), zeros(m, "s_axis", 98)),
    ),
    "power: beat 0 is negative": (
        "power_moments",
        lambda m: m.push(zeros(m, "s_axis", 97, power=-1)),
    ),
    "needs calibration=True": ("obp", lambda m: m.push(zeros(m, "s_axis_cal", 32))),
    "s_axis_block.altitude: block 0 is not above": (
        "obp",
        lambda m: m.push(zeros(m, "s_axis_block", 1)),
    ),
    "no table or setting 'taps'; it has window": ("multilook", lambda m: m.upload(taps=1)),
    r"window: has shape \(2,\), not \(8,\)": ("multilook", lambda m: m.upload(window=[1, 2])),
    "transmit_channel: code 2": ("sinc_interpolator", lambda m: m.upload(transmit_channel=2)),
    "radar.pulse_s: cannot be uploaded": ("multilook", lambda m: m.upload("flight")),
    "windows: .* two intervals in order": ("doppler_estimator", lambda m: m.upload(windows=0)),
    r"blocks: \[3, 2\] is refused": ("doppler_estimator", lambda m: m.upload(blocks=3 | 2 << 17)),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_refusal_names_its_cause_and_changes_nothing(message):
    block, call = REFUSALS[message]
    model = Predictor(block, "small")
    before = model.settings, model.table_writes
    with pytest.raises(InputError, match=message):
        call(model)
    assert (model.settings, model.table_writes) == before
    model.finish()  # so no beat waits


def test_beats_that_wait_stop_an_upload_and_the_end():
    model = Predictor("beamformer", "small")
    model.push(zeros(model, "s_axis", 18, 97))  # with no Doppler
    for call in model.finish, model.upload:
        with pytest.raises(InputError, match=r"1746 beats of s_axis still wait .* 2 of s_axis_dop"):
            call()
    assert len(model.push(zeros(model, "s_axis_doppler", 2))["m_axis"]) == 1746
    model.finish()
    with pytest.raises(InputError, match="has finished"):
        model.push()


def test_the_doppler_settings_wait_for_the_end_of_an_interval():
    model = Predictor("doppler_estimator", "small")
    model.push(zeros(model, "s_axis", 18, 120), zeros(model, "s_axis_block", 1))
    with pytest.raises(InputError, match="only between two Doppler intervals"):
        model.upload(fit=0)
