"""NumPy's .npy and .npz."""

import math
import zipfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from numpy.lib import format as npy

from bittrue.importing.arrays import Array, from_array, from_variables, is_numeric
from bittrue.importing.recording import Channel, Layout, library, unpacked


def _mapped(path: Path) -> Array:
    first = npy.open_memmap(path, "r")
    # Mapping the file afresh for each piece keeps its pages out of this process's memory.
    return Array(first.shape, first.dtype, lambda at: np.array(npy.open_memmap(path, "r")[at]))


def read_npy(path: Path, layout: Layout, _: ExitStack) -> list[Channel]:
    with library("a numeric .npy array"):
        return from_array(path, _mapped(path), layout)


def read_npz(path: Path, layout: Layout, stack: ExitStack) -> list[Channel]:
    def load(name: str) -> Array:
        member = archive.getinfo(f"{name}.npy")
        return _mapped(unpacked(archive.open(member), member.file_size, stack))

    with library("an .npz archive"), zipfile.ZipFile(path) as archive:
        sizes = {}
        for name in (name for name in archive.namelist() if name.endswith(".npy")):
            with archive.open(name) as file:
                old = npy.read_magic(file) == (1, 0)
                header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
                shape, _, dtype = header(file)
            if is_numeric(dtype):
                sizes[name.removesuffix(".npy")] = math.prod(shape)
        return from_variables(path, sizes, load, layout)
