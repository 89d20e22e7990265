"""The geometry of each block: from an option, from the recording, or assumed."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.errors import InputError
from bittrue.importing.recording import GEOMETRY, Channel
from bittrue.stream.chunk import check_geometry
from bittrue.text.table import Quantity, read_list

_ALSO = {"altitude": "", "topography": "topo height dem", "window_start": "window start range"}


def geometry_of(
    options: Mapping[str, float | Path], channel: Channel, config: Config, blocks: int
) -> tuple[dict[str, NDArray[np.float64]], dict[str, float]]:
    """Each value for each block, and those that had to be assumed."""
    arrays: dict[str, NDArray[np.float64]] = {}
    assumed = {}
    for name in GEOMETRY:
        given = options.get(name, channel.geometry.get(name))
        if given is None:
            if name == "window_start":
                given = arrays["altitude"] - arrays["topography"]  # nadir
            else:
                given = np.array([config.orbit.altitude_m if name == "altitude" else 0])
            assumed[name] = float(given[0])
        quantity = Quantity(name, "m", _ALSO[name])
        values = read_list(given, quantity) if isinstance(given, Path) else np.asarray(given)
        if values.size not in (1, blocks) or values.dtype.kind not in "iuf":
            raise InputError(
                f"{given if isinstance(given, Path) else channel.path}: {name} has "
                f"{values.size} values; it needs 1 real value, or {blocks}: one for each 9 lines"
            )
        arrays[name] = np.broadcast_to(values.ravel().astype(np.float64), blocks)
    check_geometry(arrays, config)
    return arrays, assumed
