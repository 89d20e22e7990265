"""Exact product, division and square root whose operands outgrow 64 bits but whose results do not.

The last two start from a floating-point guess and correct it with the exact remainder. That is
small, so computing it modulo 2**64 loses nothing. Results of up to `QUOTIENT_BITS` leave the guess
within one of the answer.
"""

import math
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from bittrue.fixed.jit import inlined


@intrinsic
def multiply_shift(_: Any, a: Any, b: Any, shift: Any) -> Any:
    """`(a * b) >> shift`, through a 128-bit product."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # The loop vectoriser would take such products apart again, lane by lane. This stops it.
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)
        x, y, count = (builder.sext(value, ir.IntType(128)) for value in values)
        return builder.trunc(builder.ashr(builder.mul(x, y), count), ir.IntType(64))

    return types.int64(types.int64, types.int64, types.int64), generate


@inlined
def divide_floor(numerator: int, shift: int, denominator: int) -> int:
    """floor(numerator·2**shift / denominator), for 0 ≤ shift < 63 and 0 < denominator < 2**61."""
    quotient = int(numerator * float(1 << shift) / denominator)
    remainder = (numerator << shift) - quotient * denominator
    return quotient + (remainder >= denominator) - (remainder < 0)


@inlined
def divide_nearest(numerator: int, shift: int, denominator: int) -> int:
    """numerator·2**shift / denominator, to the nearest integer, ties away from zero."""
    doubled = divide_floor(abs(numerator), max(shift + 1, 0), denominator) >> max(-shift - 1, 0)
    magnitude = (doubled + 1) >> 1
    return magnitude if numerator >= 0 else -magnitude


@inlined
def sqrt_floor(radicand: int, shift: int) -> int:
    """floor(sqrt(radicand·2**shift)), for 0 ≤ shift < 63."""
    root = int(math.sqrt(radicand * float(1 << shift)))
    remainder = (radicand << shift) - root * root
    return root + (remainder > 2 * root) - (remainder < 0)
