"""Capture files: raw echoes and their geometry, in netCDF-4 or plain HDF5."""

import math
import os
import warnings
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
from bittrue.io.timeline import Timeline
from bittrue.stream.chunk import (
    CODES,
    ECHO,
    PER_LINE,
    TIMELINE,
    Chunk,
    check_geometry,
    check_shapes,
)

#: Of a capture that has any of `_NUMBERED`. Any other is version 1.
FORMAT_VERSION = 2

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
    "pulse_lost": (("line", "swath", "pulse"), "i1", "1", "1 if lost: TxLB, calRx or calHB, echo"),
    "word_lost": (("block",), "i1", "1", "1 if the block's word was lost"),
    "block_number": (("block",), "i8", "1", "the radar's number of the block"),
    "block_time": (("block",), "i8", "ns", "time in the block's word"),
    "pulse_number": (("line",), "i8", "1", "the radar's number of the line"),
}
_NUMBERED = (*TIMELINE, "pulse_number")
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
                self._timeline = self._read_timeline()
            self._say_what_is_skipped()
        except BaseException:
            self._dataset.close()
            raise

    def _find_variables(self) -> dict[str, Any]:
        found = {n: v for n, v in self._dataset.variables.items() if n in _VARIABLES}
        for name in _REQUIRED:
            if name not in found:
                raise InputError(f"has no variable {name}; a capture needs {', '.join(_REQUIRED)}")
        for name, variable in found.items():
            if _VARIABLES[name][1] == "i1" and isinstance(variable.datatype, netCDF4.EnumType):
                continue  # how h5py stores booleans
            kinds, wanted = ("iu", "integer ADC codes") if name in CODES else ("iuf", "numbers")
            if name in _NUMBERED:
                kinds, wanted = "iu", "integers"
            if not isinstance(variable.datatype, np.dtype) or variable.datatype.kind not in kinds:
                raise InputError(f"{name}: holds {variable.dtype}, not {wanted}")
            # Per-block values may be packed or have gaps, as CF allows. Codes are taken as stored.
            variable.set_auto_maskandscale(name not in CODES + _NUMBERED)
            # A piece that lies within one block is read only once, and would just fill the cache.
            piece = variable.chunking()
            if name in CODES and isinstance(piece, list) and PULSES % piece[0] == 0:
                variable.set_var_chunk_cache(size=0)
        return found

    def _shapes(self) -> dict[str, tuple[int, ...]]:
        return {name: variable.shape for name, variable in self._variables.items()}

    def _integers(self, name: str) -> NDArray[Any]:
        """A whole variable of the timeline. Numbers and times never pass through floats."""
        variable, (_, dtype, units, _), pieces = self._variables[name], _VARIABLES[name], []
        if {"scale_factor", "add_offset"} & set(variable.ncattrs()):
            raise InputError(
                f"{name}: must hold plain integers, with no scale_factor or add_offset"
            )
        stated = str(getattr(variable, "units", units))
        if units == "ns" and stated.partition(" since ")[0] not in ("ns", "nanoseconds"):
            raise InputError(f"{name}: is in {stated:.60}, not ns")
        most = {"block_time": 2**63 - 1}.get(name, 1 if dtype == "i1" else 2**56)
        for first in range(0, len(variable), _BLOCKS_CHECKED_AT_ONCE):
            values = np.asarray(variable[first : first + _BLOCKS_CHECKED_AT_ONCE])
            if name.endswith("_number") and values.dtype.str[1:] == "i4":
                values = values.astype(np.uint32)  # the bits of the core's own counter
            wrong = (values < 0) | (values > most)
            if name == "block_time" and "word_lost" in self._variables:
                wrong &= np.asarray(self._variables["word_lost"][first : first + len(wrong)]) == 0
            for bad in np.argwhere(wrong)[:1]:
                raise InputError(
                    f"{name}: entry {first + bad[0]} is {values[tuple(bad)]}, outside 0 to {most}"
                )
            pieces.append(values.astype(dtype))
        if not pieces:
            raise InputError(f"{name}: is empty")
        return np.concatenate(pieces)

    def _read_timeline(self) -> Timeline | None:
        found = {name: self._integers(name) for name in _NUMBERED if name in self._variables}
        lines = len(self._variables["echo"])
        return Timeline(found, lines, "calibration" in self._variables) if found else None

    def _say_what_is_skipped(self) -> None:
        before, after = self.skipped
        causes = (
            f"the first {before} lines, before the core could lock on" * bool(before),
            f"the last {after} lines, which have no word or no pulse" * bool(after),
        )
        if before or after:
            skipped = ", and ".join(filter(None, causes))
            warnings.warn(f"{self.path}: skipping {skipped}", stacklevel=1)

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
        """Of the run: with those that are filled, and without those that are skipped."""
        return len(self._variables["echo"]) if self._timeline is None else self._timeline.lines

    @property
    def skipped(self) -> tuple[int, int]:
        """The file's lines before the run, and after it."""
        lines = len(self._variables["echo"])
        taken = range(lines) if self._timeline is None else self._timeline.taken
        return taken.start, lines - taken.stop

    @property
    def losses(self) -> dict[str, int]:
        """Counts of what the core fills. It is empty if the capture has no numbers or masks."""
        return {} if self._timeline is None else self._timeline.losses

    def prf_hz(self, config: Config) -> float:
        """That of `config`, unless the block times clearly give another."""
        stated = config.radar.prf_hz
        return stated if self._timeline is None else self._timeline.prf_hz(stated)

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
        return channels_in_echoes(self._lines(block, block + 1, "echo")["echo"] for block in blocks)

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
            track = read_track(self._dataset, len(self._variables["altitude"]))
        if track is None or self._timeline is None:
            return track
        words, places = self._timeline.between_words()
        return track.take(words).at(places)

    def _codes(self, name: str, lines: range, lost: Any = None) -> NDArray[Any]:
        """Lines of the file, with zeros for whatever it holds in the pulses that are `lost`."""
        with reading(self.path, name):
            first, end = lines.start, lines.stop
            codes = None if self._pieces is None else self._pieces.read(name, first, end)
            if codes is None:
                codes = self._variables[name][first:end]
            if lost is not None:
                codes[lost] = 0
            flat = codes.reshape(len(codes), -1)
            for line in np.flatnonzero(flat[:, 0] == _FILL):
                if (flat[line] == _FILL).all():
                    raise InputError(
                        f"{name}: line {first + line} is missing; "
                        "the file is corrupt or was never finished"
                    )
            return np.asarray(codes, codes.dtype.newbyteorder("="))

    def _lines(self, first_block: int, end_block: int, *names: str) -> dict[str, NDArray[Any]]:
        """The codes of the run's blocks, and with a timeline their `pulse_lost`."""
        first, end = first_block * PULSES, min(end_block * PULSES, self.lines)
        if self._timeline is None:
            return {name: self._codes(name, range(first, end)) for name in names}
        lines, places, lost = self._timeline.pulses(first, end)
        arrays: dict[str, NDArray[Any]] = {"pulse_lost": lost}
        for name in names:
            variable = self._variables[name]
            arrays[name] = np.zeros((end - first, *variable.shape[1:]), variable.dtype.name)
            if lines:
                slots = ECHO if name == "echo" else slice(ECHO)
                arrays[name][places] = self._codes(name, lines, lost[places][..., slots])
        return arrays

    def _per_block(self, blocks: int) -> Iterator[tuple[int, dict[str, NDArray[Any]]]]:
        """The first of every `blocks` blocks, and their geometry."""
        names = [name for name in self._variables if name not in CODES + _NUMBERED]
        total = -(-self.lines // PULSES)
        for first in range(0, total, blocks):
            end = min(first + blocks, total)
            entries, arrays = np.arange(first, end), dict[str, NDArray[Any]]()
            if self._timeline is not None:
                entries, arrays = self._timeline.words(first, end)
            for name in names:
                with reading(self.path, name):
                    values = self._variables[name][entries[0] : entries[-1] + 1]
                arrays[name] = np.ma.filled(values.astype(np.float64), np.nan)[entries - entries[0]]
            yield first, arrays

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
        names = [name for name in self._variables if name in CODES]
        for start, geometry in self._per_block(blocks * -(-_BLOCKS_CHECKED_AT_ONCE // blocks)):
            for at in range(0, len(geometry["altitude"]), blocks):
                first = start + at
                codes = self._lines(first, first + blocks, *names)
                yield Chunk(**codes, **{n: v[at : at + blocks] for n, v in geometry.items()})

    def chunks(self, config: Config, blocks: int = 8) -> Iterator[Chunk]:
        """The whole capture, checked against `config`, `blocks` 9-line blocks at a time."""
        self.check(config)
        if (prf := self.prf_hz(config)) != config.radar.prf_hz:
            warnings.warn(
                f"{self.path}: its block times give a PRF of {prf:.10g} Hz, but radar.prf_hz is "
                f"{config.radar.prf_hz:.10g}",
                stacklevel=1,
            )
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
        piece = min(first, PULSES if name in CODES else 1024)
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
            if chunk.has_timeline:
                self._dataset.format_version = np.int32(FORMAT_VERSION)
        elif self._names != set(arrays):
            raise InputError(f"{', '.join(self._names ^ set(arrays))}: is in only some chunks")
        for name, value in arrays.items():
            if name in CODES and value.dtype != np.int16 and (value.astype("i2") != value).any():
                raise InputError(f"{name}: holds values that are not 16-bit integer codes")
            if name in TIMELINE and value.dtype.kind not in "biu":
                raise InputError(f"{name}: holds {value.dtype}, not integers")
            if name.endswith("_lost"):
                value = value != 0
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
    with create_dataset(path, "capture", 1) as dataset:
        writer = CaptureWriter(dataset, lines)
        yield writer
        if writer.written != lines:
            raise InputError(f"{path}: {writer.written} of {lines} lines were written")
