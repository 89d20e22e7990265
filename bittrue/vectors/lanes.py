"""Words whose fields are extended to lanes, as `bittrue.hardware.ports.in_lanes` lays them out."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from bittrue.hardware.ports import lane_width
from bittrue.hardware.words import Words, bytes_in, widened
from bittrue.vectors.manifest import FieldEntry, StreamEntry

_BYTES_AT_ONCE = 1 << 20


@dataclass
class Extension:
    """What pads signed fields: their sign, or zeros. One dump keeps to one of the two."""

    zeros: bool | None = None  #: left open until some beats show it, and then as most of them do

    def wrong(self, faults: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """`faults` is [2, beat]: where padding is not the sign, and where it is not zeros."""
        if self.zeros is None and (faults[0] != faults[1]).any():
            self.zeros = bool(faults[1].sum() < faults[0].sum())
        return np.asarray(faults[int(bool(self.zeros))])


def laned_width(stream: StreamEntry, lane_bits: int | None) -> int:
    return sum(lane_width(entry.width, lane_bits) for entry in stream.fields)


def laid_out(fields: list[FieldEntry], lane_bits: int | None) -> list[FieldEntry]:
    """The fields at their places in lanes, or side by side."""
    places = accumulate((lane_width(entry.width, lane_bits) for entry in fields), initial=0)
    return [f.model_copy(update={"lsb": lsb}) for f, lsb in zip(fields, places, strict=False)]


def without_lanes(stream: StreamEntry) -> StreamEntry:
    layout = {"fields": laid_out(stream.fields, None), "width": laned_width(stream, None)}
    return stream.model_copy(update=layout)


def from_lanes(words: Words, stream: StreamEntry, lane_bits: int, extension: Extension) -> Words:
    """The fields side by side. The bit above them is set if any other bit is not their padding."""
    fields, width = laid_out(stream.fields, lane_bits), laned_width(stream, lane_bits)
    packed = np.empty((len(words), bytes_in(laned_width(stream, None) + 1)), np.uint8)
    step = max(_BYTES_AT_ONCE // max(words.shape[1], bytes_in(width)), 1)
    for first in range(0, len(words), step):
        part = widened(words[first : first + step], bytes_in(width))
        bits = np.unpackbits(part, axis=1, bitorder="little")
        faults, kept = np.tile(bits[:, width:].any(axis=1), (2, 1)), []
        for entry in fields:
            top = entry.lsb + entry.width
            kept.append(bits[:, entry.lsb : top])
            padding = bits[:, top : entry.lsb + lane_width(entry.width, lane_bits)]
            faults[0] |= (padding != bits[:, top - 1 : top] * entry.signed).any(axis=1)
            faults[1] |= padding.any(axis=1)
        joined = np.hstack([*kept, extension.wrong(faults)[:, None].astype(np.uint8)])
        packed[first : first + step] = np.packbits(joined, axis=1, bitorder="little")
    return packed
