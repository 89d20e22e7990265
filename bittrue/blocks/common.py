"""What every block of the bit-true model uses.

Blocks take and return complex codes with I and Q on the last axis. Inside, I and Q are separate
rows, so that a kernel sees consecutive bins. Rows are padded with zeros to whole vectors, and a
zero neither adds to a sum nor saturates.
"""

from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from bittrue.blocks.scales import STAGES
from bittrue.config.words import RoundedWord
from bittrue.fixed.codes import Codes
from bittrue.fixed.quantizer import Quantizer
from bittrue.system.buffers import zeros

#: Real values clipped, by "block.stage". A block's counter in the HDL is the sum of its stages.
Saturation = Counter[str]

#: A first bin and a number of bins, both in whole vectors.
Span = tuple[int, int]

#: The most lanes of any processor. A compressed line also has this many zeros before and after it.
MARGIN = 8
_COUNTS = np.dtype([(stage, np.int64) for stage in STAGES])


def new_counts() -> Codes:
    """One record with a field for each stage, for a kernel that has several."""
    return np.zeros(1, _COUNTS)


def count(saturation: Saturation, counts: Codes, stages: Iterable[str] = STAGES) -> None:
    """Add what a kernel counted."""
    found = dict(zip(STAGES, counts.item(), strict=True))
    for stage in stages:
        saturation[stage] += found[stage]


def whole_vectors(bins: int) -> int:
    """The length of a padded row."""
    return bins + -bins % MARGIN


def planar(codes: Codes, margin: int = 0, dtype: type[np.integer[Any]] = np.int32) -> Codes:
    """[..., bin, field] as padded [..., field, bin], with `margin` more zeros at each end."""
    *outer, bins, fields = codes.shape
    rows = zeros((*outer, fields, whole_vectors(bins) + 2 * margin), dtype)
    interleaved(rows, bins, margin)[...] = codes
    return rows


def interleaved(rows: Codes, bins: int, margin: int = 0) -> Codes:
    """A view of such rows as [..., bin, field]."""
    return rows[..., margin : margin + bins].swapaxes(-1, -2)


def into(word: RoundedWord, source_frac: int) -> Quantizer:
    """The resize from `source_frac` fraction bits into `word`."""
    return Quantizer.of(source_frac, word.format, word.rounding)


def require_shape(name: str, codes: Codes, *shape: int | None) -> None:
    """Kernels do not check their indexes, so each block checks its arrays. None is any length."""
    if codes.shape == shape:
        return
    if codes.ndim != len(shape) or any(
        wanted not in (None, size) for wanted, size in zip(shape, codes.shape, strict=True)
    ):
        raise ValueError(f"{name} has shape {codes.shape}, not {shape}")
