import csv
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from bittrue.analysis import DEFAULT_SCENE, hardware_cost, load_envelope, optimize
from bittrue.analysis.optimizing import optimizer
from bittrue.analysis.optimizing.conditions import Conditions
from bittrue.analysis.trial import Trial
from bittrue.config import load_config
from bittrue.errors import InputError
from bittrue.scenes import Scene

SMALL = "--config", "small", "--scene", "flat", "--threads", 1
HALF_MM = Path(__file__).parents[3] / "examples" / "half-mm.toml"


def cost(config):
    return hardware_cost(config)["obp"].total


def test_the_written_configuration_meets_the_budget_over_its_envelope(bittrue, small, tmp_path):
    output, figures = tmp_path / "à moi.toml", tmp_path / "figures.json"
    stated = tmp_path / "envelope.toml"
    stated.write_text('format_version = 1\nkind = "flat"\nlevel_dbfs = [-28, -16]\n')
    limits = "--budget", 2, "--mean-budget", 1, "--headroom", 9, "--envelope", stated
    where = "--config", "small", "--threads", 1, "--lines", 144
    done = bittrue("optimize", *limits, *where, "-o", output, "--json", figures)
    assert done.exit_code == 0, done.output
    result, config = json.loads(figures.read_text()), load_config(output)
    assert config.to_dict() == result["best"]["config"]
    assert (
        result["saving"] == pytest.approx(1 - cost(config) / cost(small)) and result["saving"] > 0
    )
    assert load_envelope(output) == load_envelope(stated)
    assert len(result["corners"]) == 4 and len(result["confirmations"]) == 12
    assert not any(re.search("seed [01],", each["scene"]) for each in result["confirmations"])

    scene = Scene(pitch_deg=0.01, level_dbfs=-28, target_db=30)
    trial = Trial(small, scene, lines=360, seed=99, threads=1)
    error = trial.error(trial.run(config))
    assert error.height_rms_mm <= 2 and error.worst_mean_mm <= 1
    # The budget is spent where the envelope is hardest, which need not be that scene.
    checked = result["corners"] + result["confirmations"]
    assert 1 < max(each["height_rms_mm"] for each in checked) <= 2
    assert trial.run(config, gain=10 ** ((12 + 9) / 20)).saturations == 0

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
    monkeypatch.setattr(Conditions, "_unseen_scenes", lambda _: [faint])
    monkeypatch.setattr(optimizer, "_ATTEMPTS", 1)
    monkeypatch.setattr(optimizer, "_FRONT", ())
    result = optimize(5, "small", mean_budget_mm=5, scenes=[DEFAULT_SCENE], lines=72, threads=1)
    assert result.best.height_rms_mm <= 5 < result.confirmations[0].height_rms_mm
    assert not result.confirmed and not replace(result, confirmations=[]).confirmed
    assert not replace(result, corners=result.confirmations, confirmations=result.corners).confirmed
    with pytest.raises(InputError, match="no confirmed configuration"):
        result.write_config(tmp_path / "no.toml")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--budget", 0], "budget"),
        (["--budget", 1, "--headroom", "nan"], "headroom"),
        (["--budget", 1, "--set", "level_dbfs=-140", "--lines", 72], "no signal"),
        (["--budget", 1, "--envelope"], "one or the other"),
    ],
)
def test_bad_input_is_refused(bittrue, tmp_path, arguments, message):
    done = bittrue("optimize", *SMALL, *arguments, "-o", tmp_path / "no.toml")
    assert done.exit_code == 2 and message in done.stderr


def test_the_kept_half_millimetre_configuration_holds_at_both_ends_of_its_envelope():
    config, envelope = load_config(HALF_MM), load_envelope(HALF_MM)
    assert envelope == load_envelope() and cost(config) < cost(load_config())
    loudest = Trial(config, envelope.scenes[-1], lines=648, seed=1234, threads=1)
    assert loudest.scene.target_db == 30 and loudest.run(config, gain=2).saturations == 0
    weakest = loudest.at(-25)
    error = weakest.error(weakest.run(config))
    assert error.height_rms_mm <= 0.5 and error.worst_mean_mm <= 0.1
