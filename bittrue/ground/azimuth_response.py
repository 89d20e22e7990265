"""Equation 23: each beam's integral along a circle of equal range.

A beam's response is Σ (9 − |l|)·exp(2πj·l·(f − f_beam − f_applied)/PRF) over lags l of −8 to 8
lines. So the integral is taken once for each lag, and any Doppler then costs a sum of 17 terms.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.config.schema import BEAMS, PULSES
from bittrue.config.shapes import SIDES
from bittrue.ground.view import Floats, View
from bittrue.scenes.antenna import Beam

Complexes = NDArray[np.complex128]

LAGS = np.arange(1 - PULSES, PULSES)
#: Points of the integral in each PRF of Doppler; the longest lag turns 8 times in it.
_POINTS_PER_PRF = 128


class Beams(NamedTuple):
    """What each [..., swath, beam, pixel] sees of a uniform sphere."""

    coherence: Complexes  #: angular; its phase is the systematic bias
    gain: Floats  #: in SNR, over a single line
    ahead: Floats  #: the centroid along the track, m from nadir
    across: Floats  #: and m from the track


def beam_offsets(config: Config) -> Floats:
    """[beam] centres, in turns per line from the Doppler applied."""
    return config.azimuth.processed_fraction * (np.arange(BEAMS) - BEAMS // 2) / PULSES


def lag_phasors(config: Config, doppler: Any) -> Complexes:
    """[..., lag] for a Doppler in Hz. Those of several blocks may be averaged."""
    return np.exp(-2j * np.pi / config.radar.prf_hz * np.multiply.outer(doppler, LAGS))


class AzimuthResponse:
    """The integrals for one geometry, attitude and antenna pattern."""

    def __init__(self, view: View, beam: Beam) -> None:
        config = self._config = view.config
        self._cosine = np.cos(view.look)
        # Turns per line for each unit of the forward direction cosine.
        rate = 2 * config.orbit.speed_m_s / (config.radar.wavelength_m * config.radar.prf_hz)
        low, high = beam.azimuth.extent
        count = int(np.clip((high - low) * rate * _POINTS_PER_PRF, 129, 4001))
        side = SIDES[:, None, None]
        look, slant, radius, down = (
            value[:, None] for value in (view.look, view.slant, view.across, view.down)
        )
        sine = beam.squint(side, look, np.linspace(low, high, count))
        ahead = sine * slant
        across = np.sqrt(np.maximum(radius**2 - ahead**2, 0))
        direction = np.stack(np.broadcast_arrays(side * across, ahead, down), axis=-1)
        direction /= slant[..., None]
        # A step along the track sweeps an area that grows as the circle turns towards the track.
        area = np.where(across > 0, radius / np.maximum(across, 0.05 * radius), 0)
        gain = beam.azimuth.gain(np.arcsin(direction @ beam.forward))
        power = area * (gain * beam.elevation.gain(np.arctan2(across, down))) ** 2
        power /= np.maximum(power.sum(axis=-1, keepdims=True), 1e-300)
        phase = view.fringes * (direction @ beam.baseline - side * np.sin(look))
        weights = power * np.stack([np.ones_like(power), np.exp(1j * phase), ahead, across])
        # [quantity, swath, pixel, lag]
        self._moments = np.stack(
            [np.sum(weights * np.exp(2j * np.pi * lag * rate * sine), axis=-1) for lag in LAGS], -1
        )
        self._steering = (PULSES - np.abs(LAGS)) * np.exp(
            -2j * np.pi * np.outer(beam_offsets(config), LAGS)
        )
        #: [swath, pixel] footprint of the antenna's peak, m ahead of nadir.
        self.boresight = beam.squint(side[..., 0], view.look, beam.azimuth.centre) * view.slant

    def centroid(self, climb: Any = 0.0) -> Floats:
        """[..., swath, pixel] Doppler that pulse pairs would measure, Hz, within ±PRF/2."""
        pairs = self._moments[0, ..., PULSES] * self._climbing(climb)[..., PULSES]
        return np.asarray(np.angle(pairs) / (2 * np.pi) * self._config.radar.prf_hz)

    def _climbing(self, climb: Any) -> Complexes:
        lowering = 2 * np.multiply.outer(climb, self._cosine) / self._config.radar.wavelength_m
        return lag_phasors(self._config, lowering[..., None, :])

    def gain(self, applied: Complexes, climb: Any = 0.0) -> Floats:
        """The `gain` of `beams` alone. It is linear in `applied`."""
        power = self._moments[0] * applied * self._climbing(climb)
        return np.asarray(np.einsum("...pl,bl->...bp", power, self._steering).real / PULSES)

    def beams(self, applied: Complexes, climb: Any = 0.0) -> Beams:
        """For [..., swath, pixel, lag] `lag_phasors` of the Doppler applied, and a climb in m/s."""
        turned = applied * self._climbing(climb)
        power, cross, ahead, across = (
            np.einsum("...pl,bl->...bp", moment * turned, self._steering)
            for moment in self._moments
        )
        total = np.maximum(power.real, 1e-30)
        return Beams(cross / total, total / PULSES, ahead.real / total, across.real / total)
