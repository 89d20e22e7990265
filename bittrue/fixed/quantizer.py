"""The round-and-saturate step that follows every multiplier in the datapath."""

from typing import NamedTuple

from bittrue.fixed.format import Format, Rounding
from bittrue.fixed.jit import inlined
from bittrue.fixed.lanes import Lanes, by_sign, outside, rarely, shift_to_even


class Quantizer(NamedTuple):
    """One resize, reduced to constants so that a single compiled kernel serves every format."""

    left: int  #: fraction bits appended
    right: int  #: fraction bits dropped
    to_even: int  #: 1 if they are rounded to nearest, with ties to even
    bias: int  #: otherwise, added before dropping them
    negative_bias: int  #: added instead to a negative value
    low: int
    high: int

    @classmethod
    def of(cls, source_frac: int, target: Format, rounding: Rounding) -> "Quantizer":
        """From codes with `source_frac` fraction bits. Inputs and shifts must stay below 2**62."""
        drop = source_frac - target.frac
        limits = target.min_code, target.max_code
        if drop <= 0:
            return cls(-drop, 0, 0, 0, 0, *limits)
        half = 1 << (drop - 1)
        rule = {
            "floor": (0, 0, 0),
            "half_up": (0, half, half),
            "half_away": (0, half, half - 1),
            "half_even": (1, 0, 0),
        }[rounding]
        return cls(0, drop, *rule, *limits)


@inlined
def rounded(value: Lanes, q: Quantizer) -> Lanes:
    """Move the binary point, with no limit on the result."""
    if rarely(not q.to_even):
        if not q.right:
            return value << q.left
        return (value + by_sign(value, q.negative_bias, q.bias)) >> q.right
    return shift_to_even(value, q.right)


@inlined
def saturate(wide: Lanes, q: Quantizer, clipped: int) -> tuple[Lanes, int]:
    """Limit to the target's range. Returns the code, and the running count of clipped values."""
    code = min(max(wide, q.low), q.high)
    return code, clipped + (code != wide)


@inlined
def quantize_pair(a: Lanes, b: Lanes, q: Quantizer, clipped: int) -> tuple[Lanes, Lanes, int]:
    """Round and saturate two signed values, usually the components of a complex one."""
    a, b = rounded(a, q), rounded(b, q)
    # Saturation is rare, and one test for both is quicker than limiting them.
    if rarely(outside(a, b, q.high)):
        a, clipped = saturate(a, q, clipped)
        b, clipped = saturate(b, q, clipped)
    return a, b, clipped


@inlined
def multiply(a_re: Lanes, a_im: Lanes, b_re: Lanes, b_im: Lanes) -> tuple[Lanes, Lanes]:
    """The exact a·b. It is one bit wider than the two operands together."""
    return a_re * b_re - a_im * b_im, a_re * b_im + a_im * b_re


@inlined
def multiply_conjugate(a_re: Lanes, a_im: Lanes, b_re: Lanes, b_im: Lanes) -> tuple[Lanes, Lanes]:
    """The exact a·conj(b)."""
    return a_re * b_re + a_im * b_im, a_im * b_re - a_re * b_im
