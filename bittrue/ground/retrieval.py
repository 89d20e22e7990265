"""From a run of a product's rows to their heights, flags and places."""

import numpy as np

from bittrue.config.shapes import SIDES
from bittrue.ground import attitude, beams, combine, waves
from bittrue.ground.instrument import Instrument, Rows
from bittrue.ground.view import Floats, pixel_centres
from bittrue.io.heights import Flag, Heights


def _halo(instrument: Instrument) -> int:
    """Rows beyond a run that its results depend on."""
    azimuth, history = instrument.patterns.azimuth, instrument.history
    farthest = np.abs(np.subtract(azimuth.extent, azimuth.centre)).max()
    reach = int(farthest * history.altitude.max() / history.spacing.min()) + 1
    judged = max(attitude.POOLED, beams.POOLED) + waves.POOLED_HEIGHT + reach + combine.REACH
    return judged + 2 * waves.POOLED_SURFBOARD


def retrieve(instrument: Instrument, angles: Floats, first: int, end: int) -> Heights:
    """Rows `first` up to `end`, on the product's own grid."""
    config, history, halo = instrument.config, instrument.history, _halo(instrument)
    wide = slice(max(first - halo, 0), min(end + halo, history.rows))
    rows, grid = Rows(instrument, wide, angles), pixel_centres(config)
    view, heights = rows.view, beams.beam_heights(rows)

    # The grid follows the antenna's peak along the track, and the pixel centres across it.
    lost = np.maximum(rows.nominal.across**2 - rows.beams.across**2, 0)
    beyond = (np.sqrt(grid**2 + lost) - view.ground_range) / config.multilook.posting_m
    variance, groups = waves.wave_variance(rows, heights)
    noise = heights.variance + waves.uneven_looks(rows, variance)
    heights = heights._replace(groups=groups, variance=noise)
    aligned, sources = combine.align(config, heights, rows.ahead(), beyond)
    out = combine.combine(config, rows.range, aligned, sources)
    if rows.marked.any():
        out["quality_flag"] |= Flag.MARKED_ROW * combine.reaches(rows.marked, sources)
    waves.add_errors(rows, aligned, variance, out)

    # A surface above the reference is seen farther out at the same range (§7.3).
    above = np.nan_to_num(out["height"] - view.topography[:, 0])
    gained = 2 * above * (view.sphere * view.down / view.orbit)[:, 0]
    cross = np.sqrt(np.maximum(grid**2 + gained, 0)) * config.orbit.radius_m / view.sphere[:, 0]
    out["cross_track"] = SIDES[:, None] * cross
    out["along_track"] = history.along[wide, None, None] + rows.boresight
    pitch, yaw, _ = np.degrees(rows.angles.T)[..., None, None]
    for name, values in ("swh", 4 * np.sqrt(variance[..., None])), ("pitch", pitch), ("yaw", yaw):
        out[name] = np.broadcast_to(values, cross.shape)

    half = config.multilook.range_window_m / 2
    cut = (history.bins(wide, np.maximum(grid - half, 0)) < -0.5) | (
        history.bins(wide, grid + half) > config.radar.bins - 0.5
    )
    out["quality_flag"] |= Flag.PARTIAL_WINDOW * cut[:, None]
    out["quality_flag"] |= Flag.UNKNOWN_CLIMB * (history.rows < 2)
    out["quality_flag"] |= Flag.UNCALIBRATED * instrument.receivers.inferred
    return {name: values[first - wide.start : end - wide.start] for name, values in out.items()}
