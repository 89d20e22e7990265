"""`multilook`: a Parzen window across the track, then a window along it (JPL D-79130, §6.8)."""

from collections import Counter

import numpy as np
from fxpmath import Fxp

from bittrue.config import Config
from bittrue.config.schema import BEAMS
from bittrue.definition.exact import Exact, Limiter, mean, rounded, where
from bittrue.definition.pixel_position import pixel_position
from bittrue.definition.ports import give_rows, take
from bittrue.fixed.fxp import to_fxp
from bittrue.tables.pixels import Parzen
from bittrue.tables.uploads import window_codes


def multilook(
    config: Config, looks: Fxp, ground_range: Fxp, window: Fxp | None = None
) -> tuple[Fxp, Counter[str]]:
    """Looks [block, swath, beam, bin, field] to whole rows [row, swath, beam, pixel, field].

    `ground_range` is [block, bin], and `window` is the table [block of a row].
    """
    w, section = config.words, config.multilook
    if window is None:
        window = to_fxp(window_codes(config), w.azimuth_weight.format)
    weights = take("window", window, w.azimuth_weight.format, section.window_blocks)
    x = take("looks", looks, w.interferogram.format, None, 2, BEAMS, None, 4)
    ranges = take("ground_range", ground_range, w.ground_range.format, x.shape[0], x.shape[3])
    limiter = Limiter("multilook")

    means = [average_range(config, x[n], ranges[n], limiter) for n in range(x.shape[0])]

    # accumulate: a row opens at every posting. Each term is rounded, and each sum saturates.
    rows = []
    for first in range(0, len(means), section.posting_blocks):
        row, blocks = Exact(0), means[first : first + section.window_blocks]
        for n, block in enumerate(blocks):
            term = rounded(block * weights[n], w.product.frac, w.product.rounding)
            row = limiter.saturate("azimuth", row + term, w.product.format)
        if len(blocks) == section.window_blocks:
            rows.append(row)

    return give_rows(rows, w.product.format, *means[0].shape), limiter.counts


def average_range(config: Config, looks: Exact, ground_range: Exact, limiter: Limiter) -> Exact:
    """`bt_multilook_range`: one block's weighted means. A pixel with no weight is zero."""
    word, weights = config.words.product.format, parzen(config, ground_range)
    means = mean(weights @ looks, weights.sum(axis=1)[:, None], word.frac)
    return limiter.saturate("range", means, word)


def parzen(config: Config, ground_range: Exact) -> Exact:
    """`bt_multilook_parzen`: the weights [pixel, bin], in `words.range_weight`."""
    section, k = config.multilook, Parzen.of(config)
    one, two, six = Exact(1), Exact(2), Exact(6)

    # to_half_windows: z is the distance from the pixel's centre, up to one
    position = pixel_position(config, ground_range, section.first_pixel_m)
    offset = position - Exact(np.arange(section.pixels)[:, None])
    distance = where(offset.codes < 0, -offset, offset)
    z = rounded(distance * Exact(k.scale, k.drop), k.frac, "floor")
    z = where(z.codes > 2**k.frac, one, z)

    # square and cube: 1 − 6z² + 6z³ in the inner half, and 2(1 − z)³ in the outer
    inner = 2 * z.codes <= 2**k.frac
    v = where(inner, z, one - z)
    square = rounded(v * v, k.frac, "floor")
    cube = rounded(square * v, k.frac, "floor")
    weight = where(inner, one - six * (square - cube), two * cube)

    return rounded(weight, config.words.range_weight.frac, "half_up")
