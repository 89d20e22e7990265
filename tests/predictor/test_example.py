"""The example of a user's own cocotb test passes on our block, and fails on a wrong one."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from bittrue.config import load_config
from bittrue.hardware.block import find_block
from bittrue.hardware.export import export

EXAMPLE = Path(__file__).parents[2] / "examples" / "own_testbench.py"


@pytest.mark.parametrize(
    ("rounding", "status", "verdict"),
    [("half_even", 0, "PASS=1 FAIL=0"), ("floor", 1, "PASS=0 FAIL=1")],
)
def test_a_users_own_testbench(tmp_path, rounding, status, verdict):
    config = load_config("small").replace({"words.compressed.rounding": rounding})
    export(config, find_block("range_compressor"), tmp_path / "design")
    # cocotb's runner behaves otherwise when it finds itself inside pytest.
    env = {name: value for name, value in os.environ.items() if name != "PYTEST_CURRENT_TEST"}
    command = [sys.executable, EXAMPLE, tmp_path / "design" / "verilog"]
    run = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert (run.returncode, verdict in run.stdout) == (status, True), run.stdout + run.stderr
    assert ("AssertionError" in run.stdout) == bool(status)
