"""Choices that do not hang on the last bits of a float, which differ between processors.

Values are put on a grid before they are compared. Those that differ only by noise are then equal,
and the choice falls to the order in which they are listed.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

#: Where between two points of a grid a value goes to the upper one. It is irrational, so that no
#: round number lies there.
_OFFSET = (3 - math.sqrt(5)) / 2


def in_steps(values: ArrayLike, step: float) -> NDArray[np.float64]:
    """`values` as whole numbers of `step`, whose sums are exact in any order."""
    return np.floor(np.asarray(values, np.float64) / step + _OFFSET)


def significant(value: float, bits: int = 20) -> float:
    """`value` to so many significant bits."""
    fraction, exponent = math.frexp(value)
    return math.ldexp(float(in_steps(fraction, 2.0**-bits)), exponent - bits)
