"""One reader for each kind of I/Q file. Each gives the samples as they are stored."""

import json
import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.text.files import check_file, read_text
from bittrue.text.table import read_columns

#: For an array that must be unpacked into memory. Raw, .npy and SigMF files are mapped instead.
MAX_ARRAY_BYTES = 1 << 30
GEOMETRY = ("altitude", "topography", "window_start")

_MAX_METADATA_BYTES = 32 << 20
_I, _Q = r"i|re|real|in[ _-]?phase", r"q|im|imag|imaginary|quadrature"
_COMPONENT = re.compile(
    rf"(?P<before>.*[\W_\d])?(?:(?P<i>{_I})|{_Q})(?P<after>[\W_\d].*)?", re.IGNORECASE
)
_MATLAB_NUMBERS = re.compile(r"double|single|u?int\d+")


@dataclass(frozen=True)
class Layout:
    """What a file does not say about itself."""

    kind: str | None = None  #: a key of `READERS`; by default, from the file's name
    variable: str | None = None  #: in an .npz or .mat file
    transpose: bool = False  #: a matrix has a column for each line
    sample_type: str | None = None  #: of raw I and Q, as NumPy names it
    byte_order: str = "little"
    header_bytes: int = 0
    channels: int = 1  #: interleaved sample by sample in a raw file


@dataclass(frozen=True)
class Recording:
    """The samples of one file."""

    path: Path
    #: Each is [line, sample] if complex, else [line, sample, iq].
    channels: list[NDArray[Any]]
    #: False if the file is one run of samples, which `channels` gives as a single line.
    framed: bool = False
    #: True if the format states its length, so that an odd one is no sign of a cut file.
    whole: bool = False
    offset_binary: bool = False
    sampling_hz: float | None = None
    geometry: Mapping[str, NDArray[Any]] = field(default_factory=dict)


@contextmanager
def _library(what: str) -> Iterator[None]:
    """Other people's parsers raise nearly anything on a damaged file, or only warn."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)
            yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"is truncated, corrupt or not {what} ({cause})") from error


def _from_array(
    path: Path, array: NDArray[Any], layout: Layout, geometry: Mapping[str, NDArray[Any]]
) -> Recording:
    if array.dtype.kind not in "iufc" or not array.size:
        raise InputError(f"holds {array.size} values of type {array.dtype}, not samples")
    iq = array.dtype.kind != "c"
    if iq and (array.ndim < 2 or array.shape[-1] != 2):
        raise InputError(
            f"holds real values of shape {array.shape}; I and Q need a complex array, "
            "or a last axis of 2"
        )
    shape, tail = array.shape[: array.ndim - iq], (2,) * iq
    # MATLAB has no vectors, only matrices of one row or column.
    if len(shape) < 2 or (len(shape) == 2 and shape[1] == 1):
        return Recording(path, [array.reshape(1, -1, *tail)], whole=True, geometry=geometry)
    if layout.transpose:
        array = array.swapaxes(0, len(shape) - 1)
    if shape[1:-1] not in ((), (1,), (2,), (4,), (2, 2)):
        raise InputError(
            f"has shape {array.shape}, not (line, sample), (line, channel, sample) with 1, 2 or 4 "
            "channels, or (line, 2 swaths, 2 channels, sample)"
        )
    channels = [array[:, *index] for index in np.ndindex(shape[1:-1])]
    return Recording(path, channels, framed=len(array) > 1, whole=True, geometry=geometry)


def _from_variables(
    path: Path, sizes: Mapping[str, int], load: Callable[[str], NDArray[Any]], layout: Layout
) -> Recording:
    """`sizes` gives the bytes of each numeric array that the file holds."""
    # Scalars, such as a sample rate, are no candidates.
    candidates = [name for name, size in sizes.items() if name not in GEOMETRY and size > 16]
    name = layout.variable or ("echo" if "echo" in sizes else None)
    if name is None and len(candidates) == 1:
        name = candidates[0]
    if name is None or name not in sizes:
        cause = f"has no numeric array {name!r}" if name else "has no one array of samples"
        raise InputError(f"{cause}; choose with --variable from: {', '.join(sizes) or 'none'}")
    geometry = [key for key in GEOMETRY if key in sizes]
    for key in name, *geometry:
        if sizes[key] > MAX_ARRAY_BYTES:
            raise InputError(
                f"{key}: has {sizes[key]:,} bytes and the limit is {MAX_ARRAY_BYTES:,}; "
                "save it as .npy or raw binary, which have no limit"
            )
    return _from_array(path, load(name), layout, {key: load(key).ravel() for key in geometry})


def _read_npy(path: Path, layout: Layout) -> Recording:
    with _library("a numeric .npy array"):
        return _from_array(path, np.lib.format.open_memmap(path, "r"), layout, {})


def _read_npz(path: Path, layout: Layout) -> Recording:
    npy = np.lib.format
    with _library("an .npz archive"), zipfile.ZipFile(path) as archive:
        sizes = {}
        for member in (name for name in archive.namelist() if name.endswith(".npy")):
            with archive.open(member) as file:
                old = npy.read_magic(file) == (1, 0)
                shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(
                    file
                )
            # Pickled objects can run code, so they are never loaded.
            if dtype.kind in "iufc":
                sizes[member.removesuffix(".npy")] = math.prod(shape) * dtype.itemsize
        return _from_variables(
            path, sizes, lambda name: npy.read_array(archive.open(f"{name}.npy")), layout
        )


def _read_mat_73(path: Path, layout: Layout) -> Recording:
    import h5py

    def load(name: str) -> NDArray[Any]:
        # MATLAB's axes are stored in reverse.
        array = np.asarray(file[name]).T
        return np.stack([array["real"], array["imag"]], axis=-1) if array.dtype.names else array

    with h5py.File(path, "r") as file:
        sizes = {
            name: item.size * item.dtype.itemsize
            for name, item in file.items()
            if isinstance(item, h5py.Dataset)
            and _MATLAB_NUMBERS.fullmatch(np.bytes_(item.attrs.get("MATLAB_class", "")).decode())
        }
        return _from_variables(path, sizes, load, layout)


def _read_mat(path: Path, layout: Layout) -> Recording:
    from scipy.io import matlab

    def load(name: str) -> NDArray[Any]:
        array = np.asarray(matlab.loadmat(path, variable_names=[name])[name])
        # MATLAB stores small whole doubles as integers, which may be unsigned.
        return array.astype(float) if array.dtype.kind == "u" and kinds[name][0] != "u" else array

    with _library("a MATLAB file"):
        if matlab.matfile_version(path)[0] == 2:
            return _read_mat_73(path, layout)
        found = [entry for entry in matlab.whosmat(path) if _MATLAB_NUMBERS.fullmatch(entry[2])]
        kinds = {name: kind for name, _, kind in found}
        # The listing does not say which arrays are complex, so all count as complex doubles.
        sizes = {name: 16 * math.prod(shape) for name, shape, _ in found}
        return _from_variables(path, sizes, load, layout)


def _interleaved(data: NDArray[np.uint8], dtype: np.dtype[Any], count: int) -> list[NDArray[Any]]:
    size = 2 * count * dtype.itemsize
    if not len(data) or len(data) % size:
        raise InputError(
            f"has {len(data):,} bytes of samples, which is not a whole number of {size}-byte "
            "samples; is the file cut short, or the sample type wrong?"
        )
    samples = data.view(dtype).reshape(1, -1, count, 2)
    return [samples[:, :, channel] for channel in range(count)]


def _read_raw(path: Path, layout: Layout) -> Recording:
    if layout.sample_type is None:
        raise InputError("raw binary does not state its sample type; give --sample-type")
    dtype = np.dtype(layout.sample_type).newbyteorder("<" if layout.byte_order == "little" else ">")
    data = np.memmap(path, np.uint8, "r")[layout.header_bytes :]
    return Recording(path, _interleaved(data, dtype, layout.channels))


def _read_sigmf(path: Path, layout: Layout) -> Recording:
    from sigmf import sigmffile

    with _library("a SigMF recording"):
        if path.suffix.lower() in (".sigmf-meta", ".sigmf-data"):
            meta = path.with_suffix(".sigmf-meta")
            # The library's own reader would stop at a byte-order mark.
            metadata = json.loads(read_text(meta, _MAX_METADATA_BYTES))
            data_file = sigmffile.get_dataset_filename_from_metadata(meta, metadata)
            if data_file is None:
                raise InputError(f"has no {path.with_suffix('.sigmf-data').name} beside it")
            file = sigmffile.SigMFFile(metadata, data_file)
        else:
            check_file(path, None if path.suffix.lower() == ".sigmf" else MAX_ARRAY_BYTES)
            file = sigmffile.fromarchive(path)
        datatype = file.get_global_field("core:datatype")
        info = sigmffile.dtype_info(datatype)
        if not info["is_complex"]:
            raise InputError(f"core:datatype: {datatype} is real, and I and Q are needed")
        headers = [capture.get("core:header_bytes", 0) for capture in file.get_captures()]
        if any(headers[1:]) or sum(headers) > file.data_offset:
            raise InputError("core:header_bytes: headers among the samples are not supported")
        # The library would give every type as float32, and so round wide integers.
        buffer = file.data_buffer
        data = np.memmap(file.data_file, "u1", "r") if buffer is None else buffer.getbuffer()
        size = file.sample_count * file.num_channels * info["sample_size"]
        data = np.asarray(data)[file.data_offset :][:size]
        rate = file.get_global_field("core:sample_rate")
        return Recording(
            path,
            _interleaved(data, info["component_dtype"], file.num_channels),
            offset_binary=info["is_unsigned"],
            sampling_hz=None if rate is None else float(rate),
        )


def _read_csv(path: Path, layout: Layout) -> Recording:
    names, values = read_columns(path, pairs=True, keep=_COMPONENT)
    pairs: dict[object, dict[bool, int]] = {}
    for column, name in enumerate(names):
        if match := _COMPONENT.fullmatch(name):
            pairs.setdefault(match.group("before", "after"), {})[bool(match["i"])] = column
    order = [pair[is_i] for pair in pairs.values() for is_i in (True, False) if is_i in pair]
    paired = len(order) == 2 * len(pairs) == len(names)
    # Unnamed or otherwise named, only two columns are beyond doubt: a third may be the time.
    plain = values.shape[1] == 2 * layout.channels and not (names and layout.channels == 1)
    if not (paired if pairs else plain):
        raise InputError(
            f"has the columns {', '.join(names) or f'1 to {values.shape[1]}'}; name each pair in "
            "a header row, as I,Q or I0,Q0,I1,Q1, or give --channels if there is no header"
        )
    samples = values[:, order or slice(None)].reshape(1, len(values), -1, 2)
    return Recording(path, [samples[:, :, channel] for channel in range(samples.shape[2])])


READERS: dict[str, Callable[[Path, Layout], Recording]] = {
    "sigmf": _read_sigmf,
    "npy": _read_npy,
    "npz": _read_npz,
    "mat": _read_mat,
    "csv": _read_csv,
    "raw": _read_raw,
}


def _kind(path: Path, layout: Layout) -> str:
    if re.search(r"\.sigmf(-meta|-data|\.gz|\.xz|\.zip)?$", path.name.lower()):
        return "sigmf"
    suffix = path.suffix.lower().removeprefix(".")
    if suffix in ("csv", "tsv", "txt"):
        return "csv"
    if suffix not in READERS and layout.sample_type is None:
        raise InputError(
            "its kind is not known from its name; give --sample-type for raw binary, or --format"
        )
    return suffix if suffix in READERS else "raw"


def read_recording(path: Path, layout: Layout) -> Recording:
    """The samples of a file of any kind."""
    check_file(path)
    try:
        if not path.stat().st_size:
            raise InputError("is empty")
        kind = layout.kind or _kind(path, layout)
        unused = {
            "--sample-type": layout.sample_type and kind != "raw",
            "--byte-order": layout.byte_order != "little" and kind != "raw",
            "--header-bytes": layout.header_bytes and kind != "raw",
            "--channels": layout.channels != 1 and kind not in ("raw", "csv"),
            "--variable": layout.variable and kind not in ("npz", "mat"),
            "--transpose": layout.transpose and kind not in ("npy", "npz", "mat"),
        }
        for option in filter(unused.get, unused):
            raise InputError(f"is read as {kind}, to which {option} does not apply")
        return READERS[kind](path, layout)
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
