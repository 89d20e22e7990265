"""Where the antennas point, and their gain. The simulator has its own code for both.

Vectors are (forward, right, down). Angles are [..., (pitch, yaw, roll)] in rad.
"""

from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from bittrue.config.shapes import SIDES
from bittrue.ground.view import Floats
from bittrue.scenes.antenna import Pattern


def axes(angles: Floats) -> tuple[Floats, Floats]:
    """[..., 3] unit vectors: the platform's nose, and the baseline from minus_y to plus_y."""
    turned = Rotation.from_euler("ZYX", np.reshape(angles, (-1, 3))[:, [1, 0, 2]]).as_matrix()
    nose, baseline = (turned[..., axis].reshape(np.shape(angles)) for axis in (0, 1))
    return nose, baseline


def squint(angles: Floats, look: Floats, azimuth: float) -> Floats:
    """[..., swath, pixel] the forward part of the direction at an antenna azimuth, rad."""
    forward, right, down = np.moveaxis(axes(angles)[0][..., None, None], -3, 0)
    aside = SIDES[:, None] * np.sin(look) * right + np.cos(look) * down
    return np.asarray((np.sin(azimuth) - aside) / forward)


def two_way_gain(pattern: Pattern, angle: Any) -> Floats:
    """Of power, 1 at the peak."""
    if pattern.table is None:
        return np.asarray(0.25 ** np.square(2 * (angle - pattern.centre) / pattern.width))
    return np.asarray(10 ** (np.interp(angle, *pattern.table, left=-np.inf, right=-np.inf) / 5))
