"""`bittrue process`, from a capture file to a product file."""

import json
import subprocess
import sys

import h5py
import netCDF4
import numpy as np
import pytest
import xarray
from click.testing import CliRunner

from bittrue.blocks import BitTrueModel
from bittrue.cli import cli
from bittrue.config import load_config
from bittrue.errors import InputError
from bittrue.io.capture import write_capture
from bittrue.io.product import VARIABLES, Product
from tests.signals import noise_chunk

SMALL = load_config("small")
CHUNK = noise_chunk(SMALL, 121)
REQUIRED = ("echo", "altitude", "topography", "window_start")


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "données brutes [1]"
    with write_capture(folder / "capture.nc", CHUNK.lines) as writer:
        writer.write(CHUNK.blocks(0, 5))
        writer.write(CHUNK.blocks(5, 14))
        writer.set_attributes({"configuration": SMALL.to_toml()})
    return folder


def process(folder, *options, source="capture.nc", output="product.nc", config="small"):
    arguments = [folder / source, "-o", folder / output, "--config", config, *options]
    return CliRunner().invoke(cli, ["process", *map(str, arguments)], catch_exceptions=False)


def write_hdf5(path, **changes):
    arrays = {name: getattr(CHUNK, name) for name in REQUIRED} | changes
    with h5py.File(path, "w") as file:
        for name, value in arrays.items():
            if value is not None:
                file[name] = value


def changed(array, index, value):
    array = array.copy()
    array[index] = value
    return array


def test_the_file_holds_the_models_codes(folder):
    assert process(folder, "--json", folder / "result.json").exit_code == 0
    expected = BitTrueModel(SMALL).process(CHUNK)
    with Product(folder / "product.nc") as product:
        assert (product.config, product.model, product.count()) == (SMALL, "bittrue", 3)
        for name in VARIABLES:
            assert np.array_equal(product.codes(name)[: len(expected[name])], expected[name]), name
        # The capture ends inside the fifth interval.
        missing = np.isnan(product.values("doppler_estimate"))
        assert missing.sum(axis=(1, 2)).tolist() == [0, 0, 0, 0, 4]
    assert json.loads((folder / "result.json").read_text())["rows"] == 3


def test_xarray_shows_the_same_values_from_both_models(folder):
    for model in "bittrue", "golden":
        assert process(folder, "--model", model, output=f"{model}.nc").exit_code == 0
    for group in "left", "right":
        with (
            xarray.open_dataset(folder / "bittrue.nc", group=group) as actual,
            xarray.open_dataset(folder / "golden.nc", group=group) as golden,
        ):
            assert actual.interferogram.dims == ("row", "beam", "pixel", "iq")
            assert actual.interferogram.encoding["dtype"] == np.int64
            assert actual.pixel.values.tolist() == list(range(5000, 8000, 250))
            xarray.testing.assert_allclose(actual, golden, rtol=2e-3, atol=3e-4)


def test_saturation_is_reported_by_stage(folder):
    (folder / "tight.toml").write_text('profile = "small"\nwords.beam.integer = 1')
    result = process(folder, "--json", folder / "result.json", config=folder / "tight.toml")
    counts = json.loads((folder / "result.json").read_text())["saturation"]
    assert [stage for stage, count in counts.items() if count] == ["beamformer.beams"]
    assert ["beamformer.beams", str(counts["beamformer.beams"])] in map(
        str.split, result.stdout.split("\n")
    )
    with Product(folder / "product.nc") as product:
        assert product.saturation["beamformer"] == counts["beamformer.beams"]


@pytest.mark.parametrize("dtype", ["<i2", ">i2", "<i8"])
def test_plain_hdf5_with_four_datasets_is_a_capture(folder, dtype):
    write_hdf5(folder / "plain.h5", echo=CHUNK.echo.astype(dtype))
    assert process(folder, source="plain.h5").exit_code == 0
    bare = type(CHUNK)(*(getattr(CHUNK, name) for name in REQUIRED))
    with Product(folder / "product.nc") as product:
        assert np.array_equal(
            product.codes("interferogram"), BitTrueModel(SMALL).process(bare)["interferogram"]
        )
        assert product.count("cal_rx") == 0


def test_another_transmit_antenna_than_the_captures_gets_a_warning(folder):
    (folder / "other.toml").write_text('profile = "small"\nradar.transmit_antenna = "minus_y"')
    with pytest.warns(UserWarning, match="transmit_antenna = plus_y, not minus_y"):
        process(folder, config=folder / "other.toml")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"echo": changed(CHUNK.echo, (120, 1, 0, 7, 1), 2048)},
            "code 2048 at line 120, sample 7 is outside the range of the 12-bit ADC",
        ),
        (
            {"echo": changed(CHUNK.echo.astype("i4"), (3, 0, 0, 0, 0), 65536)},
            "echo: code 65536 at line 3",
        ),
        ({"echo": CHUNK.echo * 1.0}, "echo: holds float64, not integer ADC codes"),
        ({"echo": CHUNK.echo[:, 0]}, "echo: has shape (121, 2, 120, 2)"),
        (
            {"echo": CHUNK.echo[..., :100, :]},
            "echo: has 100 samples in a line, but radar.samples is 120",
        ),
        ({"altitude": CHUNK.altitude[:-1]}, "altitude: has shape (13,), but 121 lines need (14,)"),
        ({"altitude": changed(CHUNK.altitude, 9, np.nan)}, "altitude: block 9 is NaN"),
        (
            {"topography": changed(CHUNK.topography, 2, np.inf)},
            "topography: block 2 is inf, outside",
        ),
        ({"altitude": 0 * CHUNK.altitude - 1}, "altitude: block 0 is -1, outside 0 to"),
        ({"window_start": None}, "has no variable window_start"),
        ({"window_start": np.array([b"far"] * 14)}, "window_start: holds"),
        (
            {name: getattr(CHUNK.blocks(0, 7), name) for name in REQUIRED},
            "is too short: it has 63 lines, and one output row needs 72",
        ),
    ],
)
def test_a_bad_capture_is_named_and_leaves_the_old_product(folder, changes, message):
    write_hdf5(folder / "bad.h5", **changes)
    (folder / "product.nc").write_text("earlier")
    result = process(folder, source="bad.h5")
    assert result.exit_code == 2
    assert f"error: {folder / 'bad.h5'}: " in result.stderr
    assert message in result.stderr
    assert (folder / "product.nc").read_text() == "earlier"
    assert sorted(path.name for path in folder.iterdir()) == ["bad.h5", "capture.nc", "product.nc"]


@pytest.mark.parametrize("damage", ["truncated", "flipped", "empty"])
def test_a_damaged_capture_is_named(folder, damage):
    data = bytearray((folder / "capture.nc").read_bytes())
    data[data.index(CHUNK.echo[50].tobytes())] ^= 1
    kept = {"truncated": len(data) // 2, "flipped": len(data), "empty": 0}[damage]
    (folder / "capture.nc").write_bytes(data[:kept])
    result = process(folder)
    assert result.exit_code == 2
    assert "the file is truncated, corrupt, or not netCDF-4" in result.stderr


@pytest.mark.parametrize("lost", ["power_miti", "doppler_estimate"])
def test_a_lost_piece_of_a_file_is_named(folder, lost):
    process(folder)
    for file, name in ("capture.nc", "echo"), ("product.nc", f"left/{lost}"):
        with h5py.File(folder / file) as opened:
            address = opened[name].id.get_chunk_info(0).byte_offset.to_bytes(8, "little")
        data = (folder / file).read_bytes()
        # HDF5 marks a piece that was never written with this address.
        (folder / file).write_bytes(data.replace(address, b"\xff" * 8))
    assert "echo: line 0 is missing" in process(folder, output="again.nc").stderr
    with Product(folder / "product.nc") as product, pytest.raises(InputError, match="missing"):
        product.values(lost)


def test_a_piece_that_is_looked_for_among_zeros_is_named(folder):
    """Zeros have a checksum of zero."""
    path = folder / "capture.nc"
    with h5py.File(path) as opened:
        piece = opened["topography"].id.get_chunk_info(0)
    data = path.read_bytes()
    address, zeros = piece.byte_offset, data.index(bytes(piece.size))
    path.write_bytes(data.replace(address.to_bytes(8, "little"), zeros.to_bytes(8, "little")))
    assert "topography cannot be read" in process(folder).stderr


def test_damage_that_would_hang_the_library_is_named(folder):
    path = folder / "capture.nc"
    data = bytearray(path.read_bytes())
    heap = data.index(b"GCOL")
    data[heap + 25] ^= 8  # its first object is now 2048 bytes longer
    path.write_bytes(data)
    command = [sys.executable, "-m", "bittrue", "process", path, "-o", folder / "product.nc"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert done.returncode == 2
    assert f"capture.nc: is corrupt: the HDF5 heap at byte {heap} is damaged" in done.stderr


def test_a_damaged_product_is_named(folder):
    process(folder)
    path = folder / "product.nc"
    with Product(path) as product:
        row = product.codes("interferogram")[1, 0].tobytes()
    data = bytearray(path.read_bytes())
    data[data.index(row)] ^= 1
    path.write_bytes(data)
    with Product(path) as product, pytest.raises(InputError, match="interferogram cannot be read"):
        product.values("interferogram")


def test_the_wrong_file_is_named(folder):
    process(folder)
    assert (
        "is a bittrue product file, not a capture"
        in process(folder, source="product.nc", output="x.nc").stderr
    )
    assert "No such file" in process(folder, source="absent.nc").stderr
    assert "is named twice" in process(folder, output="capture.nc").stderr
    with netCDF4.Dataset(folder / "capture.nc", "a") as dataset:
        dataset.format_version = 3
    assert (
        "format_version: is 3, and this release of bittrue reads up to 2" in process(folder).stderr
    )
