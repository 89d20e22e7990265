"""The simulators that cocotb-test drives: what each needs, and how it reports a design's errors."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import find_libpython

from bittrue.errors import ToolError
from bittrue.hardware.sources import LANGUAGES, Language

from . import ghdl, verilator
from .orders import BEGINS


class Simulator(NamedTuple):
    runner: str  #: cocotb-test's class
    languages: Sequence[Language]
    programs: Sequence[str]  #: the first tells the version
    version_flag: str
    #: Finds $error, $fatal, a failed assertion, and VHDL's severities error and failure in a log.
    error: str
    arguments: Mapping[str, Sequence[str]] = {}  #: for the runner


_SIEMENS = (
    LANGUAGES,
    ("vsim", "vlib", "vlog", "vcom"),
    "-version",
    r"\*\* (?:Error|Fatal|Failure)\b.*",
    {"vhdl_compile_args": ["-2008"], "sim_args": ["-voptargs=+acc"]},
)
_CADENCE = r"\*[EF],\w+.*|\b(?:ASSERT|REPORT)/(?:ERROR|FAILURE)\b.*", {"compile_args": ["-v200x"]}
_ALDEC = (
    LANGUAGES,
    ("vsimsa",),
    "-version",
    r"\b(?:KERNEL|ASSERT|RUNTIME): (?:Error|Fatal)\b.*|EXECUTION:: (?:ERROR|FAILURE)\b.*",
    {"vhdl_compile_args": ["-2008"]},
)
SIMULATORS = {
    "icarus": Simulator(
        "Icarus",
        ["verilog"],
        ("iverilog", "vvp"),
        "-V",
        r"(?:ERROR|FATAL): .+?:\d+:(?: .*|$)",
        {"sim_args": ["-n"]},
    ),
    "ghdl": Simulator(
        "Ghdl",
        ["vhdl"],
        ("ghdl",),
        "--version",
        r"[^/]*:\d+:\d+:@\w+:\((?:psl )?(?:assertion|report) (?:error|failure)\).*",
        # Data registers have no reset, so numeric_std would warn until real data fills them.
        {"compile_args": ghdl.FLAGS, "sim_args": ["--ieee-asserts=disable"]},
    ),
    "verilator": Simulator(
        "Verilator",
        ["verilog"],
        ("make", "g++", "perl"),
        "--version",
        r"%(?:Error|Fatal): .*(?:Assertion failed|Verilog \$stop).*|%\w+-USER(?:ERROR|FATAL).*",
    ),
    "questa": Simulator("Questa", *_SIEMENS),
    "modelsim": Simulator("Modelsim", *_SIEMENS),
    "xcelium": Simulator("Xcelium", LANGUAGES, ("xrun",), "-version", *_CADENCE),
    "ius": Simulator("Ius", LANGUAGES, ("irun",), "-version", *_CADENCE),
    "riviera": Simulator("Riviera", *_ALDEC),
    "activehdl": Simulator("Activehdl", *_ALDEC),
    "vcs": Simulator(
        "Vcs", ["verilog"], ("vcs",), "-ID", r'\b(?:Error|Fatal): ".*|.*started at .* failed at .*'
    ),
    "nvc": Simulator(
        "Nvc",
        ["vhdl"],
        ("nvc",),
        "--version",
        r"\*\* (?:Error|Fatal|Failure)\b.*",
        {"extra_args": ["--std=2008"]},
    ),
}
#: The project's tests run these. No other has ever been run.
TESTED = ("icarus", "ghdl", "verilator")
#: By the name that a job has for its simulator. One that reads both has a name for each language.
LANGUAGE: dict[str, Language] = {
    f"{name}-{language}" if len(simulator.languages) > 1 else name: language
    for name, simulator in SIMULATORS.items()
    for language in simulator.languages
}

_REPORTED = 4


def product(simulator: str) -> str:
    """The key in `SIMULATORS` of a key in `LANGUAGE`."""
    return simulator.partition("-")[0]


def require(simulator: str) -> None:
    """Raise `ToolError`, saying what to install, unless `simulator` can run."""
    for program in SIMULATORS[product(simulator)].programs:
        if shutil.which(program) is None:
            if simulator not in TESTED:
                raise ToolError(f"{product(simulator)} needs {program}, which is not on PATH")
            package = "iverilog" if program == "vvp" else program
            raise ToolError(f"{program} is not installed; get it with: apt-get install {package}")
    if simulator == "verilator":
        verilator.environment()
    if find_libpython.find_libpython() is None:
        python = "{}.{}".format(*sys.version_info)
        raise ToolError(
            f"cocotb needs Python's shared library; get it with: apt-get install libpython{python}"
        )


def _reply(command: Sequence[str], env: Mapping[str, str], folder: str | None = None) -> str | None:
    """What a short command prints, or None if it fails."""
    try:
        return subprocess.check_output(
            command,
            env={**os.environ, **env},
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stderr=subprocess.STDOUT,
            timeout=120,
        ).decode(errors="replace")
    except (OSError, subprocess.SubprocessError):
        return None


@cache
def _faster_ghdl(program: str) -> dict[str, str]:
    """Debian's `ghdl` takes mcode if it is there. The back ends that compile are twice as fast."""
    if "mcode" not in (_reply([program, "--version"], {}) or ""):
        return {}
    for backend in "llvm", "gcc":
        if Path(program).with_name(f"ghdl-{backend}").exists():
            env = {"GHDL_BACKEND": backend}
            # It may lack a linker or a library.
            with tempfile.TemporaryDirectory(prefix="bittrue-ghdl-") as folder:
                Path(folder, "e.vhd").write_bytes(
                    b"entity e is end; architecture a of e is begin end;"
                )
                steps = ["-a", "--std=08", "e.vhd"], ["--elab-run", "--std=08", "e"]
                if all(_reply([program, *step], env, folder) is not None for step in steps):
                    return env
    return {}


def environment(simulator: str) -> dict[str, str]:
    """The variables that `simulator` runs with, besides the user's."""
    if simulator == "ghdl" and not os.environ.get("GHDL_BACKEND"):
        return _faster_ghdl(shutil.which("ghdl") or "ghdl")
    return verilator.environment() if simulator == "verilator" else {}


def version(simulator: str) -> str:
    """In the simulator's own words, on one line. GHDL's includes its back end."""
    entry = SIMULATORS[product(simulator)]
    program = ["perl", str(verilator.program())] if simulator == "verilator" else entry.programs[:1]
    reply = _reply([*program, entry.version_flag], environment(simulator)) or ""
    lines = [line.strip() for line in reply.splitlines() if line.strip()] or ["unknown version"]
    return ", ".join([lines[0], *(line for line in lines[1:] if "code generator" in line)])


def reported_errors(simulator: str, log: Path) -> dict[int | None, list[str]]:
    """The first few errors that the design reported in each trial. None is before any trial."""
    error = re.compile(SIMULATORS[product(simulator)].error)
    begins = re.compile(rf"{BEGINS} (\d+)$")
    errors: dict[int | None, list[str]] = {}
    trial = None
    with log.open(encoding="utf-8", errors="replace") as lines:
        for line in map(str.rstrip, lines):
            if len(errors.get(trial, ())) < _REPORTED and (found := error.search(line)):
                errors.setdefault(trial, []).append(found[0])
            if found := begins.search(line):
                trial = int(found[1])
    return errors
