"""What `analyze` returns."""

import os
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from bittrue import __version__
from bittrue.analysis.heights import Differences, Error
from bittrue.analysis.study.conclusions import conclusions
from bittrue.analysis.study.findings import Findings
from bittrue.analysis.study.one_channel import Doppler

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Analysis(Findings):
    """The bit-true model minus the golden one. `error` is None if there are no heights."""

    @property
    def conclusions(self) -> list[str]:
        """The findings, in plain sentences."""
        return conclusions(self)

    def write_report(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained HTML file."""
        from bittrue.analysis.study.report import write_report

        write_report(self, path)

    def to_dict(self) -> dict[str, Any]:
        """Everything, as JSON holds it. What could not be measured is None, never NaN."""

        def plain(values: np.ndarray) -> Any:
            return np.where(np.isnan(values), np.array(None), values).tolist()

        error = asdict(self.error) if self.error else dict.fromkeys(Error.__annotations__)
        profiles = {
            quantity: dict(zip(("mean", "rms"), map(plain, self.profile(quantity)), strict=True))
            for quantity in Differences.QUANTITIES
        }
        return {
            "format_version": FORMAT_VERSION,
            "bittrue_version": __version__,
            "source": self.source,
            "lines": self.lines,
            "level_dbfs": self.level_dbfs,
            "span_km": list(self.span_km),
            **error,
            "empty_samples": self.empty_samples,
            "dominant_source": self.dominant_source,
            "budget": asdict(self.budget),
            "passed": not self.failures if self.budget else None,
            "conclusions": self.conclusions,
            "envelope": self.envelope and self.envelope.to_dict(),
            "channels": list(self.channels),
            "doppler_hz": self.doppler_hz,
            "doppler": asdict(self._doppler) if isinstance(self._doppler, Doppler) else None,
            "stages": [asdict(s) | {"headroom_bits": s.headroom_bits} for s in self.stages],
            "saturation": self.saturation,
            "attribution": self.attribution and asdict(self.attribution),
            "convergent": self.convergent and asdict(self.convergent),
            "profiles": {"bands_km": self.bands_km.tolist(), **profiles},
        }
