"""Product files: netCDF-4 with a group for each swath.

In memory, as the models yield them, a product's axes are (row or interval, swath, ...). In the file
the swath axis becomes the group, and a product that has none is written to both groups.
"""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import TracebackType
from typing import Any, NamedTuple

import netCDF4
import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.config.load import parse_config
from bittrue.config.schema import BEAMS, CHANNELS, SWATHS
from bittrue.errors import InputError
from bittrue.io.channels import ATTRIBUTE, Channels, stated_channels
from bittrue.io.navigation import NadirTrack, place_rows, read_track
from bittrue.io.netcdf import checked_pieces, create_dataset, open_dataset, reading

FORMAT_VERSION = 1


class Variable(NamedTuple):
    dimensions: tuple[str, ...]
    units: str | None  #: None if each coefficient has its own
    long_name: str
    per_swath: bool = True


_MAP = ("row", "beam", "pixel")
_MOMENT = ("miti_row", "miti_pixel")
_DOPPLER = ("interval", "coefficient")
_CAL = ("cal_interval", "channel", "cal_sample", "iq")
_COEFFICIENTS = "Hz at ground range 0, then Hz/m"

#: Amplitudes are fractions of the ADC's full scale, so they have no unit.
VARIABLES = {
    "interferogram": Variable((*_MAP, "iq"), "1", "flattened mean of plus_y times conj(minus_y)"),
    "power_plus_y": Variable(_MAP, "1", "mean power of the plus_y channel"),
    "power_minus_y": Variable(_MAP, "1", "mean power of the minus_y channel"),
    "reference_altitude": Variable(("row",), "m", "altitude in the row's middle block", False),
    "reference_topography": Variable(("row",), "m", "topography in the row's middle block", False),
    "reference_window_start": Variable(("row",), "m", "range of bin 0 in that block", False),
    "doppler_estimate": Variable(_DOPPLER, None, f"made from this interval: {_COEFFICIENTS}"),
    "doppler_applied": Variable(_DOPPLER, None, f"used in this interval: {_COEFFICIENTS}"),
    "doppler_first_line": Variable(("interval",), "1", "first line of the interval", False),
    "doppler_miti": Variable(
        ("image_row", "image_pixel", "iq"), "1", "mean of a compressed line times conj(the next)"
    ),
    "power_miti": Variable(_MOMENT, "1", "mean power of the centre beam"),
    "power_squared_miti": Variable(_MOMENT, "1", "mean squared power of the centre beam"),
    "cal_tx_loopback": Variable(_CAL, "1", "mean transmit loopback pulse"),
    "cal_rx": Variable(_CAL, "1", "mean receiver calibration pulse"),
    "cal_hyperbox": Variable(_CAL, "1", "mean hyperbox calibration pulse of both swaths", False),
}

_UNITS = "coefficient_units"
_SATURATION = "saturation_"
_CHUNK_BYTES = 1 << 16
# Most of the library's time for a row is that of the call.
_WRITES_HELD = 16


def _sizes(config: Config) -> dict[str, int]:
    return {
        "beam": BEAMS,
        "pixel": config.multilook.pixels,
        "miti_pixel": config.multilook.pixels,
        "image_pixel": len(config.mitigation.image_edges) - 1,
        "cal_sample": config.calibration.samples,
        "channel": 2,
        "coefficient": 2,
        "iq": 2,
    }


def by_block(saturation: Mapping[str, int]) -> dict[str, int]:
    """Counts by "block.stage" summed for each block, which is what the hardware counts."""
    totals: Counter[str] = Counter()
    for stage, count in saturation.items():
        totals[stage.partition(".")[0]] += count
    return dict(totals)


class ProductWriter:
    """Appends rows to the file that `write_product` opened."""

    def __init__(
        self, dataset: netCDF4.Dataset, config: Config, scale: Callable[[str], float] | None
    ) -> None:
        self._dataset = dataset
        self._groups = [dataset.createGroup(swath) for swath in SWATHS]
        #: How many rows or intervals of each variable are taken.
        self.counts = dict.fromkeys(VARIABLES, 0)
        self._held: dict[str, list[NDArray[Any]]] = {name: [] for name in VARIABLES}
        sizes = _sizes(config)
        for group in self._groups:
            for name, size in sizes.items():
                group.createDimension(name, size)
            for name, spec in VARIABLES.items():
                self._create(group, name, [sizes[d] for d in spec.dimensions[1:]], scale)
            for name, first in (
                ("pixel", config.multilook.first_pixel_m),
                ("miti_pixel", config.mitigation.first_pixel_m),
            ):
                axis = group.createVariable(name, "f8", (name,))
                axis.setncatts({"units": "m", "long_name": "ground range from nadir"})
                axis[:] = first + config.multilook.posting_m * np.arange(sizes[name])
            group.createDimension("letter", 6)
            units = group.createVariable(_UNITS, "S1", ("coefficient", "letter"))
            units.setncatts({"long_name": "unit of each Doppler coefficient", "_Encoding": "ascii"})
            units[:] = np.array(["Hz", "Hz m-1"], "S6")
            group.set_auto_maskandscale(False)

    @staticmethod
    def _create(
        group: netCDF4.Group, name: str, shape: list[int], scale: Callable[[str], float] | None
    ) -> None:
        spec = VARIABLES[name]
        if spec.dimensions[0] not in group.dimensions:
            group.createDimension(spec.dimensions[0], None)
        count = name == "doppler_first_line"
        dtype = "f8" if scale is None and not count else "i8"
        rows = max(1, min(64, _CHUNK_BYTES // (8 * int(np.prod(shape)))))
        variable = group.createVariable(
            name,
            dtype,
            spec.dimensions,
            **checked_pieces(dtype, rows, *shape),
            chunk_cache=4 * _CHUNK_BYTES,
            fill_value=netCDF4.default_fillvals[dtype] if name == "doppler_estimate" else None,
        )
        units = {"units": spec.units} if spec.units else {"coordinates": _UNITS}
        variable.setncatts(units | {"long_name": spec.long_name})
        if scale is not None and not count:
            variable.scale_factor = np.float64(scale(name))

    def write(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        """Append rows. Names that are not products, such as taps, are passed over."""
        for name in arrays.keys() & VARIABLES.keys():
            self._held[name].append(np.array(arrays[name]))
            self.counts[name] += len(arrays[name])
            if len(self._held[name]) == _WRITES_HELD:
                self._flush(name)

    def _flush(self, name: str) -> None:
        if held := self._held[name]:
            rows, end = np.concatenate(held), self.counts[name]
            for swath, group in enumerate(self._groups):
                values = rows[:, swath] if VARIABLES[name].per_swath else rows
                group[name][end - len(rows) : end] = values
            held.clear()

    def flush(self) -> None:
        """Write the rows that are held."""
        for name in VARIABLES:
            self._flush(name)

    def set_track(self, track: NadirTrack) -> None:
        """Place the rows on the Earth, given nadir at each."""
        for side, group in zip((-1, 1), self._groups, strict=True):
            place_rows(group, track, side)

    def set_saturation(self, saturation: Mapping[str, int]) -> None:
        """Record each block's count."""
        for block, count in by_block(saturation).items():
            self._dataset.setncattr(_SATURATION + block, np.int64(count))


@contextmanager
def write_product(
    path: str | os.PathLike[str],
    config: Config,
    scale: Callable[[str], float] | None,
    channels: Channels = CHANNELS,
) -> Iterator[ProductWriter]:
    """Yield a writer of codes that are each worth `scale(name)`, or with None, of golden values."""
    with create_dataset(path, "product", FORMAT_VERSION) as dataset:
        dataset.setncatts(
            {
                "title": "KaRIn On-Board Processor products",
                "references": "JPL D-79130",
                "model": "golden" if scale is None else "bittrue",
                "configuration": config.to_toml(),
                ATTRIBUTE: " ".join(channels),
            }
        )
        writer = ProductWriter(dataset, config, scale)
        yield writer
        # An interval that the capture ends inside has no estimate.
        missing = writer.counts["doppler_applied"] - writer.counts["doppler_estimate"]
        fill = dataset[SWATHS[0]]["doppler_estimate"]._FillValue
        if missing > 0:
            writer.write({"doppler_estimate": np.full((missing, 2, 2), fill)})
        writer.flush()


class Product:
    """An open product. Use it in a `with` block."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self._dataset = open_dataset(self.path, "product", FORMAT_VERSION)
        try:
            with reading(self.path, "the product"):
                attributes = self._dataset.__dict__
                for name in "configuration", "model":
                    if name not in attributes:
                        raise InputError(f"has no {name} attribute; is it from `bittrue process`?")
                self.config = parse_config(str(attributes["configuration"]), "configuration")
                #: "bittrue" or "golden"
                self.model = str(attributes["model"])
                #: The antennas that held data of their own. None if the file does not say.
                self.channels = stated_channels(attributes)
                #: Real values that each block clipped.
                self.saturation = {
                    name.removeprefix(_SATURATION): int(count)
                    for name, count in attributes.items()
                    if name.startswith(_SATURATION)
                }
                self._check_shapes()
        except BaseException:
            self._dataset.close()
            raise

    def _check_shapes(self) -> None:
        sizes = _sizes(self.config)
        for swath in SWATHS:
            group = self._dataset.groups.get(swath)
            for name, spec in VARIABLES.items():
                if group is None or name not in group.variables:
                    raise InputError(f"has no variable {swath}/{name}")
                shape = group[name].shape
                sizes.setdefault(spec.dimensions[0], shape[0] if shape else 0)
                expected = tuple(sizes[dimension] for dimension in spec.dimensions)
                if shape != expected:
                    raise InputError(f"{swath}/{name}: has shape {shape}, not {expected}")

    def __enter__(self) -> "Product":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        self._dataset.close()

    def count(self, name: str = "interferogram") -> int:
        """How many rows or intervals a variable has."""
        return int(self._dataset[SWATHS[0]][name].shape[0])

    def track(self) -> NadirTrack | None:
        """Nadir at the middle of each row, if the capture had it."""
        with reading(self.path, "the track"):
            return read_track(self._dataset[SWATHS[0]], self.count())

    def codes(self, name: str, rows: slice = slice(None)) -> NDArray[Any]:
        """What is stored: the hardware's integers, or the golden model's values."""
        with reading(self.path, name):
            swaths = [np.asarray(self._dataset[swath][name][rows]) for swath in SWATHS]
            fill = netCDF4.default_fillvals.get(swaths[0].dtype.str[1:])
            left, right = (codes == fill for codes in swaths)
            # An interval with no estimate has none in either swath.
            if np.any(left != right if name == "doppler_estimate" else left | right):
                raise InputError(f"{name}: has missing values; the file is corrupt")
        return np.stack(swaths, axis=1) if VARIABLES[name].per_swath else swaths[0]

    def values(self, name: str, rows: slice = slice(None)) -> NDArray[np.float64]:
        """Physical values, from either model. A missing Doppler estimate is NaN."""
        codes, variable = self.codes(name, rows), self._dataset[SWATHS[0]][name]
        values = codes * float(getattr(variable, "scale_factor", 1))
        return np.where(codes == getattr(variable, "_FillValue", np.nan), np.nan, values)
