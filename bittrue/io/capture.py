"""Capture files: raw echoes and their geometry, in netCDF-4 or plain HDF5."""

import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import TracebackType
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import ArrayLike, NDArray

from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.errors import InputError
from bittrue.io.channels import Channels, channels_in_echoes, stated_channels
from bittrue.io.navigation import NadirTrack, read_track, write_track
from bittrue.io.netcdf import checked_pieces, create_dataset, open_dataset, reading
from bittrue.stream.chunk import CODES as PER_LINE
from bittrue.stream.chunk import Chunk, check_geometry, check_shapes

FORMAT_VERSION = 1

_REQUIRED = ("echo", "altitude", "topography", "window_start")
#: Dimensions, type, units and meaning of each variable.
_VARIABLES = {
    "echo": (("line", "swath", "channel", "sample", "iq"), "i2", "1", "ADC codes"),
    "altitude": (("block",), "f8", "m", "platform height above the reference sphere"),
    "topography": (("block",), "f8", "m", "reference surface above the reference sphere"),
    "window_start": (("block",), "f8", "m", "range of sample 0"),
    "land": (("block",), "i1", "1", "1 over land, 0 over ocean"),
    "doppler_prediction": (
        ("block", "swath", "coefficient"),
        "f8",
        "Hz",
        "canned Doppler: Hz at ground range 0, then Hz/m",
    ),
    "calibration": (
        ("line", "swath", "path", "channel", "calibration_sample", "iq"),
        "i2",
        "1",
        "ADC codes of TxLB, then of calRx (even lines) or calHB (odd lines)",
    ),
}
_FILL = netCDF4.default_fillvals["i2"]
_BLOCKS_CHECKED_AT_ONCE = 1 << 16
# From this many codes on, the direct way of reading them repays the time to load it.
_MANY_CODES = 1 << 24


class Capture:
    """An open capture. Use it in a `with` block."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self._dataset = open_dataset(self.path, "capture", FORMAT_VERSION)
        self._pieces: Any = None
        try:
            with reading(self.path, "the capture"):
                self._variables = self._find_variables()
                check_shapes(self._shapes(), None)
        except BaseException:
            self._dataset.close()
            raise

    def _find_variables(self) -> dict[str, Any]:
        found = {n: v for n, v in self._dataset.variables.items() if n in _VARIABLES}
        for name in _REQUIRED:
            if name not in found:
                raise InputError(f"has no variable {name}; a capture needs {', '.join(_REQUIRED)}")
        for name, variable in found.items():
            if name == "land" and isinstance(variable.datatype, netCDF4.EnumType):
                continue  # how h5py stores booleans
            kinds, wanted = ("iu", "integer ADC codes") if name in PER_LINE else ("iuf", "numbers")
            if not isinstance(variable.datatype, np.dtype) or variable.datatype.kind not in kinds:
                raise InputError(f"{name}: holds {variable.dtype}, not {wanted}")
            # Per-block values may be packed or have gaps, as CF allows. Codes are taken as stored.
            variable.set_auto_maskandscale(name not in PER_LINE)
            # A piece that lies within one block is read only once, and would just fill the cache.
            piece = variable.chunking()
            if name in PER_LINE and isinstance(piece, list) and PULSES % piece[0] == 0:
                variable.set_var_chunk_cache(size=0)
        return found

    def _shapes(self) -> dict[str, tuple[int, ...]]:
        return {name: variable.shape for name, variable in self._variables.items()}

    def __enter__(self) -> "Capture":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        if self._pieces is not None:
            self._pieces.close()
        self._dataset.close()

    @property
    def lines(self) -> int:
        return int(self._variables["echo"].shape[0])

    @property
    def samples(self) -> int:
        return int(self._variables["echo"].shape[3])

    @property
    def attributes(self) -> dict[str, Any]:
        """The file's global attributes."""
        with reading(self.path, "an attribute"):
            return dict(self._dataset.__dict__)

    def channels(self) -> Channels:
        """The antennas that hold data of their own: both, or one that was recorded alone."""
        attributes = self.attributes
        with reading(self.path, "an attribute"):
            stated = stated_channels(attributes)
        if stated is not None and len(stated) == 1:
            return stated
        blocks = range(-(-self.lines // PULSES))
        return channels_in_echoes(self._read("echo", block, block + 1) for block in blocks)

    def truth(self) -> dict[str, Any]:
        """What the simulator knew: the variables and attributes of the `truth` group, if any."""
        group = self._dataset.groups.get("truth")
        if group is None:
            return {}
        with reading(self.path, "truth"):
            return group.__dict__ | {name: value[...] for name, value in group.variables.items()}

    def track(self) -> NadirTrack | None:
        """Nadir at the middle line of each block, if the capture has it."""
        with reading(self.path, "the track"):
            return read_track(self._dataset, -(-self.lines // PULSES))

    def _read(self, name: str, first_block: int, end_block: int) -> NDArray[Any]:
        with reading(self.path, name):
            if name in PER_LINE:
                first, end = first_block * PULSES, min(end_block * PULSES, self.lines)
                codes = None if self._pieces is None else self._pieces.read(name, first, end)
                if codes is None:
                    codes = self._variables[name][first:end]
                lines = codes.reshape(len(codes), -1)
                for line in np.flatnonzero(lines[:, 0] == _FILL):
                    if (lines[line] == _FILL).all():
                        raise InputError(
                            f"{name}: line {first + line} is missing; "
                            "the file is corrupt or was never finished"
                        )
                return np.asarray(codes, codes.dtype.newbyteorder("="))
            values = self._variables[name][first_block:end_block]
            return np.ma.filled(values.astype(np.float64), np.nan)

    def _per_block(self, blocks: int) -> Iterator[tuple[int, dict[str, NDArray[Any]]]]:
        """The first of every `blocks` blocks, and their geometry."""
        names = [name for name in self._variables if name not in PER_LINE]
        for first in range(0, -(-self.lines // PULSES), blocks):
            yield first, {name: self._read(name, first, first + blocks) for name in names}

    def check(self, config: Config) -> None:
        """Check the shapes and all the geometry. Codes are checked as they are read."""
        with reading(self.path, "the capture"):
            check_shapes(self._shapes(), config)
        for first, arrays in self._per_block(_BLOCKS_CHECKED_AT_ONCE):
            with reading(self.path, "the geometry"):
                check_geometry(arrays, config, first)

    def unchecked_chunks(self, blocks: int) -> Iterator[Chunk]:
        """`chunks` for a model, which checks each one itself."""
        if self._pieces is None and math.prod(self._shapes()["echo"]) >= _MANY_CODES:
            from bittrue.io.pieces import Pieces

            self._pieces = Pieces(self.path)
        names = [name for name in self._variables if name in PER_LINE]
        for start, geometry in self._per_block(blocks * -(-_BLOCKS_CHECKED_AT_ONCE // blocks)):
            for at in range(0, len(geometry["altitude"]), blocks):
                first = start + at
                codes = {name: self._read(name, first, first + blocks) for name in names}
                yield Chunk(**codes, **{n: v[at : at + blocks] for n, v in geometry.items()})

    def chunks(self, config: Config, blocks: int = 8) -> Iterator[Chunk]:
        """The whole capture, checked against `config`, `blocks` 9-line blocks at a time."""
        self.check(config)
        for index, chunk in enumerate(self.unchecked_chunks(blocks)):
            with reading(self.path, "the capture"):
                chunk.check(config, index * blocks * PULSES)
            yield chunk


class CaptureWriter:
    """Appends chunks to the file that `write_capture` opened."""

    def __init__(self, dataset: netCDF4.Dataset, lines: int) -> None:
        self._dataset = dataset
        self._lines = lines
        self._names: set[str] = set()
        self.written = 0

    def _create(self, name: str, value: NDArray[Any]) -> None:
        dimensions, dtype, units, meaning = _VARIABLES[name]
        first = self._lines if name in PER_LINE else -(-self._lines // PULSES)
        for dimension, size in zip(dimensions, (first, *value.shape[1:]), strict=True):
            if dimension not in self._dataset.dimensions:
                self._dataset.createDimension(dimension, size)
        # Checksums turn damaged data into an error, and a piece that is lost altogether reads as
        # the fill value, which no check accepts. One block is one piece.
        piece = min(first, PULSES if name in PER_LINE else 1024)
        variable = self._dataset.createVariable(
            name, dtype, dimensions, **checked_pieces(dtype, piece, *value.shape[1:])
        )
        variable.setncatts({"units": units, "long_name": meaning})

    def write(self, chunk: Chunk) -> None:
        """Append `chunk`. All chunks must hold the same variables."""
        arrays = chunk.arrays()
        check_shapes({name: value.shape for name, value in arrays.items()}, None)
        if self.written % PULSES or self.written + chunk.lines > self._lines:
            raise InputError("a chunk follows a partial block, or goes beyond the stated lines")
        if not self._names:
            self._names = set(arrays)
            for name, value in arrays.items():
                self._create(name, value)
        elif self._names != set(arrays):
            raise InputError(f"{', '.join(self._names ^ set(arrays))}: is in only some chunks")
        for name, value in arrays.items():
            if name in PER_LINE and value.dtype != np.int16 and (value.astype("i2") != value).any():
                raise InputError(f"{name}: holds values that are not 16-bit integer codes")
            first = self.written if name in PER_LINE else self.written // PULSES
            self._dataset[name][first : first + len(value)] = value
        self.written += chunk.lines

    def write_track(self, track: NadirTrack) -> None:
        """Store nadir at the middle line of each block, after the first chunk."""
        write_track(self._dataset, "block", track)

    def write_truth(
        self, name: str, values: ArrayLike, dimensions: tuple[str, ...], units: str
    ) -> None:
        """Store one of the simulator's own variables in the `truth` group."""
        group = self._dataset.createGroup("truth")
        array = np.asarray(values)
        for dimension, size in zip(dimensions, array.shape, strict=True):
            if dimension not in group.dimensions:
                group.createDimension(dimension, size)
        variable = group.createVariable(name, array.dtype, dimensions)
        variable.units = units
        variable[...] = array

    def set_attributes(self, attributes: Mapping[str, str | int | float]) -> None:
        """Add global attributes."""
        self._dataset.setncatts(attributes)


@contextmanager
def write_capture(path: str | os.PathLike[str], lines: int) -> Iterator[CaptureWriter]:
    """Yield a writer for a capture of `lines` lines. The file appears once all are written."""
    if lines < 1:
        raise InputError(f"{path}: a capture needs at least one line, not {lines}")
    with create_dataset(path, "capture", FORMAT_VERSION) as dataset:
        writer = CaptureWriter(dataset, lines)
        yield writer
        if writer.written != lines:
            raise InputError(f"{path}: {writer.written} of {lines} lines were written")
