"""The round-and-saturate step that follows every multiplier in the datapath.

The rounding modes differ only in constants, so no loop chooses between them. Integers take a bias,
and one more unless a bit of the sum says that a tie goes down, and then drop the fraction. Doubles
are moved off any tie by less than the source's last place, and then go to the nearest integer.
"""

from typing import Any, NamedTuple

from bittrue.fixed.format import Format, Rounding
from bittrue.fixed.jit import by_type, inlined
from bittrue.fixed.lanes import (
    DOUBLE_LANES,
    Lanes,
    any_bit,
    greater,
    lesser,
    nearest,
    product,
    rarely,
    total,
    unsigned_shift,
)

_SIGN = -1 << 63


class Quantizer(NamedTuple):
    """One resize, reduced to constants so that a single compiled kernel serves every format."""

    left: int  #: fraction bits appended
    right: int  #: fraction bits dropped
    bias: int
    tie: int  #: the bits of the biased value that decide a tie
    up: int  #: what they are when a tie goes up
    low: int
    high: int
    # The quick way raises the codes by `offset`, so that those in range are never negative.
    offset: int
    quick_bias: int
    quick_tie: int
    quick_up: int
    spare: int  #: the bits that no raised code in range has
    # Doubles of up to ±2**51 that drop at most 52 bits round as `nearest(value·gain + lift)`.
    gain: float
    lift: float

    @classmethod
    def of(cls, source_frac: int, target: Format, rounding: Rounding) -> "Quantizer":
        """From codes with `source_frac` fraction bits. Inputs and shifts must stay below 2**62."""
        left, right = max(target.frac - source_frac, 0), max(source_frac - target.frac, 0)
        unit = 1 << right
        half = 0 if rounding == "floor" else unit >> 1
        offset = min(-target.min_code, 1 << 61 >> right)
        zero = offset << right
        rule, quick_rule = {
            "half_even": ((unit, unit), (unit, unit)),
            "half_away": ((_SIGN, 0), (3 * zero, zero)),
        }.get(rounding if right else "floor", ((0, 0), (0, 0)))
        quick = offset, zero + half - 1, *quick_rule, -2 * offset
        if left or offset < 2:
            quick = 0, _SIGN, 0, 0, -1  # every value seems out of range
        scale = 2.0 ** (left - right)
        doubles = {
            "floor": (scale, scale / 2 - 0.5),
            "half_up": (scale, scale / 2),
            "half_away": (scale * (1 + 2.0**-52), 0.0),
        }.get(rounding if right else "half_even", (scale, 0.0))
        return cls(left, right, half - 1, *rule, target.min_code, target.max_code, *quick, *doubles)


@inlined
def rounded(value: Lanes, q: Quantizer) -> Lanes:
    """Move the binary point, with no limit on the result."""
    biased = (value << q.left) + q.bias
    return (biased + ((biased & q.tie) == q.up)) >> q.right


@inlined
def saturate(wide: Lanes, q: Quantizer, clipped: int) -> tuple[Lanes, int]:
    """Limit to the target's range. Returns the code, and the running count of clipped values."""
    code = lesser(greater(wide, q.low), q.high)
    return code, clipped + total(code != wide)


@inlined
def _raised(value: Lanes, q: Quantizer) -> Lanes:
    """`rounded(value) + offset` if that is in range, and else something with a spare bit."""
    biased = value + q.quick_bias
    return unsigned_shift(biased + ((biased & q.quick_tie) == q.quick_up), q.right)


def _in_integers(a: Lanes, b: Lanes, q: Quantizer, clipped: int) -> tuple[Lanes, Lanes, int]:
    raised_a, raised_b = _raised(a, q), _raised(b, q)
    if rarely(any_bit((raised_a | raised_b) & q.spare)):
        a, clipped = saturate(rounded(a, q), q, clipped)
        b, clipped = saturate(rounded(b, q), q, clipped)
        raised_a, raised_b = a + q.offset, b + q.offset
    return raised_a - q.offset, raised_b - q.offset, clipped


def _in_doubles(a: Lanes, b: Lanes, q: Quantizer, clipped: int) -> tuple[Lanes, Lanes, int]:
    return nearest(a * q.gain + q.lift), nearest(b * q.gain + q.lift), clipped


@by_type
def quantize_pair(a: Any, b: Any, q: Any, clipped: Any) -> Any:
    """Round and saturate two signed values, and give them with the running count of clipped ones.

    Doubles are only rounded: they are for values that a bound shows to be in range.
    """
    return _in_doubles if a == DOUBLE_LANES else _in_integers


@inlined
def multiply(a_re: Lanes, a_im: Lanes, b_re: Lanes, b_im: Lanes) -> tuple[Lanes, Lanes]:
    """The exact a·b, of 32-bit parts. It is one bit wider than the two operands together."""
    return product(a_re, b_re) - product(a_im, b_im), product(a_re, b_im) + product(a_im, b_re)


@inlined
def multiply_conjugate(a_re: Lanes, a_im: Lanes, b_re: Lanes, b_im: Lanes) -> tuple[Lanes, Lanes]:
    """The exact a·conj(b)."""
    return product(a_re, b_re) + product(a_im, b_im), product(a_im, b_re) - product(a_re, b_im)
