"""Product files: netCDF-4 with a group for each swath.

In memory, as the models yield them, a product's axes are (row or interval, swath, ...). In the file
the swath axis becomes the group, and a product that has none is written to both groups.
"""

import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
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
from bittrue.errors import ConfigError, InputError
from bittrue.io.channels import ATTRIBUTE, Channels, stated_channels
from bittrue.io.navigation import NadirTrack, place_rows, read_track
from bittrue.io.netcdf import checked_pieces, create_dataset, open_dataset, reading
from bittrue.stream.losses import MARKED, STAMPS, Mark

#: Of a product that has `MARKS`. Any other is version 1.
FORMAT_VERSION = 2


class Variable(NamedTuple):
    dimensions: tuple[str, ...]
    units: str | None  #: None if each coefficient has its own
    long_name: str
    per_swath: bool = True
    counts: str | None = None  #: the type of integers that are the same from either model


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
    "doppler_first_line": Variable(("interval",), "1", "first line of the interval", False, "i8"),
    "doppler_miti": Variable(
        ("image_row", "image_pixel", "iq"), "1", "mean of a compressed line times conj(the next)"
    ),
    "power_miti": Variable(_MOMENT, "1", "mean power of the centre beam"),
    "power_squared_miti": Variable(_MOMENT, "1", "mean squared power of the centre beam"),
    "cal_tx_loopback": Variable(_CAL, "1", "mean transmit loopback pulse"),
    "cal_rx": Variable(_CAL, "1", "mean receiver calibration pulse"),
    "cal_hyperbox": Variable(_CAL, "1", "mean hyperbox calibration pulse of both swaths", False),
}
#: What a product has if its source says what was lost. It has all of them or none.
MARKS = {
    f"{name}_{part}": Variable(VARIABLES[name].dimensions[:1], "1", f"{text} {name}", each, dtype)
    for name, each in MARKED.items()
    for part, text, dtype in (
        ("flags", "what has disturbed", "u1"),
        ("filled", "pulses replaced by zeros in", "i4"),
    )
}
#: Likewise, if its source has numbers and times.
_STAMPS = {
    name: Variable(("row",), units, f"{meaning} of the row's middle block", False, "i8")
    for name, units, meaning in zip(
        STAMPS, ("1", "ns", "1"), ("the radar's number", "time", "land flag"), strict=True
    )
}
_ALL = VARIABLES | MARKS | _STAMPS
#: The variables that share the marks of another.
_MARKED_AS = {
    **dict.fromkeys(("power_plus_y", "power_minus_y"), "interferogram"),
    "power_squared_miti": "power_miti",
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


def at_prf(config: Config, prf_hz: float, source: str) -> Config:
    """The configuration to record, given the PRF that `source` shows. It warns of a change."""
    if prf_hz == config.radar.prf_hz:
        return config
    found = f"{source} give a PRF of {prf_hz:.10g} Hz"
    try:
        changed = config.replace({"radar.prf_hz": prf_hz})
    except ConfigError as error:
        raise InputError(f"{found}, which cannot be used: {error}") from None
    warnings.warn(f"{found}, which the product takes for {config.radar.prf_hz:.10g}", stacklevel=3)
    return changed


class ProductWriter:
    """Appends rows to the file that `write_product` opened."""

    def __init__(
        self, dataset: netCDF4.Dataset, config: Config, scale: Callable[[str], float] | None
    ) -> None:
        self._dataset = dataset
        self._groups = [dataset.createGroup(swath) for swath in SWATHS]
        #: How many rows or intervals of each variable are taken.
        self.counts = dict.fromkeys(VARIABLES, 0)
        self._held: dict[str, list[NDArray[Any]]] = {name: [] for name in _ALL}
        #: Rows of the interferogram that have a mark in either swath, and that have each mark.
        self.marked_rows = 0
        self.marks: Counter[str] = Counter()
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
        spec = _ALL[name]
        if spec.dimensions[0] not in group.dimensions:
            group.createDimension(spec.dimensions[0], None)
        dtype = spec.counts or ("f8" if scale is None else "i8")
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
        if scale is not None and not spec.counts:
            variable.scale_factor = np.float64(scale(name))
        if name.endswith("_flags"):
            variable.flag_masks = np.array(list(Mark), dtype)
            variable.flag_meanings = " ".join(str(mark.name).lower() for mark in Mark)

    def add(self, names: Iterable[str]) -> None:
        """Make it a product of version 2, with `MARKS`, and with the stamps if `names` has any."""
        wanted = MARKS | (_STAMPS if _STAMPS.keys() & set(names) else {})
        self._dataset.format_version = np.int32(FORMAT_VERSION)
        for group in self._groups:
            for name in wanted:
                if name not in self.counts:
                    self._create(group, name, [], None)
            for name in VARIABLES:
                if (own := _MARKED_AS.get(name, name)) in MARKED:
                    group[name].ancillary_variables = f"{own}_flags {own}_filled"
        self.counts = dict.fromkeys(wanted, 0) | self.counts

    def write(self, arrays: Mapping[str, NDArray[Any]]) -> None:
        """Append rows. Names that are not products, such as taps, are passed over."""
        names = arrays.keys() & _ALL.keys()
        if names - self.counts.keys():
            self.add(names)
        for flags in arrays.get("interferogram_flags", ()):
            marks = Mark(int(flags[0] | flags[1]))
            self.marked_rows += bool(marks)
            self.marks.update(str(mark.name).lower() for mark in marks)
        for name in names:
            self._held[name].append(np.array(arrays[name]))
            self.counts[name] += len(arrays[name])
            if len(self._held[name]) == _WRITES_HELD:
                self._flush(name)

    def _flush(self, name: str) -> None:
        if held := self._held[name]:
            rows, end = np.concatenate(held), self.counts[name]
            for swath, group in enumerate(self._groups):
                values = rows[:, swath] if _ALL[name].per_swath else rows
                group[name][end - len(rows) : end] = values
            held.clear()

    def flush(self) -> None:
        """Write the rows that are held."""
        for name in self.counts:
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
    with create_dataset(path, "product", 1) as dataset:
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
            names = writer.counts.keys() & {"doppler_estimate_flags", "doppler_estimate_filled"}
            writer.write(dict.fromkeys(names, np.zeros(missing, np.int64)))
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
                #: The variables that it has.
                self.names = self._check_shapes(attributes.get("format_version", 1) > 1)
        except BaseException:
            self._dataset.close()
            raise

    def _check_shapes(self, marked: bool) -> tuple[str, ...]:
        sizes, groups = _sizes(self.config), self._dataset.groups
        stamped = marked and any(_STAMPS.keys() & g.variables.keys() for g in groups.values())
        wanted = VARIABLES | (MARKS if marked else {}) | (_STAMPS if stamped else {})
        for swath in SWATHS:
            group = groups.get(swath)
            for name, spec in wanted.items():
                if group is None or name not in group.variables:
                    raise InputError(f"has no variable {swath}/{name}")
                shape = group[name].shape
                sizes.setdefault(spec.dimensions[0], shape[0] if shape else 0)
                expected = tuple(sizes[dimension] for dimension in spec.dimensions)
                if shape != expected:
                    raise InputError(f"{swath}/{name}: has shape {shape}, not {expected}")
        return tuple(wanted)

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
        return np.stack(swaths, axis=1) if _ALL[name].per_swath else swaths[0]

    def marks(self, name: str, rows: slice = slice(None)) -> tuple[NDArray[Any], NDArray[Any]]:
        """The flags of one of `MARKED`, and its pulses filled. A product with none has zeros."""
        if f"{name}_flags" not in self.names:
            zeros = np.zeros((self.count(name), 2)[: 1 + MARKED[name]], np.int64)[rows]
            return zeros, zeros
        flags, filled = (self.codes(f"{name}_{part}", rows) for part in ("flags", "filled"))
        return flags.astype(np.int64), filled.astype(np.int64)

    def values(self, name: str, rows: slice = slice(None)) -> NDArray[np.float64]:
        """Physical values, from either model. A missing Doppler estimate is NaN."""
        codes, variable = self.codes(name, rows), self._dataset[SWATHS[0]][name]
        values = codes * float(getattr(variable, "scale_factor", 1))
        return np.where(codes == getattr(variable, "_FillValue", np.nan), np.nan, values)
