"""Builds and runs one simulation through cocotb-test, in a fresh folder and under a time limit."""

import contextlib
import logging
import os
import re
import shutil
import signal
import sys
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import find_libpython
from cocotb_test import simulator as cocotb_test

from bittrue.errors import ToolError
from bittrue.hardware.sources import Language
from bittrue.system import child

from . import verilator
from .trials import HEARTBEAT

LANGUAGE: dict[str, Language] = {"icarus": "verilog", "ghdl": "vhdl", "verilator": "verilog"}
LOG = "sim.log"

_QUICK_MULTIPLY = Path(__file__).with_name("bt_quick_multiply_pkg.vhd")
# Settings of the user's shell that would pick other tests, or send their results elsewhere.
_FOREIGN = re.compile(r"COCOTB_(?!LOG_LEVEL)|GPI_|(TESTCASE|MODULE|TOPLEVEL|MAKEFLAGS)$")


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


def require(simulator: str) -> None:
    """Raise `ToolError`, saying what to install, unless `simulator` can run."""
    packages = {
        "icarus": {"iverilog": "iverilog", "vvp": "iverilog"},
        "ghdl": {"ghdl": "ghdl"},
        "verilator": {"make": "make", "g++": "g++", "perl": "perl"},
    }[simulator]
    for program, package in packages.items():
        if shutil.which(program) is None:
            raise ToolError(f"{program} is not installed; get it with: apt-get install {package}")
    if simulator == "verilator":
        verilator.environment()
    if find_libpython.find_libpython() is None:
        version = "{}.{}".format(*sys.version_info)
        raise ToolError(
            f"cocotb needs Python's shared library; get it with: apt-get install libpython{version}"
        )


def _with_quick_multiply(sources: Sequence[Path], folder: Path) -> list[Path]:
    """Swap numeric_std's multiply in bt_pkg for an equal one. Any other text there stays."""
    swapped = []
    for path in sources:
        if path.name == "bt_pkg.vhd":
            quick = b"return work.bt_quick_multiply_pkg.product(a, b);"
            (folder / path.name).write_bytes(path.read_bytes().replace(b"return a * b;", quick))
            swapped += [_QUICK_MULTIPLY, folder / path.name]
        else:
            swapped.append(path)
    return swapped


def _runner(run: Simulation) -> Any:
    """cocotb-test's object for the simulator. Its own `run()` would let $SIM override ours."""
    common = {
        "toplevel": run.top,
        "module": run.module,
        "sim_build": str(run.folder),
        "parameters": dict(run.parameters),
        "waves": run.waves,
        "force_compile": True,
    }
    if run.simulator == "ghdl":
        files = _with_quick_multiply(run.sources, run.folder) if run.quick_multiply else run.sources
        return cocotb_test.Ghdl(
            **common | {"toplevel": f"work.{run.top.lower()}"},
            toplevel_lang="vhdl",
            vhdl_sources={"work": list(map(str, files))},
            compile_args=["--std=08", "-O1"],
            # Data registers have no reset, so numeric_std would warn until real data fills them.
            sim_args=["--ieee-asserts=disable"],
        )
    common |= {
        "verilog_sources": list(map(str, run.sources)),
        "includes": list(map(str, run.includes)),
        "timescale": "1ns/1ps",
    }
    if run.simulator == "icarus":
        return cocotb_test.Icarus(**common, sim_args=["-n"])
    coverage = ["--coverage-line", "--coverage-toggle"] if run.coverage else []
    return verilator.Runner(**common, compile_args=coverage)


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
    # cocotb-test would keep these signals for itself.
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    runner = _runner(run)
    if threading.current_thread() is threading.main_thread():
        for number, handler in handlers.items():
            signal.signal(number, handler)
    runner.logger = logging.getLogger(__name__)
    runner.set_env()
    results = run.folder.resolve() / "results.xml"
    env = {k: v for k, v in runner.env.items() if k not in os.environ or not _FOREIGN.match(k)}
    env |= {
        "COCOTB_TOPLEVEL": runner.toplevel_module,
        "COCOTB_TEST_MODULES": run.module,
        "COCOTB_RESULTS_FILE": str(results),
        # Otherwise cocotb has pytest parse every module that is imported, which takes seconds.
        "COCOTB_REWRITE_ASSERTION_FILES": "",
        "OPENBLAS_NUM_THREADS": "1",
        "PYTHONPATH": os.pathsep.join(str(Path(folder).resolve()) for folder in sys.path),
    }
    with contextlib.ExitStack() as stack:
        if run.simulator == "verilator":
            env |= verilator.environment()
            runner.sim_dir = stack.enter_context(verilator.build_folder())
        for command in runner.build_command():
            _execute(command, env, run, stop or threading.Event())
    try:
        tests = list(ElementTree.parse(results).iter("testcase"))
    except (OSError, ElementTree.ParseError):
        raise SimulationError("the simulator ended without any results") from None
    if not tests:
        raise SimulationError("no cocotb test ran")
    return [not any(part.tag in ("failure", "error", "skipped") for part in t) for t in tests]
