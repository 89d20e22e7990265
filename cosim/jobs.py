"""A job is one block, on one configuration, in one simulator, with all its trials."""

import json
import pickle
import shutil
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from bittrue.config import Config
from bittrue.hardware.block import Block
from bittrue.hardware.generate import generate
from bittrue.hardware.segments import Recording, record
from bittrue.hardware.sources import HDL
from bittrue.hardware.stimulus import first_lines

from . import fingerprint, ghdl, simulators
from .canary import check_errors_are_seen
from .design import Design, our_design, own_design
from .orders import Orders
from .tools import LOG, Simulation, SimulationError, read_verdicts, simulate
from .trials import ORDERS, Outcome, Trial, outcome_file
from .wiring import Wiring

CAPTURE_CASE = "capture"

# The model runs on all cores by itself, and two jobs must not record the same case at once.
_MODEL = threading.RLock()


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
    wiring: Wiring = field(default_factory=Wiring)  #: of a user's implementation
    stop_early: bool = False  #: end a trial at its first mismatch, and a job at its first failure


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
        self._designs: dict[str, Design] = {}
        self._versions: dict[str, str] = {}
        self._trusted = set(simulators.TESTED)
        self._library = ghdl.Library(self.root / "ghdl", options.hdl)

    def folder(self, job: Job) -> Path:
        return self.root / job.name

    def _record(self, job: Job, case: str) -> Recording:
        block, config, options = job.block, job.config, self.options
        folder = self.root / "cases" / f"{block.name}-{job.label}-{case}"
        if folder in self._recordings:
            return self._recordings[folder]
        ports = block.ports(config).in_lanes(options.wiring.lane_bits)
        if case == CAPTURE_CASE and options.capture is not None:
            from bittrue.io.capture import Capture

            with Capture(options.capture) as capture:
                chunks = first_lines(capture.chunks(config), options.lines or capture.lines)
                recording = record(ports, block.capture(config, chunks), folder)
        else:
            recording = record(ports, block.segments(case, config, options.seed), folder)
        self._recordings[folder] = recording
        return recording

    def _design(self, job: Job) -> Design:
        options, block, hdl = self.options, job.block, self.options.hdl
        generated = self.folder(job) / "generated"
        generate(job.config, [block], generated)
        if job.edit is not None:
            hdl = Path(shutil.copytree(hdl, self.folder(job) / "hdl"))
            job.edit(hdl, job.config)
        if not options.own_sources:
            return our_design(block.unit, simulators.LANGUAGE[job.simulator], generated, hdl)
        own = options.own_sources, options.own_top, options.wiring
        return own_design(*own, block.unit, block.ports(job.config), generated, hdl)

    def design(self, job: Job) -> Design:
        """The unit and files that the job tests."""
        with _MODEL:
            if job.name not in self._designs:
                self._designs[job.name] = self._design(job)
            return self._designs[job.name]

    def version(self, simulator: str) -> str:
        if simulator not in self._versions:
            self._versions[simulator] = simulators.version(simulator)
        return self._versions[simulator]

    def _orders(self, job: Job) -> Orders:
        with _MODEL:
            pinout, ports = self.design(job).pinout, job.block.ports(job.config)
            runs = [(trial, self._record(job, trial.case)) for trial in job.trials]
        ports = replace(ports, probes=()) if pinout else ports
        return Orders(ports, runs, pinout, self.options.stop_early)

    def fingerprint(self, job: Job) -> str:
        """Changes with the job's HDL, stimulus, expected words, testbench or simulator."""
        design, orders = self.design(job), self._orders(job)
        recordings = {recording.folder: recording for _, recording in orders.runs}
        phases = [recording.phases for recording in recordings.values()]
        return fingerprint.digest(
            [
                fingerprint.described(design.top, orders._replace(runs=()), job.trials, phases),
                job.simulator,
                self.version(job.simulator),
                *design.files(),
                *(path for folder in recordings for path in sorted(folder.iterdir())),
                *fingerprint.bench_code(job.trials),
            ]
        )

    def _simulation(self, job: Job) -> Simulation:
        options, design = self.options, self.design(job)
        shares = job.simulator == "ghdl" and not options.own_sources and job.edit is None
        return Simulation(
            simulator=job.simulator,
            top=design.top,
            sources=design.sources,
            module=f"{__package__}.entry",
            folder=self.folder(job),
            includes=design.includes,
            waves=options.waves,
            timeout=options.timeout,
            # A user's own copy of the package is built as it is.
            quick_multiply=all(path.name != "bt_pkg.vhd" for path in options.own_sources),
            library=self._library if shares else None,
        )

    def _trust(self, job: Job) -> None:
        with _MODEL:
            if job.simulator not in self._trusted:
                folder = self.folder(job) / "canary"
                check_errors_are_seen(job.simulator, folder, self.options.timeout, self.stop)
                self._trusted.add(job.simulator)

    def run(self, job: Job) -> list[Outcome]:
        """One outcome for each trial of the job."""
        folder, simulation, orders = self.folder(job), self._simulation(job), self._orders(job)
        (folder / "config.toml").write_text(job.config.to_toml(), encoding="utf-8")
        (folder / ORDERS).write_bytes(pickle.dumps(orders))
        self._trust(job)
        try:
            verdicts = simulate(simulation, self.stop)
            trouble = "cocotb did not pass it"
        except SimulationError as error:
            verdicts, trouble = [], str(error)
        reported = simulators.reported_errors(job.simulator, folder / LOG)
        if reported and not verdicts:
            # Some simulators run to the end, and then exit with an error because of these.
            with suppress(SimulationError):
                verdicts = read_verdicts(folder)
        outcomes = []
        for number, (trial, recording) in enumerate(orders.runs):
            outcome = _read_outcome(folder / outcome_file(number))
            # Our own record and cocotb's must both say that it passed.
            if verdicts[number : number + 1] != [True] and not (verdicts and outcome.failures):
                outcome.failures.append(trouble)
            errors = reported.get(None, []) + reported.get(number, [])
            outcome.failures[:0] = [f"the design reported {error}" for error in errors]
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
