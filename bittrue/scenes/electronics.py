"""The two receivers, through which echoes and calibration pulses both pass (§5, §6.1)."""

from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.config.calibration import HYPERBOX, LOOPBACK, RECEIVER, ideal_pulses
from bittrue.fixed import portable
from bittrue.scenes.scene import Scene

#: RMS of I or Q in a calibration pulse, over the largest code.
CALIBRATION_NOISE = 0.01
#: Each channel's share of a difference between them.
_SHARES = np.array([0.5, -0.5])[:, None]
#: Zeros after a line, for the tails of a fractional delay.
_GUARD = 64


def calibration_pulses(config: Config) -> NDArray[np.complex64]:
    """[line parity, swath, path, channel, sample] at the receivers' input, in codes."""
    pulses = ideal_pulses(config)[[[LOOPBACK, RECEIVER], [LOOPBACK, HYPERBOX]]].swapaxes(1, 2)
    return pulses.astype(np.complex64) * config.adc.max_code


def receive(config: Config, scene: Scene, signal: NDArray[Any], first_line: int) -> NDArray[Any]:
    """[line, ..., channel, sample] as it reaches the ADC."""
    if not any(value for key, value in scene if key.startswith("receiver_")) or not len(signal):
        return signal
    radar, samples = config.radar, signal.shape[-1]
    reach = (abs(scene.receiver_delay_s) + scene.ripple_delay_s) * radar.sampling_hz
    size = scipy.fft.next_fast_len(samples + int(reach) + _GUARD)
    frequency = np.fft.fftfreq(size, 1 / radar.sampling_hz)
    time = (first_line + np.arange(len(signal))) / radar.prf_hz
    phase = scene.receiver_phase_rad + scene.receiver_drift_rad_s * time
    turns = phase.reshape(-1, *[1] * (signal.ndim - 1)) / (2 * np.pi)
    response = portable.phasor(_SHARES * (turns - frequency * scene.receiver_delay_s))
    response *= portable.from_decibels(_SHARES * scene.receiver_gain_db / 2)
    # A mismatch sends a weak, late copy after the signal, which ripples its phase and its gain.
    late = _SHARES * scene.receiver_ripple_rad * portable.phasor(-frequency * scene.ripple_delay_s)
    response = portable.multiply(response, 1 + late).astype(signal.dtype)
    spectra = portable.multiply(scipy.fft.fft(signal, size), response)
    return np.asarray(scipy.fft.ifft(spectra)[..., :samples])
