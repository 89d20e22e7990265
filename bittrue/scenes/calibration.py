"""Calibration pulses (§6.1): the chirp through three internal paths, with a little noise."""

import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.fixed import portable
from bittrue.scenes.echo import pulse

#: RMS of I or Q over the largest code.
NOISE = 0.01
#: Of the transmit loopback, calRx and calHB. These and the delays and phases are our own choice;
#: they differ so that a swapped path, channel or swath shows.
_AMPLITUDES = (0.5, 0.35, 0.25)


def calibration_pulses(config: Config) -> NDArray[np.complex64]:
    """[line parity, swath, path, channel, sample] without noise, over the largest code."""
    parity, swath, path, channel = np.indices((2, 2, 2, 2))[..., None]
    kind = path * (1 + parity)
    # The hyperbox path is the same in both swaths' time slots.
    swath = np.where(kind == 2, 0, swath)
    delay = 1 + kind + 0.25 * channel
    turns = (4 * kind + 2 * swath + channel) / 13
    chirps = pulse(config.radar, np.arange(config.calibration.samples) - delay)
    gains = np.take(_AMPLITUDES, kind) * portable.phasor(turns)
    return portable.multiply(gains, chirps).astype(np.complex64)
