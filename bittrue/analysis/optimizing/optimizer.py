"""`optimize`: the cheapest words for a budget, confirmed on scenes that the search never saw."""

import itertools
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import reduce
from typing import Any

import tomli_w

from bittrue import __version__
from bittrue.analysis.budget import Budget
from bittrue.analysis.envelope import DEFAULT, Envelope, load_envelope
from bittrue.analysis.headroom import Peaks
from bittrue.analysis.inputs import run_length
from bittrue.analysis.optimizing.conditions import Conditions
from bittrue.analysis.optimizing.search import Design, Search, evaluate
from bittrue.analysis.tables import write_csv
from bittrue.analysis.ties import significant
from bittrue.analysis.trial import Trial
from bittrue.config import Config, load_config
from bittrue.config.bits import bits_of
from bittrue.config.checks import check_chain
from bittrue.errors import InputError
from bittrue.fixed.portable import from_decibels
from bittrue.scenes import Scene
from bittrue.system.atomic import atomic_file

FORMAT_VERSION = 1

#: The mean error may take this much of the RMS budget, unless it has its own.
_MEAN_SHARE = 0.2
#: The search aims at this much of the budget, because other scenes will differ a little.
_AIM = 0.95
#: A longer run reaches rarer peaks than the search saw.
_PEAK_MARGIN = 1.25
#: Searches, each with more margin and each confirmed on new seeds, before giving up.
_ATTEMPTS = 5
#: Only so many corners, the hardest, drive the search. Its result is checked on all of them.
_BINDING = 2
#: The front is sketched at these multiples of the budget.
_FRONT = tuple(2 ** (step / 2) for step in (-6, -4, -3, -2, -1, 1, 2, 3, 4))
#: Roughly the runs that a search takes, for the progress bar.
_USUAL_RUNS = 120


@dataclass(frozen=True)
class Confirmation:
    """The chosen configuration on one scene at one level."""

    scene: str
    height_rms_mm: float
    height_mean_mm: float  #: of the worse swath, without its sign
    saturations: int  #: at that level; at a scene's highest, also raised by the headroom
    passed: bool


@dataclass(frozen=True)
class Optimization:
    """What `optimize` found. `best` is None if no widths meet the budget."""

    budget: Budget
    headroom_db: float
    start: Design
    best: Design | None
    front: list[Design]  #: from the least error to the least cost
    confirmations: list[Confirmation]  #: on scenes that the search did not use
    corners: list[Confirmation] = field(default_factory=list)
    envelope: Envelope | None = None  #: None if the search was given scenes

    @property
    def confirmed(self) -> bool:
        """Whether `best` met the budget, and did not saturate, at every corner and unseen scene."""
        checks = *self.corners, *self.confirmations
        return bool(self.confirmations) and all(each.passed for each in checks)

    @property
    def saving(self) -> float | None:
        """The fraction of the starting configuration's cost that `best` saves."""
        return None if self.best is None else 1 - self.best.cost.total / self.start.cost.total

    def write_config(self, path: str | os.PathLike[str]) -> None:
        """Write `best` as a TOML file of the keys in which it differs from `flight`.

        The envelope goes into its comments, where `load_envelope` finds it.
        """
        if self.best is None or not self.confirmed:
            raise InputError(f"{path}: there is no confirmed configuration to write")
        header = (
            f"# From `bittrue optimize`, for {self.budget.rms_mm:g} mm RMS and "
            f"{self.budget.mean_mm:g} mm mean with {self.headroom_db:g} dB of headroom.\n"
        )
        if self.envelope is not None:
            header += self.envelope.to_comment()
        changes = _changes(load_config().to_dict(), self.best.config.to_dict())
        text = tomli_w.dumps({"format_version": self.best.config.format_version} | changes)
        with atomic_file(path) as partial:
            partial.write_text(header + text, encoding="utf-8")

    def write_front(self, table: str | os.PathLike[str], plot: str | os.PathLike[str]) -> None:
        """Write cost against error as a CSV file, with every width, and as a PNG."""
        from bittrue.analysis import drawing
        from bittrue.analysis.optimizing import figures

        columns, *rows = (_figures(d) | bits_of(d.config) for d in (self.start, *self.front))
        write_csv(table, columns, rows)
        budget = self.budget.rms_mm or 0
        drawing.write_png(figures.front(self.front, self.start, self.best, budget), plot)

    def to_dict(self) -> dict[str, Any]:
        """Everything, as JSON holds it."""

        def whole(design: Design) -> dict[str, Any]:
            return _figures(design) | {"config": design.config.to_dict()}

        return {
            "format_version": FORMAT_VERSION,
            "bittrue_version": __version__,
            "budget": asdict(self.budget),
            "headroom_db": self.headroom_db,
            "envelope": self.envelope and self.envelope.to_dict(),
            "confirmed": self.confirmed,
            "saving": self.saving,
            "start": _figures(self.start),
            "best": self.best and whole(self.best),
            "corners": [asdict(each) for each in self.corners],
            "confirmations": [asdict(each) for each in self.confirmations],
            "front": [whole(design) for design in self.front],
        }


def _figures(design: Design) -> dict[str, Any]:
    return {
        "cost": design.cost.total,
        **asdict(design.cost),
        "height_rms_mm": design.height_rms_mm,
        "height_mean_mm": design.height_mean_mm,
    }


def _changes(before: dict[str, Any], after: dict[str, Any]) -> dict[str, Any]:
    return {
        key: _changes(before[key], value) if isinstance(value, dict) else value
        for key, value in after.items()
        if value != before.get(key)
    }


def _survey(base: Config, corners: Iterable[list[Trial]]) -> tuple[Design, list[Trial], Peaks]:
    """`base` at its worst, the corners that are hardest for it, and the peaks of all of them."""
    peaks, designs = [], []
    hardest: list[tuple[float, Trial]] = []
    for trials in corners:
        peaks.append(trials[-1].peaks)
        for trial in trials:
            designs.append(evaluate(base, [trial]))
            hardest.append((-significant(designs[-1].height_rms_mm), trial))
        hardest = sorted(hardest, key=lambda pair: pair[0])[:_BINDING]
    start = replace(
        designs[0],
        height_rms_mm=max(design.height_rms_mm for design in designs),
        height_mean_mm=max(design.height_mean_mm for design in designs),
        saturations=sum(design.saturations for design in designs),
    )
    return start, [trial for _, trial in hardest], reduce(Peaks.merged, peaks)


def _front(designs: Sequence[Design]) -> list[Design]:
    """The designs that no other beats in both error and cost."""
    front: list[Design] = []
    for design in sorted(designs, key=lambda d: (significant(d.height_rms_mm), d.cost.total)):
        if not front or design.cost.total < front[-1].cost.total:
            front.append(design)
    return front


def optimize(
    budget_mm: float,
    config: str | os.PathLike[str] | Config = "flight",
    *,
    mean_budget_mm: float | None = None,
    headroom_db: float = 6.0,
    envelope: str | os.PathLike[str] | Envelope | None = None,
    scenes: Sequence[Scene] | None = None,
    lines: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Optimization:
    """Choose widths, integer bits and the FFT schedule of `config` for the least hardware cost.

    The RMS height error must be within `budget_mm` and either swath's mean within
    `mean_budget_mm`, by default a fifth of that, over the whole `envelope`. Nothing may saturate
    at `headroom_db` above its highest level. With `scenes` in place of an envelope, the result
    holds only for those. `progress` is given the runs done and a guess at their total.
    """
    mean_mm = _MEAN_SHARE * budget_mm if mean_budget_mm is None else mean_budget_mm
    base, budget = load_config(config), Budget(budget_mm, mean_mm)
    check_chain(base)
    if not 0 <= headroom_db <= 60:
        raise InputError(f"headroom: must be 0 to 60 dB, not {headroom_db}")
    if scenes is not None and envelope is not None:
        raise InputError("give scenes or an envelope, not both")
    if scenes is not None and not scenes:
        raise InputError("scenes: the search needs at least one")
    stated = scenes or load_envelope(DEFAULT if envelope is None else envelope)
    conditions = Conditions(base, stated, run_length(base, lines), seed, threads)
    gain, runs = float(from_decibels(headroom_db / 2)), itertools.count(1)

    def step() -> None:
        done = next(runs)
        if progress is not None:
            progress(done, max(_USUAL_RUNS, done + 10))

    def confirm(design: Design, scenes: Iterable[list[Trial]]) -> list[Confirmation]:
        checks = []
        for trials in scenes:
            for trial in trials:
                found = evaluate(design.config, [trial])
                saturations = found.saturations
                if trial is trials[-1]:
                    saturations += trial.run(design.config, gain).saturations
                passed = found.share(budget_mm, mean_mm) <= 1 and not saturations
                errors = found.height_rms_mm, found.height_mean_mm
                checks.append(Confirmation(trial.name, *errors, saturations, passed))
                step()
        return checks

    start, binding, peaks = _survey(base, conditions.corners())
    aim, margin, search = _AIM, _PEAK_MARGIN, None
    for _ in range(_ATTEMPTS):
        search = search or Search(base, binding, peaks, gain * margin, step)
        search.refine(aim * budget_mm, aim * mean_mm)
        for factor in _FRONT:
            search.sketch(factor * aim * budget_mm, factor * aim * mean_mm)
        designs = [design for design in search.designs.values() if not design.saturations]
        within = [design for design in designs if design.share(budget_mm, mean_mm) <= aim]
        best = min(within, key=lambda design: design.cost.total, default=None)
        corners = confirm(best, conditions.corners()) if best else []
        unseen = confirm(best, conditions.unseen()) if best else []
        checks = corners + unseen
        if best is None or all(check.passed for check in checks):
            break
        if any(check.saturations for check in checks):
            margin, search = 2 * margin, None
        shares = (max(c.height_rms_mm / budget_mm, c.height_mean_mm / mean_mm) for c in checks)
        if (worst := significant(max(shares))) > 1:
            aim = _AIM * best.share(budget_mm, mean_mm) / worst
    over = stated if isinstance(stated, Envelope) else None
    return Optimization(budget, headroom_db, start, best, _front(designs), unseen, corners, over)
