"""The unit circle: its table, and sine and cosine of any phase from that table."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from bittrue.fixed import Format
from bittrue.fixed.arrays import Codes
from bittrue.fixed.fxp import table
from bittrue.fixed.jit import kernel

#: 2π for the correction term. Its error, 3 parts in a million of a small step, is negligible.
TWO_PI_FRAC = 9
TWO_PI = round(2 * np.pi * 2**TWO_PI_FRAC)


@lru_cache(maxsize=32)
def quarter_cosine(points: int, fmt: Format) -> Codes:
    """cos(2πk/points) for k from 0 to points/4 inclusive: all that a ROM needs to hold."""
    codes = table(np.cos(2 * np.pi * np.arange(points // 4 + 1) / points), fmt)
    codes.flags.writeable = False
    return codes


def unit_circle(points: int, fmt: Format) -> Codes:
    """[k, iq]: exp(2πjk/points), unfolded from the quarter table."""
    quarter = quarter_cosine(points, fmt)
    cosine = np.concatenate([quarter[:-1], -quarter[:0:-1], -quarter[:-1], quarter[:0:-1]])
    return np.stack([cosine, np.roll(cosine, points // 4)], axis=-1).astype(np.int32)


class Circle(NamedTuple):
    """What `sincos` needs."""

    phase_bits: int
    rest_bits: int  #: those of a phase that are below the table's step
    points: Codes


@kernel
def sincos(phase: Codes, k: Circle, out: Codes) -> None:
    """[n] phases to [iq, n]."""
    circle, rest_bits = k.points, k.rest_bits
    drop = k.phase_bits + TWO_PI_FRAC
    half = 1 << (drop - 1)
    for n in range(phase.size):
        nearest = (phase[n] + (1 << (rest_bits - 1))) >> rest_bits
        radians = (phase[n] - (nearest << rest_bits)) * TWO_PI
        index = nearest & (len(circle) - 1)
        cosine, sine = circle[index, 0], circle[index, 1]
        out[0, n] = cosine - ((sine * radians + half) >> drop)
        out[1, n] = sine + ((cosine * radians + half) >> drop)


class SinCos:
    """exp(2πj·phase): the nearest table entry, turned by the first-order term of what remains."""

    def __init__(self, phase_bits: int, table_bits: int, fmt: Format) -> None:
        self.circle = Circle(phase_bits, phase_bits - table_bits, unit_circle(1 << table_bits, fmt))

    def __call__(self, phase: Codes) -> Codes:
        """[n] phases in units of 2**-phase_bits turn, which wrap, to [iq, n]."""
        out = np.empty((2, phase.size), np.int32)
        sincos(np.ascontiguousarray(phase, np.int64), self.circle, out)
        return out
