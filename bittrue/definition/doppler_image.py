"""`doppler_image`: the mean of v[n]·conj(v[n + 1]) in 2 km pixels (JPL D-79130, §2.1).

Rows share no line, so a row of L lines has L − 1 pairs.
"""

from collections import Counter
from itertools import pairwise

import numpy as np
from fxpmath import Fxp

from bittrue.config import Config
from bittrue.config.checks import check_chain
from bittrue.definition.exact import Exact, Limiter, conjugate, mean, multiply, stack
from bittrue.definition.ports import give_rows, take


def doppler_image(config: Config, lines: Fxp) -> tuple[Fxp, Counter[str]]:
    """One channel's compressed [line, swath, bin, iq] to whole rows [row, swath, pixel, iq]."""
    check_chain(config)
    w, length, edges = config.words, config.mitigation.image_lines, config.mitigation.image_edges
    x = take("lines", lines, w.compressed.format, None, 2, config.radar.bins, 2)
    limiter = Limiter("doppler_image")

    rows = []
    for first in range(0, x.shape[0], length):
        row = x[first : first + length]

        # pair: only the bins of a pixel are multiplied, and so only they can saturate
        sums = []
        for near, far in pairwise(edges):
            early, late = row[:-1, :, near:far], row[1:, :, near:far]
            pair = limiter.resize("pairs", multiply(early, conjugate(late)), w.pulse_pair)
            sums.append(pair.sum(axis=(0, 2)))

        # means: the sums are exact, and each is divided once
        if row.shape[0] == length:
            counts = Exact(np.diff(edges)[:, None] * (length - 1))
            means = mean(stack(sums, axis=1), counts, w.product.frac)
            rows.append(limiter.saturate("output", means, w.product.format))

    return give_rows(rows, w.product.format, 2, len(edges) - 1, 2), limiter.counts
