"""Fields in lanes: in dumps, and in sets."""

import json
import re

import numpy as np
import pytest


def laned(v, bits, rows=None):
    size = -(-23 // bits) * bits
    rows = v.unpack(v.words) if rows is None else rows
    return [f"{q % 2**size << size | i % 2**size:0{size // 2}x}" for i, q in rows]


def integers(kind):
    return lambda v, rows: np.array(rows, kind).tobytes()


FORMS = {
    "hex 24": lambda v, rows: laned(v, 24, rows),
    "bytes 8": lambda v, rows: laned(v, 8, rows),
    "hex 32": lambda v, rows: laned(v, 32, rows),
    "hex 64": lambda v, rows: laned(v, 64, rows),
    "a column 32": lambda v, rows: ["tdata[63:0],tvalid", *(f"{x},1" for x in laned(v, 32, rows))],
    "int32 32": integers("<i4"),
    "big int32 --byte-order big 32": integers(">i4"),
    "a lane a line 32": lambda v, rows: [f"{x % 2**32:08x}" for row in rows for x in row],
    "signed lanes 32": lambda v, rows: [x for row in rows for x in row],
    "lane columns 32": lambda v, rows: [f"{i % 2**32:08x} {q % 2**32:08x}" for i, q in rows],
}


@pytest.mark.parametrize("form", FORMS)
def test_lanes_are_read_and_their_padding_is_checked(fft, compare, form):
    options = ["--lane-bits", form.split()[-1], *["--byte-order", "big"] * ("big" in form)]
    rows = fft.unpack(fft.words)
    result = compare(FORMS[form](fft, rows), *options)
    assert result.exit_code == 0, result.output
    negative = next(n for n, (i, _) in enumerate(rows) if i < 0)
    rows[negative][0] %= 2**23
    report = compare(FORMS[form](fft, rows), *options).report
    assert (report["mismatches"], report["first_mismatch"]["field"]) == (1, "padding")
    assert compare(FORMS[form](fft, rows), *options, "--ignore-upper-bits").exit_code == 0


@pytest.mark.parametrize(
    "form", [form for form in FORMS if form != "big int32 --byte-order big 32"]
)
def test_zeros_may_pad_signed_fields_if_they_pad_them_all(fft, compare, form):
    options = ["--lane-bits", form.split()[-1], *["--radix", "decimal"] * ("signed" in form)]
    signed = fft.unpack(fft.words)
    rows = [[i % 2**23, q % 2**23] for i, q in signed]
    assert "in zero-extended lanes" in (result := compare(FORMS[form](fft, rows), *options)).output
    assert result.exit_code == 0
    mixed = [[own[0], row[1]] for own, row in zip(signed, rows, strict=True)]
    assert compare(FORMS[form](fft, mixed), *options).report["first_mismatch"]["field"] == "padding"
    negative = next(n for n, (i, _) in enumerate(signed) if i < 0)
    rows[negative][0] = signed[negative][0]
    report = compare(FORMS[form](fft, rows), *options).report
    assert (report["mismatches"], report["first_mismatch"]["beat"]) == (1, negative)


def test_a_wide_column_keeps_to_one_extension(fft, compare):
    rows = [[i % 2**32, q % 2**23] for i, q in fft.unpack(fft.words)]
    assert compare(["i,q", *(f"{i:08x},{q:08x}" for i, q in rows)]).exit_code == 0
    next(row for row in rows if row[0] >> 31)[0] %= 2**23
    assert compare(["i,q", *(f"{i:08x},{q:08x}" for i, q in rows)]).report["mismatches"] == 1


@pytest.mark.parametrize(
    "form", ["hex 24", "hex 32", "hex 64", "a column 32", "int32 32", "a lane a line 32"]
)
def test_without_the_option_padding_is_named(fft, compare, form):
    rows = fft.unpack(fft.words)
    result = compare(FORMS[form](fft, rows))
    assert result.exit_code == 1
    assert [cause["kind"] for cause in result.report["causes"]] == ["padding"]
    option = re.search(r"--lane-bits \d+", result.output)[0].split()
    assert compare(FORMS[form](fft, rows), *option).exit_code == 0
    report = compare(FORMS[form](fft, [row[::-1] for row in rows])).report
    assert [cause["kind"] for cause in report["causes"]] == ["padding", "iq_swap"]


def test_a_laned_set(fft, make_set, compare):
    lanes = make_set("fft", "--lane-bits", 32, "--format", "bin", "--data-only")
    assert (lanes.manifest["format_version"], lanes.manifest["lane_bits"]) == (2, 32)
    assert (fft.manifest["format_version"], "lane_bits" in fft.manifest) == (1, False)
    assert lanes.hex() == laned(fft, 32)
    assert lanes.unpack(lanes.words) == fft.unpack(fft.words)
    stimulus = np.fromfile(lanes.folder / "stimulus.bin", "<i4").reshape(-1, 2)
    assert stimulus.tolist() == fft.unpack(fft.read("stimulus.hex"), fft.manifest["inputs"][0])
    assert compare(lanes.hex(), vectors=lanes).exit_code == 0
    assert compare(fft.hex(), vectors=lanes).exit_code == 1
    zeros = [[code % 2**23 for code in row] for row in fft.unpack(fft.words)]
    assert compare(laned(fft, 32, zeros), vectors=lanes).exit_code == 1
    assert compare(fft.hex(), "--lane-bits", 1, vectors=lanes).exit_code == 0
    for change in {"format_version": 1}, {"format_version": 1, "lane_bits": None}:
        (lanes.folder / "manifest.json").write_text(json.dumps(lanes.manifest | change))
        assert "is corrupt" in compare(lanes.hex(), vectors=lanes).output
