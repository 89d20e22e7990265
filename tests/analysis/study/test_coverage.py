import json
import re

import numpy as np
import pytest

from bittrue.analysis import analyze, load_envelope
from bittrue.analysis.study import figures

QUICK = {"lines": 72, "sources": False, "threads": 1}


def test_the_worst_corner_and_the_usable_levels_reach_every_output(bittrue, tmp_path):
    page, data = tmp_path / "r.html", tmp_path / "r.json"
    options = "--config", "small", "--lines", 72, "--quick", "--threads", 1, "--budget", 3
    done = bittrue("analyze", "--envelope", *options, "-o", page, "--json", data)
    assert done.exit_code == 0, done.output
    result = json.loads(data.read_text())
    found = result["envelope"]
    worst = found["worst"]
    assert worst["level_dbfs"] == -25
    assert worst["height_rms_mm"] == max(each["height_rms_mm"] for each in found["corners"])
    # The worst corner is simulated again at its own level, so this also checks the scaling.
    assert result["height_rms_mm"] == pytest.approx(worst["height_rms_mm"], rel=0.1)
    assert result["level_dbfs"] == pytest.approx(-25, abs=1)

    for point in found["points"]:
        assert (point["with_clipping_mm"] != point["height_rms_mm"]) == bool(point["clipped"])
    (low, high), (same, lower) = found["usable_dbfs"].values()
    assert -55 < low == same <= -25 and -21 <= lower < high
    assert max(p["height_rms_mm"] for p in found["points"] if p["level_dbfs"] < low) > 3
    for text in done.stdout, page.read_text():
        assert worst["scene"] in text and f"{low:g} to {lower:g} dBFS with it" in text


def test_a_budget_that_the_nominal_scene_meets_fails_at_the_weak_corner(small):
    config = small.replace({"words.coregistered.width": 14})
    envelope = load_envelope().replace({"kind": "flat", "target_db": []})
    budget = 1.5 * analyze(config=config, **QUICK).error.height_rms_mm
    found = analyze(config=config, envelope=envelope, budget_mm=budget, levels=False, **QUICK)
    weak, strong = (point.datapath.height_rms_mm for point in found.envelope.corners)
    assert weak / strong == pytest.approx(10 ** (10 / 20), rel=0.3)
    (failure,) = found.failures
    assert "level_dbfs=-25" in failure and "over its budget" in failure


def test_saturation_by_the_target_fails_any_budget(bittrue, tmp_path):
    config = tmp_path / "c.toml"
    config.write_text('profile = "small"\n[words.compressed]\ninteger = 2\n')
    options = "--config", config, "--lines", 72, "--quick", "--threads", 1
    done = bittrue("analyze", *options, "--budget", 1e6, "--set", "kind=flat", "--envelope")
    failures = [line for line in done.stdout.splitlines() if line.startswith("At ")]
    assert done.exit_code == 1 and failures
    assert all("target_db=30" in line and "saturate" in line for line in failures)


def test_an_envelope_is_refused_with_a_capture_and_is_not_overwritten(bittrue, capture, tmp_path):
    done = bittrue("analyze", capture, "--config", "small", "--envelope")
    assert done.exit_code == 2 and "its own scenes" in done.stderr
    stated = tmp_path / "e.toml"
    stated.write_text("format_version = 1\n")
    assert bittrue("analyze", "--envelope", stated, "--json", stated).exit_code == 2
    assert stated.read_text() == "format_version = 1\n"


def test_the_largest_bias_is_the_farthest_mark_of_the_chart(small):
    analysis = analyze(config=small, **QUICK)
    names, _, chart = figures.stages(analysis).axes
    labels = [label.get_text() for label in names.get_yticklabels()]
    marks = dict(zip(labels, chart.lines[0].get_xdata(), strict=True))
    said = re.findall(r"(\w+) has the largest bias[^:]*: (\S+)", " ".join(analysis.conclusions))
    assert len(said) == 2
    for name, share in said:
        assert float(share) == pytest.approx(marks[name], rel=0.05)
    assert abs(marks[said[0][0]]) == pytest.approx(np.nanmax(np.abs(list(marks.values()))))
