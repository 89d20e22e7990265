"""Steps 1 and 3 of §3's ground processing: from each beam's phase to its height."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bittrue.config.shapes import SIDES
from bittrue.ground import attitude, fringes
from bittrue.ground.instrument import Rows
from bittrue.ground.pointing import axes
from bittrue.ground.smoothing import pooled
from bittrue.ground.view import Floats, View
from bittrue.io.heights import Flag

#: Rows and pixels on each side whose coherence is pooled for a pixel's uncertainty. One pixel's
#: own estimate is too rough: weights made from it would add noise.
POOLED = 2
_LEAST_COHERENCE = 1e-3


class BeamHeights(NamedTuple):
    """Each [row, swath, beam, pixel] where its beam looked."""

    height: Floats  #: m above the reference sphere
    groups: Floats  #: m², by which the waves' variance here is above its mean; see `waves`
    variance: Floats  #: m²
    coherence: Floats  #: as measured
    rest: Floats  #: the pooled coherence without its geometric part, which sets the variance
    flags: NDArray[np.int64]
    valid: NDArray[np.bool_]


def _pool(values: Floats) -> Floats:
    return pooled(pooled(values, POOLED), POOLED, -1)


def _height(view: View, across: Floats, shift: Floats) -> Floats:
    """The inverse of `fringes.shift`, without approximation."""
    gained = shift * (2 * across + shift)
    rise = gained / (view.down + np.sqrt(np.maximum(view.down**2 - gained, 0)))
    return np.asarray(np.sqrt(view.sphere**2 + 2 * view.orbit * rise) - view.sphere)


def _misregistration(rows: Rows, shift: Floats) -> Floats:
    """The height that co-registration adds, m: 5 mm at 15 km, for a sea 30 m above the reference.

    The OBP delays the transmitting antenna's channel for a point of the reference surface, abeam of
    a level baseline. For any other it leaves a difference in range, of which the pixel takes half.
    """
    view, beams, radar = rows.view, rows.beams, rows.config.radar
    forward, _, down = np.moveaxis(axes(rows.angles)[1][..., None, None, None], 1, 0)
    aside = SIDES[:, None, None] * (beams.across + shift - view.across)
    turned = (aside + beams.ahead * forward + view.down * down) / view.slant
    return np.asarray(turned * radar.baseline_m / (4 if radar.transmit_antenna == "plus_y" else -4))


def beam_heights(rows: Rows) -> BeamHeights:
    view, beams, response = rows.view, rows.beams, rows.range
    valid, found = rows.coherence != 0, fringes.find(rows)
    # Of all the heights that give these phases, those nearest the plane.
    per_metre = view.fringes / view.slant
    plane = fringes.shift(view, beams.across, found.level[..., None])
    plane += found.tilt[..., None] / per_metre
    shift = plane + np.angle(rows.coherence * np.exp(-1j * per_metre * plane)) / per_metre
    height = view.topography + _height(view, beams.across, shift) - _misregistration(rows, shift)

    coherence = np.minimum(np.abs(rows.coherence), 1)
    share = np.where(rows.sound, 1, 1e-9)
    squared = _pool(share * coherence**2) / np.maximum(_pool(share * valid), 1e-9)
    squared -= (1 - squared) ** 2 / response.looks[:, None]  # the estimate's own bias
    geometric = np.maximum(np.abs(response.coherence[:, None]), _LEAST_COHERENCE)
    rest = np.minimum(np.sqrt(np.maximum(squared, 0)) / geometric, np.abs(beams.coherence))
    rest = np.maximum(rest, _LEAST_COHERENCE)
    # A squinted beam sees a shorter lever, so its phase moves faster with height.
    kappa = view.kappa * view.across / np.maximum(beams.across, 1)
    variance = response.phase_variance(rest) / kappa**2

    weights = valid / variance
    weights /= np.maximum(weights.sum(axis=2, keepdims=True), 1e-300)
    prfs, deviation = attitude.ambiguity(rows)
    flags = (
        Flag.BEAM_POWERS * (attitude.contradicted(rows, weights / kappa) | attitude.bright(rows))
        | Flag.BEAMS_DISAGREE * (np.abs(prfs) > 0.4 + 3 * deviation)[..., None]
        | Flag.DOUBTFUL_FRINGE * found.doubtful
        | Flag.FAR_FROM_REFERENCE * found.steep
        | Flag.MARKED_ROW * rows.marked[:, :, 0]
    )
    flags = np.broadcast_to(flags[:, :, None], valid.shape)
    height = np.where(valid, height, 0)
    return BeamHeights(height, np.zeros_like(height), variance, coherence, rest, flags, valid)
