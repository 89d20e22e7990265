"""A recording's beats as bytes, from a raw file or from any dump that `compare` reads."""

import io
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from bittrue.errors import InputError
from bittrue.hardware.ports import Stream
from bittrue.hardware.system import run as system
from bittrue.hardware.top import run as top
from bittrue.hardware.top.packets import MAGIC
from bittrue.text.files import check_file
from bittrue.vectors.dump import Dump, Reading, read_dump
from bittrue.vectors.manifest import StreamEntry, field_entries
from bittrue.vectors.waveform import is_waveform

#: By the bytes that its packets begin with.
_STREAMS = {MAGIC + b"\1": top.OUTPUT, MAGIC + b"\2": system.OUTPUT}
_PIECE = 1 << 16


def find(file: BinaryIO, start: int, pattern: bytes = MAGIC) -> int | None:
    """The first place of `pattern` from byte `start` on."""
    while True:
        file.seek(start)
        data = file.read(_PIECE)
        if (at := data.find(pattern)) >= 0:
            return start + at
        if len(data) < _PIECE:
            return None
        start += _PIECE - len(pattern) + 1


def only_zeros(file: BinaryIO, start: int, end: int) -> bool:
    file.seek(start)
    pieces = (file.read(min(_PIECE, end - at)) for at in range(start, end, _PIECE))
    return all(data.count(0) == len(data) for data in pieces)


def _is_raw(path: Path, salvage: bool) -> bool:
    with path.open("rb") as file:
        head = file.read(_PIECE)
        if MAGIC.startswith(head[: len(MAGIC)]):
            return True
        if not salvage or is_waveform(path.suffix.lower().removeprefix("."), head):
            return False
        tags = _STREAMS.keys()
        return any(t in head for t in tags) or any(find(file, 0, t) is not None for t in tags)


def _read(path: Path, output: Stream) -> Dump:
    # The reader needs only a stream's layout, and none of its files.
    layout: dict[str, Any] = {"width": output.width, "fields": field_entries(output.fields)}
    return read_dump(path, StreamEntry.model_construct(name=output.name, **layout), Reading())


def _dump(path: Path) -> tuple[Dump, int]:
    """As the beats of the version whose packets it then shows, and their width."""
    faults: dict[str, int] = {}
    fallback = None
    for tag, output in _STREAMS.items():
        try:
            dump = _read(path, output)
        except InputError as error:
            faults.setdefault(str(error).removeprefix(f"{path}: "), output.width)
            continue
        if tag in dump.words[:, : output.width // 8].tobytes():
            return dump, output.width
        if output is top.OUTPUT and not any(t in dump.words.tobytes() for t in _STREAMS):
            fallback = dump, output.width
    if fallback is not None:
        return fallback
    causes = [f"as beats of {width} bits, " * (len(faults) > 1) + c for c, width in faults.items()]
    raise InputError(f"{path}: {'; '.join(causes) or 'has no packet in beats of 64 or 256 bits'}")


def open_recording(path: Path, salvage: bool) -> BinaryIO:
    """Only a raw recording is read piece by piece. To `salvage`, unknown bits are taken as 0."""
    check_file(path)
    if _is_raw(path, salvage):
        return path.open("rb")
    dump, width = _dump(path)
    if not salvage:
        for beat in np.flatnonzero(dump.unknown | dump.words[:, width // 8 :].any(axis=1)):
            raise InputError(f"{path}: beat {beat} is not {width} known bits")
    return io.BytesIO(dump.words[:, : width // 8].tobytes())
