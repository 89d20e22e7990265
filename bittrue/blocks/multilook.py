"""Multilook averaging (§6.8): Parzen across the track for each block, then a window along it.

A bin at position t weighs on the four pixels floor(t) − 1 … floor(t) + 2. Each pixel's sum is exact
and is divided by the sum of its weights; a pixel with no weight is zero. Along the track, each mean
times its weight is rounded into a saturating accumulator of the product's own format.
"""

import math
from typing import NamedTuple

import numpy as np

from bittrue.blocks.common import Saturation, into, planar, require_shape, whole_vectors
from bittrue.blocks.interferometer import FIELDS
from bittrue.blocks.pixels import place
from bittrue.config import Config
from bittrue.config.schema import BEAMS
from bittrue.fixed.codes import Codes
from bittrue.fixed.jit import inlined, kernel
from bittrue.fixed.lanes import (
    Lanes,
    any_bit,
    counting,
    greater,
    lesser,
    product,
    rarely,
    splat,
    total,
    unsigned_shift,
    where,
)
from bittrue.fixed.memory import load, store
from bittrue.fixed.quantizer import Quantizer, rounded, saturate
from bittrue.fixed.target import LANES
from bittrue.fixed.wide import divide_nearest
from bittrue.system.buffers import zeros
from bittrue.tables.pixels import OPEN_PIXELS, POSITION_GUARD_BITS, Parzen, PixelGrid
from bittrue.tables.uploads import window_codes


class RangeWeights(NamedTuple):
    """The kernels' constants, and room for one block's weights."""

    grid: PixelGrid
    parzen: Parzen
    shift: int  #: fraction bits that a mean gains
    mean: Quantizer
    positions: Codes  #: [bin]
    edges: Codes  #: pixel p takes the bins from edges[p] up to edges[p + OPEN_PIXELS]
    weights: Codes  #: each pixel's, end to end, with zeros to fill the vectors that hold its bins
    sums: Codes  #: [pixel]; 1 for a pixel with no weight

    @classmethod
    def of(cls, config: Config) -> "RangeWeights":
        words, bins, pixels = config.words, config.radar.bins, config.multilook.pixels
        return cls(
            grid=PixelGrid.of(config, config.multilook.first_pixel_m),
            parzen=Parzen.of(config),
            shift=words.product.frac - words.interferogram.frac,
            mean=into(words.product, words.product.frac),
            positions=zeros((whole_vectors(bins),), np.int64),
            edges=np.empty(pixels + OPEN_PIXELS, np.int64),
            weights=zeros((OPEN_PIXELS * bins + 2 * LANES * pixels,), np.int32),
            sums=np.empty(pixels, np.int64),
        )


@inlined
def _parzen(offset: Lanes, k: Parzen) -> Lanes:
    one = 1 << k.frac
    z = lesser(unsigned_shift(product(greater(offset, 0 - offset), k.scale), k.drop), one)
    outer = one >> 1 < z
    v = where(outer, one - z, z)
    square = unsigned_shift(product(v, v), k.frac)
    cube = unsigned_shift(product(square, v), k.frac)
    weight = where(outer, cube + cube, one - product(square - cube, 6))
    return unsigned_shift(weight + (1 << (POSITION_GUARD_BITS - 1)), POSITION_GUARD_BITS)


@kernel
def weigh(ground_range: Codes, k: RangeWeights) -> None:
    """For one block's [bin] ground ranges."""
    place(ground_range, k.grid, -OPEN_PIXELS // 2, k.positions, k.edges)
    at = 0
    for pixel in range(len(k.sums)):
        start, end = k.edges[pixel], k.edges[pixel + OPEN_PIXELS]
        weight_sum = splat(0)
        for n in range(start & -LANES, end, LANES):
            weight = _parzen(load(k.positions, (n,)) - (pixel << k.parzen.frac), k.parzen)
            weight = where((start - 1 < counting(n)) & (counting(n) < end), weight, 0)
            store(k.weights, (at,), weight)
            weight_sum += weight
            at += LANES
        k.sums[pixel] = max(total(weight_sum), 1)


@kernel
def average(look: Codes, wide: bool, k: RangeWeights, out: Codes) -> int:
    """One beam's [field, bin] to [pixel, field]. Returns how many values were clipped.

    Unless it is `wide`, every value of `look` fits 32 bits.
    """
    clipped = at = 0
    for pixel in range(len(out)):
        re = im = plus = minus = splat(0)
        start, end = k.edges[pixel] & -LANES, k.edges[pixel + OPEN_PIXELS]
        if wide:
            for n in range(start, end, LANES):
                weight = load(k.weights, (at,))
                at += LANES
                re += weight * load(look, (0, n))
                im += weight * load(look, (1, n))
                plus += weight * load(look, (2, n))
                minus += weight * load(look, (3, n))
        else:
            for n in range(start, end, LANES):
                weight = load(k.weights, (at,))
                at += LANES
                re += product(weight, load(look, (0, n)))
                im += product(weight, load(look, (1, n)))
                plus += product(weight, load(look, (2, n)))
                minus += product(weight, load(look, (3, n)))
        out[pixel, 0], out[pixel, 1] = total(re), total(im)
        out[pixel, 2], out[pixel, 3] = total(plus), total(minus)
    # Apart from the sums, the divisions overlap one another.
    for pixel in range(len(out)):
        for field in range(len(FIELDS)):
            mean = divide_nearest(out[pixel, field], k.shift, k.sums[pixel])
            out[pixel, field] = code = min(max(mean, k.mean.low), k.mean.high)
            clipped += code != mean
    return clipped


@kernel
def _accumulate(means: Codes, window: Codes, block: int, q: Quantizer, rows: Codes) -> int:
    """Add `block` to the open rows. Row r starts at block r·posting, in `rows[r % open]`."""
    posting, clipped = len(window) // len(rows), 0
    newest = block // posting
    for index in range(max(newest - len(rows) + 1, 0), newest + 1):
        row, weight = rows[index % len(rows)], window[block - index * posting]
        for n in range(0, len(row), LANES):
            code = load(row, (n,)) + rounded(load(means, (n,)) * weight, q)
            if rarely(any_bit((code - q.low) & 2 * q.low)):
                code, clipped = saturate(code, q, clipped)
            store(row, (n,), code)
    return clipped


class Multilook:
    """The `multilook` block. `window` may be replaced between blocks."""

    def __init__(self, config: Config) -> None:
        words = config.words
        self.window = window_codes(config)
        self._k = RangeWeights.of(config)
        self.grid, self.parzen = self._k.grid, self._k.parzen
        self._section = config.multilook
        self._bins = config.radar.bins
        self._shape = (2, BEAMS, config.multilook.pixels, len(FIELDS))
        self._product = into(words.product, words.product.frac + words.azimuth_weight.frac)
        overlap = self._section.window_blocks // self._section.posting_blocks
        self._rows = zeros((overlap, math.prod(self._shape)), np.int64)
        self._block = 0

    def average_range(self, looks: Codes, ground_range: Codes, saturation: Saturation) -> Codes:
        """One block's looks [swath, beam, bin, field] to means [swath, beam, pixel, field]."""
        require_shape("looks", looks, 2, BEAMS, self._bins, len(FIELDS))
        require_shape("ground_range", ground_range, self._bins)
        source, k = planar(looks, dtype=np.int64), self._k
        wide = bool(np.any(source != source.astype(np.int32)))
        weigh(np.ascontiguousarray(ground_range, np.int64), k)
        out = np.empty(self._shape, np.int64)
        for at in np.ndindex(2, BEAMS):
            saturation["multilook.range"] += average(source[at], wide, k, out[at])
        return out

    def push(self, means: Codes, saturation: Saturation) -> Codes | None:
        """Add one block's means to every open row, and return the row that this completes."""
        require_shape("means", means, *self._shape)
        require_shape("window", self.window, self._section.window_blocks)
        flat, window = (np.ascontiguousarray(x, np.int64).ravel() for x in (means, self.window))
        clipped = _accumulate(flat, window, self._block, self._product, self._rows)
        saturation["multilook.azimuth"] += clipped
        self._block += 1
        index, rest = divmod(self._block - len(window), self._section.posting_blocks)
        if index < 0 or rest:
            return None
        row = self._rows[index % len(self._rows)]
        complete = row.reshape(self._shape).copy()
        row[...] = 0
        return complete
