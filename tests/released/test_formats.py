"""Files written by each release still open, whole. Never rewrite these: add a folder."""

import gzip
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from bittrue.cli import cli
from bittrue.config import load_config
from bittrue.ground import Flag, ground, read_heights
from bittrue.io.product import VARIABLES, Product
from bittrue.processing import process
from bittrue.vectors.decoding import decode

RELEASES = sorted(Path(__file__).parent.glob("[0-9]*"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request, tmp_path):
    """A release's folder, with its netCDF files unpacked into `tmp_path`."""
    for packed in request.param.glob("*.nc.gz"):
        (tmp_path / packed.stem).write_bytes(gzip.decompress(packed.read_bytes()))
    return request.param


def test_there_is_a_release():
    assert RELEASES


def test_its_capture_and_configuration_still_give_its_product(release, tmp_path):
    process(tmp_path / "capture.nc", tmp_path / "now.nc", release / "config.toml")
    with Product(tmp_path / "product.nc") as then, Product(tmp_path / "now.nc") as now:
        assert then.config == load_config(release / "config.toml")
        assert then.saturation == now.saturation
        assert then.names == now.names and set(then.names) >= VARIABLES.keys()
        for name in then.names:
            assert then.count(name) > 0, name
            assert np.array_equal(then.codes(name), now.codes(name)), name
            assert np.array_equal(then.values(name), now.values(name), equal_nan=True), name


def test_its_product_still_gives_its_heights(release, tmp_path):
    ground(tmp_path / "product.nc", tmp_path / "now.nc")
    then, now = (read_heights(tmp_path / name) for name in ("heights.nc", "now.nc"))
    assert now["height"] == pytest.approx(then["height"], abs=1e-3)


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda path: path.name, indirect=True)
def test_its_packets_still_give_its_product_and_its_marks_its_flags(release, tmp_path):
    decode(release / "packets.bin", tmp_path / "now.nc", release / "config.toml")
    with Product(tmp_path / "product.nc") as then, Product(tmp_path / "now.nc") as now:
        assert then.names == now.names and then.marks("interferogram")[0].any()
        for name in then.names:
            assert np.array_equal(then.codes(name), now.codes(name)), name
    ground(tmp_path / "product.nc", tmp_path / "now.nc")
    then, now = (read_heights(tmp_path / name)["quality_flag"] for name in ("heights.nc", "now.nc"))
    assert np.array_equal(then & Flag.MARKED_ROW, now & Flag.MARKED_ROW)


def test_the_vector_set_of_release_1_still_judges_a_dump():
    folder = RELEASES[0] / "vectors" / "geometry"
    result = CliRunner().invoke(cli, ["compare", str(folder), str(folder / "expected.hex")])
    assert result.exit_code == 0, result.output
