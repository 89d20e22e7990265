"""Heights files: netCDF-4 with a group for each swath. In memory the axes are row, swath, pixel."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from enum import IntEnum
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.config.schema import SWATHS
from bittrue.errors import InputError
from bittrue.io.navigation import COORDINATES, create_coordinate
from bittrue.io.netcdf import checked_pieces, create_dataset, open_dataset, reading

FORMAT_VERSION = 1

Heights = dict[str, NDArray[Any]]


class Flag(IntEnum):
    """The bits of `quality_flag`. A good pixel has none."""

    MISSING_BEAMS = 1  #: some beams looked beyond the ends of the product
    LOW_COHERENCE = 2
    PARTIAL_WINDOW = 4  #: the receive window, or the product's edge, cuts the averaging window
    UNKNOWN_CLIMB = 8  #: one row cannot show the platform's climb, which is taken as zero
    NO_DATA = 16  #: the height is NaN
    BEAM_POWERS = 32  #: they do not fit the attitude and a uniform sea
    BEAMS_DISAGREE = 64  #: about the height
    DOUBTFUL_FRINGE = 128  #: the height may be a whole fringe off
    FAR_FROM_REFERENCE = 256  #: too far from the reference surface for this pixel's range
    UNCALIBRATED = 512  #: a reference was uploaded, and no calibration shows what it leaves
    MARKED_ROW = 1024  #: it uses a row that lost pulses, a word or a packet, or that met an upset


_FLAG = "quality_flag"
_VARIABLES: dict[str, dict[str, Any]] = {
    "height": {
        "units": "m",
        "long_name": "surface height above the reference sphere",
        "ancillary_variables": f"height_uncertainty {_FLAG}",
    },
    "height_uncertainty": {"units": "m", "long_name": "standard deviation of the random error"},
    "coherence": {"units": "1", "long_name": "weighted mean of the beams' coherence"},
    _FLAG: {
        "long_name": "quality flag",
        "flag_masks": np.array(list(Flag), np.uint16),
        "flag_meanings": " ".join(flag.name.lower() for flag in Flag),
    },
    "cross_track": {"units": "m", "long_name": "distance to the right of the track"},
    "along_track": {"units": "m", "long_name": "distance ahead of nadir at line 0"},
}
_PLACES = {"time": ("row",), "latitude": ("row", "pixel"), "longitude": ("row", "pixel")}
#: Those that a file need not have.
_OPTIONAL: dict[str, dict[str, Any]] = {
    "swh": {
        "units": "m",
        "standard_name": "sea_surface_wave_significant_height",
        "long_name": "significant wave height, from the coherence of the whole swath",
    },
    "pitch": {"units": "degree", "long_name": "pitch, as stated or fitted; nose up"},
    "yaw": {"units": "degree", "long_name": "yaw, as stated or fitted; nose right"},
}


@contextmanager
def write_heights(
    path: str | os.PathLike[str],
    rows: int,
    pixels: Sequence[float],
    attributes: Mapping[str, str],
    placed: bool = False,
) -> Iterator[Callable[[int, Heights], None]]:
    """Yield `write(first_row, values)`. `pixels` are the nominal ground ranges, m.

    If the heights are `placed` on the Earth, `values` also has their time, latitude and longitude.
    """
    with create_dataset(path, "heights", FORMAT_VERSION) as dataset:
        dataset.setncatts({"title": "Surface heights", "references": "JPL D-79130", **attributes})
        groups = [dataset.createGroup(swath) for swath in SWATHS]
        for group in groups:
            group.createDimension("row", rows)
            group.createDimension("pixel", len(pixels))
            axis = group.createVariable("pixel", "f8", ("pixel",))
            axis.setncatts({"units": "m", "long_name": "nominal ground range from nadir"})
            axis[:] = pixels
            for name, dimensions in _PLACES.items() if placed else ():
                create_coordinate(group, name, dimensions)
            for name, description in (_VARIABLES | _OPTIONAL).items():
                dtype = "u2" if name == _FLAG else "f8"
                variable = group.createVariable(
                    name,
                    dtype,
                    ("row", "pixel"),
                    **checked_pieces(dtype, min(rows, 32), len(pixels)),
                    chunk_cache=1 << 20,
                    fill_value=False if name == _FLAG else np.nan,
                )
                variable.setncatts(description)
                if not name.endswith("_track"):
                    variable.coordinates = f"{COORDINATES} " * placed + "along_track cross_track"

        def write(first: int, values: Heights) -> None:
            for swath, group in enumerate(groups):
                for name in group.variables.keys() - {"pixel"}:
                    group[name][first : first + len(values[name])] = values[name][:, swath]

        yield write


def read_heights(path: str | os.PathLike[str], most_rows: int | None = None) -> Heights:
    """Every variable, and the `pixel` axis. A file longer than `most_rows` is evenly thinned."""
    path = Path(path)
    with open_dataset(path, "heights", FORMAT_VERSION) as dataset, reading(path, "the heights"):
        for swath in SWATHS:
            for name in "pixel", *_VARIABLES:
                if swath not in dataset.groups or name not in dataset[swath].variables:
                    raise InputError(f"has no variable {swath}/{name}")
        first = dataset[SWATHS[0]]
        step = 1 if most_rows is None else -(-len(first["height"]) // most_rows)
        return {"pixel": first["pixel"][:]} | {
            name: np.stack([dataset[swath][name][::step] for swath in SWATHS], axis=1)
            for name in (*_VARIABLES, *_OPTIONAL, *_PLACES)
            if all(name in dataset[swath].variables for swath in SWATHS)
        }
