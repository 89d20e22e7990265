import random

import numpy as np
import pytest

from bittrue.fixed import Format
from bittrue.hardware.ports import Field, Ports, Stream, Table, pack, to_integers, unpack
from bittrue.hardware.segments import Read, Segment, record

BYTE = (Field("x", Format(8, 0)),)


def test_fields_of_any_width_pack_from_bit_0_and_unpack_again():
    rng = random.Random(0)
    formats = [Format(w, 0, s) for w in (1, 7, 53, 63, 64, 65, 130) for s in (True, False)]
    fields = [Field(f"f{n}", fmt) for n, fmt in enumerate(formats)]
    rows = [
        {f.name: f.format.min_code for f in fields},
        {f.name: f.format.max_code for f in fields},
    ]
    rows += [{f.name: rng.randint(f.format.min_code, f.format.max_code) for f in fields}]
    columns = {
        f.name: np.array([row[f.name] for row in rows], np.int64 if f.format.width < 64 else object)
        for f in fields
    }
    words = to_integers(pack(fields, columns))
    for row, word in zip(rows, words, strict=True):
        bits = [f"{row[f.name] % 2**f.format.width:0{f.format.width}b}" for f in reversed(fields)]
        assert word == int("".join(bits), 2)
        assert unpack(fields, word) == row


@pytest.mark.parametrize("columns", [{"x": [128]}, {"x": [-129]}, {"x": [0.5]}, {"y": [0]}])
def test_what_does_not_fit_a_field_is_never_masked_to_fit(columns):
    with pytest.raises((ValueError, TypeError)):
        pack(BYTE, columns)


def test_tlast_ends_the_last_axis_unless_it_is_given():
    stream = Stream("s_axis", BYTE)
    assert stream.pack({"x": np.zeros((2, 3), int)})[1].tolist() == [0, 0, 1, 0, 0, 1]
    assert stream.pack({"x": [5, 6, 7], "last": [1, 0, 0]})[1].tolist() == [1, 0, 0]


def test_a_recording_pauses_only_for_set_up_and_reads(tmp_path):
    stream = Stream("s_axis", BYTE)
    tables = Table("a", 3, BYTE), Table("b", 2, BYTE)
    ports = Ports((stream,), (), 1, settings=(Field("gain", Format(4, 0)),), tables=tables)
    segments = [
        Segment({"s_axis": {"x": [1, -2]}}, saturations=2, settings={"gain": -1}),
        Segment({"s_axis": {"x": [3]}}, saturations=1),
        Segment(tables={"b": {"x": [7, -1]}}, reads=[Read("r", 0, 0)]),
        Segment({"s_axis": {"x": [4]}}, saturations=2**32),
    ]
    recording = record(ports, segments, tmp_path)
    assert [(p.ends["s_axis"], p.saturation_count) for p in recording.phases] == [
        (3, 3),
        (3, 3),
        (4, 2**32 - 1),
    ]
    assert [p.settings for p in recording.phases] == [{"gain": 15}] * 3
    assert recording.phases[1].table_writes == [(4, 7), (5, 255)]
    data, last = recording.beats(stream)
    assert (to_integers(data), last.tolist()) == ([1, 254, 3, 4], [0, 1, 1, 1])


def test_a_field_takes_whole_lanes_and_is_extended_by_its_sign_or_by_zeros():
    fields = (
        Field("a", Format(5, 0)),
        Field("b", Format(3, 0, signed=False)),
        Field("c", Format(20, 0)),
        Field("d", Format(16, 0)),
    )
    ports = Ports((Stream("s_axis", fields),), (Stream("m_axis", BYTE),), 1, settings=BYTE)
    assert ports.in_lanes(None) == ports
    lanes = ports.in_lanes(16)
    assert [lanes.signals()[name][1] for name in ("s_axis_tdata", "m_axis_tdata", "x")] == [
        80,
        16,
        8,
    ]
    packed, _ = lanes.inputs[0].pack({"a": -3, "b": 7, "c": -(1 << 19), "d": 1})
    assert to_integers(packed) == [0x0001_FFF80000_0007_FFFD]
