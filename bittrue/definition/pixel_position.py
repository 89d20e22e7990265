"""`bt_pixel_position`, which the multilook and the power moments use."""

import numpy as np

from bittrue.config import Config
from bittrue.definition.exact import Exact
from bittrue.tables.pixels import PixelGrid


def pixel_position(config: Config, ground_range: Exact, origin_m: float) -> Exact:
    """[..., bin]: postings from the origin, truncated. Along a line it never moves back."""
    grid = PixelGrid.of(config, origin_m)
    postings = ((ground_range.codes - grid.origin) * grid.scale) >> grid.drop
    return Exact(np.maximum.accumulate(postings, axis=-1), grid.frac)
