"""ADC samples as the kernels take them: one 32-bit word each, with I below Q."""

from typing import Any

import numpy as np

from bittrue.fixed.codes import Codes
from bittrue.fixed.jit import inlined, kernel
from bittrue.fixed.lanes import Lanes
from bittrue.stream import chunk


def packed(codes: Codes) -> Codes:
    """[..., iq] as [...]. Contiguous 16-bit codes are not copied."""
    return np.ascontiguousarray(codes, "<i2").view("<i4")[..., 0]


@inlined
def unpacked(word: Lanes) -> tuple[Lanes, Lanes]:
    """I and Q."""
    return (word << 48) >> 48, word >> 16


@kernel
def _extremes(codes: Codes) -> tuple[Any, Any]:
    low = high = codes[0]
    for n in range(len(codes)):
        low, high = min(low, codes[n]), max(high, codes[n])
    return low, high


def extremes(codes: Codes) -> tuple[int, int]:
    """The least and the greatest code. The usual kind of array is read only once."""
    if codes.dtype == np.int16 and codes.flags.carray:
        return _extremes(codes.reshape(-1))
    return chunk.extremes(codes)
