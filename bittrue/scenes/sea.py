"""Echoes of a distributed surface, made in the Doppler domain.

Summing every scatterer into every line would take days at flight size. The OBP adds only 9 pulses
coherently, and a real sea decorrelates in a few more, so the capture is cut into overlapping
segments that each draw their own scatterers. One stands in every range bin of every Doppler cell,
ambiguities included, with its exact ranges to both antennas at the segment's middle line. Over the
segment its phase advances at its exact Doppler, which makes the sum over cells an inverse FFT.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.config.tables import pulse
from bittrue.fixed import portable
from bittrue.fixed.jit import kernel
from bittrue.scenes.beam import Beam, gain
from bittrue.scenes.echo import SIDES, Vector, azimuth_sine, paths
from bittrue.scenes.surface import Surface
from bittrue.scenes.track import Track

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex64]

#: Lines between segments. Each is twice as long, under a sine window that keeps the power even.
#: The window widens the Doppler spectrum by PRF/(4·HOP), or 0.4 mm of bias in the outer beams.
HOP = 54
CELLS = 2 * HOP

_TAPS = 8
_FRACTIONS = 2048
#: Bins kept beyond each end of what reaches the line, for the tails of the interpolation.
_GUARD = 16
#: Scatterers handled at once, so that the working arrays stay in the cache.
_BATCH = 1 << 15


@kernel
def _deposit(profiles: Any, rows: Any, positions: Any, phasors: Any, taps: Any) -> None:
    """Add phasors [cell, scatterer] to profiles [row, bin] at fractional bins."""
    for cell in range(positions.shape[0]):
        profile = profiles[rows[cell]]
        for index in range(positions.shape[1]):
            position = positions[cell, index]
            if _TAPS <= position < len(profile) - _TAPS:
                whole = int(position)
                weights = taps[int((position - whole) * _FRACTIONS)]
                phasor = phasors[cell, index]
                near = profile[whole - (_TAPS // 2 - 1) :]
                for tap in range(_TAPS):
                    near[tap] += complex(weights[tap] * phasor.real, weights[tap] * phasor.imag)


@kernel
def _filter(spectra: Any, responses: Any, which: Any) -> None:
    """`portable.multiply` in place: spectra [channel, line, bin] by each line's response."""
    for channel in range(spectra.shape[0]):
        for line in range(spectra.shape[1]):
            spectrum, response = spectra[channel, line], responses[which[line]]
            for index in range(len(spectrum)):
                spectrum[index] *= response[index]


@lru_cache(maxsize=4)
def _delay_taps(band: float) -> NDArray[np.float32]:
    """[fraction, tap]: least-squares fractional delays over `band`, a part of the sample rate."""
    taps = np.arange(_TAPS) - (_TAPS // 2 - 1)
    fractions = (np.arange(_FRACTIONS) + 0.5) / _FRACTIONS
    angles = (np.pi * band * (taps[:, None] - at) for at in (taps, fractions))
    gram, wanted = (np.divide(portable.sin(x), x, np.ones_like(x), where=x != 0) for x in angles)
    return np.ascontiguousarray(portable.solve(gram, wanted).T, np.float32)


def _phasors(turns: Floats) -> Complexes:
    """exp(−2πj·turns). Whole turns go first, so that single precision is enough."""
    return portable.phasor((np.rint(turns) - turns).astype(np.float32))


class Strips(NamedTuple):
    """Strips of surface along the track, each one bin wide, seen from abeam."""

    near: Floats  #: m across the track
    width: Floats  #: m
    slant: Floats  #: m
    look: Floats  #: rad
    power: Floats  #: of a strip's echo, in arbitrary units


class Frame:
    """One segment of one swath: a range profile for each channel and Doppler cell."""

    def __init__(self, config: Config, beam: Beam, track: Track, middle_line: int) -> None:
        radar = self._radar = config.radar
        self.time = middle_line / radar.prf_hz
        self.beam = beam.at(self.time)
        lines = middle_line + np.arange(-HOP, HOP)
        # The profiles follow the platform's height and the window from line to line.
        climbed = track.altitude(lines / radar.prf_hz) - track.altitude(self.time)
        self._starts = track.window_start(lines) - climbed
        #: The slant ranges that reach any of the lines, m.
        self.nearest = self._starts.min() - (radar.pulse_samples + _GUARD) * radar.bin_m
        self.farthest = self._starts.max() + (radar.samples + _GUARD) * radar.bin_m
        bins = int((self.farthest - self.nearest) / radar.bin_m) + 1
        self._profiles = np.zeros((2, CELLS, scipy.fft.next_fast_len(bins)), np.complex64)
        band = (radar.bandwidth_hz + 2 * abs(radar.chirp_centre_hz)) / radar.sampling_hz
        self._taps = _delay_taps(max(band, 0.5))

    def add(self, cells: NDArray[np.int64], point: Vector, amplitude: NDArray[Any]) -> None:
        """Add scatterers [cell, scatterer] whose Doppler is cell·PRF/CELLS."""
        radar = self._radar
        for profiles, path in zip(self._profiles, paths(radar, self.beam, point), strict=True):
            phasors = _phasors(path * (1 / radar.wavelength_m))
            phasors *= amplitude
            positions = (path - 2 * self.nearest) * (0.5 / radar.bin_m)
            _deposit(profiles, cells % CELLS, positions, phasors, self._taps)

    def echo(self, wanted: slice) -> Complexes:
        """[line, channel, sample] for `wanted` of the segment's lines."""
        radar, size = self._radar, self._profiles.shape[-1]
        offsets = np.arange(-HOP, HOP)[wanted]
        lines = scipy.fft.ifft(self._profiles, axis=1, norm="forward").take(offsets, axis=1)
        spectra = scipy.fft.fft(lines, overwrite_x=True)
        advance = (self._starts[wanted] - self.nearest) / radar.bin_m
        distinct, which = np.unique(advance, return_inverse=True)
        response = _phasors(-distinct[:, None] * np.fft.fftfreq(size))
        chirp = pulse(radar, np.arange(float(radar.pulse_samples))).astype(np.complex64)
        _filter(spectra, portable.multiply(response, scipy.fft.fft(chirp, size)), which)
        echo = scipy.fft.ifft(spectra, overwrite_x=True)[..., : radar.samples]
        echo *= portable.cos(np.pi * offsets / CELLS).astype(np.float32)[:, None]
        return np.asarray(echo.swapaxes(0, 1))


class Sea:
    """Draws the scatterers of a surface."""

    def __init__(self, config: Config, beam: Beam, track: Track, surface: Surface) -> None:
        self._config, self._beam, self._track, self._surface = config, beam, track, surface
        #: Change in the sine of the azimuth angle from one Doppler cell to the next.
        self._cell = config.radar.wavelength_m * config.radar.prf_hz / CELLS
        self._cell /= 2 * config.orbit.speed_m_s
        angles = np.linspace(*beam.azimuth.extent, 2001)
        self._cells_in_beam = np.trapezoid(gain(beam.azimuth, angles) ** 2, angles) / self._cell

    def _radii(self, time: float) -> tuple[float, float]:
        """From the Earth's centre to the platform, and to the mean surface below it."""
        radius = self._config.orbit.radius_m
        below = self._surface.mean_height(0.0, time * self._track.ground_speed)
        return radius + float(self._track.altitude(time)), radius + float(below)

    def strips(self, time: float, nearest: float, farthest: float, lean: float = 0.0) -> Strips:
        """The strips between two slant ranges, on a sphere through the surface at nadir.

        Roll makes the elevation pattern `lean` towards nadir, rad.
        """
        orbit, sphere = self._radii(time)
        step = self._config.radar.bin_m
        first = max(nearest, orbit - sphere)
        edges = first + step * np.arange(max(int((farthest - first) / step), 0) + 2)
        drop = (edges**2 - np.square(orbit - sphere)) / (2 * orbit)
        across = np.sqrt(np.maximum(drop * (2 * sphere - drop), 0))
        width, slant = np.diff(across), edges[:-1] + step / 2
        look = portable.arcsin((across[:-1] + width / 2) / slant)
        # Sigma-0 is the same at every angle, and 1/r⁴ changes by 0.04 dB over the swath.
        power = width * gain(self._beam.elevation, look + lean) ** 2
        return Strips(across[:-1], width, slant, look, power)

    def power_at(self, look: float) -> float:
        """The power of the strip at a look angle, at line 0."""
        orbit, sphere = self._radii(0.0)
        aside = orbit * portable.sin(look)
        slant = orbit * portable.cos(look) - np.sqrt(np.maximum(sphere * sphere - aside * aside, 0))
        return float(self.strips(0.0, float(slant), float(slant)).power[0])

    def mean_power(self) -> float:
        """The expected power of line 0, over all its samples."""
        radar = self._config.radar
        start = float(self._track.window_start(np.array(0)))
        strips = self.strips(
            0.0, start - radar.pulse_samples * radar.bin_m, start + radar.samples * radar.bin_m
        )
        delay = (strips.slant - start) / radar.bin_m
        first, end = (np.clip(delay + n, 0, radar.samples) for n in (0, radar.pulse_samples))
        return float(np.sum(strips.power * (end - first))) / radar.samples

    def segment(self, index: int, wanted: slice, rng: np.random.Generator) -> Complexes:
        """[line, swath, channel, sample] for `wanted` of the lines from (index − 1)·HOP on."""
        swaths = []
        for side in SIDES:
            frame = Frame(self._config, self._beam, self._track, index * HOP)
            self._scatter(frame, side, rng)
            swaths.append(frame.echo(wanted))
        return np.stack(swaths, axis=1)

    def _margin(self, frame: Frame, side: int) -> float:
        """How far a scatterer's range can be from that of its strip, m."""
        orbit, sphere = self._radii(frame.time)
        abeam = self.strips(frame.time, frame.farthest, frame.farthest)
        extent = np.array(self._beam.azimuth.extent)
        reach = np.abs(frame.beam.squint(side, abeam.look, extent)).max() + 1e-3
        ahead = np.linspace(-1, 1, 65) * reach * frame.farthest
        heights = self._surface.mean_height(
            side * np.array([[0.0], abeam.near]), frame.time * self._track.ground_speed + ahead
        )
        relief = np.abs(heights + self._config.orbit.radius_m - sphere).max()
        migration = np.square(ahead[0]) / (2 * frame.farthest) * orbit / sphere
        return float(relief + self._surface.wave_limit + migration)

    def _scatter(self, frame: Frame, side: int, rng: np.random.Generator) -> None:
        beam, radius = frame.beam, self._config.orbit.radius_m
        orbit, sphere = self._radii(frame.time)
        margin = self._margin(frame, side)
        reach = frame.nearest - margin, frame.farthest + margin
        strips = self.strips(frame.time, *reach, side * beam.roll)
        # A climbing platform sees zero Doppler ahead of nadir.
        climb = float(self._track.climb(frame.time)) / self._config.orbit.speed_m_s
        zero_doppler = climb * portable.cos(strips.look)
        extent = np.array(beam.azimuth.extent)[:, None]
        limits = (beam.squint(side, strips.look, extent) - zero_doppler) / self._cell
        cells = np.arange(int(np.ceil(limits.min())), int(np.floor(limits.max())) + 1)
        scale = np.sqrt(strips.power / self._cells_in_beam).astype(np.float32)
        near, width = side * strips.near, side * strips.width
        # Turns distances across the line of sight into arcs of the reference sphere.
        to_arc = radius * portable.arcsin((strips.near + 1) / sphere) / (strips.near + 1)
        for batch in np.array_split(cells, min(len(cells), len(cells) * len(near) // _BATCH + 1)):
            shape = len(batch), len(near)
            # A strip is a hundred wavelengths deep, so the position alone makes the phase random.
            right = near + width * rng.random(shape)
            forward = (batch[:, None] * self._cell + zero_doppler) * strips.slant
            along = frame.time * self._track.ground_speed + forward * to_arc
            distance = radius + self._surface.height(right * to_arc, along)
            down = orbit - np.sqrt(distance * distance - right * right - forward * forward)
            point = right, forward, down
            angle = portable.arcsin(azimuth_sine(beam, point, strips.slant).astype(np.float32))
            amplitude = np.sqrt(rng.standard_exponential(shape, np.float32)) * scale
            amplitude *= gain(beam.azimuth, angle) * self._surface.amplitude(along)
            frame.add(batch, point, amplitude)
