import csv
import json
import os
import signal
import socket

import distributed
import numpy as np
import pytest
import scipy.stats

import bittrue as package
from bittrue.analysis import DEFAULT_SCENE, analyze, sweep
from bittrue.analysis.sweeping import figures, points, sweeps, workers
from bittrue.errors import ToolError

WIDTHS = {"words.coregistered.width": [13, 15]}
QUICK = {"config": "small", "lines": 72, "seeds": 2, "jobs": 1}


@pytest.fixture
def no_plot(monkeypatch):
    """Drawing takes longer than these sweeps."""
    monkeypatch.setattr(figures, "swept", lambda *_: figures.Figure((1, 1)))


def test_the_interval_is_students():
    values = [1.0, 1.4, 0.7, 1.2]
    mean, half = sweeps.mean_and_interval(values)
    expected = scipy.stats.ttest_1samp(values, 0).confidence_interval(0.95)
    assert (mean - half, mean + half) == pytest.approx(tuple(expected))
    assert sweeps.mean_and_interval([2.0]) == (2.0, None)
    assert sweeps.mean_and_interval([2.0, None]) == (None, None)


def test_a_grid_of_widths_rounding_and_scenes(bittrue, small, tmp_path):
    folder = tmp_path / "mon balayage"
    done = bittrue(
        *("sweep", "--config", "small", "--lines", 108, "--seeds", 2, "--jobs", 1, "-o", folder),
        *("--vary", "words.coregistered.width=12:14:2", "--vary", "scene.level_dbfs=-15,-21.0"),
        *("--vary", "words.rounding=half_even, floor", "--json", tmp_path / "sweep.json"),
        *("--vary", "range_compression.inverse_shifts=[1,1,1,1]"),
    )
    assert done.exit_code == 0, done.output
    with (folder / "sweep.csv").open() as file:
        rows = list(csv.DictReader(file))
    rms = np.array([float(row["height_rms_mm"]) for row in rows]).reshape(2, 2, 2)
    assert rms[0, 0, 0] / rms[1, 0, 0] == pytest.approx(4, rel=0.25)
    assert rms[1, 1, 0] / rms[1, 0, 0] == pytest.approx(2, rel=0.25)
    assert (rms[..., 1] > rms[..., 0]).all()
    config = small.replace({"words.coregistered.width": 12})
    alone = [analyze(config=config, lines=108, seed=seed, sources=False) for seed in (0, 1)]
    assert rms[0, 0, 0] == pytest.approx(np.mean([each.error.height_rms_mm for each in alone]))
    assert json.loads((tmp_path / "sweep.json").read_text())["measured"] == 16
    assert (folder / "sweep.png").read_bytes().startswith(b"\x89PNG")


def test_the_adcs_width_shows_and_no_signal_is_no_number(tmp_path, no_plot):
    vary = {"scene.level_dbfs": [-20, -140], "radar.adc_bits": np.array([8, 10])}
    coarse, fine, silent, _ = sweep(vary, tmp_path, **QUICK).rows
    assert coarse["with_adc_mm"] / fine["with_adc_mm"] == pytest.approx(4, rel=0.25)
    assert silent["height_rms_mm"] is None


def test_an_interrupted_sweep_resumes(tmp_path, monkeypatch, no_plot):
    def interrupt(*_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(WIDTHS, tmp_path / "cut", progress=interrupt, **QUICK)
    assert not (tmp_path / "cut" / "sweep.csv").exists()
    resumed = sweep(WIDTHS, tmp_path / "cut", **QUICK)
    assert (resumed.reused, resumed.measured) == (2, 2)
    assert resumed.rows == sweep(WIDTHS, tmp_path / "whole", **QUICK).rows
    monkeypatch.setattr(workers, "measure", pytest.fail)
    assert sweep(WIDTHS, tmp_path / "cut", **QUICK).rows == resumed.rows


def test_a_damaged_edited_or_misnamed_result_is_measured_again(tmp_path, no_plot):
    first = sweep(WIDTHS, tmp_path, **QUICK)
    cut, edited, misnamed, whole = sorted((tmp_path / "points").iterdir())
    cut.write_text(cut.read_text()[:50])
    edited.write_text(edited.read_text().replace('"saturations": 0', '"saturations": 1'))
    misnamed.write_text(whole.read_text())
    second = sweep(WIDTHS, tmp_path, **QUICK)
    assert (second.reused, second.rows) == (1, first.rows)


def test_everything_that_decides_a_result_changes_its_key(small, tmp_path, monkeypatch):
    def key(config=small, lines=72, seed=0, **scene):
        return points.Point(config, DEFAULT_SCENE.replace(scene), lines, seed).key

    pattern = tmp_path / "pattern.csv"
    pattern.write_text("-1,-30\n0,0\n1,-30\n")
    keys = [key(), key(lines=81), key(seed=1), key(swh_m=1), key(azimuth_pattern=pattern)]
    keys += [key(snr_db=4.2), key(small.replace({"radar.prf_hz": 4400.0}))]
    assert key() == keys[0]
    pattern.write_text("-1,-31\n0,0\n1,-30\n")
    keys.append(key(azimuth_pattern=pattern))
    monkeypatch.setattr(package, "__version__", "99.0")
    keys.append(key())
    monkeypatch.setattr(points, "source_digest", lambda: "edited")
    keys.append(key())
    assert len(set(keys)) == len(keys)


def test_an_edit_to_a_model_changes_the_digest(tmp_path, monkeypatch):
    monkeypatch.setattr(package, "__file__", tmp_path / "__init__.py")
    digests = set()
    for name in "blocks/fft.py", "stream/model.py", "analysis/sweeping/points.py":
        (tmp_path / name).parent.mkdir(parents=True)
        for text in "a = 1", "a = 2":
            (tmp_path / name).write_text(text)
            digests.add(points.source_digest.__wrapped__())
    assert len(digests) == 6


def test_a_worker_with_other_code_refuses(small, monkeypatch):
    point = points.Point(small, DEFAULT_SCENE, 72, 0)
    keys = [point.key]
    monkeypatch.setattr(package, "__version__", "99.0")
    with pytest.raises(ToolError, match="other code"):
        points.measure([point], keys)


def test_two_processes_give_the_same_rows(tmp_path, no_plot):
    alone = sweep(WIDTHS, tmp_path / "one", **QUICK)
    assert sweep(WIDTHS, tmp_path / "two", **QUICK | {"jobs": 2}).rows == alone.rows


def test_a_cluster_finishes_after_a_worker_is_killed(tmp_path, no_plot):
    options = QUICK | {"seeds": 8}
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path,
    )
    killed = []

    def kill_a_busy_worker(*_):
        for nanny in cluster.workers.values():
            state = cluster.scheduler.workers.get(nanny.worker_address)
            if not killed and state.processing:
                killed.append(nanny.worker_address)
                os.kill(nanny.pid, signal.SIGKILL)

    with cluster:
        address = cluster.scheduler_address
        result = sweep(WIDTHS, tmp_path, scheduler=address, progress=kill_a_busy_worker, **options)
        assert killed and killed[0] not in cluster.scheduler.workers
    assert result.measured == 16
    assert result.rows == sweep(WIDTHS, tmp_path / "local", **options).rows


def test_an_unreachable_scheduler_is_one_clear_error(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as closed, pytest.raises(ToolError, match="cannot reach"):
        closed.bind(("127.0.0.1", 0))
        sweep(WIDTHS, tmp_path, scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}", **QUICK)


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ("words.fft.width", "KEY=VALUE"),
        ("words.fft.width=20,,21", "KEY=VALUE"),
        ("words.ftt.width=20", "did you mean fft"),
        ("words.fft.width=20,99", "words.fft.width: 99"),
        ("words.rounding=up", "words.rounding"),
        ("scene.level=3", "did you mean level_dbfs"),
        ("scene.swh_m=0:999999", "points"),
    ],
)
def test_a_bad_grid_is_refused_before_any_point_runs(bittrue, tmp_path, vary, message):
    done = bittrue("sweep", "--config", "small", "--vary", vary, "-o", tmp_path)
    assert done.exit_code == 2 and message in done.stderr
    assert not list(tmp_path.rglob("*.json"))
