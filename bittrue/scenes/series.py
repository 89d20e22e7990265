"""Tables whose first column is an increasing time or angle."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.text.table import read_table


def read_series(path: Path, axis: str, layouts: Mapping[int, str]) -> NDArray[np.float64]:
    """[row, column] of a file. `layouts` describes each number of columns that it may have."""
    rows = read_table(path)
    if rows.shape[1] not in layouts:
        wanted = " or ".join(f"{count} ({names})" for count, names in layouts.items())
        raise InputError(f"{path}: has {rows.shape[1]} columns, not {wanted}")
    if len(rows) < 2:
        raise InputError(f"{path}: needs at least two rows")
    if len(stalls := np.flatnonzero(np.diff(rows[:, 0]) <= 0)):
        before, after = rows[stalls[0] : stalls[0] + 2, 0]
        raise InputError(
            f"{path}: the {axis} must increase, but {after:.10g} follows {before:.10g}"
        )
    return rows
