"""The height and brightness of the surface at (cross, along), in metres from nadir at line 0."""

from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from bittrue.fixed import portable
from bittrue.scenes.scene import Scene
from bittrue.scenes.track import Track

Floats = NDArray[np.float64]

#: The wave field repeats after this many points each way; a power of two.
_TILE = 1024
_POINTS_PER_WAVE = 24
_JONSWAP_PEAK = 1.1939224684724346  # ln 3.3


def wave_tile(scene: Scene, rng: np.random.Generator) -> NDArray[np.float32]:
    """[along, cross] heights with a JONSWAP spectrum and a Gaussian spread of directions (§9.2)."""
    axis = np.fft.fftfreq(_TILE) * _POINTS_PER_WAVE  # wavenumber over the peak's
    cross, along = axis[None, :], axis[:, None]
    wavenumber = np.maximum(np.sqrt(cross**2 + along**2), 0.05)
    frequency = np.sqrt(wavenumber)  # deep water
    sharpness = portable.exp(-0.5 * ((frequency - 1) / np.where(frequency < 1, 0.07, 0.09)) ** 2)
    turn = np.degrees(portable.arctan2(cross, along)) - scene.wave_direction_deg
    spread = ((turn + 180) % 360 - 180) / scene.wave_spread_deg
    density = portable.exp(_JONSWAP_PEAK * sharpness - 1.25 / wavenumber**2 - spread**2 / 2)
    amplitude = np.sqrt(density) / wavenumber**2
    draws = rng.standard_normal((_TILE, 2 * _TILE)).view(np.complex128)
    heights = scipy.fft.ifft2(amplitude * draws).real
    return np.asarray(heights * (scene.swh_m / 4 / heights.std()), np.float32)


class Surface:
    """A scene's surface. The waves stand still: the beam passes over one in a quarter second."""

    def __init__(self, scene: Scene, track: Track, rng: np.random.Generator) -> None:
        self._scene, self._track = scene, track
        self.waves = wave_tile(scene, rng) if scene.kind == "waves" else None
        self.wave_spacing = scene.wave_length_m / _POINTS_PER_WAVE
        #: No wave is higher or deeper than this, m.
        self.wave_limit = 0.0 if self.waves is None else float(np.abs(self.waves).max())
        #: The along-track position of the middle of the capture, m.
        self.middle = track.ground_speed * track.duration / 2

    def mean_height(self, cross: Any, along: Any) -> Floats:
        """Above the reference sphere, without the waves."""
        scene = self._scene
        profile = self._track.surface(along / self._track.ground_speed, cross)
        across = (scene.cross_slope + scene.cross_curvature / 2 * cross) * cross
        ahead = (scene.along_slope + scene.along_curvature / 2 * along) * along
        return np.asarray(profile + scene.height_m + across + ahead)

    def height(self, cross: Floats, along: Floats) -> Floats:
        """Above the reference sphere."""
        height = self.mean_height(cross, along)
        if self.waves is not None:
            row, column = (
                np.rint(position / self.wave_spacing).astype(np.int64) & (_TILE - 1)
                for position in (along, cross)
            )
            height += self.waves.take(row * _TILE + column)
        return height

    def amplitude(self, along: Floats) -> Floats | float:
        """The square root of sigma-0, which is 1 outside the slick (§5.4)."""
        scene = self._scene
        if scene.slick_db == 0:
            return 1.0
        middle = self.middle if scene.slick_along_m is None else scene.slick_along_m
        inside = np.abs(along - middle) < scene.slick_width_m / 2
        return np.where(inside, portable.from_decibels(scene.slick_db / 2), 1.0)
