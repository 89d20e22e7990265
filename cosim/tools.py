"""Builds and runs one simulation through cocotb-test, in a fresh folder and under a time limit."""

import contextlib
import logging
import os
import re
import signal
import sys
import threading
import time
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from cocotb_test import simulator as cocotb_test
from cocotb_tools import config as cocotb_config

from bittrue.system import child

from . import ghdl, verilator
from .simulators import LANGUAGE, SIMULATORS, environment, product, require
from .trials import HEARTBEAT

LOG = "sim.log"

_RESULTS = "results.xml"
# A simulator chases pointers all over its heap, so huge pages and a deep cache of blocks help.
_MALLOC = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1:glibc.malloc.tcache_count=1000"}
# Settings of the user's shell that would pick other tests, or send their results elsewhere.
_FOREIGN = re.compile(r"COCOTB_(?!LOG_LEVEL)|GPI_|(TESTCASE|MODULE|TOPLEVEL|MAKEFLAGS)$")


class _PathsAsText:
    """cocotb's configuration. For Aldec's VHDL, cocotb-test adds a string to one of its paths."""

    def __getattr__(self, name: str) -> Any:
        return getattr(cocotb_config, name)

    def lib_name_path(self, interface: str, simulator: str) -> str:
        return str(cocotb_config.lib_name_path(interface, simulator))


cocotb_test.cocotb_config = _PathsAsText()


class SimulationError(Exception):
    """The build or the simulator failed, crashed or hung."""


@dataclass(frozen=True)
class Simulation:
    """One design in one simulator."""

    simulator: str
    top: str
    sources: Sequence[Path]  #: in compile order
    module: str  #: holds the cocotb tests
    folder: Path  #: where it is built and run; nothing else may use it
    includes: Sequence[Path] = ()
    parameters: Mapping[str, int] = field(default_factory=dict)
    waves: bool = False
    timeout: float = 300  #: seconds allowed to each build step, and between heartbeats
    quick_multiply: bool = True
    coverage: bool = False  #: Verilator writes line and toggle coverage into coverage.dat
    library: ghdl.Library | None = None


def _runner(run: Simulation) -> Any:
    """cocotb-test's object for the simulator. Its own `run()` would let $SIM override ours."""
    entry, language = SIMULATORS[product(run.simulator)], LANGUAGE[run.simulator]
    files = run.sources
    if run.simulator == "ghdl" and run.quick_multiply:
        files = ghdl.with_quick_multiply(files, run.folder)
    given: dict[str, Any] = {
        "toplevel": f"work.{run.top.lower() if language == 'vhdl' else run.top}",
        "toplevel_lang": language,
        f"{language}_sources": {"work": list(map(str, files))},
        "includes": list(map(str, run.includes)),
        "timescale": "1ns/1ps",
        "module": run.module,
        "sim_build": str(run.folder),
        "parameters": dict(run.parameters),
        "waves": run.waves,
        "force_compile": True,
    }
    if run.simulator == "verilator":
        coverage = ["--coverage-line", "--coverage-toggle"] if run.coverage else []
        return verilator.Runner(**given, compile_args=coverage)
    given |= {name: list(words) for name, words in entry.arguments.items()}
    return getattr(cocotb_test, entry.runner)(**given)


def _execute(
    command: list[str], env: dict[str, str], run: Simulation, stop: threading.Event
) -> None:
    heartbeat = run.folder / HEARTBEAT
    name = Path(command[0]).name
    heartbeat.touch()
    with child.running(command, run.folder / LOG, env) as process:
        beat, since = None, time.monotonic()
        while process.poll() is None:
            if beat != (beat := heartbeat.stat().st_mtime_ns):
                since = time.monotonic()
            if time.monotonic() - since > run.timeout:
                raise SimulationError(f"{name} was killed after {run.timeout:g} s without progress")
            if stop.wait(0.02):
                raise SimulationError(f"{name} was interrupted")
    if process.returncode:
        with (run.folder / LOG).open("rb") as log:
            log.seek(max(log.seek(0, os.SEEK_END) - 4096, 0))
            lines = log.read().decode(errors="replace").rpartition("\n$ ")[2].splitlines()[1:]
        ending = "".join(f"\n    {line}" for line in lines[-8:])
        raise SimulationError(f"{name} exited with {process.returncode}{ending}")


def simulate(run: Simulation, stop: threading.Event | None = None) -> list[bool]:
    """Whether each cocotb test passed. There is at least one, or `SimulationError` is raised."""
    require(run.simulator)
    run.folder.mkdir(parents=True, exist_ok=True)
    (run.folder / LOG).touch(exist_ok=False)  # a used folder could hold a stale build
    stop = stop or threading.Event()
    chosen = environment(run.simulator)
    if run.library is not None:
        execute = partial(_execute, env={**os.environ, **chosen}, run=run, stop=stop)
        run = replace(run, sources=run.library.lend(run.sources, run.folder, execute))
    # cocotb-test would keep these signals for itself, and turn on warnings.
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    with warnings.catch_warnings():
        runner = _runner(run)
    if threading.current_thread() is threading.main_thread():
        for number, handler in handlers.items():
            signal.signal(number, handler)
    runner.logger = logging.getLogger(__name__)
    runner.set_env()
    env = {k: v for k, v in runner.env.items() if k not in os.environ or not _FOREIGN.match(k)}
    env = _MALLOC | env | chosen
    env |= {
        "COCOTB_TOPLEVEL": runner.toplevel_module,
        "COCOTB_TEST_MODULES": run.module,
        "COCOTB_RESULTS_FILE": str(run.folder.resolve() / _RESULTS),
        # Otherwise cocotb has pytest parse every module that is imported, which takes seconds.
        "COCOTB_REWRITE_ASSERTION_FILES": "",
        "OPENBLAS_NUM_THREADS": "1",
        "PYTHONPATH": os.pathsep.join(str(Path(folder).resolve()) for folder in sys.path),
    }
    with contextlib.ExitStack() as stack:
        if run.simulator == "verilator":
            runner.sim_dir = stack.enter_context(verilator.build_folder())
        for command in runner.build_command():
            _execute(command, env, run, stop)
    return read_verdicts(run.folder)


def read_verdicts(folder: Path) -> list[bool]:
    """Those of `simulate`, which are there even if the simulator then exited with an error."""
    try:
        tests = list(ElementTree.parse(folder / _RESULTS).iter("testcase"))
    except (OSError, ElementTree.ParseError):
        raise SimulationError("the simulator ended without any results") from None
    if not tests:
        raise SimulationError("no cocotb test ran")
    return [not any(part.tag in ("failure", "error", "skipped") for part in t) for t in tests]
