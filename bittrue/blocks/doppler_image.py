"""The 2 km Doppler image (§2.1): the mean of v[n]·conj(v[n + 1]) on range-compressed lines.

Rows share no line, so a row of L lines has L − 1 pairs. Each pair product is rounded, the sums are
exact, and each pixel is divided once by its number of products.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bittrue.blocks.common import MARGIN, Saturation, into, planar, require_shape
from bittrue.config import Config
from bittrue.fixed.arrays import mean
from bittrue.fixed.codes import Codes
from bittrue.fixed.jit import kernel
from bittrue.fixed.lanes import counting, splat, total, where
from bittrue.fixed.memory import load
from bittrue.fixed.quantizer import Quantizer, multiply_conjugate, quantize_pair
from bittrue.fixed.target import LANES


class Run(NamedTuple):
    """Consecutive lines of one row, reduced to what `push` needs."""

    lines: int
    sums: Codes  #: [swath, pixel, iq] over the pairs inside the run
    first: Codes  #: [swath, iq, bin], between margins
    last: Codes


class Pairs(NamedTuple):
    """The kernel's constants."""

    edges: Codes  #: pixel p takes the bins from edges[p] up to edges[p + 1]
    pair: Quantizer

    @classmethod
    def of(cls, config: Config) -> "Pairs":
        words = config.words
        edges = np.array(config.mitigation.image_edges)
        return cls(edges, into(words.pulse_pair, 2 * words.compressed.frac))


@kernel
def add_pair(early: Codes, late: Codes, k: Pairs, sums: Codes) -> int:
    """Add the products of two lines' [iq, bin], between margins, to [pixel, iq].

    Returns how many clipped.
    """
    clipped = 0
    for pixel in range(len(sums)):
        start, end = MARGIN + k.edges[pixel], MARGIN + k.edges[pixel + 1]
        sum_re = sum_im = splat(0)
        for n in range(start, end, LANES):
            re, im = multiply_conjugate(
                load(early, (0, n)), load(early, (1, n)), load(late, (0, n)), load(late, (1, n))
            )
            if n + LANES > end:
                own = counting(n) < end
                re, im = where(own, re, 0), where(own, im, 0)
            re, im, clipped = quantize_pair(re, im, k.pair, clipped)
            sum_re += re
            sum_im += im
        sums[pixel, 0] += total(sum_re)
        sums[pixel, 1] += total(sum_im)
    return clipped


class DopplerImage:
    """The `doppler_image` block. It is given the lines of one channel."""

    def __init__(self, config: Config) -> None:
        self._words = config.words
        self._bins = config.radar.bins
        self._row_lines = config.mitigation.image_lines
        self._k = Pairs.of(config)
        self._row: Run | None = None

    def _add(self, early: Codes, late: Codes, sums: Codes, saturation: Saturation) -> None:
        for swath in range(2):
            clipped = add_pair(early[swath], late[swath], self._k, sums[swath])
            saturation["doppler_image.pairs"] += clipped

    def sum_pairs(self, lines: Codes, saturation: Saturation) -> Run:
        """Reduce [line, swath, bin, iq], all of one row, such as a block."""
        require_shape("lines", lines, None, 2, self._bins, 2)
        sums, source = np.zeros((2, len(self._k.edges) - 1, 2), np.int64), planar(lines, MARGIN)
        for early, late in pairwise(source):
            self._add(early, late, sums, saturation)
        return Run(len(lines), sums, source[0].copy(), source[-1].copy())

    def push(self, run: Run, saturation: Saturation) -> Codes | None:
        """Add the next run. If it completes a row, return that as [swath, pixel, iq]."""
        if self._row is not None:
            sums = self._row.sums + run.sums
            self._add(self._row.last, run.first, sums, saturation)
            run = run._replace(lines=self._row.lines + run.lines, sums=sums)
        if run.lines > self._row_lines:
            raise ValueError("a run of lines crosses the end of a Doppler image row")
        if run.lines < self._row_lines:
            self._row = run
            return None
        self._row = None
        counts = np.diff(self._k.edges)[:, None] * (run.lines - 1)
        row, clipped = mean(
            run.sums, counts, self._words.pulse_pair.frac, self._words.product.format
        )
        saturation["doppler_image.output"] += clipped
        return row
