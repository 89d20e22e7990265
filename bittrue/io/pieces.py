"""Read the large pieces of our own captures straight into their arrays.

The netCDF library copies each piece several times and sums its checksum a word at a time. Whatever
is unusual or damaged is left to the library, which reads it or says what is wrong.
"""

import math
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from bittrue.fixed.jit import kernel
from bittrue.system.buffers import empty

_FAILURES = (OSError, RuntimeError, KeyError, ValueError, TypeError, OverflowError, MemoryError)
_MODULUS = 0xFFFF
# So many 16-bit words, each times its place, add up within 32 bits.
_STRETCH = 352
_PLACES = np.arange(_STRETCH, dtype=np.uint16)


@kernel
def _fletcher(words: NDArray[np.uint16], places: NDArray[np.uint16]) -> tuple[int, int]:
    """Σ word[n] and Σ (len − n)·word[n], each congruent modulo 65535, and 0 only for zeros."""
    first = second = 0
    for start in range(0, len(words), _STRETCH):
        part = words[start : start + _STRETCH]
        plain = weighted = np.uint32(0)
        for n in range(len(part)):
            plain = np.uint32(plain + part[n])
            weighted = np.uint32(weighted + np.uint32(places[n]) * part[n])
        first += int(np.int64(plain))
        second += int((len(words) - start) * np.int64(plain) - np.int64(weighted)) % _MODULUS
    return first, second + (_MODULUS if first else 0)


def checksum(data: NDArray[np.uint8]) -> bytes:
    """The four bytes that HDF5's Fletcher-32 filter puts after an even number of bytes."""
    sums = _fletcher(data.view("<u2"), _PLACES)
    # HDF5 sums big-endian words and stores little-endian sums. Exchanging the bytes of every word
    # exchanges those of such a sum.
    return b"".join((total and (total - 1) % _MODULUS + 1).to_bytes(2, "big") for total in sums)


class Pieces:
    """A second view of an open file."""

    def __init__(self, path: Path) -> None:
        self._file: Any = None
        self._variables: dict[str, Any] = {}
        with suppress(*_FAILURES):
            self._file = h5py.File(path, "r")

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def _find(self, name: str) -> tuple[Any, tuple[int, ...]] | None:
        """A variable and its piece, if that is whole lines of codes with only a checksum."""
        if name not in self._variables:
            variable = self._file[name]
            plain = (
                variable.fletcher32
                and variable.id.get_create_plist().get_nfilters() == 1
                and variable.dtype == np.dtype("<i2") == np.dtype(np.int16)
                and variable.chunks[1:] == variable.shape[1:]
            )
            self._variables[name] = (variable.id, variable.chunks) if plain else None
        found: tuple[Any, tuple[int, ...]] | None = self._variables[name]
        return found

    def read(self, name: str, first: int, end: int) -> NDArray[np.int16] | None:
        """Lines `first` up to `end`, or None if they are not whole, sound pieces."""
        try:
            found = None if self._file is None else self._find(name)
            if found is None:
                return None
            variable, (lines, *shape) = found
            if first % lines or end % lines:
                return None
            size = 2 * lines * math.prod(shape)
            # Each piece lands on the checksum of the one before.
            data = empty(((end - first) // lines * size + 4,), np.uint8)
            for index, line in enumerate(range(first, end, lines)):
                room = data[index * size : (index + 1) * size + 4]
                skipped, stored = variable.read_direct_chunk((line, *[0] * len(shape)), out=room)
                if skipped or len(stored) != len(room) or checksum(room[:-4]) != bytes(room[-4:]):
                    return None
        except _FAILURES:
            return None
        return data[:-4].view(np.int16).reshape(end - first, *shape)
