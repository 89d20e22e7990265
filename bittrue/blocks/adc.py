"""ADC samples as the kernels take them: one 32-bit word each, with I below Q."""

import numpy as np

from bittrue.fixed.codes import Codes
from bittrue.fixed.jit import inlined
from bittrue.fixed.lanes import Lanes


def packed(codes: Codes) -> Codes:
    """[..., iq] as [...]. Contiguous 16-bit codes are not copied."""
    return np.ascontiguousarray(codes, "<i2").view("<i4")[..., 0]


@inlined
def unpacked(word: Lanes) -> tuple[Lanes, Lanes]:
    """I and Q."""
    return (word << 48) >> 48, word >> 16
