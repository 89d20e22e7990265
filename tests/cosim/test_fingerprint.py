"""An edit changes the fingerprint of each job that it reaches, and of no other."""

import itertools
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from bittrue.blocks.fft import Fft
from bittrue.hardware.sources import HDL
from cosim import fingerprint, simulators
from cosim.jobs import Builds, Options
from cosim.plan import Request, plan

BLOCKS = "fft", "range_compressor", "cal_averager"
ALL = {f"{block}-{simulator}" for block in BLOCKS for simulator in ("icarus", "ghdl")}


@pytest.fixture
def changes(tmp_path):
    """Gives the jobs whose fingerprints differ from those of its last call."""
    hdl, roots, last = shutil.copytree(HDL, tmp_path / "hdl"), itertools.count(), {}
    jobs = plan(Request(BLOCKS, config="small", cases=["noise"]))

    def changes(trial=lambda trial: trial, **options):
        builds = Builds(tmp_path / str(next(roots)), Options(hdl=hdl, **options))
        now = {
            job.name.removesuffix("-small"): builds.fingerprint(
                replace(job, trials=[*map(trial, job.trials)])
            )
            for job in jobs
        }
        changed = {name for name in now if now[name] != last.get(name)}
        last.update(now)
        return changed

    assert changes() == ALL
    return changes


def edit(path):
    path.write_bytes(path.read_bytes() + b"\n")


def test_an_edit_of_the_hdl_reaches_the_blocks_that_use_it(changes, tmp_path):
    assert changes() == set()
    edit(tmp_path / "hdl/verilog/common/bt_complex_multiply.v")
    assert changes() == {"fft-icarus", "range_compressor-icarus"}
    edit(tmp_path / "hdl/vhdl/common/bt_pkg.vhd")
    assert changes() == {f"{block}-ghdl" for block in BLOCKS}


def test_an_edit_of_the_model_reaches_the_jobs_whose_words_it_changes(changes, monkeypatch):
    right = Fft.__call__
    monkeypatch.setattr(Fft, "__call__", lambda *a, **k: right(*a, **k) & ~1)
    assert changes() == {"fft-icarus", "fft-ghdl"}


def test_the_stimulus_the_traffic_and_the_simulator_count_too(changes, monkeypatch):
    assert changes(seed=1) == ALL
    assert changes(lambda trial: replace(trial, idle=trial.idle + 0.01), seed=1) == ALL
    changes()
    version = simulators.version
    monkeypatch.setattr(simulators, "version", lambda s: "6.0" if s == "ghdl" else version(s))
    assert changes() == {f"{block}-ghdl" for block in BLOCKS}


def test_the_testbench_is_the_driver_the_scripts_and_all_that_they_import():
    def code(block):
        (job,) = plan(Request([block], ["icarus"], "small"))
        parts = fingerprint.bench_code(job.trials)
        return {"/".join(part.parts[-2:]) for part in parts if isinstance(part, Path)}

    plain, top = code("geometry"), code("obp")
    assert {"cosim/driver.py", "cosim/streams.py", "cosim/jobs.py", "hardware/ports.py"} <= plain
    assert {"benches/_obp_scripts.py", "top/registers.py"} <= top - plain
    assert "blocks/multilook.py" not in plain
