"""How `bt_corner_turn_axi` uses its memory: its AXI4 port, its bursts and their deadline."""

from typing import NamedTuple

from bittrue.config import Config
from bittrue.config.schema import PULSES

BEAT_BYTES = 16
LANE_BITS = 16
#: Places in the write buffer, and in the read buffer: two tiles.
WRITE_BURSTS, READ_BURSTS = 12, 2 * PULSES

_REQUEST = {"id": 1, "addr": 32, "len": 8, "size": 3, "burst": 2, "lock": 1}
_REQUEST |= {"cache": 4, "prot": 3, "qos": 4}
#: The width of each signal besides `valid` and `ready`, by channel.
CHANNELS = {
    "aw": _REQUEST,
    "w": {"data": 8 * BEAT_BYTES, "strb": BEAT_BYTES, "last": 1},
    "b": {"id": 1, "resp": 2},
    "ar": _REQUEST,
    "r": {"id": 1, "data": 8 * BEAT_BYTES, "resp": 2, "last": 1},
}


def master_signals() -> dict[str, tuple[str, int]]:
    """The direction and width of each `m_axi_*` port, with addresses of 32 bits."""
    signals = {}
    for channel, widths in CHANNELS.items():
        along, back = ("in", "out") if channel in ("b", "r") else ("out", "in")
        for name, width in (widths | {"valid": 1}).items():
            signals[f"m_axi_{channel}{name}"] = along, width
        signals[f"m_axi_{channel}ready"] = back, 1
    return signals


class Layout(NamedTuple):
    words: int  #: in a burst
    beats: int  #: in a burst
    tiles: int  #: bursts in a line

    @property
    def slot_bytes(self) -> int:
        return self.words * BEAT_BYTES

    @property
    def bytes(self) -> int:
        """From the base address: two blocks."""
        return 4 * PULSES * self.tiles * self.slot_bytes

    @property
    def latency(self) -> int:
        """Clocks that the memory may be behind one that never waits, without raising `slow`."""
        return 7 * self.words


def layout(config: Config) -> Layout:
    bins = config.radar.bins
    words = 1 << min(7, max(3, (bins - 1).bit_length() - 3))
    lanes = -(-4 * config.words.coregistered.width // LANE_BITS)
    return Layout(words, words * lanes * LANE_BITS // (8 * BEAT_BYTES), -(-bins // words))
