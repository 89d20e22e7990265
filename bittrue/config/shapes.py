"""The sides and window shapes that the ATBD fixes, for the golden model and the ground."""

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from bittrue.config.schema import SINC_TAPS

Floats = NDArray[np.float64]

#: s for the left and right swaths.
SIDES = np.array([-1, 1])


def mirrored_sinc(position: Floats) -> Floats:
    """[..., tap] weights that interpolate samples 0 to 7 at `position` (§6.4)."""
    # The samples' DCT-II, evaluated as a cosine series between them.
    series = np.cos(np.pi * (position[..., None] + 0.5) * np.arange(SINC_TAPS) / SINC_TAPS)
    series[..., 0] /= 2
    return np.einsum("...k,kn->...n", series, scipy.fft.dct(np.eye(SINC_TAPS), axis=0)) / SINC_TAPS


def parzen(distance: Floats, length: float) -> Floats:
    """The range window of §6.8."""
    z = np.minimum(2 * np.abs(distance) / length, 1)
    return np.where(z <= 0.5, 1 - 6 * z * z * (1 - z), 2 * (1 - z) ** 3)
