"""The register map of `obp`. The HDL constants, the C header and the doc table all come from it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from bittrue.config import Config
from bittrue.config.schema import CHANNELS, SWATHS
from bittrue.fixed.arrays import Codes
from bittrue.hardware.block import Bits
from bittrue.hardware.top.packets import COUNTED, FORMAT_VERSION, signature
from bittrue.tables.uploads import (
    DopplerSettings,
    ground_range_codes,
    reference_codes,
    window_codes,
)

ADDRESS_WIDTH = 12
ID = int.from_bytes(b"OBP\0", "big")
#: Of this map. It sits above the version of the packets.
MAP_VERSION = 1

#: An AXI4-Lite (address, value).
Write = tuple[int, int]

_WORD = 0xFFFFFFFF
_MODES = ("ocean", "land")
_COEFFICIENTS = ("offset", "slope")
_WINDOWS = ("near", "far")
_COUNT_BITS = 17  # holds 65536 samples, and the blocks of the longest interval


@dataclass(frozen=True)
class Register:
    """A 32-bit word, or two with the low half first."""

    name: str
    address: int
    access: Literal["read", "write", "read, write"]
    meaning: str
    flags: Mapping[str, str] = field(default_factory=dict)  #: one bit each, from bit 0
    words: int = 1

    def bits(self, *names: str) -> int:
        """The value with these flags set."""
        return sum(1 << list(self.flags).index(name) for name in names)


def _row(address: int, meanings: Mapping[str, str], words: int = 1) -> Iterator[Register]:
    """Static parameters at consecutive addresses."""
    for n, (name, meaning) in enumerate(meanings.items()):
        yield Register(name, address + 4 * words * n, "read, write", meaning, words=words)


CONTROL = Register(
    "control",
    0x0C,
    "write",
    "Starts or stops a run. Stop is ignored in a write that starts.",
    {
        "start": "Clear all but the tables and static parameters, and take input.",
        "stop": "Finish every block that has begun, then send the end packet.",
        "live": "With start: the ADC sources cannot wait, so a beat that is not taken is lost.",
        "calibration": "With start: every line has its calibration pulses.",
    },
)
STATUS = Register(
    "status",
    0x10,
    "read",
    "Each flag is cleared by reset, and set afresh by start.",
    {
        "running": "From start until the end packet is on its way.",
        "busy": "A block is in the core. Tables and static parameters cannot be written.",
        "live": "As given with start.",
        "calibration": "As given with start.",
        "overflow": "Sticky: a live source offered a beat that was not taken.",
        "misframed": "Sticky: an input's tlast was not on the last sample of its line.",
    },
)
PARAMETERS = (
    *_row(
        0x80,
        {
            "transmit_antenna": "0 for plus_y, 1 for minus_y.",
            "mitigation_channel": "Of the power moments and Doppler image: 0 plus_y, 1 minus_y.",
            **{
                f"{window}_window_{edge}": f"{what} the {window} Doppler window, in raw samples."
                for window in _WINDOWS
                for edge, what in (("first", "Start of"), ("end", "One past"))
            },
            **{f"{m}_blocks": f"Blocks in a Doppler interval over {m}; even." for m in _MODES},
        },
    ),
    *_row(
        0xA0,
        {
            **{
                f"{mode}_fit_{c}_{w}": f"Weight of the {w} phase in the {c}, over {mode}."
                for mode in _MODES
                for c in _COEFFICIENTS
                for w in _WINDOWS
            },
            **{
                f"initial_{swath}_{c}": f"Doppler {c} of the {swath} swath in the first interval."
                for swath in SWATHS
                for c in _COEFFICIENTS
            },
        },
        words=2,
    ),
)
REGISTERS = (
    Register("id", 0x00, "read", f"{ID:#x}."),
    Register("version", 0x04, "read", "Of this map in bits 31 to 16, and of the packets below."),
    Register("signature", 0x08, "read", "Of the product formats and sizes, as in each packet."),
    CONTROL,
    STATUS,
    Register("blocks", 0x14, "read", "Blocks begun since start."),
    Register("table_select", 0x20, "read, write", "A table's number. Zeroes table_offset."),
    Register("table_offset", 0x24, "read, write", "The entry that is written next."),
    Register("table_q", 0x28, "read, write", "The Q part of the next reference entries."),
    Register("table_data", 0x2C, "write", "Writes an entry, or its I part, and moves on."),
    *(
        Register(f"saturation_{block}", 0x40 + 4 * n, "read", "Values clipped since start.")
        for n, block in enumerate(COUNTED)
    ),
    *PARAMETERS,
)
ADDRESS = {register.name: register.address for register in REGISTERS}
VERSION = MAP_VERSION << 16 | FORMAT_VERSION


def table_codes(config: Config) -> dict[str, Codes]:
    """Each table in the order of its number: [entry], or [entry, iq] for a reference."""
    references = reference_codes(config)
    return {
        **{
            f"reference_{channel}_{swath}": references[s, c]
            for c, channel in enumerate(CHANNELS)
            for s, swath in enumerate(SWATHS)
        },
        "ground_range": ground_range_codes(config),
        "azimuth_window": window_codes(config),
    }


def _parameters(config: Config) -> list[Bits]:
    """The value of each static parameter, and how many bits of it the core keeps."""
    doppler, width = DopplerSettings.of(config), config.words.doppler.width
    antennas = config.radar.transmit_antenna, config.mitigation.channel
    return [
        *(Bits(CHANNELS.index(antenna), 1) for antenna in antennas),
        *(Bits(int(n), _COUNT_BITS) for n in (*doppler.windows.flat, *doppler.blocks)),
        *(Bits(int(code), width) for code in (*doppler.fit.flat, *doppler.initial.flat)),
    ]


def _split(values: Iterable[int]) -> list[Write]:
    return [
        (register.address + 4 * n, value >> 32 * n & _WORD)
        for register, value in zip(PARAMETERS, values, strict=True)
        for n in range(register.words)
    ]


def parameter_words(config: Config) -> list[Write]:
    """The static parameters of `config`, as they are written and as they read back."""
    return _split(value % (1 << width) for value, width in _parameters(config))


def parameter_masks(config: Config) -> list[Write]:
    """The bits of each word that the core keeps."""
    return _split((1 << width) - 1 for _, width in _parameters(config))


def upload(config: Config, loaded: Config | None = None) -> list[Write]:
    """The writes that load `config`. Tables that are the same in `loaded` are left out."""
    writes = parameter_words(config)
    before = {} if loaded is None else table_codes(loaded)
    for number, (name, codes) in enumerate(table_codes(config).items()):
        if name in before and np.array_equal(codes, before[name]):
            continue
        writes.append((ADDRESS["table_select"], number))
        held: list[int] = []
        for i, *q in (codes.reshape(len(codes), -1).astype(np.int64) & _WORD).tolist():
            if q != held:
                writes.append((ADDRESS["table_q"], q[0]))
            writes.append((ADDRESS["table_data"], i))
            held = q
    return writes


def control(*flags: str) -> Write:
    return CONTROL.address, CONTROL.bits(*flags)


def _vector(words: Iterable[int]) -> Bits:
    """32-bit words side by side, the first at the bottom."""
    data = np.array(list(words), "<u4").tobytes()
    return Bits(int.from_bytes(data, "little"), 8 * len(data))


def map_constants(registers: Sequence[Register]) -> dict[str, int | Bits]:
    """Each register's address, and each flag's bit."""
    return {
        "REG_ADDRESS_WIDTH": ADDRESS_WIDTH,
        **{f"REG_{register.name.upper()}": register.address for register in registers},
        **{
            f"{register.name}_{flag}".upper(): bit
            for register in registers
            for bit, flag in enumerate(register.flags)
        },
    }


def constants(config: Config) -> dict[str, int | Bits]:
    """The map for the HDL. The static parameters are one vector, laid out as in memory."""
    defaults = dict(parameter_words(config))
    tables = table_codes(config)
    return map_constants(REGISTERS) | {
        "OBP_ID": Bits(ID, 32),
        "OBP_VERSION": Bits(VERSION, 32),
        "OBP_SIGNATURE": Bits(signature(config), 32),
        "OBP_PARAMETER_WORDS": len(defaults),
        "OBP_PARAMETER_DEFAULTS": _vector(defaults.values()),
        "OBP_PARAMETER_MASK": _vector(mask for _, mask in parameter_masks(config)),
        "OBP_TABLES": len(tables),
        **{f"TABLE_{name.upper()}": number for number, name in enumerate(tables)},
        "OBP_TABLE_DEPTHS": _vector(map(len, tables.values())),
    }
