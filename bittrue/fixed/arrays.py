"""Resizing whole arrays of codes, exactly, at any width."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bittrue.fixed.codes import Codes as Codes
from bittrue.fixed.codes import as_codes as as_codes
from bittrue.fixed.codes import storage
from bittrue.fixed.format import EXACT_BITS, OVERFLOWS, ROUNDINGS, Format, Overflow, Rounding


def _rounded(codes: Codes, drop: int, rounding: Rounding) -> Codes:
    """codes·2**-drop, with no limit on the result."""
    if drop <= 0:
        return codes << -drop
    if rounding == "floor":
        return codes >> drop
    raised = codes + (1 << (drop - 1))
    if rounding == "half_even":
        raised += (codes >> drop & 1) - 1
    elif rounding == "half_away":
        raised[codes < 0] -= 1
    return raised >> drop


def resize_counting(
    codes: ArrayLike,
    source: Format,
    target: Format,
    rounding: Rounding = "half_even",
    overflow: Overflow = "saturate",
) -> tuple[Codes, int]:
    """`resize`, also returning how many values did not fit `target`."""
    for name, mode, modes in ("rounding", rounding, ROUNDINGS), ("overflow", overflow, OVERFLOWS):
        if mode not in modes:
            raise ValueError(f"{name} must be one of {', '.join(modes)}, not {mode!r}")
    checked = as_codes(codes, source)
    drop, low, high = source.frac - target.frac, target.min_code, target.max_code
    narrow = max(source.width + max(-drop, 0), drop, target.width) < EXACT_BITS - 1
    wide = _rounded(checked.ravel().astype(np.int64 if narrow else object), drop, rounding)
    if overflow == "wrap":
        result = ((wide - low) & (high - low)) + low
    else:
        result = wide.copy()
        result[wide < low] = low
        result[wide > high] = high
    overflows = int(np.count_nonzero(result != wide))
    return result.astype(storage(target), copy=False).reshape(checked.shape), overflows


def resize(
    codes: ArrayLike,
    source: Format,
    target: Format,
    rounding: Rounding = "half_even",
    overflow: Overflow = "saturate",
) -> Codes:
    """Map integer codes from `source` to `target`: round first, then wrap or saturate.

    The result is exact at any width. Its type is int64 where `target` fits that, uint64 for an
    unsigned 64-bit target, and Python integers beyond.
    """
    return resize_counting(codes, source, target, rounding, overflow)[0]


def mean(sums: Codes, counts: ArrayLike, source_frac: int, target: Format) -> tuple[Codes, int]:
    """sums / counts in `target`, ties away from zero, and how many saturated. 0/0 is 0."""
    shift, counts = target.frac - source_frac, np.maximum(counts, 1)
    most = max(-int(sums.min()), int(sums.max()), int(counts.max()))
    exact = np.int64 if most.bit_length() + abs(shift) < EXACT_BITS - 2 else object
    sums = sums.astype(exact)
    numerator = np.abs(sums) << max(shift, 0)
    denominator = np.asarray(counts).astype(exact) * (1 << max(-shift, 0))
    wide = np.sign(sums) * ((2 * numerator + denominator) // (2 * denominator))
    codes = np.clip(wide, target.min_code, target.max_code)
    return codes.astype(np.int64), int(np.count_nonzero(codes != wide))


def to_complex(codes: Codes, fmt: Format) -> NDArray[np.complex128]:
    """The values of complex codes."""
    return (codes[..., 0] + 1j * codes[..., 1]) * fmt.lsb
