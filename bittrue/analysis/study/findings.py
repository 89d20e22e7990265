"""What an analysis measured. Its sentences, tables and figures are all made from this."""

from dataclasses import dataclass, field

import numpy as np

from bittrue.analysis.budget import Budget
from bittrue.analysis.heights import Differences, Error, span
from bittrue.analysis.study.attribution import Attribution
from bittrue.analysis.study.coverage import Coverage
from bittrue.analysis.study.one_channel import Doppler
from bittrue.analysis.study.stages import Stage
from bittrue.config import Config
from bittrue.config.schema import CHANNELS
from bittrue.ground.view import pixel_centres


@dataclass(frozen=True)
class Convergent:
    """The same run with every word rounded to nearest, ties to even."""

    error: Error | None
    stages: list[Stage]


@dataclass(frozen=True)
class Findings:
    """The bit-true model minus the golden one. `error` is None if there are no heights."""

    source: str
    config: Config = field(repr=False)
    lines: int
    level_dbfs: float | None
    budget: Budget
    error: Error | None
    stages: list[Stage]
    saturation: dict[str, int]
    attribution: Attribution | None
    convergent: Convergent | None  #: only if some word rounds in another way
    _differences: Differences = field(repr=False)
    channels: tuple[str, ...] = CHANNELS  #: the antennas that hold data
    #: For a recording of one channel: its Doppler, or why it has none.
    _doppler: Doppler | str | None = field(default=None, repr=False)
    #: If there is one, everything else here is of its worst corner.
    envelope: Coverage | None = None

    @property
    def doppler_hz(self) -> float | None:
        """The bit-true estimate of a recording of one channel: the left swath's, if it has two."""
        return self._doppler.hz[0] if isinstance(self._doppler, Doppler) else None

    @property
    def span_km(self) -> tuple[float, float]:
        """The first and last pixel that count."""
        near, far = pixel_centres(self.config)[span(self.config)[[0, -1]]] / 1e3
        return float(near), float(far)

    @property
    def bands_km(self) -> np.ndarray:
        """The middle of each cross-track band of `profile`."""
        return self._differences.bands_m / 1e3

    def profile(self, quantity: str = "height") -> tuple[np.ndarray, np.ndarray]:
        """Mean and RMS by [swath, beam, band] of "height" (mm), "phase" (µrad) or "coherence"."""
        return self._differences.profile(quantity)

    @property
    def empty_samples(self) -> int:
        """Pixels of the span, over all rows and beams, that have no signal and do not count."""
        return self._differences.empty

    @property
    def dominant_source(self) -> str | None:
        """The quantizer of the datapath that causes the most height error."""
        return None if self.attribution is None else self.attribution.dominant.name

    @property
    def failures(self) -> list[str]:
        """A sentence for each limit of the budget that is not met."""
        if self.envelope is not None:
            return self.envelope.failures
        return self.budget.failures(
            self.error, "no height" if len(self.channels) < 2 else "no signal"
        )
