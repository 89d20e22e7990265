"""The register map of `obp_system`, version 2. It has every address of version 1."""

import zlib
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.hardware.block import Bits
from bittrue.hardware.system import packets
from bittrue.hardware.top import registers as first
from bittrue.hardware.top.registers import Register, Write
from bittrue.stream.losses import LONGEST_GAP

MAP_VERSION = 2
VERSION = MAP_VERSION << 16 | packets.FORMAT_VERSION
#: Of `longest_gap`, in lines.
LEAST_GAP = 2 * PULSES

CONTROL = replace(
    first.CONTROL,
    meaning="Refused if it starts or applies with a table unsealed or a parameter illegal.",
    flags={
        "start": "Put what has been written into use, and lock on. Overrides the other commands.",
        "stop": "Finish the block that has begun, filling what is lost, then send the end packet.",
        "live": "With start: the radar cannot wait, and `pulse_clocks` is its period.",
        "calibration": first.CONTROL.flags["calibration"],
        "abort": "End the run at once, with no end packet.",
        "apply": "In a run: put what has been written into use from the next Doppler interval.",
    },
)
STATUS = replace(
    first.STATUS,
    meaning="The core's state now.",
    flags={
        "running": "From start until the end packet is in the output buffer, or an abort.",
        "busy": "A block is in the core.",
        "live": "As given with start.",
        "calibration": "As given with start.",
        "overflow": "Always 0 here: see `events`.",
        "misframed": "Always 0 here: see `events`.",
        "locked": "The run has found its first block.",
        "pending": "A change is on its way. Tables and static parameters cannot be written.",
        "legal": "The static parameters, `longest_gap` and `prf_millihertz` can be used.",
        "two_banks": "Every table has a spare bank.",
    },
)
EVENTS = Register(
    "events",
    0x18,
    "read, write",
    "Each bit stays set until it is written with 1, or the next start.",
    {
        "locked": "A run has found its first block.",
        "ended": "A stop or an abort is complete.",
        "restarted": "A run has ended by itself, and another has begun.",
        "filled": "A pulse or a block word was lost.",
        "stray": "A pulse or a block word had no place in the run, and was dropped.",
        "overflow": "A live pulse found no room.",
        "applied": "A change is in use throughout.",
        "table_upset": "A table entry has changed by itself.",
        "memory_error": "The external memory replied with an error.",
        "memory_slow": "It was later than real time allows.",
    },
)
#: In the order of the bits of `losses` in the HDL.
LOSSES = {
    "filled_echoes": "Echoes replaced by zeros",
    "filled_calibration": "Calibration pulses replaced by zeros",
    "stale_words": "Blocks that had no word",
    "strays": "Pulses and words dropped after a lock",
}
#: Those that version 1 lacks, or has with another meaning.
OWN = (
    CONTROL,
    STATUS,
    Register("blocks", 0x14, "read", "Blocks begun in this run."),
    EVENTS,
    Register("event_mask", 0x1C, "read, write", "`irq` is high while one of these events is set."),
    Register("table_offset", 0x24, "read, write", "The entry that is written or read next."),
    Register(
        "table_data",
        0x2C,
        "read, write",
        "An entry, or its I part; each access moves on. A write unseals the table. A read leaves "
        "the Q part in table_q.",
    ),
    Register(
        "table_crc",
        0x30,
        "read, write",
        "A write seals the table if this is its CRC, and is refused if not. The reply takes a "
        "clock for each entry.",
    ),
    Register("tables_sealed", 0x34, "read", "A bit for each table."),
    Register("tables_upset", 0x38, "read", "A bit for each table found upset since start."),
    Register("tables_crc", 0x3C, "read", "Of the tables in use, as in each packet."),
    *(
        Register(name, 0x60 + 4 * n, "read", f"{meaning}, since start.")
        for n, (name, meaning) in enumerate(LOSSES.items())
    ),
    Register(
        "pulse_clocks", 0x70, "read, write", "Clocks from one echo to the next, rounded down."
    ),
    Register("longest_gap", 0x74, "read, write", "The most lines that are filled in a row."),
    Register(
        "prf_millihertz", 0x78, "read, write", "Of each swath. It is only sent in the headers."
    ),
    Register("runs", 0x7C, "read", "Runs that have ended by themselves since start."),
    Register(
        "table_inject",
        0x100,
        "write",
        "For tests: as table_data, but it leaves the seal and the parity, as an upset would.",
    ),
)
_BY_NAME = {register.name: register for register in (*first.REGISTERS, *OWN)}
REGISTERS = tuple(sorted(_BY_NAME.values(), key=lambda register: register.address))
ADDRESS = {register.name: register.address for register in REGISTERS}


def table_entries(config: Config) -> dict[str, NDArray[np.uint32]]:
    """[entry, (I, Q)] of each table as it reads back: cut to its word. Only references have Q."""
    w, entries = config.words, {}
    words = {"ground_range": w.doppler_range, "azimuth_window": w.azimuth_weight}
    for name, codes in first.table_codes(config).items():
        parts = codes.reshape(len(codes), -1).astype(np.int64) % (
            1 << words.get(name, w.reference).width
        )
        entries[name] = np.pad(parts, ((0, 0), (0, 2 - parts.shape[1]))).astype("<u4")
    return entries


def table_crcs(config: Config) -> dict[str, int]:
    return {name: zlib.crc32(entries.tobytes()) for name, entries in table_entries(config).items()}


def tables_crc(config: Config) -> int:
    """The XOR of the tables' CRCs, each rotated left by its table's number."""
    combined = 0
    for number, crc in enumerate(table_crcs(config).values()):
        combined ^= (crc << number | crc >> 32 - number) & 0xFFFFFFFF
    return combined


def upload(config: Config, loaded: Config | None = None) -> list[Write]:
    """The writes that load and seal `config`. Tables that are the same in `loaded` are left out."""
    crcs, writes = list(table_crcs(config).values()), []
    seal: list[Write] = []
    for address, value in first.upload(config, loaded):
        if address == ADDRESS["table_select"]:
            writes += seal
            seal = [(ADDRESS["table_crc"], crcs[value])]
        writes.append((address, value))
    return writes + seal


def control(*flags: str) -> Write:
    return CONTROL.address, CONTROL.bits(*flags)


def constants(config: Config) -> dict[str, int | Bits]:
    return first.map_constants(REGISTERS) | {
        "SYSTEM_VERSION": Bits(VERSION, 32),
        "SYSTEM_EVENT_COUNT": len(EVENTS.flags),
        "SYSTEM_PRF": Bits(packets.prf_millihertz(config), 32),
        "SYSTEM_LEAST_GAP": LEAST_GAP,
        "SYSTEM_LONGEST_GAP": LONGEST_GAP,
    }
