"""From a product file to a heights file, a batch of rows at a time."""

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bittrue.config.shapes import SIDES
from bittrue.errors import InputError
from bittrue.fixed.portable import settled
from bittrue.ground import combine
from bittrue.ground.beams import POOLED, beam_heights
from bittrue.ground.history import History
from bittrue.ground.theory import Response
from bittrue.ground.view import pixel_centres
from bittrue.io.heights import Flag, Rows, write_heights
from bittrue.io.product import Product
from bittrue.scenes.antenna import Antenna, Beam
from bittrue.system.atomic import refuse_overwriting

BATCH_ROWS = 96
#: The response is worked out again when the altitude or the topography has moved this far, m.
#: That keeps the outer beams' bias within 0.05 mm.
_RESPONSE_STEP = 200.0
#: Of the PRF. An estimate this far from what the attitude implies means centimetres of error.
_DOPPLER_TOLERANCE = 0.03


@dataclass(frozen=True)
class SwathSummary:
    """Of the pixels that have a height."""

    pixels: int
    flagged: int
    mean_height_m: float | None  #: weighted by the inverse variance
    uncertainty_m: float | None  #: of one pixel: the RMS with the same weights


@dataclass(frozen=True)
class Summary:
    """What `ground` made."""

    rows: int
    left: SwathSummary
    right: SwathSummary


class _Retrieval:
    def __init__(self, product: Product, antenna: Antenna) -> None:
        self._product, self._config, self._beam = product, product.config, Beam(antenna)
        self.history = History(product)
        self._response_at = lru_cache(maxsize=2)(
            lambda altitude, topography: Response(self._config, self._beam, altitude, topography)
        )
        azimuth = self._beam.azimuth
        farthest = np.abs(np.subtract(azimuth.extent, azimuth.centre)).max()
        reach = farthest * self.history.altitude.max() / self.history.spacing.min()
        #: Rows beyond a batch that its beams can come from.
        self._halo = int(reach) + 1 + combine.REACH + POOLED

    def _response(self, row: int) -> Response:
        history = self.history
        lengths = settled([history.altitude[row], history.topography[row]])
        return self._response_at(*(round(v / _RESPONSE_STEP) * _RESPONSE_STEP for v in lengths))

    def check_attitude(self) -> None:
        """Warn if the OBP measured a Doppler that the stated attitude does not explain."""
        config, history = self._config, self.history
        fits = self._product.values("doppler_estimate")
        # Over a long product, the first intervals tell enough and share one response.
        complete = np.flatnonzero(np.isfinite(fits).all(axis=(1, 2)))[:64]
        if history.rows < 2 or not len(complete):
            return
        rows = history.interval_rows()[complete]
        response = self._response(rows[0])
        middle = np.mean(config.doppler.windows_m)
        pixel = np.abs(response.view.ground_range - middle).argmin()
        measured = fits[complete] @ [1, response.view.ground_range[pixel]]
        expected = response.azimuth.centroid(history.climb[rows])[..., pixel]
        turns = np.exp(2j * np.pi * (measured - expected) / config.radar.prf_hz)
        error = np.angle(turns.mean(axis=0)) / (2 * np.pi)
        if np.abs(error).max() > _DOPPLER_TOLERANCE + 3 * turns.std() / (6 * len(turns) ** 0.5):
            left, right = error * config.radar.prf_hz
            degrees = np.degrees((left + right) * config.radar.wavelength_m / 4)
            warnings.warn(
                f"{self._product.path}: the Doppler is {left:+.0f} Hz (left) and {right:+.0f} Hz "
                f"(right) from what the attitude implies, as if the pitch were "
                f"{degrees / config.orbit.speed_m_s:+.3f} degrees more; heights will be biased",
                stacklevel=3,
            )

    def rows(self, first: int, end: int) -> Rows:
        """Rows `first` up to `end`, on the product's own grid."""
        config, history, product = self._config, self.history, self._product
        wide = slice(max(first - self._halo, 0), min(end + self._halo, history.rows))
        response = self._response((first + end) // 2)
        centres, grid = response.view.ground_range, pixel_centres(config)
        view = history.view(wide, centres)
        beams = response.azimuth.beams(history.applied(wide, centres), history.climb[wide])
        interferogram = product.values("interferogram", wide).view(np.complex128)[..., 0]
        power = product.values("power_plus_y", wide) * product.values("power_minus_y", wide)
        heights = beam_heights(response, view, beams, interferogram, power)

        # The grid follows the antenna's peak along the track, and the pixel centres across it.
        boresight = response.azimuth.boresight
        ahead = (beams.ahead - boresight[:, None]) / history.spacing[wide, None, None, None]
        # When the Doppler changes inside a row, a beam leans towards the part where it is stronger.
        late = history.applied(wide, centres, moment=1)
        ahead += response.azimuth.gain(late, history.climb[wide]) / np.maximum(beams.gain, 1e-9)
        lost = np.maximum(response.view.across**2 - beams.across**2, 0)
        beyond = (np.sqrt(grid**2 + lost) - centres) / config.multilook.posting_m
        out = combine.combine(config, response.range, heights, ahead, beyond)

        # A surface above the reference is seen farther out at the same range (§7.3).
        above = np.nan_to_num(out["height"] - view.topography[:, 0])
        gained = 2 * above * (view.sphere * view.down / view.orbit)[:, 0]
        radius = config.orbit.radius_m
        cross = np.sqrt(np.maximum(grid**2 + gained, 0)) * radius / view.sphere[:, 0]
        out["cross_track"] = SIDES[:, None] * cross
        out["along_track"] = history.along[wide, None, None] + boresight
        half = config.multilook.range_window_m / 2
        cut = (history.bins(wide, np.maximum(grid - half, 0)) < -0.5) | (
            history.bins(wide, grid + half) > config.radar.bins - 0.5
        )
        out["quality_flag"] |= Flag.PARTIAL_WINDOW * cut[:, None]
        out["quality_flag"] |= Flag.UNKNOWN_CLIMB * (history.rows < 2)
        return {name: values[first - wide.start : end - wide.start] for name, values in out.items()}


def _boxes(product: Product, history: History, average_m: float | None) -> tuple[int, int]:
    """Rows and pixels in each output pixel."""
    if average_m is None:
        return 1, 1
    grid = product.config.multilook
    if not grid.posting_m <= average_m <= grid.posting_m * grid.pixels:
        raise InputError(
            f"average: must be from {grid.posting_m:g} m, the posting, to "
            f"{grid.posting_m * grid.pixels:g} m, the swath; not {average_m:g} m"
        )
    return max(round(average_m / history.spacing[0]), 1), round(average_m / grid.posting_m)


def _totals(rows: Rows) -> np.ndarray:
    """[swath, (pixels, flagged, weight, weighted height)]"""
    present = np.isfinite(rows["height"])
    weight = rows["height_uncertainty"] ** -2.0
    terms = present, present & (rows["quality_flag"] != 0), weight, weight * rows["height"]
    return np.stack([np.nansum(term, axis=(0, 2)) for term in terms], axis=-1)


def _summarize(pixels: float, flagged: float, weight: float, weighted: float) -> SwathSummary:
    if not pixels:
        return SwathSummary(0, 0, None, None)
    return SwathSummary(int(pixels), int(flagged), weighted / weight, (pixels / weight) ** 0.5)


def ground(
    product: str | os.PathLike[str],
    heights: str | os.PathLike[str],
    antenna: Antenna | None = None,
    *,
    average_m: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Summary:
    """Write the sea surface heights of a product from either model.

    `antenna` has the attitude and patterns: by default, level and Gaussian. `average_m` is the
    side of the boxes to average over. `progress` is given the rows done and their total.
    """
    antenna = antenna or Antenna()
    refuse_overwriting(heights, product, *antenna.files)
    with Product(product) as source:
        config, retrieval = source.config, _Retrieval(source, antenna)
        total = retrieval.history.rows
        box_rows, box_pixels = _boxes(source, retrieval.history, average_m)
        if clipped := sum(source.saturation.values()):
            warnings.warn(f"{source.path}: {clipped} values saturated in the OBP", stacklevel=2)
        retrieval.check_attitude()
        centres = pixel_centres(config)
        pixels = [centres[n : n + box_pixels].mean() for n in range(0, len(centres), box_pixels)]
        attributes = {
            "model": source.model,
            "configuration": config.to_toml(),
            "antenna": antenna.model_dump_json(include=set(Antenna.model_fields)),
        }
        rows, totals = -(-total // box_rows), np.zeros((2, 4))
        step = -(-BATCH_ROWS // box_rows) * box_rows
        with write_heights(heights, rows, pixels, attributes) as write:
            for first in range(0, total, step):
                batch = retrieval.rows(first, min(first + step, total))
                if average_m is not None:
                    batch = combine.average(config, batch, box_rows, box_pixels)
                write(first // box_rows, batch)
                totals += _totals(batch)
                if progress is not None:
                    progress(min(first + step, total), total)
    return Summary(rows, *(_summarize(*swath) for swath in totals.tolist()))
