"""Compiles the top or a block, in either language, into a harness."""

import os
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from bittrue.config import Config
from bittrue.errors import ToolError
from bittrue.hardware.block import SYSTEM, find_block
from bittrue.hardware.generate import generate
from bittrue.hardware.sources import HDL, Language, sources

from .netlist import repaired

_HARNESS = Path(__file__).with_name("harness.cpp")
_STEP_SECONDS = 3600


def _tool(command: Sequence[str | Path], folder: Path) -> str:
    """What a build step prints."""
    name = str(command[0])
    if shutil.which(name) is None:
        raise ToolError(f"{name} is not installed; get it with: apt-get install {name}")
    try:
        done = subprocess.run(
            command, cwd=folder, capture_output=True, check=False, timeout=_STEP_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise ToolError(f"{name} was killed after {_STEP_SECONDS} s") from None
    if done.returncode:
        ending = done.stderr.decode(errors="replace").splitlines()[-12:]
        raise ToolError("\n    ".join([f"{name} exited with {done.returncode}", *ending]))
    return done.stdout.decode(errors="replace")


def build(
    config: Config,
    language: Language,
    folder: Path,
    hdl: Path = HDL,
    optimise: str = "-O2",
    name: str = SYSTEM,
    harness: Path = _HARNESS,
) -> Path:
    """The program. Verilator's makefiles need a `folder` with no space in its path."""
    block = find_block(name)
    generate(config, [block], folder)
    files = sources(block.unit, language, folder, hdl)
    if language == "vhdl":
        verilog, vhdl = (
            _tool(["ghdl", "--synth", "--std=08", f"--out={out}", *files, "-e", block.unit], folder)
            for out in ("verilog", "vhdl")
        )
        files = [folder / "netlist.v"]
        files[0].write_text(repaired(verilog, vhdl), encoding="utf-8")
    for path in harness, *harness.parent.glob("*.h"):
        shutil.copy(path, folder)
    verilate = ["verilator", "--cc", "--exe", "-O3", "--x-assign", "fast", "--no-MMD", "-I."]
    verilate += ["-Wno-fatal", "-Wno-lint", "-Wno-style", "--prefix", "Vtop", "-o", "harness"]
    _tool([*verilate, "--top-module", block.unit, harness.name, *files], folder)
    _tool(["g++", "--version"], folder)
    make = ["make", "-C", "obj_dir", "-f", "Vtop.mk", f"-j{os.cpu_count() or 1}"]
    _tool([*make, f"OPT_FAST={optimise}", "OPT_SLOW=-O0", "OPT_GLOBAL=-O0"], folder)
    return folder / "obj_dir" / "harness"
