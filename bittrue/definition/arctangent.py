"""`bt_arctangent`, which the Doppler estimator uses."""

import numpy as np

from bittrue.definition.exact import Exact, rounded, wrapped
from bittrue.fixed.format import Format
from bittrue.tables.roms import GUARD_BITS, rotation_angles


def arctangent(z: Exact, word: Format) -> Exact:
    """The angle of each [..., iq] in turns, by CORDIC. That of zero is zero. Shifts truncate."""
    fine = word.width + GUARD_BITS
    x, y = z.codes[..., 0], z.codes[..., 1]
    zero = (x == 0) & (y == 0)

    # Normalise: the larger part keeps `fine` bits below its sign.
    magnitude = np.maximum(np.maximum(x, ~x), np.maximum(y, ~y))
    used = np.frompyfunc(int.bit_length, 1, 1)(magnitude)
    x, y = (x << fine) >> used, (y << fine) >> used

    # Half a turn brings the left half-plane to the right.
    left = (x < 0).astype(object)
    x, y, angle = x * (1 - 2 * left), y * (1 - 2 * left), left << (fine - 1)

    # Turn towards the x axis by atan(2**-i).
    for i, step in enumerate(rotation_angles(word.width)):
        way = np.where(y >= 0, 1, -1).astype(object)
        x, y, angle = x + way * (y >> i), y - way * (x >> i), angle + way * step

    return wrapped(rounded(Exact(np.where(zero, 0, angle), fine), word.frac, "half_up"), word)
