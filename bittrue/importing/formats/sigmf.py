"""SigMF by its specification: the datatype, and where each capture segment's samples are."""

import bisect
import hashlib
import itertools
import math
import re
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.importing.formats.raw import whole_samples
from bittrue.importing.formats.sigmf_files import META, Bytes, Stored, recordings_in
from bittrue.importing.recording import Channel, Layout, Word, library, place_in, read_bytes

_DATATYPE = re.compile(r"([cr])(f32|f64|[iu](?:8|16|32))(?:_([lb])e)?")
_BYTES_AT_ONCE = 1 << 22
#: Zeros may stand for this many lost samples for each that was recorded.
_MOST_ZEROS = 16


class _Segment(NamedTuple):
    byte: int  #: of its first sample, in the dataset
    samples: int
    lost: int  #: since the segment before


def _count(fields: dict[str, Any], key: str, default: int = 0) -> int:
    value = fields.get(key, default)
    if type(value) not in (int, float) or not 0 <= value < 2**64 or value % 1:
        raise InputError(f"{key}: should be a whole number from 0, not {value!r:.40}")
    return int(value)


def _datatype(header: dict[str, Any], layout: Layout) -> tuple[np.dtype[Any], bool]:
    text = header.get("core:datatype")
    if not (match := _DATATYPE.fullmatch(str(text))):
        raise InputError(f"core:datatype: {text!r:.40} is not one of SigMF's")
    real, size = match[1] == "r", int(match[2][1:]) // 8
    if real and not layout.split_iq:
        raise InputError(f"core:datatype: {text} is real; give I and Q with --split-iq")
    if layout.split_iq and not real:
        raise InputError(f"core:datatype: {text} is complex, so --split-iq does not apply")
    return np.dtype(f"{'>' if match[3] == 'b' else '<'}{match[2][0]}{size}"), real


def _check_sum(header: dict[str, Any], data: Bytes) -> None:
    if (stated := header.get("core:sha512")) is not None:
        digest = hashlib.sha512()
        for at in range(0, data.size, _BYTES_AT_ONCE):
            piece = read_bytes(data.path, data.start + at, min(_BYTES_AT_ONCE, data.size - at))
            digest.update(piece.data)
        if digest.hexdigest() != str(stated).lower():
            raise InputError("core:sha512: is not that of the data; the recording is corrupt")


def _segments(
    header: dict[str, Any], captures: list[dict[str, Any]], size: int, step: int
) -> tuple[list[_Segment], int]:
    """The segments in `size` bytes of samples of `step` bytes, and the samples before the first."""
    starts = [_count(capture, "core:sample_start") for capture in captures]
    if starts != sorted(starts):
        raise InputError("captures: are not in the order of their core:sample_start")
    pairs = list(zip(captures, starts, strict=True))
    ahead = [_count(capture, "core:global_index", start) - start for capture, start in pairs]
    # Indices count from core:offset. One below it can only count from the start of the dataset.
    if starts[0] >= (offset := _count(header, "core:offset")):
        starts = [start - offset for start in starts]
    headers = list(itertools.accumulate(_count(each, "core:header_bytes") for each in captures))
    total = whole_samples(size - headers[-1] - _count(header, "core:trailing_bytes"), step)
    if starts[-1] > total or starts[0] == total:
        raise InputError(
            f"core:sample_start: a segment starts at sample {starts[-1]:,} of a dataset of "
            f"{total:,}; is the file cut short?"
        )
    lost = [0, *(after - before for before, after in itertools.pairwise(ahead))]
    rows = zip(starts, [*starts[1:], total], headers, lost, strict=True)
    return [_Segment(a * step + skip, b - a, gap) for a, b, skip, gap in rows], starts[0]


def _notes(header: dict[str, Any], captures: list[dict[str, Any]], early: int) -> Iterator[str]:
    if early:
        yield f"{early:,} samples come before the first capture segment, and are left out"
    if len({each["core:frequency"] for each in captures if "core:frequency" in each}) > 1:
        yield "core:frequency changes from one capture segment to another"
    for extension in header.get("core:extensions") or ():
        if isinstance(extension, dict) and extension.get("optional") is False:
            yield f"it needs the extension {extension.get('name')!r:.40}, which is not read"


def _channels(path: Path, stored: Stored, layout: Layout) -> list[Channel]:
    header, data = stored.metadata["global"], stored.data
    captures = stored.metadata.get("captures") or [
        {"core:sample_start": header.get("core:offset", 0)}
    ]
    (dtype, real), count = _datatype(header, layout), _count(header, "core:num_channels", 1)
    if not 1 <= count <= 4:
        raise InputError(f"core:num_channels: is {count}, and a capture takes 1, 2 or 4")
    rate = header.get("core:sample_rate")
    if rate is not None and (isinstance(rate, bool) or not 0 < float(rate) < math.inf):
        raise InputError(f"core:sample_rate: should be a positive number, not {rate!r:.40}")
    _check_sum(header, data)
    shape = (count,) if real else (count, 2)
    step = dtype.itemsize * math.prod(shape)
    segments, early = _segments(header, captures, data.size, step)
    filled, lost = layout.gaps == "zeros", [segment.lost for segment in segments]
    if filled and not 0 <= min(lost) <= sum(lost) <= _MOST_ZEROS * data.size // step:
        raise InputError(
            "core:global_index: goes back, or leaps too far for zeros; give --gaps join"
        )
    ends = list(itertools.accumulate(each.samples + filled * each.lost for each in segments))
    firsts = [end - segment.samples for end, segment in zip(ends, segments, strict=True)]
    gaps = {first: each.lost for first, each in zip(firsts, segments, strict=True) if each.lost}
    bits = Word.of(dtype).bits
    word = Word(bits, "offset" if dtype.kind == "u" else "signed")
    zero = 1 << bits - 1 if bits and dtype.kind == "u" else 0

    def channel(number: int) -> Channel:
        def fetch(_: slice, part: slice) -> NDArray[Any]:
            out = np.full((part.stop - part.start, *shape), zero, dtype)
            for n in range(bisect.bisect(ends, part.start), bisect.bisect_left(firsts, part.stop)):
                first, end = max(firsts[n], part.start), min(ends[n], part.stop)
                at = data.start + segments[n].byte + (first - firsts[n]) * step
                values = read_bytes(data.path, at, (end - first) * step).view(dtype)
                out[first - part.start : end - part.start] = values.reshape(-1, *shape)
            return out[None, :, number]

        return Channel(
            path,
            1,
            ends[-1],
            fetch,
            word,
            real,
            variable=stored.name,
            place=place_in(stored.name),
            sampling_hz=None if rate is None else float(rate),
            gaps=gaps,
            notes=tuple(_notes(header, captures, early)),
            companions=(data.path, path.with_suffix(META)),
        )

    return [channel(number) for number in range(count)]


def read_sigmf(path: Path, layout: Layout, stack: ExitStack) -> list[Channel]:
    with library("a SigMF recording"):
        found = recordings_in(path, layout, stack)
        return [channel for stored in found for channel in _channels(path, stored, layout)]
