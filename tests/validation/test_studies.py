"""The studies that need no long capture, and the report."""

import numpy as np
import pytest

from bittrue.config import load_config
from bittrue.scenes import Scene, chunks
from validation import stages
from validation.report import Report

FLIGHT = load_config("flight")


def test_the_mirrored_sinc_beats_the_truncated_one_by_the_check_values():
    delay, kinds = stages.interpolators(FLIGHT)
    worst = {n: stages.sinc_coherence(FLIGHT, taps, delay).min() for n, taps in kinds.items()}
    assert worst == pytest.approx({"mirrored": 0.99976, "truncated": 0.99786}, abs=2e-5)


def test_both_windows_resolve_about_500_metres():
    for shape in stages.hardware_windows(FLIGHT).values():
        lag, correlation, frequency, decibels = stages.window_response(*shape)
        assert stages.first_crossing(lag, correlation, 0.5) == pytest.approx(250, rel=0.12)
        assert stages.first_crossing(frequency, decibels, -3) == pytest.approx(1, rel=0.1)


def test_doppler_error_falls_as_the_root_of_the_lines():
    small = load_config("small")
    scene = Scene(snr_db=25, pitch_deg=0.03, yaw_deg=0.5)
    errors = stages.DopplerErrors(small, scene, (18, 72))
    assert sum(c.lines for c in errors.watch(chunks(small, scene, 5184))) == 5184
    percent = errors.percent(6500)
    assert percent[18] / percent[72] == pytest.approx(2, rel=0.2)


@pytest.mark.parametrize(("value", "passed"), [(1.9, True), (-2.1, False), (np.nan, False)])
def test_the_report_fails_with_any_check_and_says_so_on_the_page(tmp_path, value, passed):
    page = tmp_path / "validation.md"
    page.write_text(
        "a\n<!-- checks -->\nstale\n<!-- end checks -->\n"
        "<!-- comparisons -->\n<!-- end comparisons -->\nz\n"
    )
    report = Report(tmp_path)
    report.compare("size", "3 m", "4 m")
    assert not report.passed
    report.check("first", 0, 1)
    report.check("height", value, 2, "mm")
    with report.figure("x", 1) as (axes,):
        axes.plot([0, 1])
    report.write()
    text = page.read_text()
    assert (report.passed, "FAIL" not in text) == (passed, passed)
    assert "stale" not in text
    assert "| size | 3 m | 4 m |\n<!-- end comparisons -->\nz\n" in text
    assert (tmp_path / "images/validation-x.png").read_bytes().startswith(b"\x89PNG")
