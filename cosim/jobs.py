"""A job is one block, on one configuration, in one simulator, with all its trials."""

import json
import pickle
import shutil
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bittrue.config import Config
from bittrue.hardware.block import Block
from bittrue.hardware.generate import generate
from bittrue.hardware.segments import Recording, record
from bittrue.hardware.sources import HDL, sources, with_dependencies
from bittrue.hardware.stimulus import first_lines

from .tools import LANGUAGE, LOG, Simulation, SimulationError, simulate
from .trials import ORDERS, Outcome, Trial, outcome_file

CAPTURE_CASE = "capture"

# The model runs on all cores by itself, and two jobs must not record the same case at once.
_MODEL = threading.Lock()


@dataclass(frozen=True)
class Options:
    """What all the jobs of a run share."""

    hdl: Path = HDL
    own_sources: Sequence[Path] = ()  #: a user's implementation, in place of ours
    own_top: str | None = None
    capture: Path | None = None
    lines: int | None = None  #: of the capture; None takes them all
    seed: int = 0
    waves: bool = False
    timeout: float = 300


@dataclass(frozen=True)
class Job:
    block: Block
    simulator: str
    label: str  #: names the configuration
    config: Config
    trials: Sequence[Trial]
    seconds: float = 0  #: a guess, for ordering
    #: Changes a private copy of the HDL folder before it is built.
    edit: Callable[[Path, Config], None] | None = None

    @property
    def name(self) -> str:
        return f"{self.block.name}-{self.simulator}-{self.label}"


class Builds:
    """Runs jobs, each in a new folder under `root`. Simulators share the model's results."""

    def __init__(self, root: Path, options: Options) -> None:
        self.root = root.resolve()
        self.options = options
        self.stop = threading.Event()
        self._recordings: dict[Path, Recording] = {}

    def folder(self, job: Job) -> Path:
        return self.root / job.name

    def _record(self, job: Job, case: str) -> Recording:
        block, config, options = job.block, job.config, self.options
        folder = self.root / "cases" / f"{block.name}-{job.label}-{case}"
        if folder in self._recordings:
            return self._recordings[folder]
        ports = block.ports(config)
        if case == CAPTURE_CASE and options.capture is not None:
            from bittrue.io.capture import Capture

            with Capture(options.capture) as capture:
                chunks = first_lines(capture.chunks(config), options.lines or capture.lines)
                recording = record(ports, block.capture(config, chunks), folder)
        else:
            recording = record(ports, block.segments(case, config, options.seed), folder)
        self._recordings[folder] = recording
        return recording

    def _simulation(self, job: Job) -> Simulation:
        options, language = self.options, LANGUAGE[job.simulator]
        generated = self.folder(job) / "generated"
        generate(job.config, [job.block], generated)
        own = [path.resolve() for path in options.own_sources]
        hdl = options.hdl
        if job.edit is not None:
            hdl = Path(shutil.copytree(hdl, self.folder(job) / "hdl"))
            job.edit(hdl, job.config)
        if own:
            files = with_dependencies(own, language, [hdl / language, generated])
        else:
            files = sources(job.block.unit, language, generated, hdl)
        return Simulation(
            simulator=job.simulator,
            top=options.own_top or job.block.unit,
            sources=files,
            module=f"{__package__}.entry",
            folder=self.folder(job),
            includes=[generated, *dict.fromkeys(path.parent for path in own)],
            waves=options.waves,
            timeout=options.timeout,
        )

    def run(self, job: Job) -> list[Outcome]:
        """One outcome for each trial of the job."""
        folder = self.folder(job)
        folder.mkdir(parents=True)
        (folder / "config.toml").write_text(job.config.to_toml(), encoding="utf-8")
        with _MODEL:
            simulation = self._simulation(job)
            ports = job.block.ports(job.config)
            runs = [(trial, self._record(job, trial.case)) for trial in job.trials]
        if self.options.own_sources:
            ports = replace(ports, probes=())
        (folder / ORDERS).write_bytes(pickle.dumps((ports, runs)))
        try:
            verdicts = simulate(simulation, self.stop)
            trouble = "cocotb did not pass it"
        except SimulationError as error:
            verdicts, trouble = [], str(error)
        outcomes = []
        for number, (trial, recording) in enumerate(runs):
            outcome = _read_outcome(folder / outcome_file(number))
            # Our own record and cocotb's must both say that it passed.
            if verdicts[number : number + 1] != [True] and not (verdicts and outcome.failures):
                outcome.failures.append(trouble)
            if trial.must_saturate and not recording.phases[-1].saturation_count:
                outcome.failures.append("this case must saturate, but the model clipped nothing")
            if not outcome.passed:
                outcome.failures.append(f"log: {folder / LOG}")
            outcomes.append(outcome)
        return outcomes


def _read_outcome(path: Path) -> Outcome:
    try:
        return Outcome(**json.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError):
        return Outcome()
