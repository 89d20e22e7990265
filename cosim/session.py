"""Runs a plan: simulators on every core, with pytest reporting each trial as one test."""

import os
import shlex
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pytest

from bittrue.hardware.sources import HDL
from bittrue.hardware.variants import is_large
from bittrue.system.atomic import atomic_file
from bittrue.system.parallel import cores

from .jobs import Builds, Job
from .plan import Request, find_bench
from .trials import Outcome, Trial

PLUGIN = "bittrue-sim"


class Result(NamedTuple):
    job: Job
    trial: Trial
    outcome: Outcome


class Session:
    """The jobs of one run. It is a pytest plugin, through which `test_blocks` finds it."""

    def __init__(
        self, request: Request, jobs: list[Job], workers: int | None, parent: Path | None
    ) -> None:
        self.__name__ = PLUGIN
        self.request = request
        self.jobs = jobs
        self.error: BaseException | None = None  #: what stopped the run, if anything did
        self._workers = workers or cores()
        self._parent = parent
        self._futures: dict[str, Future[list[Outcome]]] = {}
        self.results: list[Result] = []
        self.kept: Path | None = None  #: the build folder, if it is worth a look

    @contextmanager
    def running(self, jobs: Iterable[Job]) -> Iterator[None]:
        """Start `jobs` in order, in a new build folder. Leaving stops those that still run."""
        if self._parent is not None:
            self._parent.mkdir(parents=True, exist_ok=True)
        root = Path(tempfile.mkdtemp(prefix="bittrue-sim-", dir=self._parent))
        self._builds = Builds(root, self.request.options)
        pool = ThreadPoolExecutor(self._workers)
        try:
            self._futures = {job.name: pool.submit(self._builds.run, job) for job in jobs}
            yield
        finally:
            self._builds.stop.set()
            pool.shutdown(cancel_futures=True)
            if self.request.options.waves or not all(r.outcome.passed for r in self.results):
                self.kept = root
            else:
                shutil.rmtree(root, ignore_errors=True)

    def wait(self, job: Job, number: int) -> Outcome:
        """The outcome of one trial."""
        try:
            outcome = self._futures[job.name].result()[number]
        except (KeyboardInterrupt, SystemExit, Exception) as error:
            self.error = error
            pytest.exit(f"{job.name} could not run", returncode=2)
        self.results.append(Result(job, job.trials[number], outcome))
        return outcome

    def rerun_command(self, job: Job, trial: Trial) -> str:
        """The command that runs this trial alone, with waveforms."""
        options = self.request.options
        profile = job.label in ("flight", "small")
        config = job.label if profile else self._builds.folder(job) / "config.toml"
        words = ["bittrue", "sim", job.block.name, "--simulator", job.simulator]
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
        return shlex.join(words)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, call: pytest.CallInfo[None]) -> Iterator[None]:
        """A test only waits for its job, so its time is taken from the trial."""
        if call.when == "call" and self.results:
            call.duration = self.results[-1].outcome.seconds
        return (yield)

    def run(self, junit: Path | None = None) -> bool:
        """Whether every planned trial ran and passed."""
        here = Path(__file__).parent
        arguments = [str(here / "test_blocks.py"), "-v", "-rN", "--no-header", "-c", os.devnull]
        arguments += [f"--rootdir={here}", f"--confcutdir={here}", "-p", "no:cacheprovider"]
        with tempfile.TemporaryDirectory(prefix="bittrue-junit-") as folder, _own_pytest():
            report = Path(folder) / "junit.xml"
            status = pytest.main([*arguments, f"--junitxml={report}"], plugins=[self])
            if self.error is not None:
                raise self.error
            if status == pytest.ExitCode.INTERRUPTED and report.exists():
                raise KeyboardInterrupt
            if junit is not None:
                with atomic_file(junit) as partial:
                    shutil.copyfile(report, partial)
        passed = sum(result.outcome.passed for result in self.results)
        return status == pytest.ExitCode.OK and 0 < passed == sum(len(j.trials) for j in self.jobs)


@contextmanager
def _own_pytest() -> Iterator[None]:
    """Keep the user's pytest options and plugins, which could deselect trials, out of this run."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTEST_ADDOPTS", raising=False)
        patch.delenv("PYTEST_PLUGINS", raising=False)
        patch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
        yield
