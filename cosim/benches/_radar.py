"""Runs inside the simulator: a radar that never waits, and software that drives `obp_system`."""

from collections.abc import Sequence
from dataclasses import replace

from cocotb.simtime import get_sim_time

from bittrue.hardware.segments import Phase, Read
from bittrue.hardware.system.registers import ADDRESS, CONTROL, EVENTS, STATUS, control

from ..driver import PERIOD_NS, Driver
from ..scoreboard import Fault
from ..streams import SourceApart

#: When each path's pulse begins, as a share of the period.
_STARTS = 0.45, 0.0, 0.15, 0.15
_FURTHEST = 1 << 12  # lines; a pulse that claims to be further is sent at once


class LiveRadar(SourceApart):
    """Sends each pulse at the time that its number, swath and path stand for, taken or not."""

    def __init__(self, driver: Driver, period: float, skipped: int = 0) -> None:
        """`period` is in the core's clocks. It begins now, with the beat after those `skipped`."""
        old = driver.sources[0]
        beats = driver.beats[old.stream.name]
        super().__init__(driver.dut, old.stream, beats, 0, 0, old._rng)
        self.sent = self._reported = skipped
        self.due = int(beats.edges[-1])
        self.beats = beats.between(skipped, self.due)
        self._beat: tuple[int, int] | None = None
        self._edges_per_period = period * PERIOD_NS * 1000 / driver.trial.other_clock_ps
        self._origin: tuple[int, float] | None = None  # a line, and the clock at which it began
        self._start = 0.0
        driver.sources[0] = self

    def _time(self, data: int, clock: int) -> float:
        number, swath, path = data >> 64 & 0xFFFFFFFF, data >> 96 & 1, data >> 112 & 3
        offset = (swath + _STARTS[path]) * self._edges_per_period
        first, origin = self._origin = self._origin or (number, clock - offset)
        lines = (number - first) % 2**32
        return origin + 2 * lines * self._edges_per_period + offset if lines < _FURTHEST else 0

    def at_edge(self, clock: int) -> None:
        if self._beat is None and self.sent < self.due:
            self._beat = next(self.beats)
            self._start = self._start if self.sample else self._time(self._beat[0], clock)
        beat = self._beat if clock >= self._start else None
        if beat is not None:
            self._write_data(beat[0])
            self._write_last(beat[1])
            self._beat, self.sent = None, self.sent + 1
            self.sample = 0 if beat[1] else self.sample + 1
        if self._valid != (beat is not None):
            self._valid ^= 1
            self._write_valid(self._valid)


async def expect(driver: Driver, register: str, **flags: bool) -> None:
    """Check some flags of `status` or `events`."""
    bits = {"status": STATUS, "events": EVENTS}[register].bits
    wanted, name = bits(*(n for n in flags if flags[n])), f"{register} ({', '.join(flags)})"
    await driver.check_registers([Read(name, ADDRESS[register], wanted, bits(*flags))])


async def await_event(driver: Driver, event: str, clocks: int) -> None:
    """As software would, by the interrupt. It then clears the event."""
    bit = EVENTS.bits(event)
    await driver.write_registers([(ADDRESS["event_mask"], bit)])
    deadline = get_sim_time("ns") + clocks * PERIOD_NS
    await driver.tick()
    while driver.dut.irq.value != 1:
        if get_sim_time("ns") > deadline:
            raise Fault(f"no interrupt for the event {event} in {clocks} clocks")
        await driver.tick()
    await expect(driver, "events", **{event: True})
    await driver.write_registers([(ADDRESS["event_mask"], 0), (EVENTS.address, bit)])
    if driver.dut.irq.value != 0:
        raise Fault("irq stays high with every event masked")


def allow_all(driver: Driver) -> Phase:
    """Lets the whole case flow with no pause between its phases. Returns the last."""
    last = driver.recording.phases[-1]
    for source in driver.sources:
        source.due = last.ends[source.stream.name]
    for monitor in driver.monitors:
        monitor.board.due = last.ends[monitor.stream.name]
    return last


def started_live(writes: Sequence[tuple[int, int]], period: float) -> list[tuple[int, int]]:
    """A case's last two writes before its pulses, for a live radar."""
    address, value = writes[-1]
    return [(ADDRESS["pulse_clocks"], int(period)), (address, value | CONTROL.bits("live"))]


async def finish(driver: Driver, live: bool, skip: Sequence[str] = ()) -> None:
    """Once the radar has sent all: stop, take the rest, and check the registers but for `skip`."""
    last, radar = allow_all(driver), driver.sources[0]
    await driver.stream(last, until=lambda: radar.sent == radar.due)
    await driver.write_registers([control("stop")])
    await driver.stream(last)
    await await_event(driver, "ended", 100)
    status, *counts = last.reads
    status = status._replace(value=status.value | STATUS.bits("live") * live)
    reads = [read for read in (status, *counts) if read.name not in skip]
    await driver.check_counts(replace(last, reads=reads))
