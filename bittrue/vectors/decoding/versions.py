"""One packet of either version: its checks, and what it holds."""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from bittrue.config import Config
from bittrue.errors import InputError
from bittrue.fixed.arrays import Codes
from bittrue.hardware.system import packets as second
from bittrue.hardware.top import packets as first
from bittrue.hardware.top.packets import LANES, MAGIC, STEPS, Fault, Kind
from bittrue.stream.losses import WRAP, Mark

CUT_SHORT = "is cut short: record until the end packet, which follows a stop"
_FAULTS = {
    Fault.OVERFLOW: "the core lost input from a live source",
    Fault.MISFRAMED: "an input line had the wrong length",
}
#: The marks that a header may have, and a trailer.
_LOSSES = Mark.FILLED | Mark.STALE_WORD | Mark.DOPPLER
UPSETS = Mark.TABLE | Mark.MEMORY


class Packet(NamedTuple):
    """One that has passed every check of its own."""

    version: "Version"
    header: Mapping[str, Any]  #: its `marks` include the trailer's
    payload: bytes
    size: int  #: bytes in all

    @property
    def kind(self) -> Kind:
        return Kind(self.header["kind"])

    def values(self) -> dict[str, Codes]:
        """By product variable."""
        return self.version.payloads[self.kind].unpack(self.version.lanes(self.kind, self.payload))


def _read(file: BinaryIO, size: int) -> bytes:
    if len(data := file.read(size)) < size:
        raise InputError(CUT_SHORT)
    return data


class Version(ABC):
    """For the core that was built for one configuration."""

    number: int
    beat_bytes: int
    wrap: int  #: of `index` and `line`
    _header: np.dtype[Any]
    _trailer_bytes: int
    _signature: int
    _beats: dict[Kind, int]

    def __init__(self, config: Config) -> None:
        self.payloads = first.payloads(config)

    @abstractmethod
    def _check(self, data: bytes, header: dict[str, Any]) -> None:
        """Of a whole packet."""

    @abstractmethod
    def lanes(self, kind: Kind, payload: bytes) -> Codes:
        """[beat, lane] as version 1 has them."""

    def cut(self, file: BinaryIO) -> int:
        """The size of a packet here that an abort has ended early, or 0."""
        return 0

    def read(self, file: BinaryIO, is_first: bool) -> Packet:
        data = _read(file, self._header.itemsize)
        fields = np.frombuffer(data, self._header)[0].item()
        header = dict(zip(self._header.names or (), fields, strict=True))
        if header["signature"] != self._signature:
            cause = "has other formats or sizes; is --config right?"
            raise InputError(cause if is_first else "is corrupt: its signature has changed")
        kind, swath, beats = header["kind"], header["swath"], header["beats"]
        if (kind, swath) not in STEPS or beats != self._beats[kind]:
            raise InputError(f"is corrupt: kind {kind}, swath {swath}, {beats} beats")
        data += _read(file, beats * self.beat_bytes + self._trailer_bytes)
        self._check(data, header)
        return Packet(self, header, data[self._header.itemsize : -self._trailer_bytes], len(data))


class First(Version):
    number, wrap, _header = first.FORMAT_VERSION, 2**64, first.HEADER
    beat_bytes = _trailer_bytes = first.HEADER.itemsize

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._signature = first.signature(config)
        self._beats = {kind: payload.beats for kind, payload in self.payloads.items()}

    def _check(self, data: bytes, header: dict[str, Any]) -> None:
        beats = np.frombuffer(data, "<i8").reshape(-1, LANES)
        if not np.array_equal(first.checksum(beats[:-1]), beats[-1]):
            raise InputError("is corrupt: its checksum is wrong")
        for fault, what in _FAULTS.items():
            if header["faults"] & fault:
                raise InputError(f"is not valid: {what} ({str(fault.name).lower()})")

    def lanes(self, kind: Kind, payload: bytes) -> Codes:
        return np.frombuffer(payload, "<i8").reshape(-1, LANES)


class Second(Version):
    number, wrap, _header = second.FORMAT_VERSION, WRAP, second.HEADER
    beat_bytes, _trailer_bytes = second.BEAT_BYTES, second.TRAILER.itemsize

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self._signature, self._packings = second.signature(config), second.packings(config)
        self._beats = {kind: packing.beats for kind, packing in self._packings.items()}

    def _check(self, data: bytes, header: dict[str, Any]) -> None:
        end = len(data) - self._trailer_bytes
        marks, crc = np.frombuffer(data[end:], second.TRAILER)[0].item()
        if crc != zlib.crc32(data[: -self.beat_bytes]):
            raise InputError("is corrupt: its CRC is wrong")
        last = int.from_bytes(data[end - self.beat_bytes : end], "little")
        if last >> (self._packings[header["kind"]].bits - 1) % 64 + 1:
            raise InputError("is corrupt: its padding is not zero")
        if header["marks"] & ~int(_LOSSES) or marks & ~int(UPSETS) or header["land"] > 1:
            raise InputError("has marks or a mode that this bittrue does not know")
        if header["filled"] >= 2**31 or header["time"] >= 2**63:
            raise InputError("has a count or a time that a product cannot hold")
        header["marks"] |= marks

    def lanes(self, kind: Kind, payload: bytes) -> Codes:
        return self._packings[kind].unpack(payload)

    def cut(self, file: BinaryIO) -> int:
        """It has any of a packet's first beats, even none, and a trailer that suits them."""
        head, beats = self._header.itemsize // self.beat_bytes, max(self._beats.values())
        data = file.read((head + beats + 1) * self.beat_bytes)
        words = np.frombuffer(data, "<u8", len(data) // self.beat_bytes)
        if data.startswith(MAGIC) and len(words) > 1:
            words = words[: head + int(words[1] >> 32) + 1]
        else:
            words = words[:2]
        crc = done = 0
        for end in (np.flatnonzero((words[:-1] <= UPSETS) & (words[1:] < 2**32)) + 1).tolist():
            crc, done = zlib.crc32(words[done:end].tobytes(), crc), end
            if crc == words[end]:
                return int(end + 1) * self.beat_bytes
        return 0


def versions(config: Config) -> dict[int, Version]:
    return {version.number: version(config) for version in (First, Second)}


def read_packet(file: BinaryIO, known: Mapping[int, Version], is_first: bool) -> Packet:
    """The packet that begins here, or an `InputError` that says why there is none."""
    start = file.tell()
    *magic, number = _read(file, len(MAGIC) + 1)
    if bytes(magic) != MAGIC:
        raise InputError(f"does not start with {MAGIC.decode()}, so it is not a packet")
    if number not in known:
        raise InputError(
            f"has format version {number}, and this bittrue reads up to {max(known)}; "
            "it is corrupt or from a newer core"
        )
    file.seek(start)
    return known[number].read(file, is_first)
