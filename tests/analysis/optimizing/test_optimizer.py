import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

from bittrue.analysis import DEFAULT_SCENE, analyze, hardware_cost, optimize
from bittrue.analysis.optimizing import optimizer
from bittrue.analysis.trial import Trial
from bittrue.config import load_config
from bittrue.errors import InputError
from bittrue.scenes import Scene

SMALL = "--config", "small", "--scene", "flat", "--threads", 1


def test_the_written_configuration_meets_the_budget_on_another_sea(bittrue, small, tmp_path):
    output, figures = tmp_path / "à moi.toml", tmp_path / "figures.json"
    limits = "--budget", 2, "--mean-budget", 1, "--headroom", 9
    done = bittrue("optimize", *limits, *SMALL, "--lines", 144, "-o", output, "--json", figures)
    assert done.exit_code == 0, done.output
    result, config = json.loads(figures.read_text()), load_config(output)
    assert config.to_dict() == result["best"]["config"]
    assert hardware_cost(config)["obp"].total < 0.8 * hardware_cost(small)["obp"].total
    assert all("seed 0" not in each["scene"] for each in result["confirmations"])

    trial = Trial(small, Scene(pitch_deg=0.01), lines=360, seed=99, threads=1)
    error = trial.error(trial.run(config))
    assert 1 < error.height_rms_mm <= 2 and error.worst_mean_mm <= 1
    assert trial.run(config, gain=10 ** (9 / 20)).saturations == 0

    with (tmp_path / "à moi-front.csv").open() as file:
        front = [(float(row["height_rms_mm"]), -float(row["cost"])) for row in csv.DictReader(file)]
    assert len(front) >= 5
    assert all(list(column) == sorted(column) for column in zip(*front, strict=True))
    assert (tmp_path / "à moi-front.png").read_bytes().startswith(b"\x89PNG")


def test_a_budget_out_of_reach_exits_with_1_and_writes_no_configuration(bittrue, tmp_path):
    done = bittrue("optimize", "--budget", 1e-7, *SMALL, "--lines", 72, "-o", tmp_path / "no.toml")
    assert done.exit_code == 1 and "No configuration met the budget" in done.stdout
    assert not (tmp_path / "no.toml").exists()


def test_a_result_that_fails_on_the_unseen_scenes_is_not_written(monkeypatch, tmp_path):
    faint = DEFAULT_SCENE.replace({"level_dbfs": -45})
    monkeypatch.setattr(optimizer, "_unseen", lambda *_: [faint])
    monkeypatch.setattr(optimizer, "_ATTEMPTS", 1)
    monkeypatch.setattr(optimizer, "_FRONT", ())
    result = optimize(5, "small", mean_budget_mm=5, scenes=[DEFAULT_SCENE], lines=72, threads=1)
    assert result.best.height_rms_mm <= 5 < result.confirmations[0].height_rms_mm
    assert not result.confirmed and not replace(result, confirmations=[]).confirmed
    with pytest.raises(InputError, match="no confirmed configuration"):
        result.write_config(tmp_path / "no.toml")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--budget", 0], "budget"),
        (["--budget", 1, "--headroom", "nan"], "headroom"),
        (["--budget", 1, "--set", "level_dbfs=-140", "--lines", 72], "no signal"),
    ],
)
def test_bad_input_is_refused(bittrue, tmp_path, arguments, message):
    done = bittrue("optimize", *SMALL, *arguments, "-o", tmp_path / "no.toml")
    assert done.exit_code == 2 and message in done.stderr


def test_the_kept_half_millimetre_configuration_at_flight_size():
    config = load_config(Path(__file__).parents[3] / "examples" / "half-mm.toml")
    assert hardware_cost(config)["obp"].total <= 0.75 * hardware_cost(load_config())["obp"].total
    analysis = analyze(
        config=config, seed=1234, budget_mm=0.5, mean_budget_mm=0.1, sources=False, threads=1
    )
    assert analysis.span_km == (10, 60)
    assert not analysis.failures and not any(analysis.saturation.values())
