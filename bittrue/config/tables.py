"""The uploadable tables in double precision: the user's, or those designed for the nominal orbit.

The golden model uses them as they are, and the bit-true model quantizes them.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bittrue.config.schema import DopplerMode, Radar, Settings
from bittrue.errors import ConfigError
from bittrue.fixed import portable

Floats = NDArray[np.float64]

_BLACKMAN_HARRIS = (0.35875, -0.48829, 0.14128, -0.01168)


def pulse(radar: Radar, samples: Floats) -> NDArray[np.complex128]:
    """The transmitted chirp at times counted in samples from its start; zero outside it."""
    length = round(radar.pulse_s * radar.sampling_hz, 6)
    time = (samples - length / 2) / radar.sampling_hz
    rate = radar.bandwidth_hz / radar.pulse_s * (1 if radar.chirp_direction == "up" else -1)
    turns = (rate / 2 * time + radar.chirp_centre_hz) * time
    return np.where((samples >= 0) & (samples < length), portable.phasor(turns), 0)


def chirp(config: Settings) -> NDArray[np.complex128]:
    """The transmitted pulse at the sample instants, with unit amplitude."""
    radar = config.radar
    time = np.arange(radar.pulse_samples) / radar.sampling_hz - radar.pulse_s / 2
    rate = radar.bandwidth_hz / radar.pulse_s * (1 if radar.chirp_direction == "up" else -1)
    return portable.phasor(time * (rate / 2 * time + radar.chirp_centre_hz))


def reference_functions(config: Settings) -> NDArray[np.complex128]:
    """[swath, channel, FFT bin]: the conjugate chirp spectrum, cut to the common band (§6.3).

    The magnitude is about one, so compression keeps the power of a distributed scene.
    """
    radar, section = config.radar, config.range_compression
    if section.reference is not None:
        columns = np.array(section.reference).view(np.complex128).T
        return np.broadcast_to(columns, (4, section.fft_size)).reshape(2, 2, -1)
    spectrum = np.conj(portable.fft(chirp(config), section.fft_size))
    spectrum /= np.sqrt(radar.pulse_samples * radar.sampling_hz / radar.bandwidth_hz)
    frequency = np.fft.fftfreq(section.fft_size, 1 / radar.sampling_hz)
    centre = radar.chirp_centre_hz + section.filter_offset_hz * np.outer([-1, 1], [1, -1])
    kept = np.abs(frequency - centre[..., None]) <= section.filter_bandwidth_hz / 2
    if not kept.any(axis=-1).all():
        raise ConfigError("range_compression.filter_bandwidth_hz: the filter passes no FFT bin")
    return spectrum * kept


def azimuth_window(config: Settings) -> Floats:
    """Along-track weights that sum to one (§6.8)."""
    section = config.multilook
    if section.azimuth_window is not None:
        weights = np.array(section.azimuth_window)
    else:
        turns = np.outer(np.linspace(0, 1, section.window_blocks), range(4))
        weights = np.sum(portable.phasor(turns).real * _BLACKMAN_HARRIS, axis=1)
    return weights / weights.sum()


def nominal_bin(config: Settings, ground_range_m: ArrayLike) -> Floats:
    """Where a ground range falls at the nominal altitude, with the window starting at nadir."""
    height, radius = config.orbit.altitude_m, config.orbit.radius_m
    chord = 2 * portable.sin(np.asarray(ground_range_m) / (2 * radius))
    slant = np.sqrt(height * height + radius * (radius + height) * np.square(chord))
    return (slant - height) / config.radar.bin_m


def doppler_ground_range(config: Settings) -> Floats:
    """The fixed ground range, m, at which each bin evaluates the Doppler fit (§6.2)."""
    if config.doppler.ground_range_m is not None:
        return np.array(config.doppler.ground_range_m)
    height, radius = config.orbit.altitude_m, config.orbit.radius_m
    beyond = np.arange(config.radar.bins) * config.radar.bin_m
    chord = np.sqrt(beyond * (2 * height + beyond) / (radius * (radius + height)))
    return 2 * radius * portable.arcsin(chord / 2)


def doppler_windows(config: Settings) -> NDArray[np.int64]:
    """[window, (first, end)] in raw samples. A raw echo is centred half a pulse after its bin."""
    bins = nominal_bin(config, config.doppler.windows_m)
    return np.rint(bins + config.radar.pulse_samples / 2).astype(np.int64)


def fit_matrix(config: Settings, mode: DopplerMode) -> Floats:
    """Takes the two windows' phases to the phase at ground range 0 and its slope per metre."""
    if mode.fit_matrix is not None:
        return np.array(mode.fit_matrix)
    # A window averages evenly in slant range, which goes as the square of ground range.
    windows = config.doppler.windows_m
    near, far = (2 / 3 * (b * b * b - a * a * a) / (b * b - a * a) for a, b in windows)
    return np.array([[far, -near], [-1, 1]]) / (far - near)


def initial_doppler(config: Settings) -> Floats:
    """[swath, coefficient] of the first interval, in Hz and Hz/m."""
    return np.array([config.doppler.initial_hz, config.doppler.initial_hz_per_m]).T
