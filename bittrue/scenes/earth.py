"""The orbit's path over the Earth, and a gridded surface below it (§7, Appendix C)."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from bittrue.config import Config
from bittrue.errors import InputError
from bittrue.fixed import portable
from bittrue.io.navigation import Floats, NadirTrack, Place
from bittrue.scenes.dynamic import SURROUNDINGS, Orbit, Profile
from bittrue.scenes.grid import Grid, open_grid
from bittrue.scenes.scene import Scene

#: Between the points at which a grid is sampled, s along the track and m across it. Straight lines
#: between them are within 0.05 mm of a sea that curves by 0.2 cm/km².
_TIME_STEP, _CROSS_STEP = 1 / 16, 400.0
#: A heading is that to the place this much later, s.
_MOMENT = 1e-3


class Nadir:
    """The smooth path through the rows of an orbit, over poles and the date line alike."""

    def __init__(self, orbit: Orbit) -> None:
        assert orbit.place is not None
        north, east = (portable.phasor(degrees / 360) for degrees in orbit.place)
        normals = np.stack([north.real * east.real, north.real * east.imag, north.imag], axis=-1)
        self._normal = CubicSpline(orbit.time, normals)

    def _place(self, time: Floats) -> Place:
        x, y, z = np.moveaxis(self._normal(time), -1, 0)
        latitude = portable.arctan2(z, np.sqrt(x * x + y * y))
        return np.degrees(latitude), np.degrees(portable.arctan2(y, x))

    def track(self, time: Floats) -> NadirTrack:
        return NadirTrack.through(time, self._place(time), self._place(time + _MOMENT))

    def turn_rate(self, time: float) -> float:
        """About the Earth's centre, rad/s."""
        return float(np.sqrt(np.sum(np.square(self._normal(time, 1)))))


def implausible(config: Config, orbit: Orbit, time: float) -> str | None:
    """Why the orbit's longitudes and latitudes cannot be this platform's, if so."""
    assert orbit.place is not None
    if np.abs(orbit.place[0]).max() > 90:
        return "its latitudes go beyond ±90 degrees; longitude comes first"
    radius = config.orbit.radius_m + float(np.interp(time, orbit.time, orbit.altitude))
    speed, expected = radius * Nadir(orbit).turn_rate(time), config.orbit.speed_m_s
    if abs(speed / expected - 1) > 0.1:
        return f"its longitudes and latitudes give a speed of {speed:.0f} m/s, not {expected:.0f}"
    return None


def _sample(grid: Grid, nadir: Nadir, time: Floats, cross: Floats) -> tuple[Floats, Place]:
    north, east = map(portable.settled, nadir.track(time).take(np.s_[:, None]).locate(0, cross))
    return grid.heights(north, east), (north, east)


class Relief:
    """A grid's heights under a capture, and its `profile` at nadir as far around as it goes."""

    def __init__(
        self, config: Config, scene: Scene, path: Path, orbit: Orbit, start: float, end: float
    ) -> None:
        nadir, radius = Nadir(orbit), config.orbit.radius_m
        altitude = float(np.interp(start, orbit.time, orbit.altitude))
        depth = config.radar.samples * config.radar.bin_m
        widest = np.sqrt(depth * (2 * altitude + depth) * radius / (radius + altitude))
        steps = int(widest / _CROSS_STEP) + 2
        self._cross = _CROSS_STEP * np.arange(-steps, steps + 1, dtype=np.float64)
        squint = abs(scene.pitch_deg) + abs(scene.pitch_rate_deg_s) * (end - start) + 0.3
        lead = np.radians(squint) * altitude / (radius * nadir.turn_rate(start))

        def lattice(margin: float) -> Floats:
            first, last = (start - margin) // _TIME_STEP, (end + margin) // _TIME_STEP + 1
            return _TIME_STEP * np.arange(first, last + 1)

        self._time, around = lattice(lead), lattice(SURROUNDINGS)
        around = np.unique(np.clip(around, orbit.time[0], orbit.time[-1]))
        with open_grid(path, scene.surface_variable) as grid:
            self._heights, place = _sample(grid, nadir, self._time, self._cross)
            if len(bad := np.argwhere(~(np.abs(self._heights) <= 1e4))):
                north, east = (degrees[tuple(bad[0])] for degrees in place)
                raise InputError(
                    f"has no height within ±10 km at latitude {north:.3f}, longitude {east:.3f}, "
                    "which the capture sees; change start_s"
                )
            below = _sample(grid, nadir, around, np.zeros(1))[0][:, 0]
        gaps = np.cumsum(~(np.abs(below) <= 1e4))
        kept = (gaps == gaps[np.searchsorted(around, start)]) & (np.abs(below) <= 1e4)
        self.profile = Profile(around[kept], below[kept], np.zeros(kept.sum(), bool))

    def height(self, time: Any, cross: Any) -> Floats:
        """Above the reference sphere, m. Beyond what the capture sees, it stays level."""
        rows, columns = self._heights.shape
        row = np.clip((time - self._time[0]) / _TIME_STEP, 0, rows - 1.001)
        column = np.clip((cross - self._cross[0]) / _CROSS_STEP, 0, columns - 1.001)
        corner = row.astype(np.int64) * columns + column.astype(np.int64)
        a, b, c, d = (self._heights.take(corner + step) for step in (0, 1, columns, columns + 1))
        near, far = a + column % 1 * (b - a), c + column % 1 * (d - c)
        return np.asarray(near + row % 1 * (far - near))
