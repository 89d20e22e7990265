"""The calibration loop: electronics in the simulator, `calibrate`, and what the ground removes."""

import json
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner

from bittrue.cli import cli
from bittrue.config import load_config, tables
from bittrue.ground import Flag, calibrate
from bittrue.scenes import Scene, chunks
from validation.runs import observe

ELECTRONICS = Scene(
    receiver_gain_db=1,
    receiver_delay_s=2e-10,
    receiver_phase_rad=0.02,
    receiver_ripple_rad=0.05,
    receiver_drift_rad_s=0.02,
)


@pytest.fixture(scope="module")
def config(near):
    return near.replace(
        {"calibration": {"samples": 128, "interval_lines": 648, "averaged_lines": 638}}
    )


@pytest.fixture
def fly(config, tmp_path):
    def fly(scene, config=config, change=lambda chunk: chunk, lines=1296):
        source = map(change, chunks(config, scene, lines))
        return observe(tmp_path / "product.nc", config, scene, source)

    return fly


@pytest.fixture(scope="module")
def ideal(config, tmp_path_factory):
    """The same speckle and calibration noise through ideal electronics."""
    path = tmp_path_factory.mktemp("ideal") / "product.nc"
    return observe(path, config, Scene(), chunks(config, Scene(), 1296)).heights()["height"]


def millimetres(heights, ideal):
    """The worst of the rows' and swaths' means."""
    return 1e3 * np.abs((heights["height"] - ideal).mean(axis=-1)).max()


def test_the_loop_brings_the_height_back_within_a_millimetre(fly, ideal, tmp_path):
    before = fly(ELECTRONICS)
    assert millimetres(before.heights(calibration=False), ideal) > 30
    # The delay costs coherence until the references undo it, so single rows are noisier.
    assert np.abs((before.heights()["height"] - ideal).mean(axis=(0, 2))).max() < 1e-3

    output, summary = tmp_path / "calibrated.toml", tmp_path / "found.json"
    arguments = ["calibrate", before.path, "-o", output, "--json", summary]
    assert CliRunner().invoke(cli, list(map(str, arguments))).exit_code == 0
    for swath in json.loads(summary.read_text()).values():
        assert swath["gain_db"] == pytest.approx(1, abs=0.05)
        assert swath["delay_s"] == pytest.approx(2e-10, abs=4e-11)
        assert swath["phase_rad"] == pytest.approx(0.02 + 0.02 * 972 / 4420, abs=0.002)
        assert swath["ripple_rad"] == pytest.approx(0.05 / 2**0.5, rel=0.15)

    after = fly(ELECTRONICS, load_config(output))
    heights = after.heights()
    assert millimetres(heights, ideal) < 1
    assert not heights["quality_flag"][2].any()
    powers = [after.values(f"power_{name}_y").mean() for name in ("plus", "minus")]
    assert powers[0] == pytest.approx(powers[1], rel=0.02)


def test_without_averages_an_uploaded_reference_is_believed_and_flagged(fly, config, ideal):
    references = tables.reference_functions(config) * np.exp([[-0.01j], [0.01j]])
    rows = np.ascontiguousarray(references.reshape(4, -1).T).view(float).tolist()
    scene = Scene(receiver_phase_rad=0.02, calibration=False)
    run = fly(scene, config.replace({"range_compression.reference": rows}))
    with pytest.warns(UserWarning, match="uploaded reference is taken to remove"):
        heights = run.heights()
    assert millimetres(heights, ideal) < 1
    assert np.all(heights["quality_flag"] & Flag.UNCALIBRATED)
    with pytest.raises(ValueError, match="has no calibration averages"):
        calibrate(run.path, run.path.with_suffix(".toml"))


def turned(codes, radians):
    values = codes @ [1, 1j] * np.exp(1j * radians)
    return np.rint(np.stack([values.real, values.imag], axis=-1)).astype(np.int16)


def test_the_signals_path_is_the_loopback_and_calrx_less_the_hyperbox(fly, ideal):
    duplexer, amplifier, hyperbox = 0.01, 0.02, 0.04

    def change(chunk):
        echo, pulses = chunk.echo.copy(), chunk.calibration.copy()
        for codes, phase in (
            (echo[:, :, 0], duplexer + amplifier + hyperbox),
            (pulses[:, :, 0, 0], duplexer + hyperbox),
            (pulses[0::2, :, 1, 0], amplifier + hyperbox),
            (pulses[1::2, :, 1, 0], hyperbox),
        ):
            codes[...] = np.clip(turned(codes, phase), -2048, 2047)
        return replace(chunk, echo=echo, calibration=pulses)

    assert millimetres(fly(Scene(), change=change).heights(), ideal) < 1


def test_pulses_of_other_calibration_hardware_are_not_used(fly):
    def change(chunk):
        return replace(chunk, calibration=chunk.calibration[:, :, [0, 0]])

    run = fly(Scene(), change=change, lines=648)
    with pytest.warns(UserWarning, match="not the chirp through the modelled paths"):
        assert np.array_equal(run.heights()["height"], run.heights(calibration=False)["height"])
