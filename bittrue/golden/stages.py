"""The stages that need one 9-line block alone, written as the ATBD states them."""

from typing import NamedTuple

import numpy as np
import scipy.fft
import scipy.sparse
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.config.schema import BEAMS, CHANNELS, PULSES, SINC_TAPS
from bittrue.config.shapes import SIDES, mirrored_sinc, parzen

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]


class Geometry(NamedTuple):
    """Values for each bin."""

    sine: Floats
    delay: Floats  #: samples
    flatten_phase: Floats  #: turns, not wrapped
    ground_range: Floats  #: m


def geometry(config: Config, altitude: float, topography: float, window_start: float) -> Geometry:
    """The reference sphere seen from the platform (§6.7). Before nadir the look angle is zero."""
    radar = config.radar
    orbit, surface = config.orbit.radius_m + altitude, config.orbit.radius_m + topography
    offset = np.arange(radar.bins) * radar.bin_m
    slant = window_start + offset
    beyond = np.maximum(window_start - (altitude - topography) + offset, 0)
    versine = np.minimum(beyond * (2 * surface - beyond) / (2 * np.maximum(slant, 1) * orbit), 1)
    sine = np.sqrt(versine * (2 - versine))
    return Geometry(
        sine=sine,
        # The interpolator reaches one sample, which is about 90 km from nadir.
        delay=np.minimum(radar.baseline_m * sine / (2 * radar.bin_m), 1),
        flatten_phase=radar.baseline_m * sine / radar.wavelength_m,
        ground_range=surface * np.arcsin(np.minimum(slant * sine / surface, 1)),
    )


def coregister(config: Config, lines: Complexes, delay: Floats) -> Complexes:
    """Resample the transmitting antenna's channel of [line, swath, channel, bin]."""
    channel = CHANNELS.index(config.radar.transmit_antenna)
    out = lines.copy()
    for swath, side in enumerate(SIDES):
        delayed = (side > 0) == (channel == 0)
        before = SINC_TAPS // 2 if delayed else SINC_TAPS // 2 - 1
        taps = mirrored_sinc(before - delay if delayed else before + delay)
        padded = np.pad(lines[:, swath, channel], ((0, 0), (before, SINC_TAPS - 1 - before)))
        out[:, swath, channel] = sum(
            taps[:, k] * padded[:, k : k + len(delay)] for k in range(SINC_TAPS)
        )
    return out


def doppler_ramps(config: Config, doppler: Floats, ground_range: Floats) -> Complexes:
    """[line, swath, 1, bin]: exp(−2πj·m·f_D/PRF) for [swath, (Hz, Hz/m)] coefficients."""
    turns = (doppler[:, :1] + doppler[:, 1:] * ground_range) / config.radar.prf_hz
    offsets = np.arange(PULSES) - PULSES // 2
    return np.exp(-2j * np.pi * offsets[:, None, None, None] * turns[:, None])


def form_beams(config: Config, derotated: Complexes) -> Complexes:
    """[line, swath, channel, bin] to [swath, beam, channel, bin] (§6.5)."""
    slices = config.azimuth.processed_fraction * (np.arange(BEAMS) - BEAMS // 2) / PULSES
    factors = np.exp(-2j * np.pi * np.outer(slices, np.arange(PULSES) - PULSES // 2))
    # A sparse product runs on this thread alone, so its sums do not depend on the BLAS in use.
    beams = scipy.sparse.csr_array(factors) @ derotated.reshape(PULSES, -1)
    return np.asarray(beams.reshape(BEAMS, *derotated.shape[1:]).swapaxes(0, 1))


def interfere(beams: Complexes, flatten_phase: Floats) -> Floats:
    """Looks [swath, beam, bin, (I, Q, power plus_y, power minus_y)] (§6.6, §6.7)."""
    plus, minus = beams[:, :, 0], beams[:, :, 1]
    flattened = plus * minus.conj() * np.exp(-2j * np.pi * SIDES[:, None, None] * flatten_phase)
    powers = (channel.real**2 + channel.imag**2 for channel in (plus, minus))
    return np.stack([flattened.real, flattened.imag, *powers], axis=-1)


def range_weights(config: Config, ground_range: Floats) -> scipy.sparse.csr_array:
    """[pixel, bin] weights whose rows sum to one, or to zero where no bin falls in the window."""
    section = config.multilook
    position = (ground_range - section.first_pixel_m) / section.posting_m
    pixel = np.floor(position).astype(np.int64) + np.arange(-1, 3)[:, None]
    weight = parzen((position - pixel) * section.posting_m, section.range_window_m)
    kept = (pixel >= 0) & (pixel < section.pixels) & (weight > 0)
    pixel, weight, bins = pixel[kept], weight[kept], np.nonzero(kept)[1]
    weight /= np.bincount(pixel, weight, section.pixels)[pixel]
    return scipy.sparse.csr_array((weight, (pixel, bins)), (section.pixels, len(ground_range)))


def average_range(weights: scipy.sparse.csr_array, looks: Floats) -> Floats:
    """[swath, beam, bin, field] to [swath, beam, pixel, field]."""
    return np.array([[weights @ beam for beam in swath] for swath in looks])


def power_sums(config: Config, power: Floats, ground_range: Floats) -> Floats:
    """[(count, power, power²), swath, pixel]: sums over the 250 m pixels of §2.1."""
    pixels = config.multilook.pixels
    position = (ground_range - config.mitigation.first_pixel_m) / config.multilook.posting_m
    pixel = np.floor(position + 0.5).astype(np.int64)
    kept = (pixel >= 0) & (pixel < pixels)
    return np.array(
        [[np.bincount(pixel[kept], line[kept] ** n, pixels) for line in power] for n in range(3)],
        np.float64,
    )
