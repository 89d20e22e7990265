"""The ATBD's analytical model: coherence, looks and height noise (§5, §7.1)."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config, load_config
from bittrue.ground import windows
from bittrue.ground.azimuth_response import AzimuthResponse, lag_phasors
from bittrue.ground.range_response import (
    RangeResponse,
    effective_looks,
    measuring_view,
    strip_power,
)
from bittrue.ground.view import Floats
from bittrue.scenes import Scene
from bittrue.scenes.antenna import attitude, read_patterns

__all__ = [
    "Prediction",
    "cramer_rao",
    "dynamic_coherence",
    "effective_looks",
    "gaussian_angular_coherence",
    "noise_coherence",
    "predict",
    "volumetric_coherence",
]


def noise_coherence(snr_plus: Any, snr_minus: Any) -> Floats:
    """Equation 21, from each channel's SNR as a ratio."""
    with np.errstate(divide="ignore"):
        return np.asarray(((1 + np.divide(1, snr_plus)) * (1 + np.divide(1, snr_minus))) ** -0.5)


def cramer_rao(coherence: Any, looks: Any) -> Floats:
    """Equation 24: the least variance of the phase, rad²."""
    with np.errstate(divide="ignore"):
        return np.asarray((np.divide(1, np.abs(coherence) ** 2) - 1) / np.multiply(2, looks))


def gaussian_angular_coherence(phase: Any, centre: Any, width: Any) -> NDArray[np.complex128]:
    """Equation 28, for the right swath; the left has its conjugate.

    `phase` is kB·sin θ. The beam is a Gaussian in ground azimuth, of mean `centre` and standard
    deviation `width`, rad.
    """
    loss = (phase * width * np.sin(centre)) ** 2 / 2
    return np.asarray(np.exp(-loss - 0.5j * phase * (np.square(width) + np.square(centre))))


def volumetric_coherence(kappa: Any, swh: float) -> Floats:
    """§5.5, for κ_z in rad/m and a significant wave height in m."""
    return np.asarray(np.exp(-0.5 * np.square(np.multiply(kappa, swh / 4))))


def dynamic_coherence(kappa: Any, height_error: Any, ground_range: Any, width: float) -> Floats:
    """Equation 34, for a rectangular window `width` metres across; zero where it would be less.

    The ATBD has kB/ρ for κ_z, which holds over a flat Earth.
    """
    ramp = np.multiply(kappa, height_error) * width / ground_range
    return np.asarray(np.maximum(1 - ramp**2 / 24, 0))


@dataclass(frozen=True)
class Prediction:
    """The terms of equation 20 and what follows from them, each [swath, beam, pixel]."""

    noise: Floats
    geometric: NDArray[np.complex128]
    angular: NDArray[np.complex128]
    volumetric: Floats
    dynamic: Floats
    looks: Floats
    power: Floats  #: of the echo, relative to the centre beam's
    kappa: Floats  #: κ_z, rad/m

    @property
    def coherence(self) -> NDArray[np.complex128]:
        """Their product. Its phase is the systematic bias."""
        return self.noise * self.geometric * self.angular * self.volumetric * self.dynamic

    @property
    def height_noise(self) -> Floats:
        """[swath, pixel] Cramér-Rao bound of one pixel with its beams combined (Appendix B), m."""
        variance = cramer_rao(self.coherence, self.looks) / self.kappa**2
        with np.errstate(divide="ignore"):
            return np.asarray(np.sum(1 / variance, axis=1) ** -0.5)


def predict(
    config: str | os.PathLike[str] | Config, scene: Scene, doppler: Any = None
) -> Prediction:
    """What the product of a uniform sea should hold, at line 0 and with ideal electronics.

    `doppler` is the Doppler applied, Hz, for each [swath, pixel]; by default, the true centroid.
    """
    config = load_config(config)
    altitude = scene.altitude_m or config.orbit.altitude_m
    patterns, angles = read_patterns(scene), attitude(scene, 0.0)
    view, elevation = (
        measuring_view(config, patterns, altitude, scene.topography_m),
        patterns.elevation,
    )
    response = RangeResponse(view, patterns, 1)
    azimuth = AzimuthResponse(view, patterns, angles)
    doppler = azimuth.centroid() if doppler is None else doppler
    beams = azimuth.beams(lag_phasors(config, doppler), 0.0, angles)
    snr = np.array(np.inf)
    if scene.noisy:
        peak = view.orbit * np.cos(elevation.centre)
        peak -= np.sqrt(max(view.sphere**2 - (view.orbit * np.sin(elevation.centre)) ** 2, 0))
        relative = response.power / strip_power(view, patterns, peak)
        snr = scene.snr * relative[:, None] * beams.gain
    error = scene.height_m + scene.altitude_error_m
    terms = (
        noise_coherence(snr, snr),
        response.coherence[:, None],
        beams.coherence,
        volumetric_coherence(view.kappa, scene.swh_m if scene.kind == "waves" else 0),
        dynamic_coherence(view.kappa, error, view.ground_range, windows.ramp_width(config)),
        response.looks[:, None],
        beams.gain / beams.gain[:, beams.gain.shape[1] // 2, None],
        view.kappa,
    )
    return Prediction(*np.broadcast_arrays(*terms))
