"""The divider, the square root, the multipliers and the sine and cosine, in both languages."""

import itertools
import math
import random

import numpy as np
import pytest

from bittrue.blocks.sincos import SinCos
from bittrue.config import load_config
from bittrue.hardware.blocks._sincos import sincos_constants, sincos_rom
from bittrue.hardware.generate import common_constants, write_hdl
from cosim.primitives import run_pipeline

pytestmark = pytest.mark.parametrize("simulator", ["icarus", "ghdl"])


def every(**widths):
    """Columns that hold every combination of unsigned codes."""
    rows = itertools.product(*(range(1 << width) for width in widths.values()))
    return dict(zip(widths, zip(*rows, strict=True), strict=True))


def test_divider_on_every_input(simulator, tmp_path):
    inputs = every(numerator=7, denominator=3)
    pairs = list(zip(*inputs.values(), strict=True))
    widths = {"NUMERATOR_WIDTH": 7, "DENOMINATOR_WIDTH": 3, "QUOTIENT_WIDTH": 3}
    out = run_pipeline(
        simulator,
        "bt_divide",
        tmp_path,
        {**inputs, "in_valid": [1] * len(pairs)},
        ["quotient", "overflow", "out_valid"],
        4,
        widths,
    )
    exact = [n // d if d else math.inf for n, d in pairs]
    assert out["quotient"] == [min(q, 7) for q in exact]
    assert out["overflow"] == [q > 7 for q in exact]
    assert all(out["out_valid"])


def test_square_root_on_every_input(simulator, tmp_path):
    inputs = {"radicand": range(1024), "in_valid": [1] * 1024}
    outputs = ["root", "out_valid"]
    out = run_pipeline(simulator, "bt_square_root", tmp_path, inputs, outputs, 5, {"WIDTH": 5})
    assert out["root"] == [math.isqrt(n) for n in range(1024)]
    assert all(out["out_valid"])


def test_wide_product_carries_between_limbs_and_rounds_ties_up(simulator, tmp_path):
    rng = random.Random(1)
    pairs = [(2**54 - 1, 2**51 - 1), (2**20, 2**19), (2**40 - 1, 1), (2**39 - 1, 1), (0, 0)]
    pairs += [(rng.getrandbits(54), rng.getrandbits(51)) for _ in range(200)]
    inputs = dict(zip("ab", zip(*pairs, strict=True), strict=True))
    parameters = {"A_WIDTH": 54, "B_WIDTH": 51, "DROP": 40, "ROUND": 1, "OUT_WIDTH": 66}
    out = run_pipeline(simulator, "bt_multiply_shift", tmp_path, inputs, ["result"], 3, parameters)
    assert out["result"] == [(a * b + 2**39) >> 40 for a, b in pairs]


@pytest.mark.parametrize("growth", [1, 0])
def test_conjugate_product_on_every_input(simulator, tmp_path, growth):
    codes = itertools.product(range(-2, 2), range(-2, 2), range(-4, 4), range(-4, 4))
    rows = [row for row in codes if growth or abs(row[2]) + abs(row[3]) < 4]
    inputs = dict(zip(("a_i", "a_q", "b_i", "b_q"), zip(*rows, strict=True), strict=True))
    inputs["valid"] = [1] * len(rows)
    widths = {"A_WIDTH": 2, "B_WIDTH": 3, "B_GROWTH": growth, "OUT_WIDTH": 6, "SHIFT": 0}
    outputs = ["result_i", "result_q"]
    out = run_pipeline(simulator, "bt_conjugate_product", tmp_path, inputs, outputs, 6, widths)
    assert out["result_i"] == [(a * c + b * d) % 64 for a, b, c, d in rows]
    assert out["result_q"] == [(b * c - a * d) % 64 for a, b, c, d in rows]


def test_dot_product_holds_its_largest_sums(simulator, tmp_path):
    terms = np.random.default_rng(2).integers(-8, 8, (2, 200, 8))
    terms[:, :2] = -8
    terms[1, 1] = 7
    a, b = ((terms % 16) << 4 * np.arange(8)).sum(axis=-1)
    widths = {"A_WIDTH": 4, "B_WIDTH": 4}
    inputs = {"a": a, "b": b}
    out = run_pipeline(simulator, "bt_dot_product", tmp_path, inputs, ["total"], 3, widths)
    assert out["total"] == (terms.prod(axis=0).sum(axis=-1) % 2**11).tolist()


def test_sincos_on_every_phase_from_the_narrower_page(simulator, tmp_path):
    config = load_config("small").replace(
        {"azimuth.sincos_table_bits": 7, "words.flatten.width": 11}
    )
    constants = sincos_constants(config)
    write_hdl(tmp_path, [common_constants(config), constants], [sincos_rom(config)])
    parameters = {"PHASE_WIDTH": 10, "WIDTH": 11, "PAGE": constants["SINCOS_FLATTEN_PAGE"]}
    phase = np.arange(1024)
    outputs = ["cosine", "sine"]
    out = run_pipeline(simulator, "bt_sincos", tmp_path, {"phase": phase}, outputs, 6, parameters)
    codes = (np.array([out[name] for name in outputs]) + 1024) % 2048 - 1024
    assert np.array_equal(codes, SinCos(10, 7, config.words.flatten.format)(phase))
    angle = 2 * np.pi * phase / 1024
    assert np.abs(codes - 512 * np.array([np.cos(angle), np.sin(angle)])).max() < 1.2
