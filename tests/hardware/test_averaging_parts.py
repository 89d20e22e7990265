"""The split multiplier, the mean and the Parzen weights on their own, in both languages."""

import math
import random
import subprocess
from fractions import Fraction

import numpy as np
import pytest

from bittrue.config import load_config
from bittrue.hardware.block import find_block
from bittrue.hardware.generate import generate
from bittrue.hardware.sources import sources
from cosim.primitives import run_pipeline
from cosim.tools import LANGUAGE

pytestmark = pytest.mark.parametrize("simulator", ["icarus", "ghdl"])


def limits(width, signed):
    return (-(2 ** (width - 1)), 2 ** (width - 1) - 1) if signed else (0, 2**width - 1)


@pytest.mark.parametrize(
    ("a_width", "b_width", "a_signed", "b_signed", "multiplier"),
    [
        *((48, 36, 1, 1, 18), (37, 19, 0, 0, 18), (18, 19, 0, 1, 18)),
        # The wider input goes to a, and then to b.
        *((50, 35, 1, 1, 25), (49, 18, 0, 0, 25), (35, 49, 1, 0, 25)),
    ],
)
def test_product_is_exact_across_its_pieces(
    simulator, tmp_path, a_width, b_width, a_signed, b_signed, multiplier
):
    rng = random.Random(3)
    a_limits, b_limits = limits(a_width, a_signed), limits(b_width, b_signed)
    pairs = [(a, b) for a in (*a_limits, 1) for b in (*b_limits, 1)]
    pairs += [(rng.randint(*a_limits), rng.randint(*b_limits)) for _ in range(100)]
    inputs = {"a": [a for a, _ in pairs], "b": [b for _, b in pairs], "valid": [1] * len(pairs)}
    widths = {"A_WIDTH": a_width, "B_WIDTH": b_width, "A_SIGNED": a_signed, "B_SIGNED": b_signed}
    widths["MULTIPLIER_WIDTH"] = multiplier
    out = run_pipeline(simulator, "bt_multiply", tmp_path, inputs, ["product"], 4, widths)
    assert out["product"] == [a * b % 2 ** (a_width + b_width) for a, b in pairs]


@pytest.mark.parametrize(("gain", "out_width"), [(2, 5), (-2, 4), (-6, 3)])
def test_mean_of_every_sum_and_count(simulator, tmp_path, gain, out_width):
    pairs = [(total, count) for count in range(16) for total in range(-8 * count, 7 * count + 1)]
    inputs = {"sum": [s for s, _ in pairs], "count": [n for _, n in pairs]}
    inputs["in_valid"] = [1] * len(pairs)
    widths = {"VALUE_WIDTH": 4, "COUNT_WIDTH": 4, "OUT_WIDTH": out_width, "GAIN": gain}
    latency = max(min(4 + gain, out_width), 1) + 5
    outputs = ["mean", "clipped", "out_valid"]
    out = run_pipeline(simulator, "bt_mean", tmp_path, inputs, outputs, latency, widths)
    exact = [Fraction(total, max(count, 1)) * Fraction(2) ** gain for total, count in pairs]
    nearest = np.array([math.copysign(math.floor(abs(x) + Fraction(1, 2)), x) for x in exact], int)
    codes = np.clip(nearest, *limits(out_width, signed=True))
    assert out["mean"] == (codes % 2**out_width).tolist()
    assert out["clipped"] == (codes != nearest).tolist()
    assert all(out["out_valid"])


def test_parzen_weights_follow_the_closed_form(simulator, tmp_path):
    # A window of 3.2 postings, at positions from three pixels before the grid to five into it.
    frac, weight_width = 14, 11
    positions = np.arange(-3 << frac, 5 << frac, 509)
    inputs = {"position": positions.repeat(4), "position_valid": [1, 0, 0, 0] * len(positions)}
    sizes = {"PIXEL_WIDTH": 4, "FRAC": frac, "WEIGHT_WIDTH": weight_width, "SCALE": 5, "DROP": 3}
    out = run_pipeline(
        simulator, "bt_multilook_parzen", tmp_path, inputs, ["weights", "first_pixel"], 22, sizes
    )
    first = (positions >> frac) - 1
    assert out["first_pixel"][::4] == (first % 32).tolist()
    for slot in range(4):
        pixel = first + (slot - first) % 4
        z = np.minimum(np.abs(positions / 2**frac - pixel) / 1.6, 1)
        exact = np.where(z <= 0.5, 1 - 6 * z**2 * (1 - z), 2 * (1 - z) ** 3) * (pixel >= 0)
        codes = (np.array(out["weights"][::4]) >> slot * weight_width) % 2**weight_width
        # Half a code of rounding, and the truncations of the polynomial in its four guard bits.
        assert np.abs(codes - exact * 2 ** (weight_width - 1)).max() < 1


@pytest.mark.parametrize(
    ("name", "parameter", "good", "bad"),
    [
        ("interferometer", "PHASE_WIDTH", 13, 12),
        ("multilook", "POSTING_BLOCKS", 4, 3),
        ("power_moments", "PIXELS", 1, 0),
        ("doppler_image", "LINES", 2, 1),
        ("cal_averager", "AVERAGED_LINES", 34, 35),
    ],
)
def test_a_bad_parameter_fails_at_elaboration(simulator, tmp_path, name, parameter, good, bad):
    block = find_block(name)
    generate(load_config("small"), [block], tmp_path)
    files = sources(block.unit, LANGUAGE[simulator], tmp_path)

    def elaborates(value):
        command = {
            "icarus": ["iverilog", "-s", block.unit, f"-P{block.unit}.{parameter}={value}", *files],
            "ghdl": [
                *("ghdl", "--synth", "--std=08", "--out=none", f"-g{parameter}={value}"),
                *(*files, "-e", block.unit),
            ],
        }[simulator]
        return not subprocess.run(
            command, cwd=tmp_path, capture_output=True, timeout=120
        ).returncode

    assert elaborates(good)
    assert not elaborates(bad)


def test_a_difference_of_products_is_floored_and_saturated(simulator, tmp_path):
    rng = random.Random(5)
    inputs = {name: [rng.randint(-(2**23), 2**23 - 1) for _ in range(60)] for name in "abcd"}
    exact = [(a * b - c * d) >> 10 for a, b, c, d in zip(*inputs.values(), strict=True)]
    inputs["valid"], generics = [1] * 60, {"SUBTRACT": 1, "ROUNDING": 0}
    out = run_pipeline(simulator, "bt_product_sum", tmp_path, inputs, ["result"], 6, generics)
    assert out["result"] == [min(max(x, -(2**35)), 2**35 - 1) % 2**36 for x in exact]
