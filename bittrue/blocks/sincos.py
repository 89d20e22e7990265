"""Sine and cosine of any phase, from a table of the unit circle."""

from typing import NamedTuple

import numpy as np

from bittrue.fixed import Format
from bittrue.fixed.codes import Codes
from bittrue.fixed.jit import kernel
from bittrue.tables.roms import TWO_PI, TWO_PI_FRAC, unit_circle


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
        index = np.uint64(nearest & (len(circle) - 1))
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
