"""The platform's motion and the Doppler applied, for each row of a product."""

import numpy as np
from numpy.typing import NDArray

from bittrue.config import tables
from bittrue.config.schema import PULSES
from bittrue.errors import InputError
from bittrue.ground.azimuth_response import lag_phasors
from bittrue.ground.view import Floats, View
from bittrue.io.netcdf import reading
from bittrue.io.product import Product
from bittrue.stream.chunk import check_geometry
from bittrue.stream.losses import Mark

#: A row with more of its pulses filled is left out of the fits.
_MOST_FILLED = 0.005


def _slope(values: Floats, known: NDArray[np.bool_]) -> Floats:
    """Change per row, from the rows that are `known` if two are; zero if there is only one row."""
    if len(values) < 2:
        return np.zeros(len(values))
    rows = np.flatnonzero(known | (known.sum() < 2))
    slope = np.gradient(values[rows], rows, edge_order=2 if len(rows) > 2 else 1)
    return np.asarray(np.interp(np.arange(len(values)), rows, slope))


class History:
    """A few numbers a row, so the whole product's are held at once."""

    def __init__(self, product: Product) -> None:
        config = self._config = product.config
        grid = config.multilook
        self.rows = product.count()
        if self.rows == 0 or product.count("doppler_applied") == 0:
            raise InputError(f"{product.path}: has no rows")
        lengths = {
            name: product.values(f"reference_{name}")
            for name in ("altitude", "topography", "window_start")
        }
        flags, filled = product.marks("interferogram")
        #: [row, swath]. A row that has only the mark DOPPLER is right for the Doppler recorded.
        self.marked = flags & ~int(Mark.DOPPLER) != 0
        #: [row, swath] where a row is good enough to fit the attitude and the waves to.
        self.sound = flags & ~int(Mark.DOPPLER | Mark.FILLED) == 0
        self.sound &= filled <= _MOST_FILLED * config.row_lines
        fresh = ~np.any(flags & int(Mark.STALE_WORD | Mark.MISSING), axis=1)
        # The Doppler before stands in for one that was lost. The rows that it steered are marked.
        received = product.marks("doppler_applied")[0] & int(Mark.MISSING) == 0
        last = np.maximum.accumulate(
            np.where(received, np.arange(len(received)), received.argmax())
        )
        self._applied = product.values("doppler_applied")[last]
        self._first_blocks = product.values("doppler_first_line") // PULSES
        with reading(product.path, "the geometry"):
            check_geometry(lengths, config)
            if not np.isfinite(self._applied).all():
                raise InputError("doppler_applied: holds a value that is not finite")
            if self._first_blocks[0] != 0 or np.any(np.diff(self._first_blocks) <= 0):
                raise InputError("doppler_first_line: must increase from 0")
        self._window = tables.azimuth_window(config)
        self._doppler_range = tables.doppler_ground_range(config)

        # The reference geometry is that of one block, a little off the window's own centre.
        centre = float(self._window @ np.arange(grid.window_blocks))
        shift = (centre - grid.window_blocks // 2) / grid.posting_blocks
        self.altitude, self.topography = (
            lengths[name] + shift * _slope(lengths[name], fresh)
            for name in ("altitude", "topography")
        )
        self.window_start = lengths["window_start"]
        #: Between rows, s.
        period = self.period = grid.posting_blocks * PULSES / config.radar.prf_hz
        #: m/s
        self.climb = _slope(self.altitude, fresh) / period
        radius = config.orbit.radius_m
        #: Between rows, m on the reference sphere.
        self.spacing = period * config.orbit.speed_m_s * radius / (radius + self.altitude)
        #: The middle of each row.
        self.line = (centre + grid.posting_blocks * np.arange(self.rows)) * PULSES + PULSES // 2
        first = self.line[0] / (grid.posting_blocks * PULSES)
        #: Of nadir, m from where it was at line 0.
        self.along = np.cumsum(self.spacing) + (first - 1) * self.spacing[0]

    def view(self, rows: slice, ground_range: Floats) -> View:
        """[row, swath, beam, pixel], with axes of length one for the swath and beam."""
        altitude, topography = (v[rows, None, None, None] for v in (self.altitude, self.topography))
        return View(self._config, altitude, topography, ground_range)

    def bins(self, rows: slice, ground_range: Floats) -> Floats:
        """[row, pixel] where ground ranges fall in the compressed line."""
        slant = self.view(rows, ground_range).slant[:, 0, 0]
        return np.asarray((slant - self.window_start[rows, None]) / self._config.radar.bin_m)

    def fit_range(self, rows: slice, ground_range: Floats) -> Floats:
        """[row, pixel] the fixed ground range at which the OBP evaluated its Doppler fit (§6.2)."""
        table = self._doppler_range
        return np.asarray(np.interp(self.bins(rows, ground_range), np.arange(len(table)), table))

    def applied(self, rows: slice, ground_range: Floats, moment: int = 0) -> NDArray[np.complex128]:
        """[row, swath, pixel, lag] phasors of the Doppler, averaged over each row's intervals.

        With `moment` 1, each block is also weighted by how many rows it is past the row's centre.
        """
        blocks = np.arange(len(self._window))
        late = (blocks - self._window @ blocks) / self._config.multilook.posting_blocks
        phasors = []
        fit_range = self.fit_range(rows, ground_range)
        for row, ranges in zip(range(self.rows)[rows], fit_range, strict=True):
            first = row * self._config.multilook.posting_blocks
            intervals = np.searchsorted(self._first_blocks, first + blocks, side="right") - 1
            shares = np.bincount(intervals - intervals[0], self._window * late**moment)
            fits = self._applied[intervals[0] : intervals[-1] + 1]
            each = lag_phasors(self._config, fits[..., :1] + fits[..., 1:] * ranges)
            phasors.append(np.einsum("i,i...->...", shares, each))
        return np.array(phasors)
