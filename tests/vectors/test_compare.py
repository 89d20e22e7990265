"""`bittrue compare`: its verdict, its report, and the causes that it names."""

from collections import Counter

import numpy as np
import pytest

from bittrue.blocks.fft import Fft
from bittrue.config import load_config


@pytest.mark.parametrize("kind", ["hex", "coe", "mif", "bin"])
def test_the_expected_output_passes(bittrue, fft, kind):
    result = bittrue("compare", fft.folder, fft.folder / f"expected.{kind}")
    assert result.exit_code == 0
    assert "PASS: fft m_axis: 768 beats match" in result.output


def test_every_bit_of_a_word_counts(fft, compare):
    for bit in range(52):
        words = fft.words.copy()
        words[bit * 15] ^= 1 << bit
        report = compare(fft.hex(words)).report
        assert (report["passed"], report["mismatches"], report["causes"][1:]) == (False, 1, [])
        assert report["first_mismatch"]["beat"] == bit * 15


def test_the_report_gives_the_place_the_count_and_the_error(fft, compare):
    rows = fft.unpack(fft.words)
    wanted = rows[300][1]
    rows[300][1] -= 3
    rows[700][1] += 1
    result = compare(["// a comment", *fft.hex(fft.pack(rows))])
    assert "2 mismatches in 768 beats" in result.output
    assert (
        "line 2, sample 44, field q (beat 300, line 302 of the dump): "
        f"expected {wanted}, actual {wanted - 3}, error -3 LSB"
    ) in result.output
    assert result.report["errors"] == [
        {"field": "q", "mismatches": 2, "largest": -3, "mean": -2 / 768, "rms": (10 / 768) ** 0.5}
    ]
    assert result.report["causes"] == []


def test_errors_in_wide_fields_are_exact(make_set, compare):
    top = make_set("obp", "--case", "brief", "--data-only")
    rows = top.unpack(top.words)
    wanted, rows[5][3] = rows[5][3], -(1 << 63)
    report = compare(top.hex(top.pack(rows)), vectors=top).report
    assert report["errors"][0]["largest"] == -(1 << 63) - wanted


@pytest.mark.parametrize(
    ("change", "counts"),
    [
        (lambda lines: [], {"missing": 768}),
        (lambda lines: ["// nothing", "", "A title"], {"missing": 768}),
        (lambda lines: lines[:-1], {"missing": 1}),
        (lambda lines: lines[1:], {"missing": 1}),
        (lambda lines: [*lines, "0"], {"extra": 1}),
        (lambda lines: lines + lines, {"extra": 768}),
        (lambda lines: ["xxxxxxxxxxxx", *lines], {"extra": 1, "unknown": 1}),
        (lambda lines: [*lines, "UUUUUUUUUUUU"], {"extra": 1}),
        (lambda lines: ["f" * 5000, *lines[1:]], {"mismatches": 1}),
    ],
)
def test_missing_and_extra_beats_fail(fft, compare, change, counts):
    result = compare(change(fft.hex()))
    assert result.exit_code == 1
    assert {name: result.report[name] for name in counts} == counts


@pytest.mark.parametrize("digit", "xXuUzZwW")
def test_an_unknown_digit_fails_even_where_zero_is_expected(make_set, compare, digit):
    zeros = make_set("fft", "--case", "zeros", "--data-only")
    for beat, place in (0, 0), (0, 1), (9, 1), (767, 11):
        lines = zeros.hex()
        lines[beat] = "0" * place + digit + "0" * (11 - place)
        report = compare(lines, vectors=zeros).report
        assert (report["passed"], report["unknown"]) == (False, 1)


@pytest.mark.parametrize(
    ("part", "options", "status"),
    [
        (slice(100), ["--window", "0"], 0),
        (slice(100, 300), ["--window", "100"], 0),
        (slice(100, 300), ["--window", "101"], 1),
        (slice(100, 300), ["--window", "100:50"], 0),
        (slice(100, 300), ["--window", "100:201"], 1),
        (slice(100, 300), ["--window", "110", "--skip", "10"], 0),
        (slice(100, 300), ["--skip", "10"], 1),
        (slice(0), ["--window", "0"], 1),
        (slice(100), ["--window", "0", "--skip", "100"], 1),
        (slice(100), ["--window", "0:0"], 2),
        (slice(100), ["--window", "768"], 2),
        (slice(100), ["--window", "700:69"], 2),
    ],
)
def test_windows(fft, compare, part, options, status):
    result = compare(fft.hex()[part], *options)
    assert result.exit_code == status
    assert status or "a window from beat" in result.output


def test_an_open_window_still_minds_extra_beats(fft, compare):
    assert compare([*fft.hex()[700:], "0"], "--window", 700).report["extra"] == 1


def test_each_output_of_a_block_is_compared_by_name(make_set, compare):
    doppler = make_set("doppler_estimator", "--data-only")
    first, second = doppler.manifest["outputs"]
    result = compare(doppler.hex(), vectors=doppler)
    assert f"not compared: {second['name']}" in result.output
    dump = (doppler.folder / second["file"]).read_text()
    assert compare(dump, "--stream", second["name"], vectors=doppler).exit_code == 0
    assert compare(dump, "--stream", first["name"], vectors=doppler).exit_code == 1
    assert compare(dump, "--stream", "m_axis_none", vectors=doppler).exit_code == 2


def fields(change):
    return lambda v: v.pack(change(np.array(v.unpack(v.words))))


def swapped_bytes(size):
    return lambda v: [int.from_bytes(word.to_bytes(size, "little"), "big") for word in v.words]


BIT_REVERSED = [n & ~127 | int(f"{n % 128:07b}"[::-1], 2) for n in range(768)]
MISTAKES = [
    ("latency", "3 extra beats at its start", lambda v: [0, 0, 0, *v.words]),
    ("latency", "1 extra beats", lambda v: [0, *v.words[:-1]]),
    ("latency", "lacks 130 beats", lambda v: v.words[130:]),
    ("latency", "q is 1 beats late", fields(lambda x: np.c_[x[:, 0], np.roll(x[:, 1], 1)])),
    ("slip", "lacks 1 beats at beat 200", lambda v: v.words[:200] + v.words[201:]),
    ("slip", "1 extra beats at beat 201", lambda v: v.words[:201] + v.words[200:]),
    ("iq_swap", "I and Q are swapped", fields(lambda x: x[:, ::-1])),
    ("conjugate", "conjugate", fields(lambda x: x * [1, -1])),
    ("conjugate", "conjugate", fields(lambda x: x ^ [0, -1])),
    ("negated", "opposite sign", fields(lambda x: -x)),
    ("bit_reversed", "bit-reversed", lambda v: [v.words[n] for n in BIT_REVERSED]),
    ("fftshift", "halves", lambda v: [v.words[n ^ 64] for n in range(768)]),
    ("reversed", "N - k", lambda v: [v.words[n & ~127 | -n % 128] for n in range(768)]),
    ("reversed", "last sample", lambda v: [v.words[n ^ 127] for n in range(768)]),
    ("byte_order", "each 6 bytes", swapped_bytes(6)),
    ("byte_order", "each 8 bytes", swapped_bytes(8)),
    ("bit_order", "reversed order", lambda v: [int(f"{w:046b}"[::-1], 2) for w in v.words]),
    ("scale", "2^1", fields(lambda x: 2 * x)),
    ("scale", "2^9", fields(lambda x: x << 9)),
    ("scale", "2^-1", fields(lambda x: x >> 1)),
    ("scale", "2^-3", fields(lambda x: np.rint(x / 8))),
    ("truncation", "1 LSB low", fields(lambda x: x - (x >> 3 & 1))),
    ("truncation", "nearer to zero", fields(lambda x: x - np.sign(x) * (x >> 3 & 1))),
    ("stuck_bit", "(bit 5 of q) is stuck at 1", lambda v: [w | 1 << 28 for w in v.words]),
    ("stuck_bit", "(bit 0 of i) is stuck at 0", lambda v: [w & ~1 for w in v.words]),
    ("upper_bits", "--ignore-upper-bits", lambda v: [w | (w >> 45) << 47 for w in v.words]),
    ("zeros", "all zeros", lambda v: [0] * 768),
    ("short", "ends early", lambda v: v.words[:500]),
]


@pytest.mark.parametrize(("kind", "text", "mistake"), MISTAKES)
def test_a_mistake_is_named_and_still_fails(fft, compare, kind, text, mistake):
    result = compare(fft.hex(mistake(fft)))
    assert result.exit_code == 1
    assert [cause["kind"] for cause in result.report["causes"]] == [kind]
    assert text in result.output


@pytest.mark.parametrize(("kind", "text", "mistake"), MISTAKES[:-1:2])
def test_a_mistake_that_does_not_explain_everything_is_not_named(fft, compare, kind, text, mistake):
    words = mistake(fft)
    words[400:440] = [word ^ 0x155555555555 for word in words[400:440]]
    assert compare(fft.hex(words)).report["causes"] == []


SLIPS = {
    "latency": lambda words: [0] * 3 + words,
    "latency ": lambda words: [0] * 41 + words[:-41],
    "latency  ": lambda words: words[2:],
    "slip": lambda words: words[:200] + words[201:],
    "latency slip slip": lambda words: [5, *words[:200], *words[209:500], *words[499:]],
}


@pytest.mark.parametrize("slips", SLIPS)
@pytest.mark.parametrize(("kind", "text", "mistake"), [m for m in MISTAKES[6:-3] if m[1] != "2^9"])
def test_a_slip_and_another_mistake_are_both_named(fft, compare, slips, kind, text, mistake):
    report = compare(fft.hex(SLIPS[slips](mistake(fft)))).report
    assert [cause["kind"] for cause in report["causes"]] == [*slips.split(), kind]


def test_an_order_and_another_mistake_are_both_named(fft, compare):
    rows = [[i, -q] for i, q in fft.unpack(fft.words[n ^ 64] for n in range(768))]
    report = compare(fft.hex(fft.pack(rows))).report
    assert [cause["kind"] for cause in report["causes"]] == ["fftshift", "conjugate"]


def test_a_latency_is_told_even_if_the_rest_has_no_cause(fft, compare):
    words = [0, 0, *fft.words]
    words[400] ^= 0x555
    report = compare(fft.hex(words)).report
    assert (report["causes"], report["partial_causes"][0]["kind"]) == ([], "latency")


def test_an_fft_that_truncates_in_every_pass(fft, compare):
    codes = fft.unpack(fft.read("stimulus.hex"), fft.manifest["inputs"][0])
    model = Fft(load_config("small").replace({"words.fft.rounding": "floor"}))
    spectra = model(np.array(codes, np.int16).reshape(6, 128, 2), Counter())
    (cause,) = compare(fft.hex(fft.pack(spectra.reshape(-1, 2)))).report["causes"]
    assert cause["kind"] == "truncation"


def test_wrap_instead_of_saturation(make_set, compare):
    corners = make_set("sinc_interpolator", "--case", "corners", "--data-only")
    codes, top = np.array(corners.unpack(corners.words)), 1 << 19
    beyond = np.random.default_rng(0).integers(1, top // 2, codes.shape)
    wrapped = codes + beyond * ((codes == top - 1).astype(int) - (codes == -top))
    (cause,) = compare(corners.hex(corners.pack(wrapped)), vectors=corners).report["causes"]
    assert cause["kind"] == "wrap"


def test_json_never_replaces_an_input(bittrue, fft_copy):
    expected = fft_copy / "expected.hex"
    for target in expected, fft_copy / "manifest.json":
        assert bittrue("compare", fft_copy, expected, "--json", target).exit_code == 2
    assert bittrue("compare", fft_copy, expected).exit_code == 0


def test_the_folder_of_all_sets_gets_a_hint(bittrue, fft):
    result = bittrue("compare", fft.folder.parent, fft.folder / "expected.hex")
    assert f"such as {fft.folder}" in result.output
