"""Runs inside the simulator: cocotbext-axi's RAM on `m_axi`, made late, and watched for faults."""

import random
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

import cocotb
from cocotb.triggers import FallingEdge

from bittrue.config.schema import PULSES
from bittrue.hardware.external_memory import BEAT_BYTES, CHANNELS, Layout

from .clocking import reader
from .driver import Driver
from .scoreboard import Fault
from .streams import willing

_OURS = "aw", "w", "ar"  # the channels that the design drives


class AxiMemory:
    """Its public attributes may be changed at any time."""

    def __init__(self, driver: Driver, sizes: Layout, base: int) -> None:
        from cocotbext.axi import AxiBus, AxiRam

        dut = driver.dut
        #: Clocks that the next write burst, or tile, ends behind a memory that never waits.
        self.write_latency: Callable[[], int] = int
        self.read_latency: Callable[[], int] = int
        #: By channel: true on each clock in which it may move.
        self.willing: dict[str, Iterator[bool]] = {}
        self.waits_for_valid = False  #: as AXI allows, before each address and each write burst
        self.failing = ""  #: "w" or "r": the accesses that get SLVERR
        self.beats = dict.fromkeys(CHANNELS, 0)  #: moved so far
        self._sizes, self._span = sizes, range(base, base + sizes.bytes)
        self._failures, self._clock = driver.outcome.failures, 0
        self._read = {
            channel: {n: reader(dut[f"m_axi_{channel}{n}"]) for n in (*names, "valid", "ready")}
            for channel, names in CHANNELS.items()
        }
        self._offered: dict[str, list[str]] = {}  # and not taken
        self._writes: deque[tuple[int, int]] = deque()  # unanswered: address, and when it is due
        self._tiles: deque[int] = deque()  # when each is due
        self._unread: set[int] = set()  # addresses of answered bursts

        ram = AxiRam(AxiBus.from_prefix(dut, "m_axi"), driver.clk, size=1 << 32)
        self._channels = {
            name: getattr(ram.read_if if "r" in name else ram.write_if, f"{name}_channel")
            for name in CHANNELS
        }
        for channel in self._channels.values():
            channel.queue_occupancy_limit = -1  # any number of bursts may be outstanding
        for side, kind, method in (ram.write_if, "w", "write"), (ram.read_if, "r", "read"):
            side.log.setLevel("ERROR")
            setattr(side, method, self._fallible(getattr(side, method), kind))
        cocotb.start_soon(self._watch(FallingEdge(driver.clk)))

    def stall(self, share: float, rng: random.Random) -> None:
        self.willing = {channel: willing(share, rng) for channel in CHANNELS}
        self.waits_for_valid = True

    def in_mid_burst(self, channel: str, least_beats: int = 0) -> bool:
        return self.beats[channel] > least_beats and self.beats[channel] % self._sizes.beats != 0

    def check_finished(self) -> None:
        moved, length = self.beats, self._sizes.beats
        writes = {moved["aw"] * length, moved["w"], moved["b"] * length}
        if self._offered or len(writes) > 1 or moved["ar"] * length != moved["r"]:
            raise Fault(f"m_axi: a burst was left unfinished; the beats moved are {moved}")

    def _fallible(self, access: Callable[..., Any], kind: str) -> Callable[..., Any]:
        def attempt(*arguments: Any) -> Any:
            if self.failing == kind:
                raise OSError
            return access(*arguments)

        return attempt

    def _moves(self, channel: str) -> bool:
        """Whether a beat moves at the coming edge. One that does not must stay as it is."""
        read, held = self._read[channel], self._offered.pop(channel, None)
        if (valid := read["valid"]()) != "1":
            if held or valid != "0":
                raise Fault(f"m_axi_{channel}valid is {valid}, with a beat on offer or unknown")
            return False
        taken = read["ready"]() == "1"
        if channel in _OURS:
            beat = [read[name]() for name in CHANNELS[channel]]
            if not "".join(beat).isdigit() or beat != (held or beat):
                raise Fault(f"m_axi_{channel}: a beat has unknown bits, or changed while on offer")
            if not taken:
                self._offered[channel] = beat
        self.beats[channel] += taken
        return taken

    def _address(self, channel: str) -> int:
        names = "addr", "len", "size", "burst", "lock", "cache", "prot", "qos", "id"
        address, *shape = (int(self._read[channel][name](), 2) for name in names)
        if shape != [self._sizes.beats - 1, 4, 1, 0, 0b0011, 0, 0, 0]:
            raise Fault(f"m_axi_{channel}: {', '.join(names[1:])} are {shape}")
        last = address + self._sizes.beats * BEAT_BYTES - 1
        if address not in self._span or last not in self._span:
            raise Fault(f"m_axi_{channel}: the burst at {address:#x} is outside the buffer")
        if address // 4096 != last // 4096:
            raise Fault(f"m_axi_{channel}: the burst at {address:#x} crosses 4 KB")
        return address

    def _step(self) -> None:
        now, length = self._clock, self._sizes.beats
        if self._moves("aw"):
            self._writes.append((self._address("aw"), now + length + 1 + self.write_latency()))
        if self._moves("w") and (self._read["w"]["last"]() == "1") == self.in_mid_burst("w"):
            raise Fault("m_axi_wlast is misplaced")
        if self._moves("ar"):
            if (address := self._address("ar")) not in self._unread:
                raise Fault(f"m_axi_ar: the read at {address:#x} has overtaken its write")
            self._unread.remove(address)
            if self.beats["ar"] % PULSES == 1:
                self._tiles.append(now + PULSES * length + self.read_latency())
        if self._moves("b"):
            self._unread.add(self._writes.popleft()[0])
        if self._moves("r") and not self.beats["r"] % (PULSES * length):
            self._tiles.popleft()
        # A tile's last beat is the one that is held back.
        ending = self._tiles and not (self.beats["r"] + 1) % (PULSES * length)
        early = {
            "b": self._writes and now + 1 < self._writes[0][1],
            "r": ending and now + 1 < self._tiles[0],
        }
        if self.waits_for_valid:
            early |= {name: name not in self._offered for name in _OURS}
            early["w"] = early["w"] and not self.in_mid_burst("w")
        for name, channel in self._channels.items():
            stalled = name in self.willing and not next(self.willing[name])
            channel.pause = bool(stalled or early.get(name))

    async def _watch(self, edge: FallingEdge) -> None:
        try:
            while True:
                await edge
                self._clock += 1
                self._step()
        except Fault as fault:
            self._failures.append(str(fault))
