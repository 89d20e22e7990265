"""Where each bin falls on a grid of pixels across the swath."""

from bittrue.fixed.codes import Codes
from bittrue.fixed.jit import kernel
from bittrue.tables.pixels import PixelGrid


@kernel
def place(ground_range: Codes, grid: PixelGrid, first: int, positions: Codes, edges: Codes) -> None:
    """Fill `positions`, and each `edges[p]` with the first bin at or beyond `first` + p.

    A pixel closes once passed, so a position never moves back.
    """
    position, found, next_edge = -1 << 63, 0, first << grid.frac
    for n in range(len(ground_range)):
        position = max(position, (ground_range[n] - grid.origin) * grid.scale >> grid.drop)
        positions[n] = position
        while position >= next_edge and found < len(edges):
            edges[found] = n
            found += 1
            next_edge += 1 << grid.frac
    for rest in range(found, len(edges)):
        edges[rest] = len(ground_range)
