"""The boundary with fxpmath: users' arrays come and go as `Fxp`, and it quantizes the tables."""

import math
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bittrue.fixed.codes import Codes, as_codes, storage
from bittrue.fixed.format import Format

if TYPE_CHECKING:
    from fxpmath import Fxp

_FLOAT_BITS = 53


def to_fxp(codes: ArrayLike, fmt: Format) -> "Fxp":
    """An `Fxp` that holds exactly these real codes."""
    checked = as_codes(codes, fmt)
    value = fmt.to_fxp()
    value.set_val(checked if fmt.width < _FLOAT_BITS else checked.astype(object), raw=True)
    if fmt.width >= 64:
        # fxpmath passes an array that mixes small codes and 64-bit ones through doubles.
        value.val = checked.astype(object)
    return value


def from_fxp(value: "Fxp") -> tuple[Codes, Format]:
    """The codes and format of an `Fxp`. A complex one gains a last axis of I and Q."""
    fmt = Format.from_fxp(value)
    raw = np.asarray(value.val)
    if raw.dtype.kind == "c":
        if fmt.width > _FLOAT_BITS:
            raise ValueError(f"fxpmath keeps complex codes in doubles, which cannot hold {fmt}")
        raw = np.stack([raw.real, raw.imag], axis=-1)
    return raw.astype(storage(fmt)), fmt


# fxpmath is slow, and a sweep builds the same tables many times.
@lru_cache(maxsize=64)
def _nearest(scaled: bytes, fmt: Format) -> Codes:
    from fxpmath import Fxp

    quantized = Fxp(np.frombuffer(scaled), fmt.signed, fmt.width, 0, rounding="around")
    return np.asarray(quantized.val).astype(np.int64)


def table(values: ArrayLike, fmt: Format) -> Codes:
    """Quantize real or complex `values` to the nearest codes, ties to even.

    A table never saturates silently: a value that does not fit raises `OverflowError`.
    """
    real = np.asarray(values)
    if real.dtype.kind == "c":
        real = np.stack([real.real, real.imag], axis=-1)
    # Scaling here is exact, and keeps fxpmath on its fast path whatever the binary point.
    scaled = np.ldexp(real.astype(np.float64), fmt.frac).ravel()
    outside = ~((np.rint(scaled) >= fmt.min_code) & (np.rint(scaled) <= fmt.max_code))
    if outside.any():
        raise OverflowError(
            f"{real.ravel()[outside][0]:.6g} is outside "
            f"{fmt.min_code * fmt.lsb:.6g} to {fmt.max_code * fmt.lsb:.6g}"
        )
    if not scaled.size:
        return np.zeros(real.shape, np.int64)
    return _nearest(scaled.tobytes(), fmt).reshape(real.shape).copy()


class Constant(NamedTuple):
    """A positive multiplier, `code * 2**-frac`."""

    code: int
    frac: int

    @classmethod
    def of(cls, value: float, bits: int) -> "Constant":
        """`value` to `bits` significant bits. The code is at most 2**bits."""
        frac = bits - math.frexp(value)[1]
        return cls(round(math.ldexp(value, frac)), frac)
