"""Packets of version 2, which `obp_system` sends. Their kinds and order are those of version 1.

A beat is 8 bytes, little-endian. A packet is a header, its values packed from bit 0 at their own
widths and padded to a whole beat, and a trailer.
"""

import zlib
from collections.abc import Iterator, Mapping
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.fixed.arrays import Codes
from bittrue.fixed.format import Format
from bittrue.hardware.block import Bits
from bittrue.hardware.ports import SATURATION_COUNT
from bittrue.hardware.top import packets
from bittrue.hardware.top.packets import BOTH, LANES, MAGIC, Kind
from bittrue.stream.chunk import ECHO, Chunk
from bittrue.stream.losses import Mark
from bittrue.stream.model import Arrays

FORMAT_VERSION = 2
BEAT_BYTES = 8
HEADER = np.dtype(
    [
        ("magic", "S4"),
        ("version", "u1"),
        ("kind", "u1"),
        ("swath", "u1"),
        ("marks", "u1"),  # of Mark: what losses have touched it
        ("index", "<u4"),  # packets sent before this one in the run
        ("beats", "<u4"),  # of payload
        ("line", "<u4"),  # first line of the block that it is sent for, from the run's first
        ("block", "<u4"),  # the radar's number of that block
        ("time", "<u8"),  # from its word, ns
        ("filled", "<u4"),  # pulses, in this product
        ("filled_echoes", "<u4"),  # in the run, to the end of that block
        ("signature", "<u4"),
        ("tables_crc", "<u4"),
        ("prf_millihertz", "<u4"),
        ("run", "<u2"),  # runs that have ended by themselves since start
        ("land", "<u2"),
    ]
)
#: `marks` has the faults of the tables and memory, as they stood when the payload had been made.
#: `crc` is zlib's CRC-32 of all that comes before it.
TRAILER = np.dtype([("marks", "<u8"), ("crc", "<u8")])
#: The product whose marks each kind carries.
MARKS_OF = {
    Kind.DOPPLER_APPLIED: "doppler_applied",
    Kind.INTERFEROGRAM: "interferogram",
    Kind.POWER_MOMENTS: "power_miti",
    Kind.DOPPLER_IMAGE: "doppler_miti",
    Kind.DOPPLER_ESTIMATE: "doppler_estimate",
    Kind.CAL_TX_LOOPBACK: "cal_tx_loopback",
    Kind.CAL_RX: "cal_rx",
    Kind.CAL_HYPERBOX: "cal_hyperbox",
}


class Path(IntEnum):
    """What a pulse is."""

    ECHO = 0
    LOOPBACK = 1
    CAL_RX = 2
    CAL_HYPERBOX = 3


def formats(config: Config) -> dict[Kind, tuple[Format, ...]]:
    """Of the values that version 1 has in the lanes of one beat."""
    w = config.words
    doppler, length, product = w.doppler.format, w.length.format, w.product.format
    return {
        **dict.fromkeys((Kind.DOPPLER_APPLIED, Kind.DOPPLER_ESTIMATE), (doppler,) * 2),
        Kind.REFERENCE: (length, w.topography, length),
        Kind.INTERFEROGRAM: (product,) * 4,
        Kind.POWER_MOMENTS: (product, w.power_squared.format),
        Kind.DOPPLER_IMAGE: (product,) * 2,
        **dict.fromkeys(
            (Kind.CAL_TX_LOOPBACK, Kind.CAL_RX, Kind.CAL_HYPERBOX), (w.calibration.format,) * 4
        ),
        Kind.END: (SATURATION_COUNT,) * 4,
    }


class Packing:
    """Between the lanes of version 1, [beat, lane], and the payload of version 2."""

    def __init__(self, values: tuple[Format, ...], groups: int) -> None:
        self._values, self._groups = values, groups
        self._kept = np.zeros((LANES, 64), bool)
        for lane, fmt in enumerate(values):
            self._kept[lane, : fmt.width] = True
        self.bits = groups * int(self._kept.sum())
        self.beats = -(-self.bits // 64)

    def pack(self, lanes: Codes) -> bytes:
        bits = np.unpackbits(lanes.astype("<i8").view(np.uint8), bitorder="little")
        kept = bits.reshape(-1, LANES, 64)[:, self._kept]
        return np.packbits(kept, bitorder="little").tobytes().ljust(self.beats * BEAT_BYTES, b"\0")

    def unpack(self, payload: bytes) -> Codes:
        kept = np.unpackbits(np.frombuffer(payload, np.uint8), count=self.bits, bitorder="little")
        bits = np.zeros((self._groups, LANES, 64), np.uint8)
        bits[:, self._kept] = kept.reshape(self._groups, -1)
        for lane, fmt in enumerate(self._values):
            bits[:, lane, fmt.width :] = bits[:, lane, fmt.width - 1, None] * fmt.signed
        return np.packbits(bits, bitorder="little").view("<i8").reshape(-1, LANES)


def packings(config: Config) -> dict[Kind, Packing]:
    sizes = packets.payloads(config)
    return {kind: Packing(values, sizes[kind].beats) for kind, values in formats(config).items()}


def signature(config: Config) -> int:
    """As in version 1, but for the PRF, which each header states."""
    return packets.signature(config, with_prf=False)


def prf_millihertz(config: Config) -> int:
    return round(config.radar.prf_hz * 1000)


def _crc_matrix() -> Bits:
    """Row n has the bits of a beat, XORed with the CRC's register, that give its next bit n."""
    zero = zlib.crc32(bytes(BEAT_BYTES))
    columns = [zlib.crc32((1 << bit).to_bytes(BEAT_BYTES, "little")) ^ zero for bit in range(64)]
    ones = (
        64 * n + bit for bit, column in enumerate(columns) for n in range(32) if column >> n & 1
    )
    return Bits(sum(1 << one for one in ones), 32 * 64)


def constants(config: Config) -> dict[str, int | Bits]:
    """For the HDL. Each kind has 64 bits: a byte for each lane's width, then its length."""
    values, sizes = formats(config), packings(config)
    kinds = (
        sum(fmt.width << 8 * lane for lane, fmt in enumerate(values[kind]))
        | sizes[kind].beats << 32
        for kind in Kind
    )
    return {
        "PACKET_KINDS": Bits(sum(word << 64 * n for n, word in enumerate(kinds)), 64 * 16),
        "CRC_MATRIX": _crc_matrix(),
        "SYSTEM_SIGNATURE": Bits(signature(config), 32),
        **{f"PATH_{path.name}": int(path) for path in Path},
        **{f"MARK_{mark.name}": mark.bit_length() - 1 for mark in Mark},
    }


class Encoder:
    """The packets of one run, each as its beats. Set `tables_crc` and `faults` as they change."""

    def __init__(self, config: Config, tables_crc: int, run: int = 0) -> None:
        self.tables_crc = tables_crc
        self.faults = Mark(0)
        self._lanes, self._packings = packets.Encoder(config), packings(config)
        self._header = np.zeros(1, HEADER)
        fixed = {"magic": MAGIC, "version": FORMAT_VERSION, "signature": signature(config)}
        self._set(fixed | {"prf_millihertz": prf_millihertz(config), "run": run})

    def _set(self, fields: Mapping[str, Any]) -> None:
        for name, value in fields.items():
            self._header[name] = (
                value if name == "magic" else int(value) % 256 ** HEADER[name].itemsize
            )

    def _packets(self, sent: list[Codes], marks: Arrays, stale: bool) -> Iterator[NDArray[Any]]:
        for packet in sent:
            (first,) = packet[0].view(packets.HEADER)
            kind, swath = Kind(first["kind"]), int(first["swath"])
            own = {"filled": 0, "marks": Mark.STALE_WORD * (stale and kind == Kind.REFERENCE)}
            if name := MARKS_OF.get(kind):
                row = 0 if swath == BOTH else (0, swath)
                own = {"filled": marks[f"{name}_filled"][row], "marks": marks[f"{name}_flags"][row]}
            packing = self._packings[kind]
            self._set({name: first[name] for name in ("kind", "swath", "index", "line")} | own)
            self._set({"beats": packing.beats, "tables_crc": self.tables_crc})
            data = self._header.tobytes() + packing.pack(packet[1:-1])
            data += int(self.faults).to_bytes(BEAT_BYTES, "little")
            yield np.frombuffer(data + zlib.crc32(data).to_bytes(BEAT_BYTES, "little"), "<u8")

    def block(self, products: Arrays, block: Chunk, lengths: Codes) -> list[NDArray[Any]]:
        """For one block, as `Filler` gives it: what the model yielded, and its length codes."""
        v = block.arrays()
        echoes = int(self._header["filled_echoes"][0]) + int(v["pulse_lost"][..., ECHO].sum())
        self._set({"block": v["block_number"][0], "time": v["block_time"][0]})
        self._set({"land": v.get("land", [0])[0], "filled_echoes": echoes})
        sent = self._lanes.block(products, lengths)
        return list(self._packets(sent, products, bool(v["word_lost"][0])))

    def end(self, saturation: Mapping[str, int]) -> list[NDArray[Any]]:
        """It repeats the last block's number, time and land flag."""
        return list(self._packets(self._lanes.end(saturation), {}, False))
