"""The packets of `obp`, and the beats that it must send for what the model yields.

A beat is four little-endian 64-bit lanes. A packet is a header beat, its payload, and a checksum
beat with tlast. Their order follows from the input alone, whatever the timing.
"""

import json
import zlib
from collections.abc import Iterator, Mapping
from enum import IntEnum, IntFlag
from typing import NamedTuple

import numpy as np

from bittrue.blocks.scales import STAGES
from bittrue.config import Config
from bittrue.config.schema import BEAMS, PULSES
from bittrue.fixed.arrays import Codes
from bittrue.hardware.block import Bits
from bittrue.hardware.ports import SATURATION_COUNT
from bittrue.io.product import by_block
from bittrue.stream.model import Arrays

FORMAT_VERSION = 1
MAGIC = b"OBPK"
LANES = 4
HEADER = np.dtype(
    [
        ("magic", "S4"),
        ("version", "u1"),
        ("kind", "u1"),
        ("swath", "u1"),
        ("faults", "u1"),
        ("index", "<u8"),  # packets sent before this one, since start
        ("line", "<u8"),  # first line of the block that it is sent for
        ("beats", "<u4"),  # of payload
        ("signature", "<u4"),
    ]
)
#: The blocks that can saturate, in the order of their counters.
COUNTED = tuple(by_block(dict.fromkeys(STAGES, 0)))

LEFT, RIGHT, BOTH = range(3)


class Fault(IntFlag):
    """What had gone wrong at the inputs by the time that a packet's payload was ready."""

    OVERFLOW = 1
    MISFRAMED = 2


class Kind(IntEnum):
    DOPPLER_APPLIED = 0
    REFERENCE = 1
    INTERFEROGRAM = 2
    POWER_MOMENTS = 3
    DOPPLER_IMAGE = 4
    DOPPLER_ESTIMATE = 5
    CAL_TX_LOOPBACK = 6
    CAL_RX = 7
    CAL_HYPERBOX = 8
    END = 9


#: What the core looks for in each block, in order. The last comes only after a stop.
STEPS = (
    (Kind.DOPPLER_APPLIED, BOTH),
    (Kind.REFERENCE, BOTH),
    (Kind.INTERFEROGRAM, LEFT),
    (Kind.POWER_MOMENTS, LEFT),
    (Kind.INTERFEROGRAM, RIGHT),
    (Kind.POWER_MOMENTS, RIGHT),
    (Kind.DOPPLER_IMAGE, LEFT),
    (Kind.DOPPLER_IMAGE, RIGHT),
    (Kind.DOPPLER_ESTIMATE, BOTH),
    (Kind.CAL_TX_LOOPBACK, LEFT),
    (Kind.CAL_TX_LOOPBACK, RIGHT),
    (Kind.CAL_RX, LEFT),
    (Kind.CAL_RX, RIGHT),
    (Kind.CAL_HYPERBOX, BOTH),
    (Kind.END, BOTH),
)


class Payload(NamedTuple):
    """The beats of one kind of packet. Lanes that no variable uses are zero."""

    shape: tuple[int, ...]  #: of the beats
    lanes: Mapping[str, int | slice | list[list[int]]]  #: where each product variable is
    swapped: bool = False  #: the product has its first two axes the other way round

    @property
    def beats(self) -> int:
        return int(np.prod(self.shape))

    @property
    def words(self) -> int:
        """Lanes that hold a value."""
        return self.beats * sum(np.arange(LANES)[where].size for where in self.lanes.values())

    def _swap(self, value: Codes) -> Codes:
        return value.swapaxes(0, 1) if self.swapped else value

    def pack(self, values: Mapping[str, Codes]) -> Codes:
        """[beat, lane] from one swath's row of each variable."""
        beats = np.zeros((*self.shape, LANES), np.int64)
        for name, where in self.lanes.items():
            beats[..., where] = self._swap(values[name])
        return beats.reshape(-1, LANES)

    def unpack(self, beats: Codes) -> dict[str, Codes]:
        shaped = beats.reshape(*self.shape, LANES)
        return {name: self._swap(shaped[..., where]) for name, where in self.lanes.items()}


_REFERENCES = ("reference_altitude", "reference_topography", "reference_window_start")


def payloads(config: Config) -> dict[Kind, Payload]:
    pixels, pair = config.multilook.pixels, slice(0, 2)
    pulse, channels = (config.calibration.samples,), [[0, 1], [2, 3]]
    return {
        Kind.DOPPLER_APPLIED: Payload((2,), {"doppler_applied": pair}),
        Kind.REFERENCE: Payload((), {name: lane for lane, name in enumerate(_REFERENCES)}),
        Kind.INTERFEROGRAM: Payload(
            (pixels, BEAMS), {"interferogram": pair, "power_plus_y": 2, "power_minus_y": 3}, True
        ),
        Kind.POWER_MOMENTS: Payload((pixels,), {"power_miti": 0, "power_squared_miti": 1}),
        Kind.DOPPLER_IMAGE: Payload(
            (len(config.mitigation.image_edges) - 1,), {"doppler_miti": pair}
        ),
        Kind.DOPPLER_ESTIMATE: Payload((2,), {"doppler_estimate": pair}),
        Kind.CAL_TX_LOOPBACK: Payload(pulse, {"cal_tx_loopback": channels}, True),
        Kind.CAL_RX: Payload(pulse, {"cal_rx": channels}, True),
        Kind.CAL_HYPERBOX: Payload(pulse, {"cal_hyperbox": channels}, True),
        Kind.END: Payload((len(COUNTED) // LANES,), {"saturation": slice(None)}),
    }


def signature(config: Config, with_prf: bool = True) -> int:
    """A CRC of all that gives a code its value and place, so that a wrong configuration shows."""
    words, multilook, mitigation = config.words.all(), config.multilook, config.mitigation
    formats = ("product", "power_squared", "doppler", "length", "calibration")
    facts = [
        *((words[name].width, words[name].frac) for name in formats),
        (config.radar.prf_hz * with_prf, multilook.first_pixel_m, multilook.posting_m),
        (multilook.pixels, multilook.window_blocks, multilook.posting_blocks),
        (mitigation.first_pixel_m, mitigation.image_lines, mitigation.image_edges),
        (config.calibration.samples, config.calibration.interval_lines),
    ]
    return zlib.crc32(json.dumps(facts).encode())


def checksum(beats: Codes) -> Codes:
    """In each lane, from zero: rotate left by one bit, then XOR with the next beat."""
    lanes = beats.astype("<i8", copy=False).view("<u8")
    turns = (np.arange(len(lanes), dtype=np.uint64)[::-1, None]) % np.uint64(64)
    rotated = lanes << turns | lanes >> (np.uint64(64) - turns) % np.uint64(64)
    return np.bitwise_xor.reduce(rotated).astype(np.int64)


def constants(config: Config) -> dict[str, int | Bits]:
    """For the HDL. Each step has 64 bits: its kind, its swath, and its length from bit 32."""
    sizes = payloads(config)
    steps = [kind | swath << 8 | sizes[kind].beats << 32 for kind, swath in STEPS]
    return {
        "PACKET_MAGIC": Bits(int.from_bytes(MAGIC, "little"), 32),
        **{f"PACKET_{kind.name}": int(kind) for kind in Kind},
        "PACKET_STEP_COUNT": len(steps),
        "PACKET_STEPS": Bits(sum(s << 64 * n for n, s in enumerate(steps)), 64 * len(steps)),
    }


class Encoder:
    """The packets of one run, each as [beat, lane], from start to stop.

    Its headers count from `index` and `line`, which a start sets to zero.
    """

    def __init__(self, config: Config, index: int = 0, line: int = 0) -> None:
        self._payloads = payloads(config)
        self._signature = signature(config)
        self._multilook = config.multilook
        self._index, self._line, self._block = index, line, 0

    def _packets(self, arrays: Arrays) -> Iterator[Codes]:
        for kind, swath in STEPS:
            payload = self._payloads[kind]
            if payload.lanes.keys() <= arrays.keys():
                row = 0 if swath == BOTH else (0, swath)
                fields = (MAGIC, FORMAT_VERSION, kind, swath, 0, self._index, self._line)
                header = np.array([(*fields, payload.beats, self._signature)], HEADER)
                values = {name: arrays[name][row] for name in payload.lanes}
                beats = np.vstack([header.view("<i8"), payload.pack(values)])
                self._index += 1
                yield np.vstack([beats, checksum(beats)])

    def block(self, products: Arrays, lengths: Codes) -> list[Codes]:
        """For one block: what the model yielded, and its altitude, topography and window start."""
        arrays = {n: v for n, v in products.items() if n not in _REFERENCES}
        # A row's reference leaves in its middle block, so that the core need not keep it.
        since = self._block - self._multilook.window_blocks // 2
        if since >= 0 and since % self._multilook.posting_blocks == 0:
            arrays |= dict(zip(_REFERENCES, lengths[:, None], strict=True))
        packets = list(self._packets(arrays))
        self._block += 1
        self._line += PULSES
        return packets

    def end(self, saturation: Mapping[str, int]) -> list[Codes]:
        """After a stop, given the model's counts by stage."""
        counts = np.reshape(counters(saturation), (1, -1, LANES))
        return list(self._packets({"saturation": counts}))


def counters(saturation: Mapping[str, int]) -> list[int]:
    """What the core's saturation counters hold, given the model's counts by stage."""
    totals = by_block(saturation)
    return [min(totals[block], SATURATION_COUNT.max_code) for block in COUNTED]
