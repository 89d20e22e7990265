"""Resizing whole arrays of codes, exactly, at any width."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bittrue.fixed.codes import Codes as Codes
from bittrue.fixed.codes import as_codes as as_codes
from bittrue.fixed.codes import storage
from bittrue.fixed.format import EXACT_BITS, OVERFLOWS, ROUNDINGS, Format, Overflow, Rounding
from bittrue.fixed.jit import kernel
from bittrue.fixed.lanes import LANES
from bittrue.fixed.memory import load, store
from bittrue.fixed.quantizer import Quantizer, rounded


@kernel
def _round_all(codes: Codes, q: Quantizer, out: Codes) -> None:
    for n in range(0, codes.size, LANES):
        store(out, (n,), rounded(load(codes, (n,)), q))


def _round_wide(codes: Codes, q: Quantizer) -> Codes:
    """`rounded` in Python integers."""
    if q.to_even:
        return (codes + (1 << (q.right - 1)) - 1 + (codes >> q.right & 1)) >> q.right
    bias = q.bias + (codes < 0).astype(object) * (q.negative_bias - q.bias)
    return ((codes << q.left) + bias) >> q.right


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
    q = Quantizer.of(source.frac, target, rounding)
    if max(source.width + q.left, q.right, target.width) < EXACT_BITS - 1:
        wide = np.empty(checked.size, np.int64)
        _round_all(checked.flatten(), q, wide)
    else:
        wide = _round_wide(checked.ravel().astype(object), q)
    if overflow == "wrap":
        result = ((wide - q.low) & (q.high - q.low)) + q.low
    else:
        result = wide.copy()
        result[wide < q.low] = q.low
        result[wide > q.high] = q.high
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
    """sums / counts in `target`, ties away from zero, and how many saturated. 0/0 is 0.

    It works in Python integers, so it suits products that leave once in many lines.
    """
    shift = target.frac - source_frac
    numerator = np.abs(sums.astype(object)) << max(shift, 0)
    denominator = np.maximum(counts, 1).astype(object) * (1 << max(-shift, 0))
    wide = np.sign(sums) * ((2 * numerator + denominator) // (2 * denominator))
    codes = np.clip(wide, target.min_code, target.max_code)
    return codes.astype(np.int64), int(np.count_nonzero(codes != wide))


def to_complex(codes: Codes, fmt: Format) -> NDArray[np.complex128]:
    """The values of complex codes."""
    return (codes[..., 0] + 1j * codes[..., 1]) * fmt.lsb
