"""Multilook averaging (§6.8): Parzen across the track for each block, then a window along it.

A bin at position t weighs on the four pixels floor(t) − 1 … floor(t) + 2. Each pixel's sum is exact
and is divided by the sum of its weights; a pixel with no weight is zero. Along the track, each mean
times its weight is rounded into a saturating accumulator of the product's own format.
"""

from typing import NamedTuple

import numpy as np

from bittrue.blocks.common import Saturation, into, planar, quantized, require_shape
from bittrue.blocks.interferometer import FIELDS
from bittrue.blocks.pixels import POSITION_GUARD_BITS, PixelGrid, place
from bittrue.config import Config, tables
from bittrue.config.schema import BEAMS
from bittrue.fixed.arrays import Codes
from bittrue.fixed.fxp import Constant
from bittrue.fixed.jit import inlined, kernel
from bittrue.fixed.lanes import LANES, splat, total
from bittrue.fixed.memory import load, store
from bittrue.fixed.quantizer import Quantizer, rounded, saturate
from bittrue.fixed.wide import divide_nearest

#: Pixels that are open at once.
OPEN_PIXELS = 4


class Parzen(NamedTuple):
    """z = floor(|position − pixel|·scale / 2**drop) is the distance in half-windows."""

    scale: int
    drop: int
    frac: int  #: of z and of the polynomial

    @classmethod
    def of(cls, config: Config) -> "Parzen":
        frac = config.words.range_weight.frac + POSITION_GUARD_BITS
        section = config.multilook
        scale = Constant.of(2 * section.posting_m / section.range_window_m, frac)
        return cls(scale.code, scale.frac, frac)


class RangeWeights(NamedTuple):
    """The kernels' constants, and room for one block's weights."""

    grid: PixelGrid
    parzen: Parzen
    shift: int  #: fraction bits that a mean gains
    mean: Quantizer
    positions: Codes  #: [bin]
    edges: Codes  #: pixel p takes the bins from edges[p] up to edges[p + OPEN_PIXELS]
    weights: Codes  #: each pixel's, end to end, padded with zeros to whole vectors
    sums: Codes  #: [pixel]

    @classmethod
    def of(cls, config: Config) -> "RangeWeights":
        words, bins, pixels = config.words, config.radar.bins, config.multilook.pixels
        return cls(
            grid=PixelGrid.of(config, config.multilook.first_pixel_m),
            parzen=Parzen.of(config),
            shift=words.product.frac - words.interferogram.frac,
            mean=into(words.product, words.product.frac),
            positions=np.empty(bins, np.int64),
            edges=np.empty(pixels + OPEN_PIXELS, np.int64),
            weights=np.empty(OPEN_PIXELS * bins + LANES * pixels, np.int32),
            sums=np.empty(pixels, np.int64),
        )


def window_codes(config: Config) -> Codes:
    """[block]: the azimuth window as it is uploaded."""
    fmt = config.words.azimuth_weight.format
    return quantized(tables.azimuth_window(config), fmt, "the window", "words.azimuth_weight")


@inlined
def _parzen(distance: int, k: Parzen) -> int:
    one = 1 << k.frac
    z = min(distance * k.scale >> k.drop, one)
    inner = z <= one >> 1
    v = z if inner else one - z
    square = v * v >> k.frac
    cube = square * v >> k.frac
    weight = one - 6 * (square - cube) if inner else 2 * cube
    return (weight + (1 << (POSITION_GUARD_BITS - 1))) >> POSITION_GUARD_BITS


@kernel
def weigh(ground_range: Codes, k: RangeWeights) -> None:
    """For one block's [bin] ground ranges."""
    place(ground_range, k.grid, -OPEN_PIXELS // 2, k.positions, k.edges)
    at = 0
    for pixel in range(len(k.sums)):
        span = k.positions[k.edges[pixel] : k.edges[pixel + OPEN_PIXELS]]
        own = k.weights[at : at + -(-len(span) // LANES) * LANES]
        store(own, (len(own) - LANES,), splat(0))
        weight_sum = 0
        for n in range(len(span)):
            own[n] = _parzen(abs(span[n] - (pixel << k.parzen.frac)), k.parzen)
            weight_sum += own[n]
        k.sums[pixel] = weight_sum
        at += len(own)


@kernel
def average(look: Codes, k: RangeWeights, out: Codes) -> int:
    """One beam's [field, bin] to [pixel, field]. Returns how many values were clipped."""
    clipped = at = 0
    for pixel in range(len(out)):
        re = im = plus = minus = splat(0)
        for n in range(k.edges[pixel], k.edges[pixel + OPEN_PIXELS], LANES):
            weight = load(k.weights, (at,))
            at += LANES
            re += weight * load(look, (0, n))
            im += weight * load(look, (1, n))
            plus += weight * load(look, (2, n))
            minus += weight * load(look, (3, n))
        for field, exact in enumerate((total(re), total(im), total(plus), total(minus))):
            mean = divide_nearest(exact, k.shift, max(k.sums[pixel], 1))
            out[pixel, field], clipped = saturate(mean, k.mean, clipped)
    return clipped


@kernel
def _accumulate(means: Codes, weight: int, q: Quantizer, row: Codes) -> int:
    clipped = 0
    for n in range(0, len(row), LANES):
        wide = load(row, (n,)) + rounded(load(means, (n,)) * weight, q)
        code, clipped = saturate(wide, q, clipped)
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
        self._rows: list[Codes] = []  # open rows, newest first
        self._block = 0

    def average_range(self, looks: Codes, ground_range: Codes, saturation: Saturation) -> Codes:
        """One block's looks [swath, beam, bin, field] to means [swath, beam, pixel, field]."""
        require_shape("looks", looks, 2, BEAMS, self._bins, len(FIELDS))
        require_shape("ground_range", ground_range, self._bins)
        source, k = planar(looks, np.int64), self._k
        weigh(np.ascontiguousarray(ground_range, np.int64), k)
        out = np.empty(self._shape, np.int64)
        for at in np.ndindex(2, BEAMS):
            saturation["multilook.range"] += average(source[at], k, out[at])
        return out

    def push(self, means: Codes, saturation: Saturation) -> Codes | None:
        """Add one block's means to every open row, and return the row that this completes."""
        require_shape("means", means, *self._shape)
        posting = self._section.posting_blocks
        flat = np.ascontiguousarray(means, np.int64).ravel()
        index = self._block % posting
        self._block += 1
        if index == 0:
            self._rows.insert(0, np.zeros_like(flat))
        for age, row in enumerate(self._rows):
            weight = int(self.window[age * posting + index])
            saturation["multilook.azimuth"] += _accumulate(flat, weight, self._product, row)
        if (len(self._rows) - 1) * posting + index < self._section.window_blocks - 1:
            return None
        return self._rows.pop().reshape(self._shape)
