"""Picks the reader for a file, and refuses the options that it would ignore."""

import re
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from bittrue.errors import InputError
from bittrue.importing.formats.hdf5 import read_hdf5
from bittrue.importing.formats.matlab import read_mat
from bittrue.importing.formats.npy import read_npy, read_npz
from bittrue.importing.formats.raw import read_raw
from bittrue.importing.formats.sigmf import read_sigmf
from bittrue.importing.formats.text import read_text_file
from bittrue.importing.recording import Channel, Layout
from bittrue.text.files import check_file, naming

READERS: dict[str, Callable[[Path, Layout, ExitStack], list[Channel]]] = {
    "sigmf": read_sigmf,
    "hdf5": read_hdf5,
    "npy": read_npy,
    "npz": read_npz,
    "mat": read_mat,
    "csv": read_text_file,
    "raw": read_raw,
}
_SUFFIXES = {
    **{name: name for name in READERS},
    **dict.fromkeys(("h5", "he5", "hdf", "nc", "nc4", "cdf"), "hdf5"),
    **dict.fromkeys(("tsv", "txt"), "csv"),
}
_ARRAYS = ("hdf5", "npy", "npz", "mat")
#: Each option of only some kinds: its field of `Layout`, and those kinds.
_OPTIONS = {
    "--sample-type": ("sample_type", ("raw",)),
    "--byte-order": ("byte_order", ("raw",)),
    "--header-bytes": ("header_bytes", ("raw",)),
    "--line-prefix-bytes": ("line_prefix_bytes", ("raw",)),
    "--line-suffix-bytes": ("line_suffix_bytes", ("raw",)),
    "--channels": ("channels", ("raw", "csv")),
    "--variable": ("variables", ("sigmf", "hdf5", "npz", "mat")),
    "--transpose": ("transpose", (*_ARRAYS, "csv")),
    "--column": ("columns", (*_ARRAYS, "csv")),
    "--radix": ("radix", ("csv",)),
    "--gaps": ("gaps", ("sigmf",)),
}


def _kind(path: Path, layout: Layout) -> str:
    if re.search(r"\.sigmf(-meta|-data|\.gz|\.xz|\.zip)?$", path.name.lower()):
        return "sigmf"
    kind = _SUFFIXES.get(path.suffix.lower().removeprefix("."))
    if kind is None and layout.sample_type is None:
        raise InputError(
            "its kind is not known from its name; give --sample-type for raw binary, or --format"
        )
    return kind or "raw"


def read_recording(path: Path, layout: Layout, stack: ExitStack, samples: int) -> list[Channel]:
    """The channels of a file of any kind. They can be read until `stack` closes.

    A raw line with a prefix has `samples`, unless the layout says otherwise.
    """
    check_file(path)
    with naming(path):
        if not path.stat().st_size:
            raise InputError("is empty")
        kind = layout.kind or _kind(path, layout)
        for option, (name, kinds) in _OPTIONS.items():
            if kind not in kinds and getattr(layout, name) != getattr(Layout(), name):
                raise InputError(f"is read as {kind}, to which {option} does not apply")
        return READERS[kind](path, replace(layout, samples=layout.samples or samples), stack)
