"""Geometric coherence and looks, from the two channels' responses in range (equations 22, 25)."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from bittrue.config import Config, tables
from bittrue.config.schema import CHANNELS, SINC_TAPS
from bittrue.config.shapes import SIDES, mirrored_sinc
from bittrue.fixed.portable import settled
from bittrue.ground import windows
from bittrue.ground.pointing import two_way_gain
from bittrue.ground.view import Floats, View, pixel_centres
from bittrue.scenes.antenna import Patterns

Complexes = NDArray[np.complex128]

#: The response changes slowly, so it is worked out at this many pixels at most and interpolated.
_NODES = 56
#: Pixels this far apart, or farther, have independent noise.
_NEIGHBOURS = 6


def effective_looks(transfer: NDArray[Any]) -> Floats:
    """Equation 25: independent looks per sample, for a response on an FFT's bins (last axis)."""
    power = np.abs(transfer) ** 2
    return np.asarray(power.mean(axis=-1) ** 2 / (power**2).mean(axis=-1))


def interpolation_error(taps: Floats, delay: Floats, frequency: Floats) -> Complexes:
    """[delay, frequency]: the response of [delay, tap] over that of an exact advance.

    Delays are in samples, and frequencies in cycles per sample.
    """
    offsets = np.arange(SINC_TAPS) - (SINC_TAPS // 2 - 1)
    response = np.einsum("dk,kf->df", taps, np.exp(2j * np.pi * np.outer(offsets, frequency)))
    return np.asarray(response * np.exp(-2j * np.pi * np.outer(delay, frequency)))


def measuring_view(config: Config, patterns: Patterns, altitude: float, topography: float) -> View:
    """The point at which each pixel measures the height."""
    offsets, weights = windows.range_window(config)
    ground = pixel_centres(config)[:, None] + offsets
    look = View(config, altitude, topography, ground).look
    # Bins thin out towards nadir just as they brighten, which leaves the pattern as a weight.
    weights = weights * (ground > 0) * (two_way_gain(patterns.elevation, look) + 1e-30)
    # Phase goes as 1/ρ, so a pixel measures height at the harmonic mean of its ground ranges.
    centres = weights.sum(axis=-1) / (weights / np.maximum(ground, 1)).sum(axis=-1)
    return View(config, altitude, topography, centres)


def strip_power(view: View, patterns: Patterns, slant: Floats) -> Floats:
    """The echo of a bin at each slant range: its width on the ground times the two-way gain."""
    half = view.config.radar.bin_m / 2
    near, far = view.across_at(slant - half), view.across_at(slant + half)
    look = np.arcsin(np.minimum((near + far) / 2 / slant, 1))
    return np.asarray((far - near) * two_way_gain(patterns.elevation, look))


class RangeResponse:
    """What range compression and co-registration do to each [swath, pixel].

    Equation 22 is taken in the time domain, where it is a sum over the sidelobes of both channels.
    That lets it hold the elevation pattern, the curve of the fringes and the interpolator's error,
    which turn its phase by up to a few millimetres of height. `receivers` is the electronics'
    response for each [swath, channel, FFT bin].
    """

    def __init__(self, view: View, patterns: Patterns, receivers: Any) -> None:
        ground = view.ground_range
        # Evenly in the logarithm, because the spectral shift goes as 1/ρ.
        wanted = np.geomspace(ground[0], ground[-1], _NODES)
        spaced = np.searchsorted(settled(ground), settled(wanted))
        nodes = ground[np.unique(np.minimum(spaced, len(ground) - 1))]
        swaths = _respond(replace(view, ground_range=nodes), patterns, receivers)
        coherence, power, looks, self._spread, self._common = (
            np.apply_along_axis(lambda values: np.interp(ground, nodes, values), -1, quantity)
            for quantity in map(np.array, zip(*swaths, strict=True))
        )
        self._blocks = windows.equivalent_blocks(view.config)
        #: Complex geometric coherence.
        self.coherence: Complexes = coherence
        #: Echo over noise in the compressed band, in the units of `strip_power`.
        self.power: Floats = power
        #: Looks of one beam in a pixel, by equation 25.
        self.looks: Floats = looks * self._blocks

    def phase_variance(self, coherence: Floats) -> Floats:
        """Of a pixel [..., swath, beam, pixel], from its coherence without the geometric part.

        This is equation 24, except that the parts of the band that only one channel sees lower the
        coherence and add almost no phase noise: they lie at different frequencies and average out.
        """
        geometric = np.maximum(np.abs(self.coherence[:, None]), 1e-6)
        excess = self._excess(coherence)
        return np.asarray(excess / (2 * self._blocks * geometric**2))

    def noise_correlation(self, coherence: Floats) -> Floats:
        """[..., swath, lag, pixel] between a pixel and one that is `lag` farther across.

        Thermal noise has the correlation of the windows. What is left of the geometric noise comes
        from their slopes, so it cancels in part between neighbours.
        """
        coherence = coherence[..., None, :]
        apart = self._spread / coherence**2 - self._common
        return np.asarray(apart / self._excess(coherence))

    def _excess(self, coherence: Floats) -> Floats:
        spread, common = self._spread[:, :1], self._common[:, :1]
        return np.asarray(np.maximum(spread / coherence**2 - common, 1e-9 * spread))


def _respond(view: View, patterns: Patterns, receivers: Any) -> Iterator[tuple[NDArray[Any], ...]]:
    """For each swath: the coherence, power and range looks of each pixel, and its noise terms."""
    config = view.config
    radar, size = config.radar, config.range_compression.fft_size
    references = tables.reference_functions(config)
    transfers = references * receivers * np.fft.fft(tables.chirp(config), size)
    transfers /= np.sqrt(radar.pulse_samples * radar.sampling_hz / radar.bandwidth_hz)

    # The surface at each lag of the response: half of the fringe's turn goes to each channel.
    lags = np.fft.fftfreq(size, 1 / size)
    slant = np.maximum(view.slant[:, None] - lags * radar.bin_m, radar.bin_m)
    fringe = view.fringes * (view.across_at(slant) / slant - np.sin(view.look)[:, None])
    curved = np.sqrt(strip_power(view, patterns, slant)) * np.exp(0.5j * fringe)
    straight = np.exp(-0.5j * radar.bin_m * np.outer(view.kappa, lags))

    delay = np.minimum(radar.baseline_m * np.sin(view.look) / (2 * radar.bin_m), 1)
    advanced = interpolation_error(mirrored_sinc(SINC_TAPS // 2 - 1 + delay), delay, lags / size)
    transmit = CHANNELS.index(radar.transmit_antenna)

    bin_width = radar.bin_m * view.slant * view.sphere / (view.orbit * view.across)
    bins = np.maximum(windows.equivalent_width(config) / bin_width, 1)
    apart = np.outer(bin_width, lags) / config.multilook.posting_m
    shifted = apart - np.arange(_NEIGHBOURS)[:, None, None]
    overlap = windows.across_correlation(config, shifted) / bins[:, None]

    for side, transfer, reference in zip(SIDES, transfers, references, strict=True):
        spectra = list(transfer)
        delayed = (side > 0) == (transmit == 0)
        spectra[transmit] = spectra[transmit] * (advanced.conj() if delayed else advanced)
        plus, minus = (scipy.fft.ifft(spectrum) for spectrum in spectra)
        turn, ramp = (curved, straight) if side > 0 else (curved.conj(), straight.conj())
        coherence, power = _correlate(plus * turn, minus * turn.conj())
        yield (
            coherence,
            power / np.mean(np.abs(reference) ** 2),
            np.maximum(effective_looks(transfer).mean() * bins, 1),
            *_noise_terms(plus * ramp, minus * ramp.conj(), overlap),
        )


def _correlate(plus: Complexes, minus: Complexes) -> tuple[Complexes, Floats]:
    """The coherence of two responses, and the geometric mean of their energies."""
    energy = np.sqrt(np.vecdot(plus, plus).real * np.vecdot(minus, minus).real)
    return np.vecdot(minus, plus) / np.maximum(energy, 1e-300), energy


def _noise_terms(plus: Complexes, minus: Complexes, overlap: Floats) -> tuple[Floats, Floats]:
    """[lag, pixel] sums over two windows' pairs of bins: of the channels' own correlations, and
    of their cross correlation.

    By the Gaussian moment theorem, their difference is twice the covariance of the means' Q.
    """
    a, b = (scipy.fft.fft(h / np.linalg.norm(h, axis=-1, keepdims=True)) for h in (plus, minus))
    own_a, own_b, cross = (scipy.fft.ifft(x * y.conj()) for x, y in ((a, a), (b, b), (a, b)))
    spread = np.sum(overlap * (own_a * own_b.conj()).real, axis=-1)
    return spread, np.sum(overlap * np.abs(cross) ** 2, axis=-1)
