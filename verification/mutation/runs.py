"""Runs one job of `make sim` on mutated HDL, until a trial fails. No run is made twice."""

import hashlib
import inspect
import json
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

import cosim
from bittrue.errors import ToolError
from bittrue.hardware.generate import generate
from bittrue.hardware.segments import Recording
from bittrue.hardware.sources import sources
from bittrue.system.atomic import atomic_file
from cosim.jobs import _MODEL, Builds, Job, Options
from cosim.tools import LANGUAGE, LOG
from cosim.trials import Outcome, outcome_file

from ..command import run_tool
from .faults import Mutant

_PROJECT = Path(__file__).parents[2]
_VERSION = {"icarus": ["iverilog", "-V"], "ghdl": ["ghdl", "--version"]}
# The parts of the testbench that run inside the simulator.
_TESTBENCH = ("driver.py", "entry.py", "scoreboard.py", "streams.py", "bt_quick_multiply_pkg.vhd")
# VHDL checks lengths and ranges as it runs. Those are the language's findings, not the testbench's.
_LANGUAGE_ERROR = re.compile(r"^\S+:error: .*|^\S+\.v(hd)?:\d+:(\d+:)? (?!warning).*", re.M)
_CUT_SHORT = "the trial stopped"
# How cocotbext-axi reports X or U. Any other exception is a fault of the testbench itself.
_UNKNOWN_ON_THE_BUS = re.compile(r"ValueError: Can\S+ convert Logic")


class Result(NamedTuple):
    #: `refused`: it did not compile or elaborate, or it broke a rule of the language as it ran.
    verdict: Literal["passed", "caught", "refused"]
    detail: str = ""


def _outcomes(folder: Path, count: int) -> Iterator[Outcome]:
    """Those that the simulator has written so far."""
    for number in range(count):
        try:
            yield Outcome(**json.loads((folder / outcome_file(number)).read_bytes()))
        except (OSError, ValueError):
            return


class _FirstFailure(threading.Event):
    """Stops the simulator once a trial has failed, or the campaign is stopped."""

    def __init__(self, folder: Path, count: int, campaign: threading.Event) -> None:
        super().__init__()
        self._outcomes = lambda: _outcomes(folder, count)
        self._campaign = campaign

    def wait(self, timeout: float | None = None) -> bool:
        stopped = self._campaign.wait(5 * (timeout or 0))
        failures = [outcome.failures[0] for outcome in self._outcomes() if outcome.failures]
        # A trial that was cut short is judged by what the simulator prints next, so let it print.
        return stopped or (bool(failures) and not failures[0].startswith(_CUT_SHORT))


def judge(job: Job, folder: Path, trouble: str) -> Result:
    """What a finished run shows. `trouble` is the runner's account of a run that ended early."""
    log = (folder / LOG).read_text("utf-8", errors="replace")
    outcomes = list(_outcomes(folder, len(job.trials)))
    if error := _LANGUAGE_ERROR.search(log):
        return Result("refused", error[0].rpartition("/")[2])
    for trial, outcome in zip(job.trials, outcomes, strict=False):
        if not outcome.passed:
            first = outcome.failures[0]
            if first.startswith(_CUT_SHORT) and not _UNKNOWN_ON_THE_BUS.search(log):
                raise ToolError(f"{job.name}: {first}; see {folder / LOG}")
            return Result("caught", f"{job.name}-{trial.name}: {first}")
    if not trouble:
        return Result("passed")
    waiting = job.trials[len(outcomes) :]
    if "without progress" in trouble and waiting and f"trial {waiting[0].name}\n" in log:
        return Result("caught", f"{job.name}-{waiting[0].name}: the simulator hung")
    raise ToolError(f"{job.name} could not run: {trouble}; see {folder / LOG}")


@cache
def _version(simulator: str) -> bytes:
    return subprocess.run(_VERSION[simulator], capture_output=True, check=False).stdout


def _digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()


class _Run(Builds):
    """One simulation, with the recordings of `shared`."""

    def __init__(self, root: Path, options: Options, shared: Builds) -> None:
        super().__init__(root, options)
        self._shared = shared

    def _record(self, job: Job, case: str) -> Recording:
        return self._shared._record(job, case)


class Runs(Builds):
    """Holds the model's recordings in `root`, and every result in `results`."""

    def __init__(self, root: Path, options: Options, results: Path) -> None:
        super().__init__(root, options)
        self._results = results
        self._fingerprints: dict[str, str] = {}
        self._checking = threading.Lock()

    def _inputs(self, job: Job) -> Iterator[bytes]:
        """All that decides how a job ends."""
        generated = self.root / "generated" / job.name
        generate(job.config, [job.block], generated)
        files = sources(job.block.unit, LANGUAGE[job.simulator], generated, self.options.hdl)
        files += [generated / "bt_config.vh"]
        files += [Path(cosim.__file__).with_name(name) for name in _TESTBENCH]
        recordings: list[Recording] = [self._record(job, trial.case) for trial in job.trials]
        for trial, recording in zip(job.trials, recordings, strict=True):
            files += sorted(recording.folder.iterdir())
            if trial.script is not None:
                files.append(Path(inspect.getfile(getattr(trial.script, "func", trial.script))))
        described = repr([job.block.ports(job.config), job.trials, [r.phases for r in recordings]])
        yield re.sub(r" at 0x\w+", "", described).encode()
        yield _version(job.simulator)
        yield from (path.read_bytes() for path in files)

    def _simulate(self, job: Job, mutant: Mutant | None) -> Result:
        root = Path(tempfile.mkdtemp(prefix="run-", dir=self.root))
        hdl = Path(shutil.copytree(self.options.hdl, root / "hdl"))
        if mutant is not None:
            mutant.inject(hdl)
        builds = _Run(root, replace(self.options, hdl=hdl), self)
        builds.stop = _FirstFailure(builds.folder(job), len(job.trials), self.stop)
        trouble = next((outcome.failures[0] for outcome in builds.run(job) if outcome.failures), "")
        if self.stop.is_set():
            raise ToolError("the campaign was stopped")
        result = judge(job, builds.folder(job), trouble)
        if mutant is None and result.verdict != "passed":
            raise ToolError(f"{job.name} fails with no fault in it: {result.detail}; see {root}")
        shutil.rmtree(root)
        return result

    def _result(self, job: Job, mutant: Mutant | None) -> Result:
        with _MODEL:
            if job.name not in self._fingerprints:
                self._fingerprints[job.name] = _digest(self._inputs(job))
        fault = repr(mutant and (mutant.file, mutant.edit))
        path = self._results / f"{_digest([self._fingerprints[job.name].encode(), fault.encode()])}"
        if not path.exists():
            result = self._simulate(job, mutant)
            with atomic_file(path) as partial:
                partial.write_text(json.dumps(result), encoding="utf-8")
        return Result(*json.loads(path.read_bytes()))

    def fails_test(self, test: str, mutant: Mutant) -> bool:
        """Whether one of the project's tests passes as it is, and fails with the mutant."""
        with tempfile.TemporaryDirectory(prefix="test-", dir=self.root) as name:
            copy = Path(name)
            shutil.copy(_PROJECT / "pyproject.toml", copy)
            for folder in "bittrue", "cosim", "tests":
                shutil.copytree(_PROJECT / folder, copy / folder)
            shutil.copytree(self.options.hdl, copy / "hdl")
            command = [sys.executable, "-m", "pytest", "-q", test]
            run_tool(command, copy)
            mutant.inject(copy / "hdl")
            done = subprocess.run(command, cwd=copy, capture_output=True, check=False)
        # A mutant that does not compile raises another error.
        return done.returncode == 1 and b"AssertionError" in done.stdout

    def result(self, job: Job, mutant: Mutant) -> Result:
        """A failure is laid to the mutant only if the same job passes without it."""
        result = self._result(job, mutant)
        if result.verdict != "passed":
            with self._checking:
                self._result(job, None)
        return result
