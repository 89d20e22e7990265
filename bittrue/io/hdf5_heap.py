"""The one kind of damage on which the HDF5 library loops for ever, and so cannot report.

A global heap has no checksum. The library walks its objects by their sizes, and a damaged size
leads it into the zeros after the last one, where each step is of no bytes. The layout is that of
the HDF5 File Format Specification, III.E.
"""

import re
import struct
from pathlib import Path

from bittrue.errors import InputError

# netCDF writes the heap with the variables' definitions, before their data.
_SEARCHED_BYTES = 1 << 22
_HEAP = re.compile(rb"GCOL\x01\0\0\0(.{8})", re.DOTALL)
_OBJECT = struct.Struct("<H6xQ")  # index, size


def check_heaps(path: Path) -> None:
    """Raise `InputError` if the walk of a heap near the start of the file would never end."""
    with path.open("rb") as file:
        data = file.read(_SEARCHED_BYTES)
    for heap in _HEAP.finditer(data):
        at, end = heap.end(), min(heap.start() + int.from_bytes(heap[1], "little"), len(data))
        while at + _OBJECT.size <= end:
            index, size = _OBJECT.unpack_from(data, at)
            # Index 0 is the free space, whose size includes its header.
            step = _OBJECT.size + -(-size // 8) * 8 if index else size
            if not step:
                raise InputError(f"is corrupt: the HDF5 heap at byte {heap.start()} is damaged")
            at += step
