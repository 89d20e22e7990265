"""Where each bin falls on a grid of pixels across the swath."""

from typing import NamedTuple

from bittrue.config import Config
from bittrue.fixed.arrays import Codes
from bittrue.fixed.fxp import Constant
from bittrue.fixed.jit import kernel

#: Positions, and the Parzen polynomial, carry this many more fraction bits than a weight.
POSITION_GUARD_BITS = 4


class PixelGrid(NamedTuple):
    """position = floor((ground range − origin)·scale / 2**drop), in postings."""

    origin: int
    scale: int
    drop: int
    frac: int

    @classmethod
    def of(cls, config: Config, origin_m: float) -> "PixelGrid":
        ground_frac = config.words.ground_range.frac
        frac = config.words.range_weight.frac + POSITION_GUARD_BITS
        scale = Constant.of(1 / config.multilook.posting_m, 24)
        origin = round(origin_m * 2.0**ground_frac)
        return cls(origin, scale.code, ground_frac + scale.frac - frac, frac)


@kernel
def place(ground_range: Codes, grid: PixelGrid, first: int, positions: Codes, edges: Codes) -> None:
    """Fill `positions`, and each `edges[p]` with the first bin at or beyond `first` + p.

    A pixel closes once passed, so a position never moves back.
    """
    position, found = -1 << 63, 0
    for n in range(len(ground_range)):
        position = max(position, (ground_range[n] - grid.origin) * grid.scale >> grid.drop)
        positions[n] = position
        while found < len(edges) and position >= (first + found) << grid.frac:
            edges[found] = n
            found += 1
    for rest in range(found, len(edges)):
        edges[rest] = len(ground_range)
