"""Large arrays, recycled once nothing refers to them.

The allocator returns blocks of this size to the system, and faulting them back in for every nine
lines would take a quarter of the model's time.
"""

import math
import weakref
from collections import deque
from functools import lru_cache
from typing import Any

import numpy as np

from bittrue.fixed.codes import Codes

_CACHE_LINE = 64
_SMALL_BYTES = 1 << 16


@lru_cache(maxsize=16)
def _spares(size: int) -> deque[bytearray]:
    return deque(maxlen=12)


def empty(shape: tuple[int, ...], dtype: type[np.number[Any]]) -> Codes:
    """Like `np.empty`. The array starts on a cache line."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    spares = _spares(size) if size >= _SMALL_BYTES else deque()
    try:
        memory = spares.pop()
    except IndexError:
        memory = bytearray(size + _CACHE_LINE)
    # Every view keeps `owner` alive, so the memory comes back only after the last of them is gone.
    owner = np.frombuffer(memory, np.uint8)
    if size >= _SMALL_BYTES:
        weakref.finalize(owner, spares.append, memory)
    start = -owner.ctypes.data % _CACHE_LINE
    return owner[start : start + size].view(dtype).reshape(shape)


def zeros(shape: tuple[int, ...], dtype: type[np.number[Any]]) -> Codes:
    """Like `np.zeros`, from `empty`."""
    array = empty(shape, dtype)
    array[...] = 0
    return array
