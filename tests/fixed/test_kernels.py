"""The arithmetic that kernels are built from, against Python's integers."""

import math
import os
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from bittrue.fixed.format import DOUBLE_BITS, EXACT_BITS, QUOTIENT_BITS, ROUNDINGS, Format
from bittrue.fixed.jit import kernel
from bittrue.fixed.lanes import total
from bittrue.fixed.memory import load_row, store_row
from bittrue.fixed.quantizer import Quantizer, multiply, quantize_pair
from bittrue.fixed.target import LANES
from bittrue.fixed.wide import divide_floor, divide_nearest, multiply_shift, sqrt_floor
from tests.exact import round_fraction

seeded = settings(max_examples=300, derandomize=True, deadline=None, database=None)
results = st.integers(0, 2**QUOTIENT_BITS - 2)
nudges = st.integers(-1, 1)


@kernel
def call_divide(numerator, shift, denominator):
    floor = divide_floor(abs(numerator), max(shift, 0), denominator)
    return floor, divide_nearest(numerator, shift - 1, denominator)


@kernel
def call_sqrt(radicand, shift):
    return sqrt_floor(radicand, shift)


@kernel
def call_multiply(a, b, shift):
    re, im = multiply(a, a, b, b)
    return multiply_shift(a, b, shift), (total(re) // LANES, total(im) // LANES)


@kernel
def call_quantize(rows, q):
    clipped = 0
    for n in range(len(rows)):
        a, b, clipped = quantize_pair(load_row(rows, (n, 0)), load_row(rows, (n, 1)), q, clipped)
        store_row(rows, (n, 0), a)
        store_row(rows, (n, 1), b)
    return clipped


@pytest.mark.parametrize("rounding", ROUNDINGS)
@pytest.mark.parametrize(("kind", "bits"), [(np.int64, EXACT_BITS), (np.float64, DOUBLE_BITS - 1)])
def test_each_kind_of_lanes_rounds_exactly_up_to_its_limit(kind, bits, rounding):
    """Beside the ties and the limits, where the last bit of the widest value decides."""
    for drop in -3, 0, 1, 2, 17, bits - 4, bits - 1, min(bits, 62):
        target, top = Format(min(max(bits - drop - 1, 2), 48), 0), 2 ** (bits - 1 + min(drop, 0))
        unit = Fraction(2) ** drop
        most = target.max_code
        codes = 0, 1, 2, most - 1, most, most + 1, most + 2, top / unit - 1
        near = [
            sign * (int((code + Fraction(half, 2)) * unit) + nudge)
            for code in codes
            for half in (0, 1)
            for nudge in (-1, 0, 1)
            for sign in (1, -1)
        ]
        values = [value for value in (*near, -top, top - 1, top) if abs(value) <= top]
        # Each is alone in its row, so that no other lane sends it through the limiter.
        rows = np.zeros((len(values), 2 * LANES), kind)
        place = np.arange(len(values)), np.arange(len(values)) % (2 * LANES)
        rows[place] = values
        clipped = call_quantize(rows.reshape(-1, 2, LANES), Quantizer.of(drop, target, rounding))
        wide = [round_fraction(value / unit, rounding) for value in values]
        limited = [min(max(code, target.min_code), target.max_code) for code in wide]
        expected = limited if kind is np.int64 else wide  # doubles are only rounded
        assert rows[place].tolist() == expected
        assert clipped == sum(a != b for a, b in zip(wide, expected, strict=True))


@seeded
@given(results, st.integers(1, 2**48), st.integers(-8, 48), nudges, st.sampled_from([1, -1]))
def test_division_is_exact_beside_whole_quotients(quotient, denominator, shift, nudge, sign):
    numerator = max((quotient * denominator >> max(shift, 0)) + nudge, 0)
    assume(numerator < 2**62 and (numerator << max(shift, 0)) // denominator < 2**QUOTIENT_BITS)
    floor, nearest = call_divide(sign * numerator, shift, denominator)
    assert floor == (numerator << max(shift, 0)) // denominator
    exact = sign * numerator * Fraction(2) ** (shift - 1) / denominator
    assert nearest == round_fraction(exact, "half_away")


@seeded
@given(results, nudges)
def test_square_root_is_exact_beside_perfect_squares(root, nudge):
    shift = max((root * root).bit_length() - 62, 0)
    radicand = max((root * root >> shift) + nudge, 0)
    assert call_sqrt(radicand, shift) == math.isqrt(radicand << shift)


@seeded
@given(st.integers(-(2**62), 2**62), st.integers(-(2**62), 2**62), st.integers(62, 126))
def test_a_wide_product_keeps_its_high_bits(a, b, shift):
    assert call_multiply(a, b, shift)[0] == a * b >> shift


def test_a_complex_product_has_its_guard_bit():
    minus_one = -(2**17)
    assert call_multiply(minus_one, minus_one, 0)[1] == (0, 2 * 2**34)  # (−1 − j)² = 2j


def test_a_cached_kernel_is_rebuilt_for_other_sources_and_other_processors(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "outer.py").write_text(
        "import logging\nfrom bittrue.fixed.jit import kernel\n"
        "from inner import step\nfrom constants import SCALE, Pair\n"
        "logging.basicConfig(level='INFO')\n"
        "@kernel\ndef run(x: Pair):\n    return step(x.a) * SCALE\n"
        "print(run(Pair(a=1, b=7)))\n"
    )

    def run(increment=1, scale=1, fields="ab", **environment):
        (tmp_path / "inner.py").write_text(
            f"from bittrue.fixed.jit import inlined\n"
            f"@inlined\ndef step(x):\n    return x + {increment}\n"
        )
        (tmp_path / "constants.py").write_text(
            f"from typing import NamedTuple\nSCALE = {scale}\n"
            f"class Pair(NamedTuple):\n    {fields[0]}: int\n    {fields[1]}: int\n"
        )
        command = [sys.executable, "-B", tmp_path / "outer.py"]
        done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
        return done.stdout.strip(), "compiling" in done.stderr

    assert [run(), run()] == [("2", True), ("2", False)]
    assert [run(increment=2), run(scale=5), run(fields="ba")] == [
        ("3", True),
        ("10", True),
        ("2", True),
    ]
    assert run(BITTRUE_LANES=str(12 - LANES)) == ("2", True)
