"""Rounding in exact fractions: the tests' own reference."""

import math
from fractions import Fraction


def round_fraction(value, rounding):
    half = Fraction(1, 2)
    if rounding == "floor":
        return math.floor(value)
    if rounding == "half_up":
        return math.floor(value + half)
    if rounding == "half_away":
        return math.floor(abs(value) + half) * (1 if value >= 0 else -1)
    return round(value)
