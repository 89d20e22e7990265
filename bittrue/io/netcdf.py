"""Opening and creating netCDF-4 files, with the library's failures turned into clear messages."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from bittrue import __version__
from bittrue.errors import BittrueError, InputError
from bittrue.io.hdf5_heap import check_heaps
from bittrue.system.atomic import atomic_file
from bittrue.text.files import check_file

# The library raises these for damage that it meets, and for a full disk.
_LIBRARY_ERRORS = (OSError, RuntimeError)
_SMALL_PIECE_BYTES = 8192


def checked_pieces(dtype: str, *shape: int) -> dict[str, Any]:
    """The options of `createVariable` that store it in pieces of `shape`, each with a checksum.

    Zeros pass that checksum, and a damaged address can put a small piece among the zeros of HDF5's
    own tables. So a small piece is also compressed, since zeros cannot be inflated.
    """
    size = np.dtype(dtype).itemsize * math.prod(shape)
    compression = "zlib" if size <= _SMALL_PIECE_BYTES else None
    return {"chunksizes": shape, "fletcher32": True, "compression": compression, "shuffle": False}


@contextmanager
def reading(path: Path, what: str) -> Iterator[None]:
    """Report a failure inside the block as damage to the file, and name the file in any error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (*_LIBRARY_ERRORS, UnicodeError, AttributeError, KeyError, IndexError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path}: {what} cannot be read ({cause}); the file is truncated, corrupt, "
            "or not netCDF-4 or HDF5"
        ) from error


def open_dataset(path: Path, kind: str, version: int) -> netCDF4.Dataset:
    """Open a file for raw reading. One that states its kind and version must match ours."""
    check_file(path)
    with reading(path, f"the {kind}"):
        check_heaps(path)
        # An absolute path cannot be taken for a URL.
        dataset = netCDF4.Dataset(path.resolve())
        try:
            stated = str(getattr(dataset, "bittrue_format", kind))
            if stated != kind:
                raise InputError(f"is a bittrue {stated} file, not a {kind}")
            found = getattr(dataset, "format_version", version)
            if not isinstance(found, int | np.integer) or not 1 <= found <= version:
                raise InputError(
                    f"format_version: is {found}, and this release of bittrue reads up to {version}"
                )
        except BaseException:
            dataset.close()
            raise
    dataset.set_auto_maskandscale(False)
    return dataset


@contextmanager
def create_dataset(
    path: str | os.PathLike[str], kind: str, version: int
) -> Iterator[netCDF4.Dataset]:
    """Yield a new file that takes the name `path` only when the block succeeds."""
    with atomic_file(path) as partial:
        try:
            dataset = netCDF4.Dataset(partial, "w", format="NETCDF4")
        except OSError as error:
            # The library calls every failure here a denied permission, yet `partial` exists.
            raise BittrueError(f"{path}: cannot be written; is the disk full?") from error
        try:
            dataset.setncatts(
                {
                    "Conventions": "CF-1.10",
                    "source": f"bittrue {__version__}",
                    "bittrue_format": kind,
                    "format_version": np.int32(version),
                }
            )
            yield dataset
            dataset.close()
        except RuntimeError as error:
            if not str(error).startswith("NetCDF"):
                raise
            raise BittrueError(f"{path}: cannot be written ({error}); is the disk full?") from error
        finally:
            if dataset.isopen():
                with suppress(*_LIBRARY_ERRORS):
                    dataset.close()
