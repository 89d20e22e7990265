"""Limits on the height error."""

import math
from dataclasses import dataclass

from bittrue.analysis.heights import Error
from bittrue.errors import InputError

#: The OBP's whole share of the error, of which quantization is one part (§8 and Figure 47).
ATBD_RANDOM_MM = 2.7
ATBD_SYSTEMATIC_MM = 1.0


@dataclass(frozen=True)
class Budget:
    """The most that the RMS, and either swath's mean, may be. None is no limit."""

    rms_mm: float | None = None
    mean_mm: float | None = None

    def __post_init__(self) -> None:
        for name, limit in ("budget", self.rms_mm), ("mean budget", self.mean_mm):
            if limit is not None and not 0 < limit < math.inf:
                raise InputError(f"{name}: must be a positive number of millimetres, not {limit}")

    def __bool__(self) -> bool:
        return self.rms_mm is not None or self.mean_mm is not None

    def failures(self, error: Error | None, lack: str = "no signal") -> list[str]:
        """A sentence for each limit that is not shown to be met."""
        if error is None:
            return [f"There is {lack}, so the budget is not shown to be met."] if self else []
        return [
            f"{name} is {value:.3g} mm, over its budget of {limit:g} mm."
            for name, value, limit in (
                ("The RMS height error", error.height_rms_mm, self.rms_mm),
                ("One swath's mean height error", error.worst_mean_mm, self.mean_mm),
            )
            if limit is not None and not value <= limit
        ]
