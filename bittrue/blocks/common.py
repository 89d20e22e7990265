"""What every block of the bit-true model uses.

Blocks take and return complex codes with I and Q on the last axis. Inside, I and Q are separate
rows, so that a kernel sees consecutive bins; `interleaved` and `planar` convert without copying.
"""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bittrue.config.words import RoundedWord
from bittrue.errors import ConfigError
from bittrue.fixed import Format
from bittrue.fixed.arrays import Codes
from bittrue.fixed.fxp import table
from bittrue.fixed.quantizer import Quantizer

#: Real values clipped, by "block.stage". A block's counter in the HDL is the sum of its stages.
Saturation = Counter[str]


def count(saturation: Saturation, stages: Iterable[str], clipped: Iterable[int]) -> None:
    """Add what a kernel returned for each of its stages."""
    saturation.update(dict(zip(stages, clipped, strict=True)))


def planar(codes: Codes, dtype: type[np.integer[Any]] = np.int32) -> Codes:
    """[..., bin, field] as a contiguous [..., field, bin]."""
    return np.ascontiguousarray(codes.swapaxes(-1, -2), dtype)


def interleaved(codes: Codes) -> Codes:
    """A view of [..., field, bin] as [..., bin, field]."""
    return codes.swapaxes(-1, -2)


def into(word: RoundedWord, source_frac: int) -> Quantizer:
    """The resize from `source_frac` fraction bits into `word`."""
    return Quantizer.of(source_frac, word.format, word.rounding)


def quantized(values: ArrayLike, fmt: Format, what: str, key: str) -> Codes:
    """A table's codes, or an error that names the word that cannot hold it."""
    try:
        return table(values, fmt)
    except OverflowError as error:
        raise ConfigError(f"{key}: cannot hold {what}: {error}") from None


def require_shape(name: str, codes: Codes, *shape: int | None) -> None:
    """Kernels do not check their indexes, so each block checks its arrays. None is any length."""
    if codes.ndim != len(shape) or any(
        wanted not in (None, size) for wanted, size in zip(shape, codes.shape, strict=True)
    ):
        raise ValueError(f"{name} has shape {codes.shape}, not {shape}")
