"""Steps 2 and 4 of §3's ground processing: beams onto one grid, and their weighted mean."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.config.schema import BEAMS, PULSES
from bittrue.fixed.portable import settled
from bittrue.ground import windows
from bittrue.ground.azimuth_response import beam_offsets
from bittrue.ground.beams import BeamHeights
from bittrue.ground.range_response import RangeResponse
from bittrue.ground.smoothing import pooled
from bittrue.ground.view import Floats
from bittrue.io.heights import Flag, Heights

#: Rows on each side that the interpolation reads.
REACH = 2
#: Beams whose heights differ by less than this agree, m.
_AGREEMENT = 0.003
#: Below this the noise is no longer Gaussian, and a fringe may be missed.
LOW_COHERENCE = 0.15

_TAPS = np.arange(-1, 3)
#: Catmull-Rom weights [power of the fraction, tap]. Linear ones would blur a beam by up to a row.
_CUBIC = np.array([[0, 2, 0, 0], [-1, 0, 1, 0], [2, -5, 4, -1], [-1, 3, -3, 1]]) / 2


def _resample(
    beams: BeamHeights, position: Floats, axis: int, correlation: Callable[[Any], Floats]
) -> BeamHeights:
    """Take each beam at fractional indexes. One more than half a step outside is not valid."""
    size = beams.height.shape[axis]

    def take(values: NDArray[Any], index: NDArray[np.int64]) -> NDArray[Any]:
        return np.take_along_axis(values, np.clip(index, 0, size - 1), axis)

    def usable(index: NDArray[np.int64]) -> NDArray[np.bool_]:
        return (index >= 0) & (index < size) & take(beams.valid, index)

    nearest, whole = np.rint(position).astype(np.int64), np.floor(position).astype(np.int64)
    valid, fraction = usable(nearest), position - whole
    weights = np.array(
        [
            np.polynomial.polynomial.polyval(fraction, cubic) * usable(whole + tap)
            for tap, cubic in zip(_TAPS, _CUBIC.T, strict=True)
        ]
    )
    weights /= np.where(valid, weights.sum(axis=0), 1)
    height, groups = (
        np.sum(weights * [take(values, whole + tap) for tap in _TAPS], axis=0)
        for values in (beams.height, beams.groups)
    )
    shared = np.einsum("ij,j...->i...", correlation(_TAPS[:, None] - _TAPS), weights)
    kept = np.where(valid, np.sum(weights * shared, axis=0), 1)
    variance, coherence, rest, flags = (take(values, nearest) for values in beams[2:-1])
    return BeamHeights(height, groups, kept * variance, coherence, rest, flags, valid)


def _source_rows(ahead: Floats) -> Floats:
    """The fractional row in which each beam looked at each row of the grid.

    A beam's offset jumps when the Doppler does, so this is an inverse and not a subtraction. Where
    it jumps back, the rows that look at ground already seen are passed over.
    """
    rows = len(ahead)
    grid = np.arange(rows)
    looked = np.maximum.accumulate(grid + settled(ahead).reshape(rows, -1).T, axis=1)
    # Of the rows that reach the same place, the first is the one that looked there.
    looked += 2.0**-32 * np.cumsum(np.diff(looked, prepend=-np.inf) == 0, axis=1)
    # Beyond the ends the offset stays as it is.
    source = [grid + np.interp(grid, column, grid - column) for column in looked]
    return settled(source).T.reshape(ahead.shape)


def _shared_noise(config: Config) -> Floats:
    """[beam, beam]: neighbours overlap, because they are closer than the PRF over 9."""
    offsets = beam_offsets(config)
    turns = np.multiply.outer(offsets[:, None] - offsets, np.arange(PULSES))
    return np.asarray(np.abs(np.exp(2j * np.pi * turns).mean(axis=-1)) ** 2)


def _disagree(config: Config, beams: BeamHeights, height: Floats) -> NDArray[np.bool_]:
    """[row, swath] where a beam's height, over the whole swath, is not the others'."""
    weights = beams.valid * (beams.flags == 0) * (beams.rest > LOW_COHERENCE) / beams.variance
    total = np.maximum(pooled(weights.sum(axis=-1), REACH), 1e-100)

    def mean(values: Floats, power: int = 1) -> Floats:
        return pooled(np.sum((weights * np.nan_to_num(values)) ** power, -1), REACH) / total**power

    apart = beams.height - height[:, :, None]
    offset = mean(apart)
    # Waves look a little different to each beam, so the scatter may be more than the noise.
    scatter = np.maximum(mean(apart - offset[..., None], 2), 1 / total)
    deviation = np.sqrt(scatter * windows.pixel_overlap(config) * windows.row_overlap(config))
    # At the product's ends and at a change of Doppler, a beam may be half a row out of place.
    slope = np.abs(mean(np.gradient(height, axis=0)[:, :, None])) if len(height) > 1 else 0
    return np.asarray(np.any(np.abs(offset) > _AGREEMENT + slope / 2 + 5 * deviation, axis=2))


def align(
    config: Config, beams: BeamHeights, ahead: Floats, beyond: Floats
) -> tuple[BeamHeights, Floats]:
    """The beams on the common grid, and the fractional rows that they were taken from.

    Each [row, swath, beam, pixel] looked `ahead` rows ahead of the grid, and the grid's pixel lies
    `beyond` pixels farther out than its own.
    """
    rows, pixels = _source_rows(ahead), settled(beyond) + np.arange(float(beyond.shape[-1]))
    along = partial(windows.along_correlation, config)
    beams = _resample(beams, pixels, -1, partial(windows.across_correlation, config))
    # If no beam reaches a row, the nearest stand in: the row is flagged, and never dropped.
    inside = np.clip(rows, 0, len(rows) - 1)
    outside = np.abs(rows - inside)
    stand_in = (outside > 0.5) & (outside == outside.min(axis=2, keepdims=True))
    return _resample(beams, np.where(stand_in, inside, rows), 0, along), rows


def reaches(marked: NDArray[np.bool_], rows: Floats) -> NDArray[np.bool_]:
    """[row, swath, pixel] where a beam, taken at the fractional `rows`, reads a `marked` row."""
    taps = (np.clip(np.floor(rows).astype(np.int64) + tap, 0, len(rows) - 1) for tap in _TAPS)
    return np.asarray(np.any([np.take_along_axis(marked, tap, 0) for tap in taps], axis=(0, 3)))


def combine(config: Config, response: RangeResponse, beams: BeamHeights, rows: Floats) -> Heights:
    """The maximum-likelihood mean of Appendix B for each [row, swath, pixel], after `align`."""
    along = partial(windows.along_correlation, config)
    count = beams.valid.sum(axis=2)
    weights = beams.valid / beams.variance
    weights /= np.where(count > 0, weights.sum(axis=2), np.nan)[:, :, None]
    spread = weights * np.sqrt(beams.variance)
    variance = np.sum(spread**2, axis=2)
    shared = _shared_noise(config)
    for apart in range(1, BEAMS):
        overlap = shared[0, apart] * along(rows[:, :, apart:] - rows[:, :, :-apart])
        variance += 2 * np.sum(overlap * spread[:, :, apart:] * spread[:, :, :-apart], axis=2)
    coherence = np.sum(weights * beams.coherence, axis=2)
    rest = np.sqrt(np.sum(weights**2, axis=2) / np.sum((weights / beams.rest) ** 2, axis=2))
    height = np.sum(weights * beams.height, axis=2)
    flag = (
        np.bitwise_or.reduce(beams.flags * beams.valid, axis=2)
        | Flag.BEAMS_DISAGREE * _disagree(config, beams, height)[..., None]
        | Flag.MISSING_BEAMS * (count < BEAMS)
        | Flag.LOW_COHERENCE * (coherence < LOW_COHERENCE)
        | Flag.NO_DATA * (count == 0)
    )
    return {
        "height": height,
        "height_uncertainty": np.sqrt(variance),
        "coherence": coherence,
        "quality_flag": flag,
        "noise_correlation": response.noise_correlation(rest),
    }


def average(config: Config, fine: Heights, box_rows: int, box_pixels: int) -> Heights:
    """Means over boxes that do not overlap. A box that is not full is flagged."""

    def boxes(values: NDArray[Any], fill: float) -> NDArray[Any]:
        """[row, row in box, swath, pixel, pixel in box]"""
        rows, swaths, pixels = values.shape
        padding = (0, -rows % box_rows), (0, 0), (0, -pixels % box_pixels)
        padded = np.pad(values, padding, constant_values=fill)
        return padded.reshape(-1, box_rows, swaths, padded.shape[-1] // box_pixels, box_pixels)

    def mean(values: NDArray[Any]) -> Floats:
        present = np.isfinite(values := boxes(values, np.nan))
        count = present.sum(axis=(1, 4))
        return np.where(present, values, 0).sum(axis=(1, 4)) / np.where(count, count, np.nan)

    plain = fine.keys() - {"height_uncertainty", "noise_correlation", "quality_flag"}
    coarse = {name: mean(fine[name]) for name in plain}
    count = np.isfinite(boxes(fine["height"], np.nan)).sum(axis=(1, 4))
    sigma = np.nan_to_num(boxes(fine["height_uncertainty"], 0))
    along = windows.along_correlation(config, np.subtract.outer(*[np.arange(box_rows)] * 2))
    shared = np.einsum("ab,rbspc->raspc", along, sigma)
    variance = np.sum(sigma * shared, axis=(1, 4))
    for lag in range(1, min(box_pixels, fine["noise_correlation"].shape[2])):
        across = sigma * np.nan_to_num(boxes(fine["noise_correlation"][:, :, lag], 0))
        variance += 2 * np.sum(across[..., :-lag] * shared[..., lag:], axis=(1, 4))
    # The correlations are estimates, and their sum must not go below zero.
    variance = np.maximum(variance, np.sum(sigma * shared, axis=(1, 4)) / box_pixels**2)
    coarse["height_uncertainty"] = np.sqrt(variance) / np.where(count, count, np.nan)
    flags = np.bitwise_or.reduce(boxes(fine["quality_flag"], 0), axis=(1, 4))
    coarse["quality_flag"] = (
        flags & ~np.int64(Flag.NO_DATA)
        | Flag.PARTIAL_WINDOW * (count < box_rows * box_pixels)
        | Flag.NO_DATA * (count == 0)
    )
    return coarse
