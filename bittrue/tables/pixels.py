"""The constants that place a bin among the pixels across the swath, and weigh it."""

from typing import NamedTuple

from bittrue.config import Config
from bittrue.fixed.fxp import Constant

#: Positions, and the Parzen polynomial, carry this many more fraction bits than a weight.
POSITION_GUARD_BITS = 4
#: A bin weighs on this many pixels of the multilook grid, which are open at once.
OPEN_PIXELS = 4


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
