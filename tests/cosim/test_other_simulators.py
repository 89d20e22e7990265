"""A simulator that the project has never run cannot give a false pass.

Questa's programs are stand-ins here, which run Icarus. They show our side of the exchange only.
"""

import os
import shlex
import sys

import pytest
from cocotb_tools.config import lib_name_path

from bittrue.errors import ToolError
from cosim.jobs import Options
from cosim.plan import Request, plan
from cosim.simulators import LANGUAGE, TESTED
from cosim.tools import Simulation, _runner
from cosim.trials import Trial
from tests.cosim.test_verdicts import run

VVP = f"vvp -n -m {shlex.quote(str(lib_name_path('vpi', 'icarus')))} design.vvp"
VLOG = """
import subprocess, sys
open("timescale.f", "w").write("+timescale+1ns/1ps\\n")
files = [word.replace("\\\\", "") for word in sys.argv if word.endswith(".v")]
sys.exit(subprocess.call(["iverilog", "-g2012", "-f", "timescale.f", "-o", "design.vvp", *files]))
"""


@pytest.fixture
def questa(tmp_path, monkeypatch):
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)

    def install(vsim):
        vlog = shlex.join([sys.executable, "-E", "-c", VLOG]) + ' "$@"'
        for name, text in {"vlib": "", "vcom": "", "vlog": vlog, "vsim": vsim}.items():
            (folder / name).write_text(f"#!/bin/sh\n{text}\n")
            (folder / name).chmod(0o755)

    return install


def test_it_runs_the_trials_and_a_designs_error_fails(questa, tmp_path):
    questa(f"{VVP} | sed 's/^ERROR:/# ** Error:/'")
    sound, wrong = run("questa-verilog", [Trial("sound"), Trial("error")], tmp_path / "build")
    assert sound.passed, sound.failures
    assert wrong.failures[0].startswith("the design reported ** Error:")


@pytest.mark.parametrize(
    ("vsim", "message"),
    [("exit 0", "cannot run a design of three lines"), (VVP, "a wrong design could pass")],
    ids=["does nothing", "words its errors otherwise"],
)
def test_it_is_refused_unless_errors_are_seen(questa, vsim, message, tmp_path):
    questa(vsim)
    with pytest.raises(ToolError, match=message):
        run("questa-verilog", [Trial("sound")], tmp_path / "build")


def test_it_takes_each_language_that_there_is(questa, tmp_path):
    questa("")
    request = Request(["fft"], ["Questa"], "small")
    assert {job.simulator for job in plan(request)} == {"questa-verilog", "questa-vhdl"}
    request = Request(["fft"], ["questa"], options=Options(own_sources=[tmp_path / "a.vhd"]))
    assert [job.simulator for job in plan(request)] == ["questa-vhdl"]


@pytest.mark.parametrize("simulator", sorted(LANGUAGE.keys() - {*TESTED}))
def test_cocotb_test_makes_commands_that_name_the_design(simulator, tmp_path, monkeypatch):
    monkeypatch.setattr("shutil.which", lambda name: f"/bin/{name}")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("signal.signal", lambda *_: None)
    runner = _runner(Simulation(simulator, "mine", [tmp_path / "my_file"], "tests", tmp_path))
    runner.set_env()
    text = str(runner.build_command()) + "".join(p.read_text() for p in tmp_path.glob("tmp*"))
    assert "my_file" in text
    assert "mine" in text
