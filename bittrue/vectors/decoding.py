"""From a recording of the top's packets to the product file that `bittrue process` writes."""

import io
import os
from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from bittrue.blocks.scales import scales
from bittrue.config import Config, load_config
from bittrue.config.checks import check_chain
from bittrue.errors import InputError
from bittrue.fixed.arrays import Codes
from bittrue.hardware.top import packets
from bittrue.hardware.top.packets import HEADER, LANES, Fault, Kind
from bittrue.hardware.top.run import OUTPUT
from bittrue.io.product import ProductWriter, write_product
from bittrue.stream.model import one_row
from bittrue.system.atomic import refuse_overwriting
from bittrue.text.files import check_file
from bittrue.vectors.dump import Reading, read_dump
from bittrue.vectors.manifest import StreamEntry, field_entries

__all__ = ["Decoded", "decode"]

_FAULTS = {
    Fault.OVERFLOW: "the core lost input from a live source",
    Fault.MISFRAMED: "an input line had the wrong length",
}


class _Packet(NamedTuple):
    kind: Kind
    swath: int
    line: int
    values: dict[str, Codes]  #: by product variable


@dataclass(frozen=True)
class Decoded:
    """What a recording held."""

    packets: int
    lines: int
    rows: int
    saturation: dict[str, int]  #: real values clipped, by block


def _read(file: BinaryIO, beats: int) -> Codes:
    data = file.read(beats * HEADER.itemsize)
    if len(data) < beats * HEADER.itemsize:
        raise InputError("is cut short: record until the end packet, which follows a stop")
    return np.frombuffer(data, "<i8").reshape(beats, LANES)


def _read_packet(
    file: BinaryIO, index: int, payloads: dict[Kind, packets.Payload], signature: int
) -> _Packet:
    first = _read(file, 1)
    header = first.view(HEADER)[0, 0]
    if header["magic"] != packets.MAGIC:
        raise InputError(f"does not start with {packets.MAGIC.decode()}, so it is not a packet")
    if header["version"] != packets.FORMAT_VERSION:
        raise InputError(
            f"has format version {header['version']}, and this bittrue reads only "
            f"{packets.FORMAT_VERSION}; it is corrupt or from a newer core"
        )
    if header["signature"] != signature:
        cause = "is corrupt: its signature has changed"
        raise InputError(cause if index else "has other formats or sizes; is --config right?")
    kind, swath = int(header["kind"]), int(header["swath"])
    if (kind, swath) not in packets.STEPS or header["beats"] != payloads[Kind(kind)].beats:
        raise InputError(f"is corrupt: kind {kind}, swath {swath}, {header['beats']} beats")
    rest = _read(file, int(header["beats"]) + 1)
    if not np.array_equal(packets.checksum(np.vstack([first, rest[:-1]])), rest[-1]):
        raise InputError("is corrupt: its checksum is wrong")
    if header["index"] != index:
        raise InputError(f"has index {header['index']}: packets are missing or out of order")
    for fault, what in _FAULTS.items():
        if int(header["faults"]) & fault:
            raise InputError(f"is not valid: {what} ({str(fault.name).lower()})")
    return _Packet(Kind(kind), swath, int(header["line"]), payloads[Kind(kind)].unpack(rest[:-1]))


def _read_packets(file: BinaryIO, config: Config) -> Iterator[_Packet]:
    """The packets of one run, checked, up to and with its end packet."""
    payloads, signature = packets.payloads(config), packets.signature(config)
    index, packet = 0, None
    while packet is None or packet.kind != Kind.END:
        beat = file.tell() // HEADER.itemsize
        try:
            packet = _read_packet(file, index, payloads, signature)
        except InputError as error:
            raise InputError(f"packet {index}, at beat {beat}: {error}") from None
        yield packet
        index += 1
    # A DMA buffer may be longer than the run.
    while data := file.read(io.DEFAULT_BUFFER_SIZE):
        if any(data):
            raise InputError("goes on after its end packet; give one run at a time")


def _write_rows(run: Iterator[_Packet], writer: ProductWriter) -> Decoded:
    # A left half waits for its right, and a reference for the row that it is the middle of.
    waiting: dict[Kind, deque[dict[str, Codes]]] = defaultdict(deque)

    def earlier(kind: Kind) -> dict[str, Codes]:
        if not waiting[kind]:
            raise InputError(f"packet {count - 1}: no {kind.name.lower()} packet came before it")
        return waiting[kind].popleft()

    count = 0
    for kind, swath, line, values in run:
        count += 1
        if kind == Kind.END:
            saturation = dict(zip(packets.COUNTED, values["saturation"].flat, strict=True))
        elif swath == packets.LEFT or kind == Kind.REFERENCE:
            waiting[kind].append(values)
        else:
            if swath == packets.RIGHT:
                values = {name: np.stack([v, values[name]]) for name, v in earlier(kind).items()}
            if kind == Kind.INTERFEROGRAM:
                values |= earlier(Kind.REFERENCE)
            elif kind == Kind.DOPPLER_APPLIED:
                values["doppler_first_line"] = np.array(line)
            writer.write(one_row(**values))
    for kind, halves in waiting.items():
        if halves and kind != Kind.REFERENCE:
            raise InputError(f"a left {kind.name.lower()} packet has no right one")
    writer.set_saturation(saturation)
    counts = {block: int(value) for block, value in saturation.items()}
    return Decoded(count, line, writer.counts["interferogram"], counts)


def _open(path: Path) -> BinaryIO:
    """The beats as bytes. Only a raw recording is read piece by piece."""
    check_file(path)
    with path.open("rb") as file:
        start = file.read(len(packets.MAGIC))
    if packets.MAGIC.startswith(start):
        return path.open("rb")
    # The reader needs only a stream's layout, and none of its files.
    layout: dict[str, Any] = {"width": OUTPUT.width, "fields": field_entries(OUTPUT.fields)}
    stream = StreamEntry.model_construct(name=OUTPUT.name, **layout)
    dump = read_dump(path, stream, Reading())
    for beat in np.flatnonzero(dump.unknown | dump.words[:, HEADER.itemsize :].any(axis=1)):
        raise InputError(f"{path}: beat {beat} is not {OUTPUT.width} known bits")
    return io.BytesIO(dump.words[:, : HEADER.itemsize].tobytes())


def decode(
    recording: str | os.PathLike[str],
    product: str | os.PathLike[str],
    config: str | os.PathLike[str] | Config = "flight",
) -> Decoded:
    """Write the products of one run of the core that was built for `config`."""
    config, path = load_config(config), Path(recording)
    check_chain(config)
    refuse_overwriting(product, path)
    with _open(path) as file, write_product(product, config, scales(config).__getitem__) as out:
        try:
            return _write_rows(_read_packets(file, config), out)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
