"""Runs one job of `make sim` on mutated HDL, until a trial fails. No run is made twice."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Literal, NamedTuple

from bittrue.errors import ToolError
from bittrue.hardware.segments import Recording
from bittrue.system.atomic import atomic_file
from cosim.fingerprint import digest
from cosim.jobs import Builds, Job, Options
from cosim.tools import LOG, Simulation
from cosim.trials import Outcome, outcome_file

from ..command import run_tool
from .faults import Mutant

_PROJECT = Path(__file__).parents[2]
# VHDL checks lengths and ranges as it runs. Those are the language's findings, not the testbench's.
_LANGUAGE_ERROR = re.compile(r"^\S+:error: .*|^\S+\.v(hd)?:\d+:(\d+:)? (?!warning).*", re.M)
_CUT_SHORT = "the trial stopped"
# How cocotbext-axi reports X or U. Any other exception is a fault of the testbench itself.
_UNKNOWN_ON_THE_BUS = re.compile(r"ValueError: Can\S+ convert Logic")


class Result(NamedTuple):
    #: `refused`: it did not compile or elaborate, or it broke a rule of the language as it ran.
    verdict: Literal["passed", "caught", "refused"]
    detail: str = ""
    trial: int = 0  #: the one that it ended in


def _outcomes(folder: Path, count: int) -> Iterator[Outcome]:
    """Those that the simulator wrote."""
    for number in range(count):
        try:
            yield Outcome(**json.loads((folder / outcome_file(number)).read_bytes()))
        except (OSError, ValueError):
            return


def judge(job: Job, folder: Path, trouble: str) -> Result:
    """What a finished run shows. `trouble` is the runner's account of a run that ended early."""
    log = (folder / LOG).read_text("utf-8", errors="replace")
    outcomes = list(_outcomes(folder, len(job.trials)))
    if error := _LANGUAGE_ERROR.search(log):
        return Result("refused", error[0].rpartition("/")[2])
    for number, (trial, outcome) in enumerate(zip(job.trials, outcomes, strict=False)):
        if not outcome.passed:
            first = outcome.failures[0]
            if first.startswith(_CUT_SHORT) and not _UNKNOWN_ON_THE_BUS.search(log):
                raise ToolError(f"{job.name}: {first}; see {folder / LOG}")
            return Result("caught", f"{job.name}-{trial.name}: {first}", number)
    if not trouble:
        return Result("passed")
    waiting = job.trials[len(outcomes) :]
    if "without progress" in trouble and waiting and f"trial {waiting[0].name}\n" in log:
        return Result("caught", f"{job.name}-{waiting[0].name}: the simulator hung", len(outcomes))
    raise ToolError(f"{job.name} could not run: {trouble}; see {folder / LOG}")


class _Run(Builds):
    """One simulation, with the recordings of `shared`, and the VHDL that it has analysed."""

    def __init__(self, root: Path, hdl: Path, shared: Builds) -> None:
        super().__init__(root, replace(shared.options, hdl=hdl, stop_early=True))
        self.stop, self._shared = shared.stop, shared

    def _record(self, job: Job, case: str) -> Recording:
        return self._shared._record(job, case)

    def _original(self, path: Path) -> Path:
        """The file that `path` is an unchanged copy of, or itself."""
        for original in self._shared.options.hdl.rglob(path.name):
            if original.read_bytes() == path.read_bytes():
                return original
        return path

    def _simulation(self, job: Job) -> Simulation:
        run = super()._simulation(job)
        if job.simulator != "ghdl":
            return run
        sources = list(map(self._original, run.sources))
        return replace(run, sources=sources, library=self._shared._library)


class Runs(Builds):
    """Holds the model's recordings in `root`, and every result in `results`."""

    def __init__(self, root: Path, options: Options, results: Path) -> None:
        super().__init__(root, options)
        self._results = results
        self._fingerprints: dict[tuple[str, ...], str] = {}
        self._checking = threading.Lock()

    def _simulate(self, job: Job, mutant: Mutant | None) -> Result:
        root = Path(tempfile.mkdtemp(prefix="run-", dir=self.root))
        hdl = Path(shutil.copytree(self.options.hdl, root / "hdl"))
        if mutant is not None:
            mutant.inject(hdl)
        builds = _Run(root, hdl, self)
        trouble = next((outcome.failures[0] for outcome in builds.run(job) if outcome.failures), "")
        if self.stop.is_set():
            raise ToolError("the campaign was stopped")
        result = judge(job, builds.folder(job), trouble)
        if mutant is None and result.verdict != "passed":
            raise ToolError(f"{job.name} fails with no fault in it: {result.detail}; see {root}")
        shutil.rmtree(root)
        return result

    def _result(self, job: Job, mutant: Mutant | None) -> Result:
        key = job.name, *(trial.name for trial in job.trials)
        if key not in self._fingerprints:
            self._fingerprints[key] = self.fingerprint(job)
        fault = repr(mutant and (mutant.file, mutant.edit))
        path = self._results / digest([self._fingerprints[key], fault])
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
        """A failure is laid to the mutant only if the same trial passes without it."""
        result = self._result(job, mutant)
        if result.verdict != "passed":
            with self._checking:
                self._result(replace(job, trials=[job.trials[result.trial]]), None)
        return result
