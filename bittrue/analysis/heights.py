"""From two sets of product rows to their difference in phase, coherence and height."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bittrue.analysis.ties import in_steps, significant
from bittrue.config import Config
from bittrue.config.schema import BEAMS
from bittrue.config.shapes import SIDES
from bittrue.config.tables import Floats
from bittrue.ground.view import kappa_z, pixel_centres
from bittrue.stream.model import Arrays, Model

#: The part of the swath to which the requirements apply, m from nadir.
SCIENCE_SPAN_M = (10e3, 60e3)
#: The span is cut into this many bands across the track. An error's mean over one is systematic.
BANDS = 10
#: A short span has fewer bands: neighbouring pixels overlap, and their mean would remove nothing.
_LEAST_BAND_PIXELS = 6
#: Keeps the weight of a perfectly coherent beam finite.
_MOST_COHERENT = 0.9999
#: A pixel this far below the strongest of its row holds only the rounding of doubles.
_LEAST_POWER = 1e-24
_MICROMETRE = 1e-6


class Row(NamedTuple):
    """One row of the product, as physical values."""

    interferogram: NDArray[np.complex128]  #: [swath, beam, pixel]
    power_plus_y: Floats
    power_minus_y: Floats
    kappa_z: Floats  #: [pixel], rad/m

    @classmethod
    def of(cls, model: Model, out: Arrays) -> "Row":
        def value(name: str) -> Floats:
            return np.asarray(out[name][0] * model.scale(name), np.float64)

        iq = value("interferogram")
        altitude, topography = value("reference_altitude"), value("reference_topography")
        return cls(
            iq[..., 0] + 1j * iq[..., 1],
            value("power_plus_y"),
            value("power_minus_y"),
            kappa_z(model.config, float(altitude), float(topography)),
        )

    @property
    def has_signal(self) -> NDArray[np.bool_]:
        size = abs(self.interferogram)
        return np.asarray(size > _LEAST_POWER * size.max())

    @property
    def coherence(self) -> Floats:
        power = np.sqrt(np.maximum(self.power_plus_y * self.power_minus_y, 0))
        return np.divide(abs(self.interferogram), power, np.zeros_like(power), where=power > 0)


def in_science_span(distance_m: ArrayLike) -> NDArray[np.bool_]:
    """Whether each distance from nadir is 10 to 60 km, to a micrometre."""
    distance, (near, far) = in_steps(distance_m, _MICROMETRE), in_steps(SCIENCE_SPAN_M, _MICROMETRE)
    return np.asarray((distance >= near) & (distance <= far))


def span(config: Config) -> NDArray[np.intp]:
    """The pixels that count: those within 10 to 60 km, or if there are none, all off nadir."""
    distance = pixel_centres(config)
    inside = in_science_span(distance)
    return np.flatnonzero(inside if inside.any() else distance > 0)


@dataclass(frozen=True)
class Error:
    """One product minus another, over every row, swath, beam and pixel of the span."""

    height_rms_mm: float
    height_mean_mm: float
    #: A phase bias moves the swaths in opposite directions, and would cancel in the mean of both.
    height_mean_left_mm: float
    height_mean_right_mm: float
    height_peak_mm: float
    #: RMS of the means over each swath, beam and band. It keeps a little of the random part.
    height_systematic_mm: float
    height_random_mm: float
    #: RMS once the nine beams are combined, weighted by their coherence.
    height_combined_mm: float
    phase_rms_urad: float
    phase_mean_urad: float
    coherence_rms: float
    coherence_mean: float
    samples: int

    @property
    def worst_mean_mm(self) -> float:
        """The larger of the two swaths' mean errors, without its sign."""
        return max(abs(self.height_mean_left_mm), abs(self.height_mean_right_mm))


class Profile(NamedTuple):
    """One quantity's error by [swath, beam, band]. NaN where there was no signal."""

    mean: Floats
    rms: Floats


class Differences:
    """Running sums of the error. Pixels in which the reference has no signal are left out."""

    QUANTITIES = ("height", "phase", "coherence")  # mm, µrad and 1

    def __init__(self, config: Config) -> None:
        self._pixels = span(config)
        size = len(self._pixels)
        bands = min(BANDS, max(size // _LEAST_BAND_PIXELS, 1))
        self._edges = np.arange(bands) * size // bands
        distances = np.split(pixel_centres(config)[self._pixels], self._edges[1:])
        self.bands_m = np.array([band.mean() for band in distances])
        self._counts = np.zeros((2, BEAMS, size))
        self._sums = np.zeros((len(self.QUANTITIES), 2, *self._counts.shape))
        self._combined = np.zeros(2)  # count, and sum of squares
        self._peak = self._worst = 0.0
        self.rows = self.worst_row = 0

    def add(self, row: Row, reference: Row) -> None:
        ours, theirs = (r.interferogram[..., self._pixels] for r in (row, reference))
        valid = reference.has_signal[..., self._pixels]
        coherence = reference.coherence[..., self._pixels] * valid
        # A signal that was rounded to nothing has no phase. That is the worst error, not none.
        phase = np.where(ours == 0, np.pi, np.angle(ours * theirs.conj())) * valid
        height = 1e3 * SIDES[:, None, None] * phase / reference.kappa_z[self._pixels]
        errors = np.array(
            [height, 1e6 * phase, (row.coherence[..., self._pixels] - coherence) * valid]
        )
        self._counts += valid
        self._sums[:, 0] += errors
        self._sums[:, 1] += errors**2

        # The inverse of each beam's phase variance (Appendix B).
        squared = np.minimum(coherence, _MOST_COHERENT) ** 2
        weights = squared / (1 - squared)
        seen = weights.sum(axis=1) > 0
        combined = (weights * height).sum(axis=1)[seen] / weights.sum(axis=1)[seen]
        self._combined += combined.size, np.square(combined).sum()

        self._peak = max(self._peak, float(np.abs(height).max()))
        if (energy := significant(np.square(height).sum())) > self._worst:
            self._worst, self.worst_row = energy, self.rows
        self.rows += 1

    @property
    def empty(self) -> int:
        """Samples of the span that were left out."""
        return int(self.rows * self._counts.size - self._counts.sum())

    def _by_band(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self._edges, axis=-1)

    def profile(self, quantity: str) -> Profile:
        with np.errstate(invalid="ignore"):
            sums = self._by_band(self._sums[self.QUANTITIES.index(quantity)])
            mean, square = sums / self._by_band(self._counts)
        return Profile(mean, np.sqrt(square))

    def summary(self) -> Error | None:
        """The error so far, or None if no pixel had a signal."""
        count = self._counts.sum()
        if not count:
            return None
        height, phase, coherence = (self._sums.sum(axis=(2, 3, 4)) / count).tolist()
        swaths = self._sums[0, 0].sum(axis=(1, 2)) / np.maximum(self._counts.sum(axis=(1, 2)), 1)
        biases = self.profile("height").mean ** 2 * self._by_band(self._counts)
        systematic = float(np.nansum(biases) / count)
        return Error(
            height_rms_mm=height[1] ** 0.5,
            height_mean_mm=height[0],
            height_mean_left_mm=float(swaths[0]),
            height_mean_right_mm=float(swaths[1]),
            height_peak_mm=self._peak,
            height_systematic_mm=systematic**0.5,
            height_random_mm=max(height[1] - systematic, 0) ** 0.5,
            height_combined_mm=float(np.sqrt(self._combined[1] / max(self._combined[0], 1))),
            phase_rms_urad=phase[1] ** 0.5,
            phase_mean_urad=phase[0],
            coherence_rms=coherence[1] ** 0.5,
            coherence_mean=coherence[0],
            samples=int(count),
        )


def difference(config: Config, rows: Iterable[Row], reference: Iterable[Row]) -> Error | None:
    """`rows` minus `reference`, or None if that has no signal."""
    differences = Differences(config)
    for pair in zip(rows, reference, strict=True):
        differences.add(*pair)
    return differences.summary()
