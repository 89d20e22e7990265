"""The array that the transforms work in: `work[sample, iq, lane]`, with a line in each lane.

Saturation is rare, so a step only rounds as it writes, and notes its peak. If that is too large,
`limit` goes over what the step wrote.
"""

from typing import Any

import numpy as np

from bittrue.blocks.adc import packed, unpacked
from bittrue.blocks.buffers import empty
from bittrue.config import Config
from bittrue.config.bounds import transforms_fit_doubles
from bittrue.fixed.arrays import Codes
from bittrue.fixed.jit import inlined, kernel
from bittrue.fixed.lanes import LANES, Lanes, magnitude, outside, splat
from bittrue.fixed.memory import load_row, store_row, transpose
from bittrue.fixed.quantizer import Quantizer, rounded, saturate


def element(config: Config) -> type[np.float64 | np.int64]:
    """What holds the codes between passes, and so which kind of lanes computes them."""
    return np.float64 if transforms_fit_doubles(config) else np.int64


def new_room(size: int, kind: type[np.number[Any]]) -> tuple[Codes, Codes]:
    """A tile to transpose through, and `work`."""
    return np.empty((LANES, 2, LANES), np.int32), empty((size, 2, LANES), kind)


@inlined
def read(work: Codes, n: int) -> tuple[Lanes, Lanes]:
    """Sample `n` of every lane."""
    return load_row(work, (n, 0)), load_row(work, (n, 1))


@inlined
def no_peak(work: Codes) -> Lanes:
    """Zeros, in the kind of lanes that `work` holds."""
    return splat(work.dtype.type(0))


@inlined
def write(work: Codes, n: int, re: Lanes, im: Lanes, q: Quantizer, peak: Lanes) -> Lanes:
    """Round into sample `n`, and return the largest magnitude so far. `limit` must follow."""
    re, im = rounded(re, q), rounded(im, q)
    store_row(work, (n, 0), re)
    store_row(work, (n, 1), im)
    return max(peak, max(magnitude(re), magnitude(im)))


@inlined
def limit(work: Codes, start: int, end: int, q: Quantizer, peak: Lanes) -> int:
    """Saturate the samples that were just written, and return how many values that changed."""
    clipped = 0
    if outside(peak, peak, q.high):
        for n, part in np.ndindex(end - start, 2):
            code, clipped = saturate(load_row(work, (start + n, part)), q, clipped)
            store_row(work, (start + n, part), code)
    return clipped


@kernel
def fill(pairs: Codes, q: Quantizer, tile: Codes, work: Codes) -> int:
    """From one group of lines, padded with zeros. Returns how many values were clipped."""
    samples = pairs.shape[1]
    peak = splat(0)
    for first in range(0, len(work), LANES):
        if first + LANES <= samples:
            transpose(pairs, first, samples, tile, 0, 2 * LANES)
        else:
            for n, lane in np.ndindex(LANES, LANES):
                tile[n, 0, lane] = pairs[lane, first + n] if first + n < samples else 0
        for n in range(LANES):
            re, im = unpacked(load_row(tile, (n, 0)))
            peak = write(work, first + n, re, im, q, peak)
    return limit(work, 0, len(work), q, peak)


@kernel
def drain(work: Codes, order: Codes, tile: Codes, out: Codes) -> None:
    """Copy the samples at `order` to `out[lane, iq, sample]`."""
    count = len(order)
    for first in range(0, count, LANES):
        samples = min(count - first, LANES)
        for n in range(samples):
            re, im = read(work, order[first + n])
            store_row(tile, (n, 0), re)
            store_row(tile, (n, 1), im)
        for part in range(2):
            if samples == LANES:
                transpose(tile, part * LANES, 2 * LANES, out, part * count + first, 2 * count)
            else:
                for n, lane in np.ndindex(samples, LANES):
                    out[lane, part, first + n] = tile[n, part, lane]


def grouped(lines: Codes) -> Codes:
    """ADC codes [line, sample, iq] as packed [group, lane, sample]. Spare lanes are zero."""
    if spare := -len(lines) % LANES:
        lines = np.pad(lines, ((0, spare), (0, 0), (0, 0)))
    return packed(lines).reshape(len(lines) // LANES, LANES, lines.shape[1])
