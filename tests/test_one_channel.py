"""A recording of one channel is known for one in every file, and gives no heights."""

from dataclasses import replace

import netCDF4
import numpy as np
import pytest
from click.testing import CliRunner

from bittrue.analysis import analyze
from bittrue.cli import cli
from bittrue.config import load_config
from bittrue.errors import InputError
from bittrue.ground.antennas import require_two_antennas
from bittrue.io.capture import Capture, write_capture
from bittrue.io.product import Product
from bittrue.processing import process
from bittrue.scenes import Scene, chunks

SMALL = load_config("small")
BOTH = "plus_y", "minus_y"
#: What becomes of a simulated echo, and the channels that then hold data.
CHANGES = {
    "as it is": (lambda echo: echo, BOTH),
    "one swath twice": (lambda echo: echo[:, [1, 1]], BOTH),
    "one channel four times": (lambda echo: echo[:, [1, 1]][:, :, [0, 0]], ("plus_y",)),
    "one channel in each swath": (lambda echo: echo[:, :, [1, 1]], ("plus_y",)),
    "a silent antenna": (lambda echo: echo * np.int16([0, 1])[:, None, None], ("minus_y",)),
}


@pytest.fixture(scope="module")
def sea():
    return list(chunks(SMALL, Scene(pitch_deg=0.02, calibration=False), 72, 1))


@pytest.mark.parametrize("model", ["bittrue", "golden"])
@pytest.mark.parametrize("case", CHANGES)
def test_files_that_do_not_name_their_channels_are_known_by_their_data(sea, case, model, tmp_path):
    (change, channels), capture, product = CHANGES[case], tmp_path / "c.nc", tmp_path / "p.nc"
    with write_capture(capture, 72) as writer:
        for chunk in sea:
            writer.write(replace(chunk, echo=change(chunk.echo)))
    with Capture(capture) as source:
        assert source.channels() == channels
    process(capture, product, SMALL, model=model, threads=1)
    for stated in channels, None:
        with Product(product) as source:
            assert source.channels == stated
            if channels == BOTH:
                require_two_antennas(source)
            else:
                with pytest.raises(InputError, match="a recording of one channel"):
                    require_two_antennas(source)
        if stated:
            with netCDF4.Dataset(product, "a") as file:
                file.delncattr("recorded_channels")


def test_the_ground_says_why_it_cannot_run(sea, tmp_path):
    capture, product, heights = (tmp_path / name for name in ("c.nc", "p.nc", "h.nc"))
    with write_capture(capture, 72) as writer:
        for chunk in sea:
            writer.write(replace(chunk, echo=CHANGES["one channel four times"][0](chunk.echo)))
    process(capture, product, SMALL, threads=1)
    result = CliRunner().invoke(cli, ["ground", str(product), "-o", str(heights)])
    assert (result.exit_code, heights.exists()) == (2, False)
    assert "one channel, and a height needs the phase between two antennas" in result.output


def test_one_channel_has_the_stages_of_the_whole_chain_and_no_heights(sea, tmp_path):
    found = []
    for name in "as it is", "one channel in each swath":
        with write_capture(tmp_path / name, 72) as writer:
            for chunk in sea:
                writer.write(replace(chunk, echo=CHANGES[name][0](chunk.echo)))
        found.append(analyze(tmp_path / name, SMALL, sources=False, budget_mm=1e9, threads=1))
    whole, one = found
    assert (whole.failures, whole.doppler_hz) == ([], None)
    assert one.error is None and "no height" in one.failures[0]
    assert [stage.name for stage in one.stages] == ["adc", "spectrum", "compressed", "doppler"]
    for ours, theirs in zip(one.stages[1:3], whole.stages[1:3], strict=True):
        assert ours.sqnr_db == pytest.approx(theirs.sqnr_db, abs=0.5)
    process(tmp_path / "as it is", tmp_path / "p.nc", SMALL, threads=1)
    with Product(tmp_path / "p.nc") as product:
        left = product.values("doppler_estimate")[:, 0].mean(axis=0) @ [1, 6400]
    assert one.doppler_hz == pytest.approx(left, abs=0.01 * SMALL.radar.prf_hz)
