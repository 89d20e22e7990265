"""Which fringe the sea is in.

A sea that is raised turns the phase as 1/ρ, and one that is tilted across the track turns every
pixel alike. So the shape of the phase across a swath gives the level, with no ambiguity. What is
left gives the tilt to within a fringe, about 1 m/km, and the least tilt is taken.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bittrue.ground import windows
from bittrue.ground.instrument import Rows
from bittrue.ground.view import Floats, View

#: Levels are tried this far from the reference surface, m.
REACH = 120.0
#: Where the phase leaves the choice open, the level is taken as 0 ± this, m, and the phase of the
#: tilt as 0 ± this, rad, which is 10 cm/km.
_USUAL_LEVEL, _USUAL_TILT = 30.0, 0.65
#: A sea is not quite a plane, so no pixel counts for more than a phase known to this, rad.
_FLATNESS = 0.3
#: A phase known to this cannot wrap by chance, rad.
_KNOWN = 0.15
#: A pixel or a tilt whose phase is farther than this from the plane's may be in the next fringe.
_DOUBTFUL = 2 * np.pi / 3
#: The next fringe must be less likely by this logarithm.
_MARGIN = 4.0
#: Rad across a pixel. With more, the pixel's weights are too uneven for its phase to be its mean.
_STEEPEST = 0.35


class Fringes(NamedTuple):
    """Each [row, swath, pixel], or with one pixel."""

    level: Floats  #: m over the topography
    tilt: Floats  #: rad
    doubtful: NDArray[np.bool_]
    steep: NDArray[np.bool_]


def shift(view: View, across: Floats, height: Any) -> Floats:
    """How much farther from the track a point at the same range is when it is `height` higher."""
    gained = height * (2 * view.sphere + height) * view.down / view.orbit
    return np.asarray(np.sqrt(np.maximum(across**2 + gained, 0)) - across)


def ramp(view: View, across: Floats, height: Any) -> Floats:
    """The phase that flattening leaves across a pixel of a sea at `height`, rad."""
    stretch = across / np.maximum(across + shift(view, across, height), 1) - 1
    return np.asarray(view.fringes / view.slant * windows.ramp_width(view.config) * stretch)


def find(rows: Rows) -> Fringes:
    view, summed = rows.nominal, rows.coherence.sum(axis=2)
    beams = np.maximum(np.count_nonzero(rows.coherence, axis=2), 1)
    # One over the phase's variance. Noise alone gives 2.
    known = 2 * rows.range.looks * np.abs(summed) ** 2 / beams
    weights = np.clip(known - 8, 0, _FLATNESS**-2)
    across = np.average(rows.beams.across, axis=(0, 1, 2), weights=rows.beams.gain)
    steps = int(REACH * min(view.kappa.max(), 4) / _FLATNESS) + 1
    levels = np.arange(-steps, steps + 1) * REACH / steps
    phases = view.fringes / view.slant * shift(view, across, levels[:, None])
    match = weights * np.exp(1j * np.angle(summed)) @ np.exp(-1j * phases).T
    tilts = np.angle(match)
    score = np.abs(match) - (tilts / _USUAL_TILT) ** 2 / 2 - (levels / _USUAL_LEVEL) ** 2 / 2
    best = score.argmax(axis=-1, keepdims=True)

    def chosen(values: Floats) -> Floats:
        return np.take_along_axis(values, best, -1)

    level, tilt = levels[best], chosen(tilts)
    middle = tilts + phases[:, phases.shape[1] // 2]
    rival = np.where(np.abs(middle - chosen(middle)) > np.pi, score, -np.inf)
    open_choice = chosen(score) - rival.max(axis=-1, keepdims=True) < _MARGIN

    steep = np.abs(ramp(view, across, level)) > _STEEPEST
    rest = np.angle(summed * np.exp(-1j * (phases[best[..., 0]] + tilt)))
    sure = (known > _KNOWN**-2) & ~steep
    # If the height jumps between two pixels, the fringe may be wrong on either side.
    jumps = (np.abs(np.diff(rest)) > np.pi) & sure[..., 1:] & sure[..., :-1]
    whole = open_choice | (np.abs(tilt) > _DOUBTFUL) | jumps.any(axis=-1, keepdims=True)
    return Fringes(level, tilt, whole | (np.abs(rest) > _DOUBTFUL), steep)
