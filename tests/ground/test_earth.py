"""A gridded surface under an orbit, and the time and place of products and heights."""

import struct

import netCDF4
import numpy as np
import pytest
import xarray

from bittrue.config import load_config
from bittrue.errors import InputError
from bittrue.ground import ground, read_heights
from bittrue.processing import process
from bittrue.scenes import Scene, chunks, simulate
from bittrue.scenes.grid import open_grid

SMALL = load_config("small")
#: Along the equator, eastwards: WGS84's degrees there, m, and the orbit's rate, degrees/s.
EAST, NORTH, RATE = 111_319.49, 110_574.27, 0.058
LATITUDES, LONGITUDES = np.arange(-3, 3.1, 0.25), np.arange(0, 360, 0.25)


def surface(latitude, longitude):
    return 20 + 4 * latitude + 30 * np.sin(np.radians(longitude) * 8)


def write_gtx(path, heights, west=0.0):
    header = struct.pack(">4d2i", -3, west, 0.25, 0.25, *heights.shape)
    path.write_bytes(header + heights.astype(">f4").tobytes())
    return path


@pytest.fixture
def files(tmp_path):
    """An orbit that crosses the date line at 100 s, and a grid that starts there."""
    time = np.arange(0, 201, 10.0)
    longitude = (180 + RATE * (time - 100) + 180) % 360 - 180
    np.savetxt(tmp_path / "orbit.txt", np.c_[time, longitude, 0 * time, 0 * time + 906e3])
    grid = write_gtx(tmp_path / "sea.gtx", surface(LATITUDES[:, None], LONGITUDES - 180), -180)
    return {"orbit": tmp_path / "orbit.txt", "surface": grid, "start_s": 99.85}


@pytest.mark.parametrize("average", [None, 500])
def test_heights_are_those_of_the_grid_at_their_own_coordinates(files, tmp_path, average):
    capture, product, heights = (tmp_path / name for name in ("c.nc", "p.nc", "h.nc"))
    simulate(capture, SMALL, Scene(**files, calibration=False), 1296)
    process(capture, product, SMALL)
    ground(product, heights, average_m=average)
    found = read_heights(heights)
    error = found["height"] - surface(found["latitude"], found["longitude"])
    assert np.abs(error.mean(axis=(0, 2))).max() < 0.004
    assert found["latitude"] == pytest.approx(-found["cross_track"] / NORTH, abs=1e-6)
    east = (found["longitude"] % 360 - 180 - RATE * (found["time"][..., None] - 100)) * EAST
    assert np.abs(east).max() < 1
    assert (found["longitude"].min(), found["longitude"].max()) == pytest.approx(
        (-180, 180), abs=0.01
    )

    with xarray.open_dataset(product, group="right") as data:
        assert {"time", "latitude", "longitude"} <= set(data.interferogram.coords)
        assert data.latitude[0].values == pytest.approx(-data.pixel.values / NORTH, abs=1e-6)
        seconds = (data.time[0] - np.datetime64("2000-01-01")) / np.timedelta64(1, "s")
        assert float(seconds) == pytest.approx(99.85 + 35.5 / 4420, abs=1e-6)
        assert list(data.doppler_applied.coefficient_units) == ["Hz", "Hz m-1"]
    with xarray.open_dataset(heights, group="left") as data:
        assert {"time", "latitude", "longitude"} <= set(data.height.coords)


def write_netcdf(path, names, units="cm"):
    """North first, longitude before latitude, packed, and with a time of one."""
    with netCDF4.Dataset(path, "w") as file:
        for name, axis in ("time", [0]), ("lon", LONGITUDES), ("y", LATITUDES[::-1]):
            file.createDimension(name, len(axis))
            file.createVariable(name, "f4", (name,))[:] = axis
        file["y"].units = "degrees_north"
        for name in names:
            variable = file.createVariable(name, "i4", ("time", "lon", "y"))
            variable.setncatts({"scale_factor": 0.001, "units": units})
            variable[0] = 100 * surface(LATITUDES[::-1], LONGITUDES[:, None])
    return path


def test_a_netcdf_grid_is_read_by_its_names_and_units(tmp_path):
    north, east = np.array([-2.6, 0.1, 1.3, 3.2]), np.array([-0.1, 359.9, 123.45, 0])
    with open_grid(write_netcdf(tmp_path / "sea.nc", ["mss", "error"]), "mss") as grid:
        expected = [*surface(north, east)[:3], np.nan]
        assert grid.heights(north, east) == pytest.approx(expected, abs=1e-4, nan_ok=True)


def test_what_cannot_be_placed_is_refused(files, tmp_path):
    hole = surface(LATITUDES[:, None], LONGITUDES)
    hole[12, 720] = -88.8888
    (tmp_path / "cut.gtx").write_bytes(files["surface"].read_bytes()[:-4])
    np.savetxt(tmp_path / "plain", [[0, 906e3], [200, 906e3]])
    np.savetxt(tmp_path / "parked", [[0, 5, 5, 906e3], [200, 5, 5, 906e3]])
    for changes, message in (
        ({"surface": write_gtx(tmp_path / "hole.gtx", hole)}, "hole.gtx: has no height"),
        ({"surface": tmp_path / "cut.gtx"}, "its GTX header gives 25 × 1440"),
        ({"surface": write_netcdf(tmp_path / "two.nc", "ab")}, "a, b; name the height"),
        ({"surface": write_netcdf(tmp_path / "feet.nc", "a", "ft")}, "a: is in ft"),
        ({"orbit": tmp_path / "plain"}, "needs an orbit with longitudes"),
        ({"orbit": tmp_path / "parked"}, "give a speed of 0 m/s"),
    ):
        with pytest.raises(InputError, match=message):
            chunks(SMALL, Scene(**files | changes), 9)
