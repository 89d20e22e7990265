"""Sums and fits over neighbouring rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import correlate1d

from bittrue.ground.view import Floats


def pooled(values: NDArray[Any], reach: int, axis: int = 0) -> Floats:
    """Sums over `reach` entries on each side, as far as there are any."""
    weights = np.ones(2 * reach + 1)
    return np.asarray(correlate1d(values.astype(np.float64), weights, axis, mode="constant"))


def local_line(
    information: Floats, moment: Floats, width: float, steepest: float
) -> tuple[Floats, Floats]:
    """[row, n] values and their changes per row, from a straight line fitted around each row.

    Each row gives [n, n] `information`, the inverse covariance of its measurement, and the `moment`
    of that measurement: their product. Rows are weighted by a Gaussian of `width` rows. Where they
    leave the slope open, it is taken as 0 ± `steepest`.
    """
    reach, size = min(int(4 * width) + 1, len(moment)), moment.shape[-1]
    offsets = np.arange(-reach, reach + 1.0)
    kernel = np.exp(-0.5 * (offsets / width) ** 2)

    def weighted(values: Floats, power: int) -> Floats:
        return np.asarray(correlate1d(values, kernel * offsets**power, 0, mode="constant"))

    level, mixed, slope = (weighted(information, power) for power in range(3))
    normal = np.block([[level, mixed], [mixed, slope + np.eye(size) / steepest**2]])
    known = np.concatenate([weighted(moment, 0), weighted(moment, 1)], axis=-1)
    solution = np.linalg.solve(normal, known[..., None])[..., 0]
    return solution[:, :size], solution[:, size:]
