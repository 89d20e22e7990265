"""Steps 1 and 3 of §3's ground processing: from each beam's phase to its height."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import correlate1d

from bittrue.config.shapes import SIDES
from bittrue.ground.azimuth_response import Beams
from bittrue.ground.theory import Response
from bittrue.ground.view import Floats, View

#: Rows and pixels on each side whose coherence is pooled for a pixel's uncertainty. One pixel's
#: own estimate is too rough: weights made from it would add noise.
POOLED = 2
_LEAST_COHERENCE = 1e-3


class BeamHeights(NamedTuple):
    """Each [row, swath, beam, pixel] where its beam looked."""

    height: Floats  #: m above the reference sphere
    variance: Floats  #: m²
    coherence: Floats  #: as measured
    rest: Floats  #: the pooled coherence without its geometric part, which sets the variance
    valid: NDArray[np.bool_]


def _pool(values: Floats) -> Floats:
    for axis in 0, -1:
        values = correlate1d(values, np.ones(2 * POOLED + 1), axis, mode="constant")
    return values


def _shift(view: View, across: Floats, height: Any) -> Floats:
    """How much farther from the track a point at the same range is when it is `height` higher."""
    gained = height * (2 * view.sphere + height) * view.down / view.orbit
    return np.asarray(np.sqrt(np.maximum(across**2 + gained, 0)) - across)


def _height(view: View, across: Floats, shift: Floats) -> Floats:
    """The inverse of `_shift`, without approximation."""
    gained = shift * (2 * across + shift)
    rise = gained / (view.down + np.sqrt(np.maximum(view.down**2 - gained, 0)))
    return np.asarray(np.sqrt(view.sphere**2 + 2 * view.orbit * rise) - view.sphere)


def _heights_near(view: View, across: Floats, phasors: NDArray[Any], guess: Any) -> Floats:
    """Over the topography: of all the heights that give these phases, those nearest `guess`."""
    per_metre = view.fringes / view.slant
    expected = _shift(view, across, guess)
    residual = np.angle(phasors * np.exp(-1j * per_metre * expected))
    return _height(view, across, expected + residual / per_metre)


def _guess(view: View, phasors: NDArray[Any]) -> Floats:
    """A line through the far range, where a fringe is ten times as high as at the near edge."""
    summed = phasors.sum(axis=2, keepdims=True)
    pixels = summed.shape[-1]
    position = np.arange(pixels)
    level, points = np.zeros((*summed.shape[:-1], 1)), []
    for part in np.array_split(position[::-1], min(pixels, 3))[:2]:
        heights = _heights_near(view, view.across, summed, level)[..., part]
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # all empty
            median = np.nanmedian(np.where(summed[..., part] == 0, np.nan, heights), axis=-1)
        level = np.where(np.isnan(median[..., None]), level, median[..., None])
        points.append((part.mean(), level, np.isnan(median[..., None])))
    (far, far_level, empty), (middle, middle_level, _) = points
    slope = np.where(empty, 0, (far_level - middle_level) / (far - middle))
    return np.asarray(middle_level + slope * (position - middle))


def beam_heights(
    response: Response, view: View, beams: Beams, interferogram: NDArray[Any], power: Floats
) -> BeamHeights:
    """`power` is the product of the two channels' powers."""
    geometric = response.range.coherence[:, None]
    valid = (power > 0) & (interferogram != 0) & np.isfinite(interferogram + power)
    valid &= (beams.across > 0) & (geometric != 0)
    measured = np.divide(
        interferogram, np.sqrt(np.abs(power)), np.zeros_like(interferogram), where=valid
    )
    unbiased = measured * np.exp(-1j * np.angle(geometric * beams.coherence))
    rising = np.where(SIDES[:, None, None] > 0, unbiased, unbiased.conj())
    height = view.topography + _heights_near(view, beams.across, rising, _guess(view, rising))

    coherence = np.minimum(np.abs(measured), 1)
    squared = _pool(coherence**2) / np.maximum(_pool(valid.astype(np.float64)), 1)
    squared -= (1 - squared) ** 2 / response.range.looks[:, None]  # the estimate's own bias
    rest = np.sqrt(np.maximum(squared, 0)) / np.maximum(np.abs(geometric), _LEAST_COHERENCE)
    rest = np.maximum(np.minimum(rest, np.abs(beams.coherence)), _LEAST_COHERENCE)
    # A squinted beam sees a shorter lever, so its phase moves faster with height.
    kappa = view.kappa * view.across / np.maximum(beams.across, 1)
    variance = response.range.phase_variance(rest) / kappa**2
    return BeamHeights(np.where(valid, height, 0), variance, coherence, rest, valid)
