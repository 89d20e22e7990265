"""What it takes to run cocotb on Verilator."""

import importlib.util
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import cocotb
from cocotb_test.simulator import Verilator

from bittrue.errors import ToolError

_OLDEST = 5.036  # that cocotb 2 builds against
# Otherwise the first $error ends the run, and with it the verdicts of the other trials.
_GO_ON = "+verilator+error+limit+1000000"


def program() -> Path:
    """PyPI's Verilator if it is installed, since most distributions have too old a one."""
    spec = importlib.util.find_spec("verilator")
    if spec is not None and spec.origin is not None:
        return Path(spec.origin).parent / "bin" / "verilator"
    found = "none is installed"
    if installed := shutil.which("verilator"):
        reply = subprocess.run([installed, "--version"], capture_output=True, check=False)
        version = re.search(rb"\d+\.\d+", reply.stdout)
        if version and float(version[0]) >= _OLDEST:
            return Path(installed)
        found = f"{installed} is {version[0].decode() if version else 'broken'}"
    raise ToolError(
        f"cocotb needs Verilator {_OLDEST} or later, and {found}; get one with: "
        f"{shlex.quote(sys.executable)} -m pip install verilator"
    )


def environment() -> dict[str, str]:
    """The variables that Verilator needs. Raises `ToolError` if it cannot run here."""
    root = program().parents[1]
    for folder in root, Path(cocotb.__file__).parent, tempfile.gettempdir():
        if re.search(r"[\s,]", str(folder)):
            raise ToolError(
                f"Verilator's makefiles cannot take the space or comma in {folder}; "
                "use --simulator icarus, or move that folder"
            )
    return {"VERILATOR_ROOT": str(root)} if (root / "__init__.py").exists() else {}


def build_folder() -> tempfile.TemporaryDirectory[str]:
    """For the compiled model. The run's own folder may have spaces in its path."""
    return tempfile.TemporaryDirectory(prefix="bittrue-verilator-")


class Runner(Verilator):
    def build_command(self) -> list[list[str]]:
        """cocotb-test's own commands would take whichever Verilator is first on PATH."""
        harness = Path(cocotb.__file__).parent / "share" / "lib" / "verilator" / "verilator.cpp"
        trace = ["--trace"] if self.waves else []
        verilate = ["perl", str(program()), "--cc", "--exe", "--vpi", "--public-flat-rw", *trace]
        verilate += ["-Wno-fatal", "--assert", "--no-MMD", "--timescale", self.timescale]
        verilate += ["--prefix", "Vtop", "-DCOCOTB_SIM=1"]
        verilate += ["-Mdir", self.sim_dir, "--top-module", self.toplevel_module, "-o", "model"]
        verilate += [
            "-LDFLAGS",
            f"-Wl,-rpath,{self.lib_dir} -L{self.lib_dir} -lcocotbvpi_verilator",
        ]
        verilate += [*self.compile_args, *self.get_include_commands(self.includes)]
        verilate += self.get_parameter_commands(self.parameters)
        # PyPI's package names the tools of the machine that built it.
        make = ["make", "-C", self.sim_dir, "-f", "Vtop.mk", "CXX=g++", "LINK=g++", "AR=ar"]
        make += [f"PYTHON3={shlex.quote(sys.executable)}", "CFG_CXXFLAGS_PCH_I=-include"]
        # With coverage, the build takes longer than the run.
        level = "-O0" if "--coverage-toggle" in self.compile_args else "-O1"
        return [
            [*verilate, str(harness), *self.verilog_sources_flat],
            [*make, f"OPT_FAST={level}", "OPT_GLOBAL=-O0"],
            [str(Path(self.sim_dir) / "model"), *trace, _GO_ON],
        ]
