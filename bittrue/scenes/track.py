"""Where the platform and the surface really are, and what flight software tells the OBP (§7)."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.errors import InputError
from bittrue.io.navigation import NadirTrack
from bittrue.scenes.scene import Scene
from bittrue.stream.chunk import check_geometry

Floats = NDArray[np.float64]
Curve = Callable[..., NDArray[Any]]
T = TypeVar("T")

#: The receive window moves in steps of this many samples, and never starts after nadir.
WINDOW_STEP = 8


def _constant(value: float) -> Curve:
    return lambda time, *_: np.full(np.shape(time), value)


def _check_span(path: Path, times: Floats, start: float, end: float) -> None:
    if not times[0] <= start <= end <= times[-1]:
        raise InputError(
            f"{path}: covers {times[0]:.10g} to {times[-1]:.10g} s, but the capture runs from "
            f"{start:.10g} to {end:.10g} s; change start_s or the number of lines"
        )


class Track:
    """Curves of the time since line 0, in seconds. Heights are above the reference sphere."""

    def __init__(self, config: Config, scene: Scene, lines: int) -> None:
        self._config, self._scene = config, scene
        self.duration = (lines - 1) / config.radar.prf_hz
        self.altitude = self._predicted = _constant(scene.altitude_m or config.orbit.altitude_m)
        self.climb = _constant(0.0)
        #: This one also takes the distance across the track, m.
        self.surface = self._topography = _constant(scene.topography_m)
        self._land: Curve | None = None
        self._doppler: Curve | None = None
        self._nadir_track: Callable[[Floats], NadirTrack] | None = None
        if scene.orbit is not None or scene.surface is not None:
            self._read_files()
        elif scene.start_s is not None:
            raise InputError("start_s: needs an orbit or a surface file")
        radius = config.orbit.radius_m
        #: Of nadir over the reference sphere, m/s.
        self.ground_speed = config.orbit.speed_m_s * radius / (radius + float(self.altitude(0.0)))

    def _read_files(self) -> None:
        # SciPy's splines take longer to import than a short capture takes to make.
        from bittrue.scenes import dynamic, earth, grid

        config, scene = self._config, self._scene
        orbit = dynamic.read_orbit(scene.orbit) if scene.orbit else None
        gridded = scene.surface if scene.surface and grid.is_grid(scene.surface) else None
        profile = dynamic.read_profile(scene.surface) if scene.surface and not gridded else None
        spans = {
            path: series.time
            for path, series in ((scene.orbit, orbit), (scene.surface, profile))
            if path is not None and series is not None
        }
        if gridded and (orbit is None or orbit.place is None):
            raise InputError(f"{gridded}: a grid needs an orbit with longitudes and latitudes")
        start = max(time[0] for time in spans.values()) if scene.start_s is None else scene.start_s
        end = start + self.duration
        for path, time in spans.items():
            _check_span(path, time, start, end)

        def from_start(curve: Callable[..., T]) -> Callable[..., T]:
            return lambda time, *rest: curve(start + time, *rest)

        if orbit is not None:
            true = dynamic.true_altitude(orbit)
            predicted = dynamic.predicted_altitude(true, start, end)
            self.altitude, self.climb = from_start(true), from_start(true.derivative())
            self._predicted = from_start(predicted)
            self._doppler = from_start(dynamic.doppler_table(config, predicted, start, end))
        if orbit is not None and orbit.place is not None:
            if cause := earth.implausible(config, orbit, start):
                if gridded:
                    raise InputError(f"{scene.orbit}: {cause}")
                warnings.warn(f"{scene.orbit}: {cause}, so they are left out", stacklevel=2)
            else:
                self._nadir_track = from_start(earth.Nadir(orbit).track)
        if profile is not None:
            below = profile.height
            self.surface = from_start(lambda time, _: below(time))
            self._land = from_start(profile.land)
        elif gridded and orbit is not None:
            relief = earth.Relief(config, scene, gridded, orbit, start, end)
            self.surface, profile = from_start(relief.height), relief.profile
        if profile is not None:
            self._topography = from_start(dynamic.fit_surface(profile, start, end))

    def nadir_track(self, blocks: NDArray[np.int64]) -> NadirTrack | None:
        """At the middle line of each block, if the orbit gives places."""
        return None if self._nadir_track is None else self._nadir_track(self._block_time(blocks))

    def _block_time(self, blocks: NDArray[np.int64]) -> Floats:
        return (blocks * PULSES + PULSES // 2) / self._config.radar.prf_hz

    def _nadir(self, time: Any) -> Floats:
        return self._predicted(time) + self._scene.altitude_error_m - self._topography(time)

    def window_start(self, lines: NDArray[np.int64]) -> Floats:
        """The range of sample 0 in each of `lines`. It starts at nadir in the first block."""
        step = WINDOW_STEP * self._config.radar.bin_m
        first = self._nadir(self._block_time(np.array(0)))
        moved = self._nadir(self._block_time(lines // PULSES)) - first
        return first + step * np.floor(moved / step)

    def uplink(self, blocks: NDArray[np.int64]) -> dict[str, NDArray[Any]]:
        """The per-block variables of a capture, for the middle line of each block."""
        time = self._block_time(blocks)
        values: dict[str, NDArray[Any]] = {
            "altitude": self._predicted(time) + self._scene.altitude_error_m,
            "topography": self._topography(time),
            "window_start": self.window_start(blocks * PULSES),
        }
        if self._land is not None:
            values["land"] = self._land(time).astype(np.int8)
        if self._doppler is not None:
            values["doppler_prediction"] = np.repeat(self._doppler(time)[:, None], 2, axis=1)
        check_geometry(values, self._config, int(blocks[0]))
        return values
