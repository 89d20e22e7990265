import json
from html.parser import HTMLParser

import netCDF4
import numpy as np
import pytest

from bittrue.analysis import analyze
from bittrue.analysis.study.conclusions import SAMPLE_STAGES
from bittrue.analysis.study.stages import STAGES
from bittrue.blocks import BitTrueModel, scales
from bittrue.golden import GoldenModel
from bittrue.io.capture import Capture, write_capture
from bittrue.processing import process
from bittrue.scenes import FULL_SCALE_DBFS, Scene
from bittrue.stream.chunk import Chunk

QUICK = {"sources": False, "threads": 1}


def stages(analysis):
    return {stage.name: stage for stage in analysis.stages}


def rewritten(capture, config, path, change):
    with Capture(capture) as source:
        (chunk,) = source.chunks(config, blocks=1000)
    with write_capture(path, chunk.lines) as writer:
        writer.write(Chunk(**chunk.arrays() | {"echo": change(chunk.echo)}))
    return path


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_height_error_is_that_between_the_two_product_files(capture, small, tmp_path):
    values = []
    for model in "bittrue", "golden":
        process(capture, tmp_path / model, small, model=model)
        with netCDF4.Dataset(tmp_path / model) as product:
            iq = np.array([product[side]["interferogram"][:] for side in ("left", "right")])
        values.append(iq[..., 0] + 1j * iq[..., 1])
    # κ_z is 1.3124 rad/m at 5 km, and falls as the inverse of the distance.
    kappa = np.array([-1, 1])[:, None, None, None] * 6562 / (5000 + 250 * np.arange(12))
    heights = 1e3 * np.angle(values[0] / values[1]) / kappa
    analysis = analyze(capture, small, **QUICK)
    assert (analysis.lines, analysis.error.samples) == (180, heights.size)
    assert analysis.error.height_rms_mm == pytest.approx(np.sqrt(np.mean(heights**2)), rel=1e-3)
    assert analysis.error.height_mean_mm == pytest.approx(heights.mean(), abs=1e-5)


def test_streamed_stage_figures_equal_those_of_the_whole_arrays(capture, small):
    with Capture(capture) as source:
        chunks = list(source.chunks(small))
    model = BitTrueModel(small, "beams")
    codes = model.process(*chunks)["beams"]
    exact = GoldenModel(small, "beams").process(*chunks)["beams"] / model.scale("beams")
    found = stages(analyze(capture, small, **QUICK))
    beams, error = found["beams"], codes - exact
    assert beams.sqnr_db == pytest.approx(10 * np.log10(np.sum(exact**2) / np.sum(error**2)))
    assert (beams.bias_lsb, beams.peak_lsb) == pytest.approx((error.mean(), abs(error).max()))
    assert 2 ** (beams.bits_used - 2) <= abs(codes).max() < 2 ** (beams.bits_used - 1)
    # The flattening phase is dozens of turns, and its word holds only the fraction.
    assert found["flatten_phase"].peak_lsb < 2**22 / 1e5
    assert found.keys() == {"adc", *STAGES}


def test_every_saturation_counter_belongs_to_one_stage():
    assert sorted(name for names in STAGES.values() for name in names) == sorted(scales.STAGES)


def test_saturation_is_counted_at_its_stage(capture, small):
    analysis = analyze(capture, small.replace({"words.derotated.integer": 0}), **QUICK)
    clipped = {name: stage for name, stage in stages(analysis).items() if stage.saturations}
    assert clipped.keys() - {"adc"} == {"derotated"}
    assert clipped["derotated"].bits_used == 22
    assert any("in beamformer.derotated" in line for line in analysis.conclusions)


def test_truncation_shows_as_a_bias_and_convergent_rounding_removes_it(capture, small):
    config = small.replace({"words.compressed": {"width": 16, "rounding": "floor"}})
    truncated = analyze(capture, config, **QUICK)
    assert stages(truncated)["compressed"].bias_lsb == pytest.approx(-0.5, abs=0.02)
    assert any(line.startswith("Truncation biases compressed") for line in truncated.conclusions)

    rounded = analyze(capture, config.replace({"words.compressed.rounding": "half_even"}), **QUICK)
    assert rounded.convergent is None
    assert truncated.convergent.error == rounded.error
    for name in SAMPLE_STAGES:
        assert abs(stages(rounded)[name].bias_lsb) < 0.02 * stages(rounded)[name].rms_lsb


def test_a_starved_side_product_is_pointed_out(capture, small):
    analysis = analyze(capture, small.replace({"words.pulse_pair.width": 17}), **QUICK)
    assert any(line.startswith("doppler_miti has an SQNR") for line in analysis.conclusions)


def test_sources_are_measured_where_a_long_capture_has_its_signal(capture, small, tmp_path):
    with Capture(capture) as source:
        chunk = next(source.chunks(small))
    silence = Chunk(**chunk.arrays() | {"echo": 0 * chunk.echo})
    with write_capture(tmp_path / "late.nc", 12 * 72) as writer:
        for piece in [silence] * 10 + [chunk] * 2:
            writer.write(piece)
    config = small.replace({"words.coregistered.width": 13})
    analysis = analyze(tmp_path / "late.nc", config, levels=False, threads=1)
    assert analysis.empty_samples > 0
    assert (analysis.attribution.first_line, analysis.attribution.lines) == (216, 648)
    assert analysis.dominant_source == "coregistered"


@pytest.mark.parametrize(
    "scene",
    [{"level_dbfs": -66}, {"level_dbfs": 20}, {"kind": "point", "level_dbfs": FULL_SCALE_DBFS}],
    ids=["one code", "clipped", "point"],
)
def test_the_wide_datapath_follows_any_signal(scene, small):
    found = analyze(Scene(**scene), small, lines=72, levels=False, threads=1).attribution
    assert found.floor_mm < found.total_mm / 4
    assert not any(source.saturations for source in found.contributions)


def test_the_report_is_one_file_and_the_budget_sets_the_status(bittrue, capture, tmp_path):
    report, figures = tmp_path / "le rapport.html", tmp_path / "figures.json"
    arguments = "analyze", capture, "--config", "small", "--lines", 90, "--threads", 1
    done = bittrue(*arguments, "-o", report, "--json", figures, "--budget", 1)
    assert done.exit_code == 0, done.output
    result, page = json.loads(figures.read_text()), Page(report)
    assert result["passed"] is True and result["span_km"] == [5, 7.75]
    assert result["attribution"]["adc"]["rms_mm"] is None
    assert result["attribution"]["adc"]["predicted_mm"] > result["height_rms_mm"] > 0
    assert page.tags.count("img") == 4 and all(link.startswith("data:") for link in page.links)
    assert capture.name in page.text and "b" not in page.tags
    assert all(line in page.text and line in done.stdout for line in result["conclusions"])

    rms, mean = result["height_rms_mm"], abs(result["height_mean_left_mm"])
    assert bittrue(*arguments, "--quick", "--budget", 1.01 * rms).exit_code == 0
    assert bittrue(*arguments, "--quick", "--budget", 0.99 * rms).exit_code == 1
    assert bittrue(*arguments, "--quick", "--mean-budget", 0.99 * mean).exit_code == 1


def test_a_capture_with_no_signal_fails_any_budget(bittrue, capture, small, tmp_path):
    silent = rewritten(capture, small, tmp_path / "silent.nc", np.zeros_like)
    report, figures = tmp_path / "report.html", tmp_path / "figures.json"
    done = bittrue(
        "analyze", silent, "--config", "small", "--budget", 1e9, "-o", report, "--json", figures
    )
    result = json.loads(figures.read_text(), parse_constant=pytest.fail)
    assert (done.exit_code, result["passed"], result["height_rms_mm"]) == (1, False, None)
    assert "Failed" in Page(report).text and "no signal" in done.stdout


def test_words_that_round_everything_to_zero_fail_the_budget(capture, small):
    config = small.replace({"words.beam.width": 4})
    analysis = analyze(capture, config, budget_mm=100, **QUICK)
    assert analysis.failures and analysis.error.phase_rms_urad > 3e6


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--budget", "nan"], "budget: must be a positive"),
        (["--lines", 71], "one output row needs 72"),
        (["--set", "pitch=1"], "did you mean pitch_deg"),
        (["CAPTURE", "--seed", 1], "cannot be used with a capture"),
        (["CAPTURE", "-o", "CAPTURE"], "named twice"),
        (["CAPTURE", "--config", "flight"], "right --config"),
        (["missing.nc"], "missing.nc"),
    ],
)
def test_bad_input_is_refused(bittrue, capture, arguments, message):
    arguments = [capture if each == "CAPTURE" else each for each in arguments]
    done = bittrue("analyze", "--config", "small", *arguments)
    assert done.exit_code == 2 and message in done.stderr
