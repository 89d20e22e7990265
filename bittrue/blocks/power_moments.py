"""Mean power and mean squared power of the centre beam, in 250 m pixels (§2.1).

The windows are rectangular and do not overlap. Sums are exact, and each pixel is divided once by
the number of looks that fell in it; a pixel with none is zero.
"""

from typing import NamedTuple

import numpy as np

from bittrue.blocks.common import Saturation, require_shape
from bittrue.blocks.pixels import place
from bittrue.config import Config
from bittrue.fixed.arrays import mean
from bittrue.fixed.codes import Codes
from bittrue.fixed.jit import kernel
from bittrue.tables.pixels import PixelGrid

#: A pixel's partial sums: its count of looks, their sum, and three parts of their squares' sum.
TERMS = 5


class Moments(NamedTuple):
    """The kernel's constants, and room for one block's pixels."""

    grid: PixelGrid
    half_bits: int
    positions: Codes  #: [bin]
    edges: Codes  #: pixel p takes the bins from edges[p] up to edges[p + 1]

    @classmethod
    def of(cls, config: Config) -> "Moments":
        near_edge = config.mitigation.first_pixel_m - config.multilook.posting_m / 2
        return cls(
            PixelGrid.of(config, near_edge),
            config.words.interferogram.width // 2,
            np.empty(config.radar.bins, np.int64),
            np.empty(config.multilook.pixels + 1, np.int64),
        )


@kernel
def find_pixels(ground_range: Codes, k: Moments) -> None:
    """For one block's [bin] ground ranges."""
    place(ground_range, k.grid, 0, k.positions, k.edges)


@kernel
def sum_pixels(power: Codes, k: Moments, out: Codes) -> None:
    """One swath's [bin] to [term, pixel]."""
    # A square can outgrow 64 bits, so its three partial products are summed apart.
    for pixel in range(len(k.edges) - 1):
        looks = power[k.edges[pixel] : k.edges[pixel + 1]]
        first = highs = crosses = lows = 0
        for n in range(len(looks)):
            high, low = looks[n] >> k.half_bits, looks[n] & ((1 << k.half_bits) - 1)
            first += looks[n]
            highs += high * high
            crosses += high * low
            lows += low * low
        for term, value in enumerate((len(looks), first, highs, crosses, lows)):
            out[term, pixel] = value


class PowerMoments:
    """The `power_moments` block."""

    def __init__(self, config: Config) -> None:
        self._words = config.words
        self._section = config.multilook
        self._bins = config.radar.bins
        self._k = Moments.of(config)
        self.grid = self._k.grid
        self._sums = np.zeros((2, TERMS, config.multilook.pixels), np.int64)
        self._block = 0

    def sum_range(self, power: Codes, ground_range: Codes) -> Codes:
        """One block's power [swath, bin], which is never negative, to partial sums for `push`."""
        require_shape("power", power, 2, self._bins)
        require_shape("ground_range", ground_range, self._bins)
        find_pixels(np.ascontiguousarray(ground_range, np.int64), self._k)
        out = np.empty_like(self._sums)
        for looks, sums in zip(np.ascontiguousarray(power, np.int64), out, strict=True):
            sum_pixels(looks, self._k, sums)
        return out

    def push(self, sums: Codes, saturation: Saturation) -> tuple[Codes, Codes] | None:
        """Add one block. If it completes a row, return the two means, each [swath, pixel]."""
        self._sums += sums
        self._block += 1
        if self._block % self._section.posting_blocks:
            return None
        words, half = self._words, self._k.half_bits
        count, first, highs, crosses, lows = self._sums.swapaxes(0, 1).astype(object)
        second = (highs << 2 * half) + (crosses << half + 1) + lows
        frac = words.interferogram.frac
        power, clipped = mean(first, count, frac, words.product.format)
        squared, clipped_squares = mean(second, count, 2 * frac, words.power_squared.format)
        saturation["power_moments.output"] += clipped + clipped_squares
        self._sums[...] = 0
        return power, squared
