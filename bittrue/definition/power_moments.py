"""`power_moments`: mean power and mean squared power in 250 m pixels (JPL D-79130, §2.1).

The pixels are rectangular and do not overlap: one posting across the track, and one along it.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np
from fxpmath import Fxp

from bittrue.config import Config
from bittrue.definition.exact import Exact, Limiter, mean, rounded
from bittrue.definition.pixel_position import pixel_position
from bittrue.definition.ports import give_rows, take
from bittrue.errors import InputError


class Moments(NamedTuple):
    """Each is [row, swath, pixel], for whole rows."""

    power: Fxp
    power_squared: Fxp


def power_moments(config: Config, power: Fxp, ground_range: Fxp) -> tuple[Moments, Counter[str]]:
    """From one beam's power [block, swath, bin] and the ground range [block, bin]."""
    w, section = config.words, config.multilook
    x = take("power", power, w.interferogram.format, None, 2, None)
    ranges = take("ground_range", ground_range, w.ground_range.format, x.shape[0], x.shape[2])
    if (x.codes < 0).any():
        raise InputError("power: cannot be negative")
    limiter = Limiter("power_moments")

    # grid: [block, bin, pixel] is one where the bin lies in the pixel
    near_edge = config.mitigation.first_pixel_m - section.posting_m / 2
    pixel = rounded(pixel_position(config, ranges, near_edge), 0, "floor")
    inside = Exact((pixel.codes[..., None] == np.arange(section.pixels)).astype(int))

    # square
    square = x * x

    # means: the sums are exact, and each is divided once. A pixel with no bins is zero.
    powers, squares = [], []
    for end in range(section.posting_blocks, x.shape[0] + 1, section.posting_blocks):
        row = slice(end - section.posting_blocks, end)
        count = inside[row].sum(axis=(0, 1))
        mean_a = mean((x[row] @ inside[row]).sum(axis=0), count, w.product.frac)
        mean_b = mean((square[row] @ inside[row]).sum(axis=0), count, w.power_squared.frac)
        powers.append(limiter.saturate("output", mean_a, w.product.format))
        squares.append(limiter.saturate("output", mean_b, w.power_squared.format))

    out = Moments(
        give_rows(powers, w.product.format, 2, section.pixels),
        give_rows(squares, w.power_squared.format, 2, section.pixels),
    )
    return out, limiter.counts
