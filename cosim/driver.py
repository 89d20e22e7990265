"""Runs inside the simulator: plays a recorded case into a block and checks all that comes out."""

import itertools
import random
from collections import deque
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.simtime import get_sim_time
from cocotb.task import Task
from cocotb.triggers import First, Timer

from bittrue.hardware.segments import Phase, Read

from . import clocking
from .clocking import Clocked, reader, writer
from .orders import Orders
from .pins import Absent, Pins
from .scoreboard import Beats, Fault, Scoreboard, note_mismatch
from .streams import LONGEST_PAUSE, Monitor, Sink, Source, SourceApart, known
from .trials import HEARTBEAT, Outcome
from .wiring import Wiring

PERIOD_NS = 10
_FULL_CLOCKS = 400  # with no beat anywhere
_CLOCKS_PER_HEARTBEAT = 512
_WRITES_AHEAD = 2


class Driver:
    """One trial on one block. `Trial.script` may use any of its public parts."""

    def __init__(self, dut: Any, orders: Orders, number: int) -> None:
        trial, recording = orders.runs[number]
        wiring = orders.pinout.wiring if orders.pinout else Wiring()
        self.dut: Any = Pins(dut, orders.pinout) if orders.pinout else dut
        self.ports = orders.ports.in_lanes(wiring.lane_bits)
        self.trial = trial
        self.recording = recording
        self.outcome = Outcome()
        self.beats = {stream.name: Beats(stream, recording) for stream in self.ports.streams}
        self.sources: list[Source] = []
        self.monitors: list[Monitor] = []
        self._rng = random.Random(trial.name)
        self._handshakes: list[tuple[str, Callable[[], str]]] = []  # of AXI4-Lite
        self._unit = dut
        self._orders = orders
        self._in_reset = int(not (wiring.reset_active_low or self.ports.rest(self.ports.reset)))
        self.other_clocks: dict[str, Clock] = {}
        self._clock = 0  # edges at which the streams were stepped

    def check_ports(self) -> None:
        pinout = self._orders.pinout
        for name, (_, width) in self.ports.signals().items():
            if "." in name:  # a stream inside the unit
                continue
            signal = getattr(self.dut, name, None)
            theirs = pinout.names[name] if pinout else name
            if signal is None:
                raise Fault(f"there is no port {theirs}")
            if theirs and len(signal) != width:
                raise Fault(f"port {theirs} has {len(signal)} bits, not {width}")
        for name, value in pinout.ties.items() if pinout else ():
            if value >> len(self._unit[name]):
                raise Fault(f"port {name} has too few bits to be tied to {value}")
            self._unit[name].value = value

    @cached_property
    def clk(self) -> Any:
        return self.dut[self.ports.clock]

    @cached_property
    def rst(self) -> Any:
        return self.dut[self.ports.reset]

    @cached_property
    def registers(self) -> Any:
        """A cocotbext-axi master on the AXI4-Lite port."""
        from cocotbext.axi import AxiLiteBus, AxiLiteMaster

        bus = AxiLiteBus.from_prefix(self.dut, "s_axil")
        master = AxiLiteMaster(bus, self.clk, self.rst, bool(self._in_reset))
        for side in master.write_if, master.read_if:
            side.log.setLevel("WARNING")
        return master

    def connect(self) -> None:
        """Start every stream from its first beat, with nothing on offer."""
        dut, trial, rng = self.dut, self.trial, self._rng
        self.sources = [
            (SourceApart if s.clock else Source)(
                dut, s, self.beats[s.name], trial.idle, trial.line_clocks.get(s.name, 0), rng
            )
            for s in self.ports.inputs
        ]
        self.monitors = []
        packed = {stream.name: stream for stream in self._orders.ports.streams}
        for kind, streams in (Monitor, self.ports.probes), (Sink, self.ports.outputs):
            for stream in streams:
                board = Scoreboard(
                    stream, self.beats[stream.name], self.outcome, kind is Sink, packed[stream.name]
                )
                self.monitors.append(kind(dut, board, trial.stall, rng))

    def _apply(self, settings: dict[str, int]) -> None:
        for name, bits in settings.items():
            self.dut[name].value = bits

    async def start(self) -> None:
        """Check the ports, start the clock and reset the block."""
        self.check_ports()
        self.rst.value = self._in_reset
        self.connect()
        if self.ports.tables:
            self.dut.table_write.value = 0
        if self.ports.registers:
            for name in "awvalid", "wvalid", "bready", "arvalid", "rready":
                self.dut[f"s_axil_{name}"].value = 0
            names = (f"s_axil_{n}" for n in ("awready", "wready", "bvalid", "arready", "rvalid"))
            self._handshakes = [(name, reader(self.dut[name])) for name in names]
        for name, (direction, _) in self.ports.others.items():
            if direction == "in":
                self.dut[name].value = self.ports.rest(name)
        self._apply(self.recording.phases[0].settings)
        Clock(self.clk, PERIOD_NS, "ns", impl="gpi").start(start_high=False)
        # The clock's first half period lets these values settle.
        await Timer(1, "ns")
        await self.reset()
        for name in self.ports.other_clocks:
            await self.start_clock(name, self.trial.other_clock_ps)
            cocotb.start_soon(clocking.run(self.dut[name], self._feed_apart(name)))

    async def start_clock(self, name: str, period_ps: int) -> None:
        """Given a multiple of 4, its edges fall on odd picoseconds, and so never on the block's."""
        await Timer(1 + round(get_sim_time("ps")) % 2, "ps")
        self.other_clocks[name] = Clock(self.dut[name], period_ps, "ps", impl="gpi")
        self.other_clocks[name].start(start_high=False)

    def _feed_apart(self, name: str) -> Clocked[None]:
        try:
            for clock in itertools.count():
                yield
                for source in self.sources:
                    if isinstance(source, SourceApart) and source.stream.clock == name:
                        source.at_edge(clock)
        except Fault as fault:
            self.outcome.failures.append(str(fault))

    async def reset(self) -> None:
        """One clock of reset, with the inputs left as they are until it has been seen."""
        self.rst.value = self._in_reset
        await clocking.run(self.clk, clocking.edge())
        self.rst.value = 1 - self._in_reset
        self.connect()

    async def tick(self, eager: bool = False) -> tuple[int, int]:
        """One clock. Returns how many beats went in and came out. `eager` stalls no output.

        Scripts wait with this: cocotb's `RisingEdge` may not have fired yet for the present edge.
        """
        return await clocking.run(self.clk, self._tick(eager))

    def _tick(self, eager: bool = False) -> Clocked[tuple[int, int]]:
        for source in self.sources:
            source.drive(self._clock)
        for monitor in self.monitors:
            monitor.drive(eager)
        yield
        self._clock += 1
        if not self._clock % _CLOCKS_PER_HEARTBEAT:
            HEARTBEAT.touch()
        for name, read in self._handshakes:
            if read() not in ("0", "1"):
                raise Fault(f"{name} is {read().upper()}")
        went_in = came_out = 0
        for source in self.sources:
            went_in += source.step()
        for monitor in self.monitors:
            came_out += monitor.step()
        if self.outcome.mismatches and self._orders.stop_early:
            raise Fault("stopped at the first mismatch")
        return went_in, came_out

    async def reply(self, what: str, access: Task[Any], expected: str = "OKAY") -> Any:
        """Wait for one register access, while the streams are still checked."""
        for _ in range(self.ports.quiet_clocks + 1000):
            if access.done():
                if (response := access.result().resp.name) != expected:
                    raise Fault(f"{what} got the reply {response}")
                return access.result()
            await self.tick(eager=True)
        raise Fault(f"{what} got no reply")

    async def write_registers(
        self, writes: Sequence[tuple[int, int]], expected: str = "OKAY"
    ) -> None:
        """In order, each without waiting for the reply to the one before."""
        waiting: deque[tuple[str, Task[Any]]] = deque()
        for address, value in writes:
            access = self.registers.write(address, int(value).to_bytes(4, "little"))
            waiting.append((f"the write to {address:#x}", cocotb.start_soon(access)))
            if len(waiting) > _WRITES_AHEAD:
                await self.reply(*waiting.popleft(), expected)
        for what, task in waiting:
            await self.reply(what, task, expected)

    async def read_register(self, address: int, expected: str = "OKAY") -> int:
        access = cocotb.start_soon(self.registers.read(address, 4))
        reply = await self.reply(f"the read of {address:#x}", access, expected)
        return int.from_bytes(reply.data, "little")

    async def check_registers(self, reads: Sequence[Read]) -> None:
        for read in reads:
            actual = await self.read_register(read.address) & read.mask
            self.outcome.words += 1
            self._compare(f"register {read.name}", read.value & read.mask, actual)

    def _compare(self, what: str, expected: int, actual: int) -> None:
        if actual != expected:
            note_mismatch(self.outcome, f"{what}: expected {expected}, actual {actual}")

    def _write_tables(self, writes: Sequence[tuple[int, int]]) -> Clocked[None]:
        write, address, data = (
            writer(self.dut[f"table_{n}"]) for n in ("write", "address", "data")
        )
        write(1)
        for place, word in writes:
            address(place)
            data(word)
            yield from self._tick(eager=True)
        # Junk catches a block that ignores table_write.
        write(0)
        data(self._rng.getrandbits(len(self.dut.table_data)))
        address(self._rng.choice(writes)[0])

    async def set_up(self, phase: Phase) -> None:
        """Apply a phase's settings, tables and register writes, then let its beats flow."""
        self._apply(phase.settings)
        if phase.table_writes:
            await clocking.run(self.clk, self._write_tables(phase.table_writes))
        await self.write_registers(phase.writes)
        await self.tick(eager=True)
        for source in self.sources:
            source.due = phase.ends[source.stream.name]
        for monitor in self.monitors:
            monitor.board.due = phase.ends[monitor.stream.name]

    def _moved(self) -> int:
        return sum(s.sent for s in self.sources) + sum(m.board.seen for m in self.monitors)

    def _stuck(self, clocks: int) -> Fault:
        missing = [
            f"{board.place}: missing beat ({board.seen} of {board.due} came)"
            for board in (monitor.board for monitor in self.monitors)
            if board.seen < board.due
        ]
        unsent = [
            f"{source.stream.name} took {source.sent} of {source.due} beats"
            for source in self.sources
            if source.sent < source.due
        ]
        return Fault("; ".join([*missing, *unsent, f"nothing moved for {clocks} clocks"]))

    async def stream(
        self, phase: Phase, stop: int | None = None, until: Callable[[], bool] | None = None
    ) -> bool:
        """Move a phase's beats.

        Returns False on stopping early: in mid-line after `stop` beats, or once `until()` holds.
        That may only read signals.
        """
        return await clocking.run(self.clk, self._stream(phase, stop, until))

    def _stream(
        self, phase: Phase, stop: int | None, until: Callable[[], bool] | None
    ) -> Clocked[bool]:
        pace = max(self.trial.line_clocks.values(), default=0)
        patience = self.ports.quiet_clocks + pace + 4 * LONGEST_PAUSE
        total = sum(phase.ends[stream.name] for stream in self.ports.streams)
        moved, still, first_in, outcome = self._moved(), 0, None, self.outcome
        while moved < total:
            went_in, came_out = yield from self._tick()
            outcome.clocks += 1
            moved += went_in + came_out
            still = 0 if went_in or came_out else still + 1
            if still > patience:
                raise self._stuck(still)
            if outcome.latency is None:
                first_in = first_in or (self._clock if went_in else None)
                if first_in and any(m.board.seen for m in self.monitors if isinstance(m, Sink)):
                    outcome.latency = self._clock - first_in
            if stop is not None and moved >= stop and self._in_mid_line():
                return False
            if until is not None and until():
                return False
        return True

    async def until_still(self, clocks: int) -> None:
        """Until no beat has moved for so many clocks."""

        def loop() -> Clocked[None]:
            still = 0
            while still < clocks:
                still = 0 if any((yield from self._tick())) else still + 1

        await clocking.run(self.clk, loop())

    async def hold_output(self) -> None:
        """Take nothing from the last output until all behind it is full. It must not be stalled."""
        sink = self.monitors.pop()
        sink.ready.value = 0
        await self.until_still(_FULL_CLOCKS)
        sink.ready.value = 1
        self.monitors.append(sink)

    def _in_mid_line(self) -> bool:
        return any(s.sample for s in self.sources) or any(m.board.sample for m in self.monitors)

    async def settle(self) -> None:
        """Wait as long as the block can work unseen. Any beat that comes now is an extra one."""
        end = get_sim_time("ns") + (self.ports.quiet_clocks + 4) * PERIOD_NS
        await self.tick(eager=True)
        await self.tick(eager=True)
        while (left := end - get_sim_time("ns")) > 0:
            HEARTBEAT.touch()
            # Python sleeps through these clocks unless a tvalid moves.
            nap = Timer(round(min(left, _CLOCKS_PER_HEARTBEAT * PERIOD_NS)) + 1, "ns")
            await First(nap, *(monitor.valid.value_change for monitor in self.monitors))
            await self.tick(eager=True)

    async def check_counts(self, phase: Phase) -> None:
        if not self.ports.registers and not isinstance(self.dut.saturation_count, Absent):
            actual = known(self.dut.saturation_count, "saturation_count")
            self._compare("saturation_count", phase.saturation_count, actual)
        await self.check_registers(phase.reads)

    async def play(self, stop: int | None = None) -> None:
        """The case from its start, or only until `stop` beats have moved."""
        for phase in self.recording.phases:
            await self.set_up(phase)
            if not await self.stream(phase, stop):
                return
            await self.settle()
            await self.check_counts(phase)

    async def replay(self) -> None:
        """The trial's false starts, then its whole case."""
        total = sum(self.recording.count(stream) for stream in self.ports.streams)
        for share in self.trial.resets:
            await self.play(stop=max(round(share * total), 1))
            await self.reset()
        self.outcome.clocks = 0
        await self.play()
        limit = self.trial.max_clocks
        if limit is not None and self.outcome.clocks > limit:
            raise Fault(f"too slow: took {self.outcome.clocks} clocks, and {limit} are allowed")

    def name_culprit(self) -> None:
        """Failures are in order of time, so the first on a probe had only right inputs."""
        failures = self.outcome.failures
        # One stuck block holds up those before it too, so a missing beat does not tell.
        if failures and "missing beat" not in failures[0]:
            for probe in self.ports.probes:
                if failures[0].startswith(f"{probe.name} "):
                    failures.insert(0, f"the first block whose output diverged: {probe.block}")

    def finish(self) -> None:
        """Whatever script ran, it must have seen every expected beat."""
        for board in (monitor.board for monitor in self.monitors):
            if board.seen != (expected := self.recording.count(board.stream)):
                raise Fault(f"{board.place}: missing beat ({board.seen} of {expected} came)")
        if not self.outcome.words:
            raise Fault("no word was compared")
