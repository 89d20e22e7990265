"""An L-band radar's 5-bit recording, from the file to its SQNR and its Doppler."""

import json
import math
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.signal

from bittrue.config import load_config

PRF, PULSE_S = 2155.172, 27e-6


def record(doppler_hz, lines, samples, rate, offset=0.0):
    """Save clutter under a Gaussian Doppler spectrum, in noise. Return it, and its down-chirp."""
    rng, time = np.random.default_rng(1), np.arange(round(PULSE_S * rate)) / rate - PULSE_S / 2
    chirp = np.exp(-1j * np.pi * 0.875 * rate / PULSE_S * time**2)
    ground = rng.normal(size=(lines, samples + len(chirp) - 1, 2)) @ [1, 1j]
    beam = np.exp(-((np.fft.fftfreq(lines) / 0.3) ** 2))[:, None]
    ground = np.fft.ifft(np.fft.fft(ground, axis=0) * beam, axis=0)
    echo = scipy.signal.fftconvolve(ground, chirp[None], "valid", axes=1)
    echo *= 5 / echo.real.std() * np.exp(2j * np.pi * doppler_hz / PRF * np.arange(lines))[:, None]
    parts = np.stack([echo.real, echo.imag], axis=-1) + rng.normal(offset, 1, (lines, samples, 2))
    codes = np.rint(parts + 15.5).clip(0, 31).astype("u2")
    with h5py.File("alos.h5", "w") as file:
        pairs = codes.view([("r", "u2"), ("i", "u2")])[..., 0]
        file.create_dataset("science/HH", data=pairs, chunks=True, compression="gzip")
        file["science/time"] = np.arange(lines) / PRF
    return (codes - 15.5) @ [1, 1j], chirp


def imported(user, rate, options="--bias 15.5"):
    user.run(
        f"import alos.h5 --variable /science/HH {options} -o c.nc --write-config c.toml "
        f"--sampling-hz {rate} --bandwidth-hz {0.875 * rate} --pulse-s {PULSE_S} "
        f"--chirp-direction down --prf-hz {PRF} --carrier-hz 1.27e9"
    )


def analysed(user, options="", status=0):
    user.run(f"analyze c.nc --config c.toml --json a.json {options}", status)
    return json.loads(Path("a.json").read_text(), parse_constant=pytest.fail)


def apart(one_hz, other_hz):
    return abs(math.remainder(one_hz - other_hz, PRF)) / PRF


def pulse_pair_hz(echo):
    return np.angle(np.vdot(echo[:-1], echo[1:])) / (2 * np.pi) * PRF


@pytest.mark.parametrize(("doppler_hz", "rate"), [(70, 16e6), (PRF / 2, 16e6), (-1070, 32e6)])
def test_compression_and_doppler(user, doppler_hz, rate):
    echo, chirp = record(doppler_hz, 100, 2200, rate)
    imported(user, rate)
    assert "warning" not in user.said
    user.run("compress c.nc --config c.toml -o out.npy")
    ideal = scipy.signal.correlate(echo, chirp[None], "valid") * 132 / 2048
    ideal /= math.sqrt(len(chirp) / 0.875)
    sqnr = 20 * np.log10(np.linalg.norm(ideal) / np.linalg.norm(np.load("out.npy") - ideal))
    assert sqnr > 65

    result = analysed(user)
    assert max(apart(result["doppler_hz"], hz) for hz in (doppler_hz, pulse_pair_hz(echo))) < 0.01
    assert abs(result["doppler_hz"]) <= PRF / 2 and result["lines"] == 100
    stages = {stage["name"]: stage for stage in result["stages"]}
    assert stages["compressed"]["sqnr_db"] == pytest.approx(sqnr, abs=0.01)
    assert stages["compressed"]["headroom_bits"] == 5 and stages["doppler"]["sqnr_db"] > 100
    assert {value for key, value in result.items() if key.startswith("height_")} == {None}


def test_an_offset_biases_the_estimate_and_the_report_says_so(user):
    echo, _ = record(500, 72, 1000, 16e6, offset=1.5)
    imported(user, 16e6)
    assert "--bias mean" in user.said
    result = analysed(user)
    assert (
        apart(result["doppler_hz"], pulse_pair_hz(echo)) < 0.005 < apart(result["doppler_hz"], 500)
    )
    assert (
        apart(result["doppler"]["without_offset_hz"][0], 500) < 0.005 and "An offset" in user.said
    )
    imported(user, 16e6, "--bias mean --scale auto")
    assert apart(analysed(user)["doppler_hz"], 500) < 0.005 and "An offset" not in user.said


def test_the_configuration_serves_the_other_commands(user):
    record(-300, 40, 1500, 16e6)
    imported(user, 16e6)
    assert load_config("c.toml").doppler.ocean.lines == 36
    assert analysed(user, "--budget 1e9 -o r.html", status=1)["passed"] is False
    assert "Only plus_y holds data" in Path("r.html").read_text(encoding="utf-8")
    user.run("vectors range_compressor doppler_estimator --capture c.nc --config c.toml -o v")
    assert len(Path("v/doppler_estimator/expected_estimate.hex").read_text().split()) == 2

    short = {
        "multilook": {"window_blocks": 4, "posting_blocks": 1},
        "words.azimuth_weight.integer": 1,
    }
    Path("short.toml").write_text(load_config("c.toml").replace(short).to_toml())
    user.run("process c.nc --config short.toml -o p.nc")
    with h5py.File("p.nc") as product:
        assert product.attrs["recorded_channels"] == b"plus_y"


@pytest.mark.parametrize(
    ("lines", "options", "reason"), [(1, "", "it takes 18 lines"), (9, "--segment", "segments")]
)
def test_lines_that_are_not_a_train_of_pulses_have_no_doppler(user, lines, options, reason):
    record(0, lines, 9000, 16e6)
    imported(user, 16e6, f"--bias 15.5 {options}")
    result = analysed(user)
    assert result["doppler_hz"] is None and reason in user.said
    assert result["stages"][2]["sqnr_db"] > 65


def test_a_line_that_fits_no_swath_still_feeds_the_doppler_estimator(user):
    record(200, 18, 9000, 16e6)
    imported(user, 16e6)
    assert "range sum" in user.run("vectors multilook --config c.toml -o v", status=2)
    user.run("vectors doppler_estimator --capture c.nc --config c.toml --data-only -o v")
    assert len(Path("v/doppler_estimator/expected_estimate.hex").read_text().split()) == 2
    assert apart(analysed(user)["doppler_hz"], 200) < 0.01
