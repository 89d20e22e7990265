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
from bittrue.ground.pointing import axes, squint, two_way_gain
from bittrue.ground.view import Floats, View
from bittrue.scenes.antenna import Patterns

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


def turns_per_squint(config: Config) -> float:
    """The Doppler, in turns per line, for each unit of the forward direction cosine."""
    return 2 * config.orbit.speed_m_s / (config.radar.wavelength_m * config.radar.prf_hz)


def lag_phasors(config: Config, doppler: Any) -> Complexes:
    """[..., lag] for a Doppler in Hz. Those of several blocks may be averaged."""
    return np.exp(-2j * np.pi / config.radar.prf_hz * np.multiply.outer(doppler, LAGS))


def steer(config: Config, lags: Complexes) -> Complexes:
    """From an autocorrelation [..., pixel, lag] to what each [..., beam, pixel] takes of it."""
    turns = np.outer(beam_offsets(config), LAGS)
    steering = (1 - np.abs(LAGS) / PULSES) * np.exp(-2j * np.pi * turns)
    return np.asarray(steering @ lags.swapaxes(-1, -2))


class AzimuthResponse:
    """The integrals for one geometry, attitude and antenna pattern.

    Its methods take [..., swath, pixel, lag] `lag_phasors` of the Doppler applied, a climb in m/s,
    and angles that may be a few thousandths of a degree from its own.
    """

    def __init__(self, view: View, patterns: Patterns, angles: Floats) -> None:
        self._view, self._config, self.angles = view, view.config, angles
        rate, (low, high) = turns_per_squint(view.config), patterns.azimuth.extent
        count = int(np.clip((high - low) * rate * _POINTS_PER_PRF, 129, 4001))
        side = SIDES[:, None, None]
        look, slant, radius, down = (
            value[:, None] for value in (view.look, view.slant, view.across, view.down)
        )
        behind, before = (squint(angles, view.look, end) for end in (low, high))
        sine = np.linspace(behind, before, count, axis=-1)
        ahead = sine * slant
        across = np.sqrt(np.maximum(radius**2 - ahead**2, 0))
        direction = np.stack(np.broadcast_arrays(ahead, side * across, down), axis=-1)
        direction /= slant[..., None]
        nose, baseline = axes(angles)
        # A step along the track sweeps an area that grows as the circle turns towards the track.
        power = np.where(across > 0, radius / np.maximum(across, 0.05 * radius), 0)
        power *= two_way_gain(patterns.azimuth, np.arcsin(direction @ nose))
        power *= two_way_gain(patterns.elevation, np.arctan2(across, down) + side * angles[2])
        power /= np.maximum(power.sum(axis=-1, keepdims=True), 1e-300)
        fringe = np.exp(1j * view.fringes * (direction @ baseline - side * np.sin(look)))
        weights = np.stack([np.ones_like(power), fringe, fringe * ahead, ahead, across], axis=-2)
        step = np.exp(2j * np.pi * rate * sine)[..., None]
        later = np.cumprod(np.broadcast_to(step, (*sine.shape, PULSES - 1)), axis=-1)
        lags = np.concatenate([later[..., ::-1].conj(), np.ones_like(step), later], axis=-1)
        # [quantity, swath, pixel, lag]
        self._moments = np.moveaxis((weights * power[..., None, :]) @ lags, -2, 0)

    def centroid(self) -> Floats:
        """[swath, pixel] Doppler that pulse pairs would measure, Hz, within ±PRF/2."""
        turns = np.angle(self._moments[0, ..., PULSES]) / (2 * np.pi)
        return np.asarray(turns * self._config.radar.prf_hz)

    def _moved(self, angles: Floats) -> Floats:
        """[..., swath, pixel] how much more the pattern squints than at this response's angles."""
        return squint(angles, self._view.look, 0) - squint(self.angles, self._view.look, 0)

    def _turned(self, applied: Complexes, climb: Any, angles: Floats) -> Complexes:
        config = self._config
        lowering = np.multiply.outer(climb, np.cos(self._view.look))[..., None, :]
        closing = config.orbit.speed_m_s * self._moved(angles) - lowering
        return applied * lag_phasors(config, -2 * closing / config.radar.wavelength_m)

    def autocorrelation(self, applied: Complexes, climb: Any, angles: Floats) -> Complexes:
        """[..., swath, pixel, lag] of the lines that the beams are formed from."""
        return np.asarray(self._moments[0] * self._turned(applied, climb, angles))

    def beams(self, applied: Complexes, climb: Any, angles: Floats) -> Beams:
        view, turned = self._view, self._turned(applied, climb, angles)
        power, *sums = (steer(self._config, moment * turned) for moment in self._moments)
        gain = np.maximum(power.real, 1e-30)
        coherence, leaning = (each / gain for each in sums[:2])
        ahead, across = (each.real / gain for each in sums[2:])
        # The whole pattern moves along the circle, and the baseline turns. Both add a phase that
        # is nearly linear along the track.
        move = (self._moved(angles) * view.slant)[..., None, :]
        turn = axes(angles)[1] - axes(self.angles)[1]
        forward, right, down = np.moveaxis(turn[..., None, None, None], -4, 0)
        side, yawed = SIDES[:, None, None], axes(self.angles)[1][0]
        moved = np.sqrt(np.maximum(across**2 - move * (2 * ahead + move), 0))
        level = side * (moved - across + moved * right) + (ahead + move) * forward + move * yawed
        slope = forward - side * move / np.maximum(across, 0.05 * view.across)
        per_metre = view.fringes / view.slant
        coherence += 1j * per_metre * slope * (leaning - ahead * coherence)
        coherence *= np.exp(1j * per_metre * (level + view.down * down))
        return Beams(coherence, gain, ahead + move, moved)
