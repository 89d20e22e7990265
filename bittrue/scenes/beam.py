"""The antennas as the simulator applies them.

Vectors are (right, forward, down) from the middle of the baseline, level with the horizon.
"""

from copy import copy
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from bittrue.fixed import portable
from bittrue.scenes.antenna import Antenna, Pattern, attitude, read_patterns

Floats = NDArray[np.float64]


def gain(pattern: Pattern, angle: NDArray[Any]) -> NDArray[Any]:
    """One-way power gain, 1 at the peak."""
    if pattern.table is None:
        widths = (angle - pattern.centre) / pattern.width
        return portable.exp(np.square(widths) * (-4 * portable.LN2))
    return portable.from_decibels(np.interp(angle, *pattern.table, left=-np.inf, right=-np.inf))


class Beam:
    """An `Antenna` with its tables read, and its axes at line 0."""

    def __init__(self, antenna: Antenna) -> None:
        self._antenna = antenna
        self.azimuth, self.elevation = read_patterns(antenna)
        self._turn(0.0)

    def _turn(self, time: float) -> None:
        pitch, yaw, self.roll = attitude(self._antenna, time)
        sin, cos = portable.sin, portable.cos
        heading = np.array([sin(yaw), cos(yaw), 0])
        #: Unit normal of the plane in which the azimuth angle is zero.
        self.forward: Floats = cos(pitch) * heading - sin(pitch) * np.array([0, 0, 1])
        self._right = np.array([cos(yaw), -sin(yaw), 0])
        self._down = np.cross(self._right, self.forward)
        #: Unit vector from the minus_y antenna to the plus_y antenna.
        self.baseline: Floats = cos(self.roll) * self._right + sin(self.roll) * self._down

    def at(self, time: float) -> Self:
        """With the axes of a later time, s."""
        later = copy(self)
        later._turn(time)
        return later

    def squint(self, side: Any, look: Any, azimuth: Any = 0.0) -> Floats:
        """The forward part of the unit vector at a look angle and an antenna azimuth, in rad."""
        in_plane = side * portable.sin(look) * self._right[1] + portable.cos(look) * self._down[1]
        turned = portable.sin(azimuth) * self.forward[1]
        return np.asarray(turned + portable.cos(azimuth) * in_plane)
