"""Heights on a grid of latitude and longitude: a geoid or a mean sea surface, in GTX or netCDF."""

import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.io.netcdf import open_dataset, reading
from bittrue.text.files import check_file

Floats = NDArray[np.float64]
Indexes = NDArray[np.int64]

_GTX_HEADER, _GTX_MISSING = struct.Struct(">4d2i"), np.float32(-88.8888)
_SIGNATURES = b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05"
_METRES = {"m": 1, "meter": 1, "metre": 1, "cm": 0.01, "centimeter": 0.01, "mm": 0.001}
_TAPS = np.arange(-1, 3)
_POINTS_AT_ONCE = 1 << 14


def is_grid(path: Path) -> bool:
    check_file(path)
    with path.open("rb") as file:
        return path.suffix.lower() == ".gtx" or file.read(4) in _SIGNATURES


def _cubic(t: Floats) -> Floats:
    """[point, tap] Catmull-Rom weights. They keep the slope continuous, and gaps local."""
    s = 1 - t
    return (
        np.stack([-t * s * s, s * (2 + t * (2 - 3 * t)), t * (2 + s * (2 - 3 * s)), -t * t * s], -1)
        / 2
    )


class Grid:
    """`read` gives the [row, column] heights at increasing indexes, NaN where there is none."""

    def __init__(
        self, latitudes: Floats, longitudes: Floats, read: Callable[[Indexes, Indexes], Floats]
    ) -> None:
        for name, axis in ("latitude", latitudes), ("longitude", longitudes):
            steps = np.diff(axis)
            if len(axis) < 4 or not np.all(np.abs(steps - steps.mean()) < np.abs(steps) / 50):
                raise InputError(f"the {name} needs four or more evenly spaced values")
        self._latitudes, self._longitudes, self._read = latitudes, longitudes, read

    def heights(self, latitude: Floats, longitude: Floats) -> Floats:
        """NaN outside the grid, and beside a missing value."""
        count = -(-latitude.size // _POINTS_AT_ONCE)
        pieces = (np.array_split(axis.ravel(), count) for axis in (latitude, longitude))
        return np.concatenate(list(map(self._heights, *pieces))).reshape(latitude.shape)

    def _heights(self, latitude: Floats, longitude: Floats) -> Floats:
        north, east = self._latitudes, self._longitudes
        steps = [(axis[-1] - axis[0]) / (len(axis) - 1) for axis in (north, east)]
        around = round(360 / abs(steps[1]))
        row = (latitude - north[0]) / steps[0]
        column = (longitude - east[0]) / steps[1] % (360 / abs(steps[1]))
        rows, columns = (np.floor(at).astype(np.int64)[:, None] + _TAPS for at in (row, column))
        inside = (row >= 0) & (row <= len(north) - 1)
        if len(east) >= around:
            columns %= around
        else:
            inside &= column <= len(east) - 1
        (rows, down), (columns, along) = (
            np.unique(np.clip(index, 0, len(axis) - 1), return_inverse=True)
            for index, axis in ((rows, north), (columns, east))
        )
        near = self._read(rows, columns)[down[:, :, None], along[:, None, :]]
        weights = _cubic(row % 1)[:, :, None] * _cubic(column % 1)[:, None, :]
        return np.where(inside, np.sum(near * weights, axis=(1, 2)), np.nan)


def _gtx(path: Path) -> Grid:
    with path.open("rb") as file:
        header = file.read(_GTX_HEADER.size).ljust(_GTX_HEADER.size, b"\0")
    south, west, up, along, *shape = _GTX_HEADER.unpack(header)
    size, wanted = path.stat().st_size, _GTX_HEADER.size + 4 * shape[0] * shape[1]
    if min(shape) < 1 or size != wanted:
        raise InputError(
            f"has {size} bytes, but its GTX header gives {shape[0]} × {shape[1]} heights"
        )
    values = np.memmap(path, ">f4", "r", _GTX_HEADER.size, tuple(shape))

    def read(rows: Indexes, columns: Indexes) -> Floats:
        found = values[np.ix_(rows, columns)]
        return np.where(found == _GTX_MISSING, np.nan, found.astype(np.float64))

    return Grid(south + up * np.arange(shape[0]), west + along * np.arange(shape[1]), read)


def _axis(dataset: netCDF4.Dataset, name: str, units: str) -> Any:
    found = [
        variable
        for key, variable in dataset.variables.items()
        if variable.ndim == 1
        and (
            key.lower() in (name, name[:3])
            or getattr(variable, "standard_name", "") == name
            or str(getattr(variable, "units", "")).lower().replace("degrees", "degree") == units
        )
    ]
    if len(found) != 1:
        raise InputError(f"needs one {name} axis, by its name or units, and has {len(found)}")
    return found[0]


def _netcdf(dataset: netCDF4.Dataset, name: str | None) -> Grid:
    dataset.set_auto_maskandscale(True)
    axes = _axis(dataset, "latitude", "degree_north"), _axis(dataset, "longitude", "degree_east")
    north, east = (axis.dimensions[0] for axis in axes)
    maps = {
        key: variable
        for key, variable in dataset.variables.items()
        if {north, east} <= set(variable.dimensions)
        and variable.size == len(axes[0]) * len(axes[1])
    }
    if name not in maps and (name is not None or len(maps) != 1):
        raise InputError(
            f"has these maps over latitude and longitude: {', '.join(maps) or 'none'}; "
            "name the height with --set surface_variable=NAME"
        )
    variable = maps[name] if name else next(iter(maps.values()))
    units = str(getattr(variable, "units", "m"))
    if (scale := _METRES.get(units.lower().removesuffix("s"))) is None:
        raise InputError(f"{variable.name}: is in {units}, not m, cm or mm")

    def read(rows: Indexes, columns: Indexes) -> Floats:
        index = tuple({north: rows, east: columns}.get(d, 0) for d in variable.dimensions)
        found = np.ma.filled(variable[index].astype(np.float64), np.nan) * scale
        return (
            found if variable.dimensions.index(north) < variable.dimensions.index(east) else found.T
        )

    latitudes, longitudes = (np.ma.filled(axis[:].astype(np.float64), np.nan) for axis in axes)
    return Grid(latitudes, longitudes, read)


@contextmanager
def open_grid(path: Path, variable: str | None) -> Iterator[Grid]:
    """Errors inside the block name the file. Only the parts that are asked for are read."""
    if path.suffix.lower() == ".gtx":
        with reading(path, "the grid"):
            yield _gtx(path)
    else:
        with open_dataset(path, "grid", 1) as dataset, reading(path, "the grid"):
            yield _netcdf(dataset, variable)
