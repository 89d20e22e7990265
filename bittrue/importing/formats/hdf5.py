"""HDF5 and netCDF. Codes are taken as they are stored, with no `scale_factor`."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.importing.arrays import Array, Index, from_variables, is_numeric
from bittrue.importing.recording import Channel, Layout, Word, library
from bittrue.io.hdf5_heap import check_heaps

#: Holds a row of compressed chunks, so that each is inflated once.
_CACHE = {"rdcc_nbytes": 1 << 27, "rdcc_nslots": 10007}
_MOST_CHARACTERS = 1024


def text_of(value: object) -> str:
    """An attribute that holds text."""
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def open_datasets(path: Path, stack: ExitStack) -> dict[str, Any]:
    """The numeric datasets by path. Links to other files are not followed."""
    import h5py

    check_heaps(path)
    file, found = stack.enter_context(h5py.File(path, "r", **_CACHE)), {}

    def visit(name: str, link: object) -> None:
        item = None if isinstance(link, h5py.ExternalLink) else file.get(name)
        if isinstance(item, h5py.Dataset) and item.size and is_numeric(item.dtype):
            own = item.file == file and not item.external and not item.is_virtual
            if own and not item.is_scale:
                found[name] = item

    file.visititems_links(visit)
    return found


def _labels(coordinate: Any) -> tuple[str, ...]:
    """The two texts of an axis's coordinate variable, as strings or as rows of characters."""
    if coordinate is None or coordinate.shape[:1] != (2,) or coordinate.size > _MOST_CHARACTERS:
        return ()
    values = np.asarray(coordinate[...])
    if values.dtype.kind not in "SUO":
        return ()
    return tuple("".join(map(text_of, np.ravel(row).tolist())).strip() for row in values)


def _array(data: Any, attributes: Mapping[str, Any], fill: Any, last_axis: Any) -> Array:
    """With what netCDF's conventions say: `_Unsigned`, `add_offset`, the fill value and labels."""
    stored = dtype = np.dtype(data.dtype)
    if stored.kind == "i" and text_of(attributes.get("_Unsigned")).lower() == "true":
        dtype = np.dtype(stored.str.replace("i", "u"))
    word = None
    if not dtype.names and (offset := np.ravel(attributes.get("add_offset", 0))[0]):
        step = np.ravel(attributes.get("scale_factor", 1))[0]
        word = replace(Word.of(dtype), zero=-float(offset) / float(step))
    labels = () if dtype.names or dtype.kind == "c" else _labels(last_axis)
    # Every value of a byte may be a code, and so may zero.
    has_fill = not dtype.names and dtype.itemsize > 1 and fill is not None and fill != 0

    def get(index: Index) -> NDArray[Any]:
        values = np.asarray(data[index])
        missing = np.atleast_1d(values == fill) if has_fill else np.zeros(1, bool)
        # A clipped code may equal it, but not a whole line of them.
        if missing.reshape(len(missing), -1).all(axis=1).any() and missing[0].size > 2:
            raise InputError(f"has lines of its fill value, {fill}: samples are missing")
        return values if dtype == stored else values.astype(dtype)

    return Array(tuple(data.shape), dtype, get, word, labels)


def _read_classic(path: Path, layout: Layout, stack: ExitStack) -> list[Channel]:
    import netCDF4

    # An absolute path cannot be taken for a URL.
    file = stack.enter_context(netCDF4.Dataset(path.resolve()))
    file.set_auto_maskandscale(False)
    found = {n: v for n, v in file.variables.items() if is_numeric(np.dtype(v.dtype))}
    sizes = {name: int(item.size) for name, item in found.items() if name not in file.dimensions}
    # The library reads zeros beyond the end of a file that was cut short.
    if sum(v.size * v.dtype.itemsize for v in file.variables.values()) > path.stat().st_size:
        raise InputError("is shorter than its variables; it is truncated")

    def load(name: str) -> Array:
        item = found[name]
        fill = getattr(item, "_FillValue", netCDF4.default_fillvals.get(item.dtype.str[1:]))
        last_axis = file.variables.get(item.dimensions[-1]) if item.ndim else None
        return _array(item, item.__dict__, fill, last_axis)

    return from_variables(path, sizes, load, layout, has_geometry="echo" in sizes)


def read_hdf5(path: Path, layout: Layout, stack: ExitStack) -> list[Channel]:
    def load(name: str) -> Array:
        item = found[name]
        scales = item.dims[item.ndim - 1].values() if item.shape[-1:] == (2,) else []
        fill = None if item.dtype.names else item.fillvalue
        return _array(item, item.attrs, fill, next(iter(scales), None))

    with library("an HDF5 or netCDF file"):
        with path.open("rb") as file:
            if file.read(3) == b"CDF":
                return _read_classic(path, layout, stack)
        found = open_datasets(path, stack)
        sizes = {name: item.size for name, item in found.items()}
        # In other people's files, an altitude may be of anything and in any unit.
        return from_variables(path, sizes, load, layout, has_geometry="echo" in sizes)
