"""From a product file to a heights file, a batch of rows at a time."""

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bittrue.errors import InputError
from bittrue.ground import attitude, combine
from bittrue.ground.antennas import require_two_antennas
from bittrue.ground.history import History
from bittrue.ground.instrument import Instrument
from bittrue.ground.receivers import Receivers
from bittrue.ground.retrieval import retrieve
from bittrue.ground.view import Floats, pixel_centres
from bittrue.io.heights import Flag, Heights, write_heights
from bittrue.io.navigation import NadirTrack
from bittrue.io.product import Product
from bittrue.scenes import antenna as stated
from bittrue.scenes.antenna import Antenna
from bittrue.system.atomic import refuse_overwriting

BATCH_ROWS = 192
_ROWS_FOR_A_WARNING = 32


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


def _warn_of_attitude(instrument: Instrument, angles: Floats, row: int) -> None:
    """Say what attitude the beams show from `row` on."""
    span = slice(row, min(row + _ROWS_FOR_A_WARNING, instrument.history.rows))
    pitch, yaw, _ = np.degrees(attitude.fit(instrument, angles, span) - angles)[span].mean(axis=0)
    warnings.warn(
        f"{instrument.product.path}: the beams do not fit the stated antenna and a uniform sea, so "
        f"heights are flagged. From row {row} on they look as if the pitch were {pitch:+.3f} "
        f"degrees more, and the yaw {yaw:+.3f}; --fit-attitude takes both from the product",
        stacklevel=3,
    )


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


def _place(history: History, track: NadirTrack, heights: Heights, rows: Floats) -> Heights:
    """The time and place of `heights`, whose rows are the product's fractional `rows`."""
    nearest = rows.astype(np.int64)[:, None, None]
    ahead = heights["along_track"] - history.along[nearest]
    latitude, longitude = track.take(nearest).locate(ahead, heights["cross_track"])
    time = np.interp(rows, np.arange(history.rows), track.time)
    return {"time": np.stack([time, time], axis=1), "latitude": latitude, "longitude": longitude}


def _totals(rows: Heights) -> np.ndarray:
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
    fit_attitude: bool = False,
    calibration: bool = True,
    progress: Callable[[int, int], None] | None = None,
) -> Summary:
    """Write the sea surface heights of a product from either model.

    `antenna` has the attitude and patterns: by default, level and Gaussian. `average_m` is the
    side of the boxes to average over. `fit_attitude` takes the pitch and yaw from the product.
    Without `calibration`, the electronics are taken as ideal.
    `progress` is given the rows done and their total.
    """
    antenna = antenna or Antenna()
    refuse_overwriting(heights, product, *antenna.files)
    with Product(product) as source:
        require_two_antennas(source)
        instrument = Instrument(source, stated.read_patterns(antenna), Receivers(source))
        config, history, total = source.config, instrument.history, instrument.history.rows
        box_rows, box_pixels = _boxes(source, history, average_m)
        if clipped := sum(source.saturation.values()):
            warnings.warn(f"{source.path}: {clipped} values saturated in the OBP", stacklevel=2)
        if calibration:
            instrument.receivers.measure_or_infer()
        angles = stated.attitude(antenna, history.line / config.radar.prf_hz)
        if fit_attitude:
            angles = attitude.fit(instrument, angles, slice(0, total))
        track, centres = source.track(), pixel_centres(config)
        pixels = [centres[n : n + box_pixels].mean() for n in range(0, len(centres), box_pixels)]
        attributes = {
            "model": source.model,
            "configuration": config.to_toml(),
            "attitude": "fitted" if fit_attitude else "stated",
            "antenna": antenna.model_dump_json(include=set(Antenna.model_fields)),
        }
        rows, totals = -(-total // box_rows), np.zeros((2, 4))
        step = -(-BATCH_ROWS // box_rows) * box_rows
        unfit_rows: list[int] = []
        with write_heights(heights, rows, pixels, attributes, track is not None) as write:
            for first in range(0, total, step):
                batch = retrieve(instrument, angles, first, min(first + step, total))
                unfit = batch["quality_flag"] & (Flag.BEAM_POWERS | Flag.BEAMS_DISAGREE) > 0
                unfit &= batch["quality_flag"] & Flag.MARKED_ROW == 0
                unfit_rows += list(first + np.flatnonzero(unfit.mean(axis=(1, 2)) > 0.25)[:1])
                if average_m is not None:
                    batch = combine.average(config, batch, box_rows, box_pixels)
                if track is not None:
                    starts = first + box_rows * np.arange(len(batch["height"]))
                    middles = (starts + np.minimum(starts + box_rows, total) - 1) / 2
                    batch |= _place(history, track, batch, middles)
                write(first // box_rows, batch)
                totals += _totals(batch)
                if progress is not None:
                    progress(min(first + step, total), total)
        if unfit_rows and not fit_attitude:
            _warn_of_attitude(instrument, angles, int(unfit_rows[0]))
    return Summary(rows, *(_summarize(*swath) for swath in totals.tolist()))
