"""Dumps as tools and people save them. Each form passes, and fails once one bit in it is wrong."""

import random

import pytest

from bittrue.errors import InputError
from bittrue.vectors import dump
from bittrue.vectors.compare import Scope
from bittrue.vectors.compare import compare as compare_files
from bittrue.vectors.dump import Reading

ILA = "Sample in Buffer,Sample in Window,TRIGGER"
RADIX_ROW = "Radix - UNSIGNED,UNSIGNED,UNSIGNED"


def clocks(v, words):
    """(tvalid, tready, tlast, tdata), with idle and stalled clocks among the beats."""
    for n, (word, last) in enumerate(zip(words, v.last, strict=True)):
        if n % 5 == 0:
            yield 0, 1, 1, word ^ 0xABC
        if n % 7 == 0:
            yield 1, 0, last, word
        yield 1, 1, last, word


def ila(v, words, radix="HEX", spell="{:012x}".format):
    names = ",".join(f"top_i/u0/m_axis_{n}" for n in ("tvalid", "tready", "tlast", "tdata[45:0]"))
    rows = [
        f"{n},{n},{int(n == 0)},1,00ff00,{valid},{ready},{last},{spell(word)}"
        for n, (valid, ready, last, word) in enumerate(clocks(v, words))
    ]
    other = "top_i/u0/s_axis_tvalid,top_i/u0/s_axis_tdata[23:0]"
    return [f"{ILA},{other},{names}", f"{RADIX_ROW},HEX,HEX,HEX,HEX,HEX,{radix}", *rows]


def ila_fields(v, words, radix, spell):
    rows = [
        f"{n},{n},0,{spell(q)},{spell(i)},{valid & ready}"
        for n, (valid, ready, _, word) in enumerate(clocks(v, words))
        for i, q in v.unpack([word])
    ]
    return [
        f"{ILA},u/out_q[31:0],u/out_i[31:0],u/out_valid",
        f"{RADIX_ROW},{radix},{radix},HEX",
        *rows,
    ]


def signaltap(v, words, radix=None, spell=None):
    """A bus with its bits; or with no radix, the bits alone."""
    bus, bits = "top:u|m_axis_tdata[45..0]", [f"top:u|m_axis_tdata[{n}]" for n in range(45, -1, -1)]
    groups = [f"{bus} =, {', '.join(bits)},  {radix}"] if radix else []
    names = [*([bus] if radix else []), *bits, "top:u|m_axis_tvalid", "top:u|m_axis_tready"]
    rows = [["X"] * len(names)] + [
        [*([spell(word)] if radix else []), *f"{word:046b}", str(valid), str(ready)]
        for valid, ready, _, word in clocks(v, words)
    ]
    table = [f"{n}, {', '.join(row)}, " for n, row in enumerate(rows)]
    return ["Groups:", *groups, "", "Data:", f"time unit: ns, {', '.join(names)}, ", *table]


def joined(lines, ending="\n"):
    return "".join(line + ending for line in lines)


def signed(word):
    return str(word - (word >> 45 << 46))


def raw(size, order):
    return lambda v, words: b"".join(word.to_bytes(size, order) for word in words)


def in_fours(lines):
    return [" ".join(lines[n : n + 4]) for n in range(0, len(lines), 4)]


def list_file(v, words):
    """As ModelSim's `write list` gives it: a row for each delta, under staggered names."""
    lines = [
        f"{'ns':>10}{'/tb/clk':>12}" + f"{'/tb/m_axis_tready':>24}",
        f"{'delta':>14}{'/tb/m_axis_tvalid':>20}{'/tb/m_axis_tdata':>29}",
    ]
    row, state = "{:10}{:>4}{:8}{:12}{:12}{:>17}".format, (0, 0, "46'hxxxxxxxxxxxx")
    for n, (valid, ready, _, word) in enumerate([*clocks(v, words), (0, 0, 0, 0)]):
        lines.append(row(10 * n, "+0", 1, *state))
        lines.append(row(10 * n, "+1", 1, valid, 1, "46'h000000000000"))
        state = valid, ready, f"46'h{word:012X}"
        lines += [row(10 * n, "+2", 1, *state), row(10 * n + 5, "+0", 0, *state)]
    return lines


FORMS = {
    "upper case": lambda v, w: [line.upper() for line in v.hex(w)],
    "0x": lambda v, w: [f"0x{line}" for line in v.hex(w)],
    "0x unpadded": lambda v, w: [hex(word) for word in w],
    "unpadded": lambda v, w: [f"{word:x}" for word in w],
    "padded to 64 bits": lambda v, w: [f"{word:016X}" for word in w],
    "Verilog literals": lambda v, w: [f"46'h{word:_x}" for word in w],
    "VHDL literals": lambda v, w: [f'x"{line}",' for line in v.hex(w)],
    "no final newline": lambda v, w: "\n".join(v.hex(w)),
    "CRLF": lambda v, w: joined(v.hex(w), "\r\n"),
    "CR": lambda v, w: joined(v.hex(w), "\r"),
    "BOM": lambda v, w: joined(v.hex(w)).encode("utf-8-sig"),
    "UTF-16": lambda v, w: joined(v.hex(w), "\r\n").encode("utf-16"),
    "UTF-16 unmarked": lambda v, w: joined(v.hex(w)).encode("utf-16-be"),
    "title": lambda v, w: ["Board 2, FFT output of 3 May", "", "tdata", *v.hex(w)],
    "comments": lambda v, w: ["# é", "/* a\nb */", "-- c", *(f" {x} // d\n" for x in v.hex(w))],
    "$writememh": lambda v, w: [f"@{4 * n:x} {x}" for n, x in enumerate(in_fours(v.hex(w)))],
    "four a line": lambda v, w: in_fours(v.hex(w)),
    "$writememb": lambda v, w: ["// 0x00000000", *(f"{word:046b}" for word in w)],
    "bits": lambda v, w: [f"{word:046b}" for word in w],
    "signed words": lambda v, w: [signed(word) for word in w],
    "unsigned words --radix unsigned": lambda v, w: [str(word) for word in w],
    "bare fields": lambda v, w: [f"{i:9} {q:9}" for i, q in v.unpack(w)],
    "named fields": lambda v, w: ["n,Q,I", *(f"7,{q},{i}" for i, q in v.unpack(w))],
    "hex fields": lambda v, w: [
        "re\tim", *(f"{i % 2**24:06x}\t{q % 2**23:06x}" for i, q in v.unpack(w))
    ],
    "decimal commas": lambda v, w: [
        "Essai 1", "time;i;q", *(f"0,5;{i},0;{q},00" for i, q in v.unpack(w))
    ],
    "quoted": lambda v, w: ['"valid","data"', *(f'"1","{x}"' for x in v.hex(w))],
    "no header --column tdata=2": lambda v, w: [f"{n},{x}" for n, x in enumerate(v.hex(w))],
    "own names --column tdata=y --column tvalid=go": lambda v, w: [
        "x,y,go",
        *(f"1,{word:x},{valid & ready}" for valid, ready, _, word in clocks(v, w)),
    ],
    "drawn clock": lambda v, w: ["clk,tdata", *(f"{c},{x}" for x in v.hex(w) for c in (0, 1))],
    "ILA hex": ila,
    "ILA unsigned": lambda v, w: ila(v, w, "UNSIGNED", str),
    "ILA signed": lambda v, w: ila(v, w, "SIGNED", signed),
    "ILA binary": lambda v, w: ila(v, w, "BINARY", "{:046b}".format),
    "ILA octal": lambda v, w: ila(v, w, "OCTAL", "{:o}".format),
    "ILA with no radix row": lambda v, w: [row for row in ila(v, w) if "Radix" not in row],
    "ILA through a spreadsheet": lambda v, w: joined(ila(v, w)).replace(",", ";").encode("utf-16"),
    "ILA signed fields": lambda v, w: ila_fields(v, w, "SIGNED", str),
    "ILA unsigned fields": lambda v, w: ila_fields(v, w, "UNSIGNED", lambda x: x % 2**32),
    "ILA hex fields": lambda v, w: ila_fields(v, w, "HEX", lambda x: f"{x % 2**32:08x}"),
    "ILA split bus": lambda v, w: [
        f"{ILA},u/tdata_1[45:16],u/tdata[15:0]",
        f"{RADIX_ROW},UNSIGNED,HEX",
        *(f"0,0,0,{word >> 16},{word % 65536:04x}" for word in w),
    ],
    "SignalTap bits": signaltap,
    "SignalTap binary": lambda v, w: signaltap(v, w, "binary", "{:046b}".format),
    "SignalTap hex": lambda v, w: signaltap(v, w, "hexadecimal", "{:012X}h".format),
    "SignalTap unsigned": lambda v, w: signaltap(v, w, "unsigned decimal", str),
    "list file": list_file,
    "fields in binary": lambda v, w: [f"{i % 2**23:023b} {q % 2**23:023b}" for i, q in v.unpack(w)],
    "extended bits": lambda v, w: [f"{i % 2**32:032b},{q % 2**32:032b}" for i, q in v.unpack(w)],
    "exponents": lambda v, w: [f"{i:.18e} {q:.7E}" for i, q in v.unpack(w)],
    "words with exponents": lambda v, w: [f"{word:.18e}" for word in w],
    "slices --column i=bus[22:0] --column q=bus[46:24] --column tvalid=bus[47]": lambda v, w: [
        "bus[47:0]",
        *(f"{valid << 47 | x >> 23 << 24 | x % 2**23:012x}" for x in w for valid in (0, 1)),
    ],
    "named slices --column i=d[22:0] --column q=d[46:24]": lambda v, w: [
        "d[46:24],d[22:0]", *(f"{q},{i}" for i, q in v.unpack(w))
    ],
    "a slice of a list --column tdata=1[49:4]": lambda v, w: [f"{x << 4 | 5:013x}" for x in w],
    "Xilinx --format mif": lambda v, w: [f"{word:046b}" for word in w],
    "raw": raw(6, "little"),
    "raw --word-bytes 8 --byte-order big": raw(8, "big"),
    "COE --format coe": lambda v, w: [
        "; a comment",
        "MEMORY_INITIALIZATION_RADIX = 10; another",
        f"memory_initialization_vector = {' '.join(map(str, w[:9]))},",
        "; and one among the words",
        ", ".join(map(str, w[9:])) + ";",
    ],
    "MIF --format mif": lambda v, w: [
        "% two\nlines % WIDTH=46; DEPTH=768; ADDRESS_RADIX=UNS; DATA_RADIX=BIN; -- note",
        "CONTENT BEGIN [0..767] : 0;",
        *(f"\t{n} : {w[n]:b} {w[n + 1]:b};" for n in range(766, -1, -2)),
        "END;",
    ],
}  # fmt: skip


@pytest.mark.parametrize("form", FORMS)
def test_a_form_of_dump(fft, compare, form):
    options = form[form.find(" --") :].split() if " --" in form else []
    result = compare(FORMS[form](fft, fft.words), *options)
    assert result.exit_code == 0, result.output
    words = fft.words.copy()
    words[129] ^= 1 << 23
    report = compare(FORMS[form](fft, words), *options).report
    first = report["first_mismatch"]
    assert (report["mismatches"], first["line"], first["sample"], first["field"]) == (1, 1, 1, "q")


def test_a_wrong_tlast_fails(fft, compare):
    rows = ila(fft, fft.words)
    rows[-1] = rows[-1].replace(",1,1,1,", ",1,1,0,")
    report = compare(rows).report
    assert (report["first_mismatch"]["field"], report["causes"][0]["kind"]) == ("tlast", "framing")


def test_an_unknown_valid_fails_and_unknown_idle_data_does_not(fft, compare):
    rows = ["valid,data", *(f"1,{line}" for line in fft.hex())]
    assert compare([*rows, "0,xxxxxxxxxxxx"]).exit_code == 0
    assert compare([*rows, "x,000000000000"]).exit_code == 1
    assert compare([rows[0], "X" + rows[1][1:], *rows[2:]]).report["unknown"] == 1


@pytest.mark.parametrize("change", [1 << 23, 1 << 24, -(1 << 23), 1 << 40])
def test_a_field_that_is_right_only_in_its_low_bits_fails(fft, compare, change):
    rows = fft.unpack(fft.words)
    rows[5][0] += change
    result = compare([f"{i},{q}" for i, q in rows])
    assert result.report["mismatches"] == 1, result.output


def test_upper_bits_pass_only_on_request(fft, compare):
    lines = [f"{word | 0xF << 46:x}" for word in fft.words]
    assert compare(lines).exit_code == 1
    assert compare(lines, "--ignore-upper-bits").exit_code == 0


def test_raw_binary_of_the_wrong_size_fails(fft, compare):
    data = raw(6, "little")(fft, fft.words)
    assert compare(data[:-1], name="d.bin").report["unknown"] == 1
    assert compare(data + b"\0", name="d.bin").report["extra"] == 1
    assert "--word-bytes 8" in compare(raw(8, "little")(fft, fft.words), name="d.bin").output


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("i,q\n10,20\n", "line 2: 10 and the rest of i could be hex or decimal; give --radix"),
        ("i;q\n-1,5;2\n", "line 2: '-1,5' is not a whole decimal number"),
        ("i;q\n-1.000;2\n", "'-1.000' is not a whole decimal number"),
        ("12g4\n00ff\n", "line 1: '12g4' is not a whole hex number"),
        ("00ff\nend of run\n", "line 2: 'end' is not"),
        ("00ff\n@5\n00ff\n", "line 2: @5 is not the next address, @1"),
        ("left,right\n-1,2\n", "has no column for tdata, nor one for each of i, q"),
        ("u/valid,v/valid,tdata\n1,1,a\n", "could both be tvalid; choose with --column"),
        ("valid,tdata[31:0]\n1,a\n", "has 32 bits, and all 46 are needed"),
        ("valid,tdata[45:0]\n1,ffffffffffff\n", "does not fit the 46 bits"),
        ("valid,tdata\n1,a\n1\n", "line 3: has no value for tdata"),
        ("valid,tdata\n1,a\n1,a,b\n", "line 3: has 3 values for 2 columns"),
        ("i,q\n-1.5e0,2\n", "'-1.5e0' is not a whole decimal number"),
        ("1.23457E+11\n", "has lost its last digits"),
        ("ns delta tvalid tdata\n0 +0 1 a\n10 +0 1 b\n30 +0 0 b\n", "has no clock"),
        (":0600000000000000000FEB\n", "is Intel HEX"),
    ],
)
def test_what_is_in_doubt_is_refused_with_its_cause(compare, text, message):
    result = compare(text)
    assert result.exit_code == 2
    assert "dump.txt: " in result.output
    assert message in result.output


@pytest.mark.parametrize(
    ("name", "size"), [("d.bin", dump.MAX_BYTES + 1), ("d.csv", dump.MAX_TEXT_BYTES + 1)]
)
def test_a_dump_beyond_the_limit_is_refused_unread(bittrue, fft, tmp_path, name, size):
    with (tmp_path / name).open("w") as file:
        file.write("i,q\n" * 5000)
        file.truncate(size)
    assert f"the limit is {size - 1:,}" in bittrue("compare", fft.folder, tmp_path / name).output


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(min(len(data), rng.choice([200, 10**6])) + 1)
        pieces = [b"", rng.randbytes(1), *(bytes([c]) for c in b',;"\n -x@[]:.09%/\t'), b"9" * 5000]
        data[at : at + rng.choice([0, 1, 1, 9, 10**6])] = rng.choice(pieces)
    return data


@pytest.mark.parametrize(
    "form", ["ILA hex", "ILA hex fields", "SignalTap hex", "$writememh", "coe", "mif"]
)
def test_a_mutated_dump_never_crashes(fft, tmp_path, form):
    rng, path = random.Random(form), tmp_path / f"dump.{form if form in ('coe', 'mif') else 'txt'}"
    if form in FORMS:
        data = joined(FORMS[form](fft, fft.words)[:20]).encode()
    else:
        lines = (fft.folder / f"expected.{form}").read_bytes().splitlines(keepends=True)
        data = b"".join(lines[:20] + lines[-1:])
    outcomes = set()
    for _ in range(150):
        path.write_bytes(mutated(data, rng))
        try:
            outcomes.add(compare_files(fft.folder, path, Reading(), Scope()).passed)
        except InputError as error:
            outcomes.add("refused")
            assert "\n" not in str(error)
    assert outcomes == {False, "refused"}


def test_a_mutated_manifest_never_crashes(fft, fft_copy):
    rng, data = random.Random(0), (fft.folder / "manifest.json").read_bytes()
    refused = 0
    for _ in range(300):
        (fft_copy / "manifest.json").write_bytes(mutated(data, rng))
        try:
            assert compare_files(fft_copy, fft.folder / "expected.hex", Reading(), Scope()).passed
        except InputError:
            refused += 1
    assert refused > 200
