"""Arrays of integer codes: their type, and checking them against a format."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bittrue.fixed.format import Format

#: An array of integer codes. A complex array has a last axis of two: I, then Q.
Codes = NDArray[Any]


def storage(fmt: Format) -> np.dtype[Any]:
    """int64 where the format's codes fit it, then uint64, then Python integers."""
    if fmt.max_code < 1 << 63:
        return np.dtype(np.int64)
    return np.dtype(np.uint64 if fmt.width == 64 else object)


def as_codes(codes: ArrayLike, fmt: Format) -> Codes:
    """Check that `codes` are integers within `fmt`."""
    # NumPy would turn a list that mixes large and negative integers into floats.
    array = codes if isinstance(codes, np.ndarray) else np.array(codes, dtype=object)
    if array.dtype == object:
        if not all(isinstance(code, int | np.integer) for code in array.flat):
            raise TypeError("codes must be integers")
        array = np.array([int(code) for code in array.flat], object).reshape(array.shape)
    elif array.dtype.kind not in "iu":
        raise TypeError(f"codes must be integers, not {array.dtype}")
    for code in (int(array.min()), int(array.max())) if array.size else ():
        if not fmt.min_code <= code <= fmt.max_code:
            raise ValueError(f"code {code} is outside {fmt} ({fmt.min_code} to {fmt.max_code})")
    return array.astype(storage(fmt), copy=False)
