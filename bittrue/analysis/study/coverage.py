"""One configuration over an envelope: its worst corner, and the levels at which it can be used."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from bittrue.analysis.budget import Budget
from bittrue.analysis.envelope import Envelope
from bittrue.analysis.heights import Error, difference
from bittrue.analysis.ties import significant
from bittrue.analysis.trial import Trial
from bittrue.config import Config
from bittrue.scenes import Scene

#: Beside the envelope's own. They are closer where clipping and saturation set in.
_LEVELS_DBFS = (-55, -45, -40, -35, -30, -25, -21, -18, -15, -12, -9, -6, -3)
#: With no budget, a level counts as usable within this.
_USABLE = Budget(0.5)


@dataclass(frozen=True)
class Point:
    """One scene at one level. Each error is the bit-true model's, or None with no signal."""

    name: str
    scene: Scene = field(repr=False)
    seed: int
    datapath: Error | None  #: from the golden model on the same codes
    with_clipping: Error | None  #: from the golden model on codes that are not clipped
    with_adc: Error | None  #: from the golden model on the ADC's input, so with its rounding too
    saturations: int
    clipped: int  #: values beyond the ADC's range

    def to_dict(self) -> dict[str, Any]:
        def rms(error: Error | None) -> float | None:
            return None if error is None else error.height_rms_mm

        return {
            "scene": self.name,
            "level_dbfs": self.scene.level_dbfs,
            "height_rms_mm": rms(self.datapath),
            "height_mean_mm": self.datapath and self.datapath.worst_mean_mm,
            "with_clipping_mm": rms(self.with_clipping),
            "with_adc_mm": rms(self.with_adc),
            "saturations": self.saturations,
            "clipped": self.clipped,
        }


@dataclass(frozen=True)
class Coverage:
    """Every scene of an envelope, at levels inside and outside it."""

    envelope: Envelope
    budget: Budget
    points: list[Point]

    @property
    def corners(self) -> list[Point]:
        """The points inside the envelope."""
        low, high = self.envelope.levels[0], self.envelope.levels[-1]
        return [point for point in self.points if low <= point.scene.level_dbfs <= high]

    @property
    def worst(self) -> Point:
        """The corner with no signal, or else the one with the largest RMS error."""
        return max(
            self.corners,
            key=lambda p: (not p.datapath, p.datapath and significant(p.datapath.height_rms_mm)),
        )

    @property
    def failures(self) -> list[str]:
        """With a budget, a sentence for each way in which a corner misses it or saturates."""
        return [
            f"At {point.name}: {sentence}"
            for point in (self.corners if self.budget else ())
            for sentence in self.budget.failures(point.datapath)
            + [f"{point.saturations} values saturate."] * bool(point.saturations)
        ]

    @property
    def limit(self) -> Budget:
        """What a usable level must meet."""
        return self.budget or _USABLE

    @property
    def by_level(self) -> dict[float, list[Point]]:
        """From the lowest level up."""
        levels = sorted({point.scene.level_dbfs for point in self.points})
        return {at: [p for p in self.points if p.scene.level_dbfs == at] for at in levels}

    def worst_by_level(self) -> list[dict[str, Any]]:
        """For each level, the largest of each figure over the scenes. None if one has no signal."""
        worst = []
        for points in self.by_level.values():
            rows = [point.to_dict() for point in points]
            columns = {key: [row[key] for row in rows] for key in rows[0] if key != "scene"}
            worst.append({key: None if None in v else max(v) for key, v in columns.items()})
        return worst

    def usable_dbfs(self, clipping: bool) -> tuple[float, float] | None:
        """The widest run of the levels tried in which no scene misses `limit` or saturates."""
        by_level = self.by_level

        def usable(level: float) -> bool:
            return not any(
                p.saturations or self.limit.failures(p.with_clipping if clipping else p.datapath)
                for p in by_level[level]
            )

        runs = [list(run) for good, run in itertools.groupby(by_level, usable) if good]
        return max(((run[0], run[-1]) for run in runs), key=lambda r: r[1] - r[0], default=None)

    def to_dict(self) -> dict[str, Any]:
        """Everything, as JSON holds it."""
        ranges = {"without_clipping": False, "with_clipping": True}
        return {
            "stated": self.envelope.to_dict(),
            "worst": self.worst.to_dict(),
            "usable_within": asdict(self.limit),
            "usable_dbfs": {
                name: list(self.usable_dbfs(clipping) or ()) or None
                for name, clipping in ranges.items()
            },
            "corners": [point.to_dict() for point in self.corners],
            "points": [point.to_dict() for point in self.points],
        }


def levels_tried(envelope: Envelope, scan: bool) -> list[float]:
    """The envelope's ends, and with `scan` the levels that bracket the usable range."""
    return sorted({*envelope.levels, *map(float, _LEVELS_DBFS if scan else ())})


def cover(
    config: Config,
    envelope: Envelope,
    levels: list[float],
    *,
    lines: int,
    seed: int,
    threads: int | None,
    step: Callable[[], None],
) -> Iterator[Point]:
    """Simulate each scene once, with a seed of its own, and scale it to each level."""
    for index, scene in enumerate(envelope.scenes):
        simulated = Trial(config, scene, lines, seed + index, threads)
        for trial in map(simulated.at, levels):
            run = trial.run(config)
            references = trial.golden, trial.unclipped, simulated.unrounded
            datapath, clipping, adc = (difference(config, run.rows, rows) for rows in references)
            yield Point(
                trial.name,
                trial.scene,
                trial.seed,
                datapath,
                clipping,
                adc,
                run.saturations,
                trial.clipped,
            )
            step()
