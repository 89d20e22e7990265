"""When and where on the Earth: the nadir track, and CF coordinates beside it."""

from functools import cache
from typing import Any, NamedTuple

import netCDF4
import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config, tables
from bittrue.errors import InputError
from bittrue.io.netcdf import checked_pieces

Floats = NDArray[np.float64]
#: Latitude and longitude, degrees.
Place = tuple[Floats, Floats]

COORDINATES = "time latitude longitude"
_ATTRIBUTES = {
    "time": {"standard_name": "time", "units": "seconds since 2000-01-01 00:00:00"},
    "latitude": {"standard_name": "latitude", "units": "degrees_north"},
    "longitude": {"standard_name": "longitude", "units": "degrees_east"},
    "nadir_latitude": {"long_name": "geodetic latitude of nadir", "units": "degrees_north"},
    "nadir_longitude": {"long_name": "longitude of nadir", "units": "degrees_east"},
    "nadir_heading": {"long_name": "of the nadir track, clockwise from north", "units": "degree"},
}
_TRACK = "time", "nadir_latitude", "nadir_longitude", "nadir_heading"


@cache
def _earth() -> Any:
    from pyproj import Geod

    return Geod(ellps="WGS84")


class NadirTrack(NamedTuple):
    """Points of it, in the order of `_TRACK` and in its units."""

    time: Floats
    latitude: Floats
    longitude: Floats
    heading: Floats

    @classmethod
    def through(cls, time: Floats, place: Place, later: Place) -> "NadirTrack":
        """From the latitude and longitude at each time, and a moment later."""
        heading, _, _ = _earth().inv(*place[::-1], *later[::-1])
        return cls(time, *place, heading)

    def take(self, index: Any) -> "NadirTrack":
        return NadirTrack(*(values[index] for values in self))

    def of_rows(self, config: Config, rows: int) -> "NadirTrack":
        """From a point for each block to one for each row, at the centre of its window."""
        grid = config.multilook
        centre = np.sum(tables.azimuth_window(config) * np.arange(grid.window_blocks))
        return self.at(centre + grid.posting_blocks * np.arange(rows))

    def at(self, blocks: Floats) -> "NadirTrack":
        """At fractional indexes."""
        before = np.minimum(blocks.astype(np.int64), len(self.time) - 1)
        start, end = self.take(before), self.take(np.minimum(before + 1, len(self.time) - 1))
        _, _, step = _earth().inv(start.longitude, start.latitude, end.longitude, end.latitude)
        part = blocks - before
        time = start.time + part * (end.time - start.time)
        return NadirTrack(time, *start.locate(part * step, 0), start.heading)

    def locate(self, ahead: Any, right: Any) -> Place:
        """Latitude and longitude on WGS84, so many metres along the track and then across it."""
        *start, ahead, right = np.broadcast_arrays(
            self.longitude, self.latitude, self.heading, ahead, right
        )
        longitude, latitude, back = _earth().fwd(*start, ahead)
        longitude, latitude, _ = _earth().fwd(longitude, latitude, back - 90, right)
        return latitude, longitude


def create_coordinate(group: netCDF4.Dataset, name: str, dimensions: tuple[str, ...]) -> Any:
    first, *rest = (max(len(group.dimensions[dimension]), 1) for dimension in dimensions)
    pieces = checked_pieces("f8", min(first, 32 if rest else 1024), *rest)
    variable = group.createVariable(name, "f8", dimensions, **pieces, chunk_cache=1 << 20)
    variable.setncatts(_ATTRIBUTES[name])
    return variable


def write_track(group: netCDF4.Dataset, dimension: str, track: NadirTrack) -> None:
    for name, values in zip(_TRACK, track, strict=True):
        create_coordinate(group, name, (dimension,))[:] = values


def read_track(group: netCDF4.Dataset, count: int) -> NadirTrack | None:
    """None if the group has no nadir. A track that is there must be whole."""
    if not set(_TRACK[1:]) & set(group.variables):
        return None
    columns = []
    for name, limit in zip(_TRACK, (1e11, 90, 360, 360), strict=True):
        if name not in group.variables or group[name].shape != (count,):
            raise InputError(f"{name}: needs {count} values; a track is {', '.join(_TRACK)}")
        group[name].set_auto_maskandscale(True)
        values = np.ma.filled(group[name][:].astype(np.float64), np.nan)
        if not np.all(np.abs(values) <= limit):
            raise InputError(f"{name}: holds a value that is missing or beyond ±{limit:g}")
        columns.append(values)
    ours = _ATTRIBUTES["time"]["units"]
    if (units := str(getattr(group["time"], "units", ours))) not in (ours, ours[:-9]):
        raise InputError(f"time: is in {units}, not {ours}")
    return NadirTrack(*columns)


def place_rows(group: netCDF4.Dataset, track: NadirTrack, side: int) -> None:
    """Give one swath of a product the time of each row, and each pixel's place abeam of nadir."""
    write_track(group, "row", track)
    latitude, longitude = (
        create_coordinate(group, n, ("row", "pixel")) for n in ("latitude", "longitude")
    )
    for first in range(0, len(track.time), 1024):
        rows = slice(first, min(first + 1024, len(track.time)))
        latitude[rows], longitude[rows] = track.take((rows, None)).locate(
            0, side * group["pixel"][:]
        )
    for variable in group.variables.values():
        if variable.dimensions[:3] == ("row", "beam", "pixel"):
            variable.coordinates = COORDINATES
