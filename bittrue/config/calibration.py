"""The three calibration paths (§6.1), as they are with ideal electronics in them.

Each has hardware of its own, outside the signal's path, which is measured before launch. Its gains,
delays and phases are our own choice. They differ, so that a swapped path, channel or swath shows.
"""

import numpy as np
from numpy.typing import NDArray

from bittrue.config.schema import Settings
from bittrue.config.tables import pulse
from bittrue.fixed import portable

LOOPBACK, RECEIVER, HYPERBOX = range(3)
_AMPLITUDES = (0.5, 0.35, 0.25)
#: Samples by which the latest path follows the start of its record.
LONGEST_DELAY = 3.25


def ideal_pulses(config: Settings) -> NDArray[np.complex128]:
    """[path, swath, channel, sample], over the largest code."""
    path, swath, channel = np.indices((3, 2, 2))[..., None]
    # The hyperbox path is the same in both swaths' time slots.
    swath = np.where(path == HYPERBOX, 0, swath)
    delay = 1 + path + 0.25 * channel
    gains = np.take(_AMPLITUDES, path) * portable.phasor((4 * path + 2 * swath + channel) / 13)
    chirps = pulse(config.radar, np.arange(config.calibration.samples) - delay)
    return portable.multiply(gains, chirps)
