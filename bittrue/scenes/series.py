"""Tables whose first column is an increasing time or angle."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.text.table import Quantity, read_quantities


def read_series(path: Path, *layouts: Sequence[Quantity]) -> NDArray[np.float64]:
    """[row, quantity] of a file, in the order of the layout that it has."""
    rows, axis = read_quantities(path, *layouts), layouts[0][0].name
    if len(rows) < 2:
        raise InputError(f"{path}: needs at least two rows")
    if len(stalls := np.flatnonzero(np.diff(rows[:, 0]) <= 0)):
        before, after = rows[stalls[0] : stalls[0] + 2, 0]
        raise InputError(
            f"{path}: the {axis} must increase, but {after:.10g} follows {before:.10g}"
        )
    return rows
