"""Word formats, and the ways of fitting a value into one."""

import math
import operator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, get_args

if TYPE_CHECKING:
    from fxpmath import Fxp

Rounding = Literal["floor", "half_up", "half_away", "half_even"]
Overflow = Literal["wrap", "saturate"]

#: A mode's position here is its number in the HDL.
ROUNDINGS: tuple[Rounding, ...] = get_args(Rounding)
OVERFLOWS: tuple[Overflow, ...] = get_args(Overflow)

#: Signed bits that a compiled kernel holds, leaving one of its 64 for the rounding constant.
EXACT_BITS = 63
#: The same for a kernel that keeps its integers in doubles.
DOUBLE_BITS = 53
#: Signed bits of a quotient or a root that `bittrue.fixed.wide` gets exactly.
QUOTIENT_BITS = 50


@dataclass(frozen=True)
class Format:
    """A word of `width` bits whose code `c` stands for `c * 2**-frac`.

    `frac` may be negative, or larger than `width`. Signed words are two's complement.
    """

    width: int
    frac: int
    signed: bool = True

    def __post_init__(self) -> None:
        # NumPy integers would overflow in the shifts below.
        object.__setattr__(self, "width", operator.index(self.width))
        object.__setattr__(self, "frac", operator.index(self.frac))
        if self.width < 1:
            raise ValueError(f"a format needs a width of at least 1 bit, not {self.width}")

    @property
    def min_code(self) -> int:
        return -(1 << (self.width - 1)) if self.signed else 0

    @property
    def max_code(self) -> int:
        return (1 << (self.width - self.signed)) - 1

    @property
    def lsb(self) -> float:
        """The value of code 1."""
        return math.ldexp(1.0, -self.frac)

    def __str__(self) -> str:
        return f"{'s' if self.signed else 'u'}{self.width}/{self.frac}"

    @classmethod
    def from_fxp(cls, value: "Fxp") -> "Format":
        """The format of an `fxpmath.Fxp`."""
        return cls(value.n_word, value.n_frac, bool(value.signed))

    def to_fxp(self) -> "Fxp":
        """An empty `fxpmath.Fxp` of this format, for use as `Fxp(values, like=...)`."""
        from fxpmath import Fxp

        return Fxp(None, signed=self.signed, n_word=self.width, n_frac=self.frac)
