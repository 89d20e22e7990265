"""The shared primitives against exact arithmetic, in both languages."""

import itertools
import random
import subprocess
from fractions import Fraction

import pytest

from bittrue.config import load_config
from bittrue.fixed import Format, resize
from bittrue.fixed.format import ROUNDINGS
from bittrue.hardware.block import find_block
from bittrue.hardware.generate import generate
from bittrue.hardware.sources import sources
from cosim.primitives import run_pipeline
from tests.exact import round_fraction

both = pytest.mark.parametrize("simulator", ["icarus", "ghdl"])

# (input width, output width, shift), each in every mode.
SHAPES = [
    (8, 8, 2),
    (8, 4, 1),
    (8, 5, 3),
    (8, 6, 0),
    (8, 9, -2),
    (8, 12, -1),
    (8, 1, 6),
    (8, 3, 11),
]
SHAPES += [(1, 2, 1), (72, 40, 33), (72, 12, 58), (72, 70, -35)]
NAMES = "IN_WIDTH", "OUT_WIDTH", "SHIFT", "ROUNDING", "SATURATE", "OUT_SIGNED"
RESIZERS = [
    (*shape, *modes) for shape in SHAPES for modes in itertools.product(range(4), (0, 1), (0, 1))
]


def signed(code, width):
    return (code + (1 << width - 1)) % (1 << width) - (1 << width - 1)


def write_bank(simulator, folder):
    """One unit with every resizer on the low bits of `value`, so that one run covers them all."""
    body, low = [], 0
    for n, parameters in enumerate(RESIZERS):
        width, flag = parameters[0], low + parameters[1]
        values = ", ".join(map(str, parameters))
        body.append(
            f"bt_round_saturate #({values}) u{n} "
            f"(clk, 1'b1, value[{width - 1}:0], results[{flag - 1}:{low}], results[{flag}]);"
            if simulator == "icarus"
            else f"u{n} : entity work.bt_round_saturate generic map ({values}) port map (clk, '1', "
            f"value({width - 1} downto 0), results({flag - 1} downto {low}), results({flag}));"
        )
        low = flag + 1
    path = folder / ("bank.v" if simulator == "icarus" else "bank.vhd")
    path.write_text(
        f"module bank(input clk, input [71:0] value, output [{low - 1}:0] results);\n"
        + "\n".join([*body, "endmodule"])
        if simulator == "icarus"
        else "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;\n"
        "entity bank is port (clk : in std_logic; value : in signed(71 downto 0); "
        f"results : out signed({low - 1} downto 0)); end;\narchitecture rtl of bank is begin\n"
        + "\n".join([*body, "end;"])
    )
    return path


@both
def test_round_saturate_on_every_small_value_and_on_wide_ties(simulator, tmp_path):
    rng = random.Random(0)
    values = [*range(-128, 128), -(2**71), 2**71 - 1]
    values += [h * 2**b + e for b in (32, 57) for h in (-5, -3, -1, 1, 3, 5) for e in (-1, 0, 1)]
    values += [signed(rng.getrandbits(bits), bits) for bits in range(9, 73)]
    bank = write_bank(simulator, tmp_path)
    words = run_pipeline(simulator, bank, tmp_path, {"value": values}, ["results"], 1)["results"]
    for in_width, width, shift, mode, saturate, is_signed in RESIZERS:
        target = Format(width, 0, bool(is_signed))
        codes = [signed(value, in_width) for value in values]
        exact = [round_fraction(code / Fraction(2) ** shift, ROUNDINGS[mode]) for code in codes]
        limited = [min(max(code, target.min_code), target.max_code) for code in exact]
        expected = [code % 2**width for code in (limited if saturate else exact)]
        overflow = "saturate" if saturate else "wrap"
        model = resize(codes, Format(in_width, shift), target, ROUNDINGS[mode], overflow)
        case = dict(zip(NAMES, (in_width, width, shift, mode, saturate, is_signed), strict=True))
        assert [word % 2**width for word in words] == expected, case
        assert [int(code) % 2**width for code in model] == expected, case
        flags = [word >> width & 1 for word in words]
        assert flags == [a != b for a, b in zip(exact, limited, strict=True)], case
        words = [word >> width + 1 for word in words]


@both
@pytest.mark.parametrize(("shift", "expected"), [(2, [-3, 1, 2]), (-2, [-52, 20, 24])])
def test_generics_from_the_command_line_keep_their_sign(simulator, shift, expected, tmp_path):
    inputs, generics = {"value": [-13, 5, 6]}, {"SHIFT": shift}
    out = run_pipeline(simulator, "bt_round_saturate", tmp_path, inputs, ["result"], 1, generics)
    assert [signed(code, 12) for code in out["result"]] == expected


@pytest.mark.parametrize(
    ("simulator", "quick", "widths", "conjugate", "multiplier"),
    [
        ("icarus", False, (25, 18), 0, 25),
        ("icarus", False, (55, 28), 1, 25),
        ("icarus", False, (25, 18), 1, 18),
        ("icarus", False, (19, 18), 0, 18),
        # numeric_std's own multiply, then the one that testbenches put in its place.
        ("ghdl", False, (25, 18), 0, 25),
        ("ghdl", True, (27, 1), 0, 18),
        ("ghdl", True, (109, 54), 1, 18),
    ],
)
def test_complex_product_is_exact_at_the_corners(
    simulator, quick, widths, conjugate, multiplier, tmp_path
):
    rng = random.Random(0)
    bits = [widths[0]] * 2 + [widths[1]] * 2
    rows = list(itertools.product(*((-(1 << b - 1), -1, 0, (1 << b - 1) - 1) for b in bits)))
    rows += [[signed(rng.getrandbits(b), b) for b in bits] for _ in range(300)]
    inputs = dict(zip(("a_i", "a_q", "b_i", "b_q"), zip(*rows, strict=True), strict=True))
    generics = {"A_WIDTH": widths[0], "B_WIDTH": widths[1], "CONJUGATE": conjugate}
    generics["MULTIPLIER_WIDTH"] = multiplier
    outputs = ["product_i", "product_q"]
    out = run_pipeline(
        simulator, "bt_complex_multiply", tmp_path, inputs, outputs, 3, generics, quick
    )
    real, imaginary = ([signed(code, sum(widths) + 1) for code in out[name]] for name in outputs)
    sign = -1 if conjugate else 1
    assert real == [a * c - sign * b * d for a, b, c, d in rows]
    assert imaginary == [b * c + sign * a * d for a, b, c, d in rows]


@both
def test_saturation_counter_counts_enabled_flags_and_sticks(simulator, tmp_path):
    rng = random.Random(0)
    flags, enables = ([rng.getrandbits(bits) for _ in range(200)] for bits in (7, 1))
    inputs, generics = {"clipped": flags, "en": enables}, {"FLAGS": 7, "WIDTH": 8}
    out = run_pipeline(simulator, "bt_saturation_counter", tmp_path, inputs, ["count"], 2, generics)
    totals = itertools.accumulate(f.bit_count() * e for f, e in zip(flags, enables, strict=True))
    assert out["count"] == [min(total, 255) for total in totals]
    assert out["count"][-20:] == [255] * 20


@both
def test_delay_moves_only_when_enabled(simulator, tmp_path):
    inputs = {"value": range(1, 9), "en": [1, 1, 0, 1, 1, 0, 1, 1]}
    generics = {"WIDTH": 4, "DEPTH": 3}
    out = run_pipeline(simulator, "bt_delay", tmp_path, inputs, ["delayed"], 1, generics)
    assert out["delayed"] == [0, 0, 0, 1, 2, 2, 4, 5]


@both
def test_paged_ram_is_a_ram_and_a_register(simulator, tmp_path):
    rng, depth = random.Random(0), 22  # two whole pages of 8 words, and one of 6
    rows = [(1, n, n, int(n > 0), 0, 1) for n in range(depth)]
    rows += [tuple(map(rng.randrange, (2, depth, 256, 2, depth, 2))) for _ in range(400)]
    names = "write", "write_address", "write_data", "read", "read_address", "advance"
    inputs = dict(zip(names, zip(*rows, strict=True), strict=True))
    generics = {"WIDTH": 8, "DEPTH": depth}
    out = run_pipeline(simulator, "bt_paged_ram", tmp_path, inputs, ["read_data"], 3, generics)
    memory, fetched, shown, expected = {}, None, None, []
    for write, write_address, value, read, read_address, advance in rows:
        shown = fetched if advance else shown
        fetched = memory[read_address] if read else fetched
        if write:
            memory[write_address] = value
        expected.append(shown)
    assert out["read_data"][:-2] == expected[2:]


@pytest.mark.parametrize(
    ("unit", "name", "value"),
    [
        ("bt_fifo", "DEPTH", 12),
        ("bt_paged_ram", "DEPTH", 17),
        ("bt_round_saturate", "ROUNDING", 4),
        ("bt_fft", "LOG2_SIZE", 9),
        ("bt_range_compressor", "BINS", 129),
    ],
)
def test_a_bad_parameter_fails_at_elaboration(unit, name, value, tmp_path):
    generate(load_config("small"), [find_block("range_compressor")], tmp_path)
    verilog, vhdl = (sources(unit, language, tmp_path) for language in ("verilog", "vhdl"))
    for command, option in (
        (["iverilog", "-s", unit, *verilog], f"-P{unit}.{name}={value}"),
        (["ghdl", "--synth", "--std=08", "--out=none", *vhdl, "-e", unit], f"-g{name}={value}"),
    ):
        at = 1 if command[0] == "iverilog" else 2
        for extra in [], [option]:
            chosen = [*command[:at], *extra, *command[at:]]
            done = subprocess.run(chosen, cwd=tmp_path, capture_output=True, check=False)
            assert bool(done.returncode) == bool(extra), done.stderr
