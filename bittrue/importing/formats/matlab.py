"""MATLAB's .mat files, with the fields of their structs."""

import math
import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.importing.arrays import Array, from_variables
from bittrue.importing.formats.hdf5 import open_datasets, text_of
from bittrue.importing.recording import Channel, Layout, Word, library

#: Before version 7.3 an array can only be read whole.
MAX_ARRAY_BYTES = 1 << 30

_NUMBERS = re.compile(r"double|single|u?int\d+")


def _read_73(path: Path, layout: Layout, stack: ExitStack) -> list[Channel]:
    found = {
        name.replace("/", "."): item
        for name, item in open_datasets(path, stack).items()
        if _NUMBERS.fullmatch(text_of(item.attrs.get("MATLAB_class")))
        and not (name.startswith("#") or item.attrs.get("MATLAB_empty"))
    }

    def load(name: str) -> Array:
        # MATLAB's axes are stored in reverse.
        return Array(found[name].shape, found[name].dtype, found[name].__getitem__).reversed()

    return from_variables(path, {name: item.size for name, item in found.items()}, load, layout)


def _leaves(name: str, value: Any) -> Iterator[tuple[str, NDArray[Any]]]:
    """The numeric arrays within a struct, under the names that MATLAB would give them."""
    if not isinstance(value, np.ndarray):
        return
    if value.dtype.kind in "iufc":
        yield name, value
    for index, element in enumerate(value.ravel("F") if value.dtype.names else (), start=1):
        stem = name if value.size == 1 else f"{name}({index})"
        for field in value.dtype.names or ():
            yield from _leaves(f"{stem}.{field}", element[field])


def _check_size(name: str, size: int) -> None:
    if size > MAX_ARRAY_BYTES:
        raise InputError(
            f"{name} takes {size:,} bytes and the limit is {MAX_ARRAY_BYTES:,}; "
            "save it with -v7.3, which has no limit"
        )


def read_mat(path: Path, layout: Layout, stack: ExitStack) -> list[Channel]:
    from scipy.io import matlab

    def leaves(name: str, **options: bool) -> dict[str, NDArray[Any]]:
        return dict(_leaves(name, matlab.loadmat(path, variable_names=[name], **options)[name]))

    def load(name: str) -> Array:
        top = re.split(r"[.(]", name)[0]
        if top == name:
            # The listing does not say which arrays are complex, so all count as complex doubles.
            _check_size("the array", 16 * sizes[name])
        # What is stored does not show the class: whole doubles are kept as small integers, and
        # complex integers come as floats.
        return Array.held(leaves(top)[name], Word.of(classes[name]))

    with library("a MATLAB file"):
        if matlab.matfile_version(path)[0] == 2:
            return _read_73(path, layout, stack)
        sizes, classes = {}, {}
        tops = {re.split(r"[./(]", wanted.strip("/"))[0] for wanted in layout.variables}
        listing = matlab.whosmat(path)
        for name, shape, kind in listing:
            if _NUMBERS.fullmatch(kind):
                sizes[name], classes[name] = math.prod(shape), np.dtype(kind)
            elif kind == "struct" and (name in tops or tops.isdisjoint(n for n, *_ in listing)):
                _check_size(f"the file with the struct {name}", path.stat().st_size)
                with warnings.catch_warnings():
                    # Read as its class, an array loses its imaginary part. Only the class is kept.
                    warnings.simplefilter("ignore", np.exceptions.ComplexWarning)
                    for field, values in leaves(name, mat_dtype=True).items():
                        sizes[field], classes[field] = values.size, values.dtype
        return from_variables(path, sizes, load, layout)
