"""Runs a plan: simulators on every core, with pytest reporting each trial as one test."""

import os
import shlex
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import pytest

from bittrue.hardware.sources import HDL
from bittrue.hardware.variants import is_large
from bittrue.system import interrupts
from bittrue.system.atomic import atomic_file
from bittrue.system.parallel import cores

from .fingerprint import History
from .jobs import Builds, Job
from .plan import Request, find_bench
from .progress import Progress
from .schedule import cost, longest_first
from .tools import LOG
from .trials import Outcome, Trial

PLUGIN = "bittrue-sim"
SECONDS = pytest.StashKey[float]()  #: that the trial of a test took


class Result(NamedTuple):
    """How a job ended, and what it tested."""

    job: Job
    outcomes: Sequence[Outcome]  #: of its trials; none if it was skipped
    skipped: bool  #: nothing has changed since it passed
    unit: str
    files: Sequence[str]  #: those made for the run are named within its build folder
    unchecked: Sequence[str]
    version: str  #: of the simulator
    seconds: float

    @property
    def failed(self) -> bool:
        passed = sum(outcome.passed for outcome in self.outcomes)
        return not self.skipped and not 0 < passed == len(self.job.trials)


class Session:
    """The jobs of one run. It is a pytest plugin, through which `test_blocks` finds it."""

    def __init__(
        self,
        request: Request,
        jobs: Iterable[Job],
        workers: int | None,
        parent: Path | None,
        history: Path | None = None,
        only_changed: bool = False,
    ) -> None:
        self.__name__ = PLUGIN
        self.request = request
        self.jobs = longest_first(jobs)
        self._workers = workers or cores()
        self._parent = parent
        self._history = None if history is None else History(history)
        self._may_skip = only_changed and not request.options.waves
        self.results: dict[str, Result] = {}  #: by job
        self.kept: Path | None = None  #: the build folder, if it is worth a look

    def _outcomes(self, job: Job) -> list[Outcome] | None:
        """None if the job is skipped."""
        builds, history = self._builds, self._history
        if history is None:
            return builds.run(job)
        fingerprint = builds.fingerprint(job)
        if self._may_skip and fingerprint in history:
            return None
        history.discard(fingerprint)
        outcomes = builds.run(job)
        # After an edit during the run, it is not known which text has passed.
        if all(outcome.passed for outcome in outcomes) and builds.fingerprint(job) == fingerprint:
            history.add(fingerprint, job.name)
        return outcomes

    def _run_job(self, job: Job, progress: Progress) -> Result:
        progress.start(job.name)
        design, folder = self._builds.design(job), self._builds.folder(job)
        files = [p.relative_to(folder) if p.is_relative_to(folder) else p for p in design.files()]
        started = time.monotonic()
        outcomes = self._outcomes(job)
        result = Result(
            job,
            outcomes or (),
            outcomes is None,
            design.top,
            list(map(str, files)),
            design.unchecked,
            self._builds.version(job.simulator),
            time.monotonic() - started,
        )
        progress.finish(job.name, None if result.skipped else not result.failed)
        return result

    def simulate(self, jobs: Sequence[Job]) -> None:
        """Run `jobs` in order, in a new build folder. An exception stops those that still run."""
        if self._parent is not None:
            self._parent.mkdir(parents=True, exist_ok=True)
        root = Path(tempfile.mkdtemp(prefix="bittrue-sim-", dir=self._parent))
        self._builds = Builds(root, self.request.options)
        progress = Progress({job.name: cost(job) for job in jobs}, self._workers)
        pool = ThreadPoolExecutor(self._workers)
        try:
            waiting = {pool.submit(self._run_job, job, progress) for job in jobs}
            with progress.shown() as show:
                while waiting:
                    done, waiting = wait(waiting, 0.5, FIRST_COMPLETED)
                    interrupts.check()
                    for result in (future.result() for future in done):
                        self.results[result.job.name] = result
                        if result.failed:
                            log = self._builds.folder(result.job) / LOG
                            print(f"{result.job.name} has failed; see {log}", flush=True)
                    show()
        finally:
            self._builds.stop.set()
            pool.shutdown(cancel_futures=True)
            if self.request.options.waves or any(r.failed for r in self.results.values()):
                self.kept = root
            else:
                shutil.rmtree(root, ignore_errors=True)

    def rerun_command(self, job: Job, trial: Trial) -> str:
        """The command that runs this trial with waveforms."""
        options = self.request.options
        words = ["bittrue", "sim", job.block.name, "--simulator", job.simulator]
        if job.edit is not None:
            # No configuration stands for such a job.
            words += ["--only", job.name, "--waves"]
        else:
            profile = job.label in ("flight", "small")
            config = job.label if profile else self._builds.folder(job) / "config.toml"
            words += ["--config", str(config), "--case", trial.name, "--waves"]
            if find_bench(job.block.name).small_only and is_large(job.config):
                words.append("--full-size")
        for flag, value in (
            ("--capture", options.capture),
            ("--lines", options.lines),
            ("--seed", options.seed),
            ("--hdl", options.hdl != HDL and options.hdl),
            *(("--source", path) for path in options.own_sources),
            ("--top", options.own_top),
        ):
            if value:
                words += [flag, str(value)]
        return shlex.join([*words, *options.wiring.arguments()])

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(
        self, item: pytest.Item, call: pytest.CallInfo[None]
    ) -> Iterator[None]:
        """A test only reports its trial, so its time is taken from that."""
        if call.when == "call":
            call.duration = item.stash.get(SECONDS, call.duration)
        return (yield)

    def run(self, junit: Path | None = None) -> bool:
        """Whether every planned trial ran and passed, those of skipped jobs apart."""
        started = time.monotonic()
        self.simulate(self.jobs)
        here = Path(__file__).parent
        arguments = [str(here / "test_blocks.py"), "-v", "-rN", "--no-header", "-c", os.devnull]
        arguments += [f"--rootdir={here}", f"--confcutdir={here}", "-p", "no:cacheprovider"]
        with tempfile.TemporaryDirectory(prefix="bittrue-junit-") as folder, _own_pytest():
            report = Path(folder) / "junit.xml"
            status = pytest.main([*arguments, f"--junitxml={report}"], plugins=[self])
            if status == pytest.ExitCode.INTERRUPTED and report.exists():
                raise KeyboardInterrupt
            if junit is not None:
                tree = ElementTree.parse(report)
                for suite in tree.iter("testsuite"):
                    suite.set("time", f"{time.monotonic() - started:.3f}")
                with atomic_file(junit) as partial:
                    tree.write(partial, "utf-8", xml_declaration=True)
        sound = sum(not result.failed for result in self.results.values())
        return status == pytest.ExitCode.OK and 0 < sound == len(self.jobs)


@contextmanager
def _own_pytest() -> Iterator[None]:
    """Keep the user's pytest options and plugins, which could deselect trials, out of this run."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTEST_ADDOPTS", raising=False)
        patch.delenv("PYTEST_PLUGINS", raising=False)
        patch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
        yield
