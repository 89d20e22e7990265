"""The two ends of an AXI-Stream, stepped once a clock by the driver.

One loop steps them all, which is several times quicker than a coroutine for each.
"""

import itertools
import random
from collections.abc import Iterator
from typing import Any

from bittrue.hardware.ports import Stream, layout

from .clocking import reader, writer
from .pins import Absent
from .scoreboard import Beats, Fault, Scoreboard

LONGEST_PAUSE = 150


def willing(pause: float, rng: random.Random) -> Iterator[bool]:
    """True on most clocks: spells of scattered pauses, of none, and of one long pause."""
    if not pause:
        yield from itertools.repeat(True)
    while True:
        yield from (rng.random() >= pause for _ in range(rng.randint(20, 200)))
        yield from itertools.repeat(True, rng.randint(0, 40))
        if rng.random() < pause:
            yield from itertools.repeat(False, rng.randint(3, rng.choice((20, 20, LONGEST_PAUSE))))


def known(signal: Any, name: str) -> int:
    """The value of a signal, which must be all zeros and ones."""
    bits = reader(signal)()
    if not bits.isdigit():
        raise Fault(f"{name} is {bits.upper()}")
    return int(bits, 2)


class _End:
    def __init__(self, dut: Any, stream: Stream, pause: float, rng: random.Random) -> None:
        self.stream = stream
        *instances, name = stream.name.split(".")
        for instance in instances:
            dut = dut[instance]
        self.data = dut[f"{name}_tdata"]
        self.valid = dut[f"{name}_tvalid"]
        self.last = dut[f"{name}_tlast"]
        self.ready = dut[f"{name}_tready"]
        self._read_ready = reader(self.ready)
        self._willing = willing(pause, rng)

    def _is_ready(self) -> bool:
        ready = self._read_ready()
        if ready != "1" and ready != "0":
            raise Fault(f"{self.stream.name}_tready is {ready.upper()}")
        return ready == "1"


class Source(_End):
    """Feeds one input."""

    def __init__(
        self, dut: Any, stream: Stream, beats: Beats, idle: float, period: int, rng: random.Random
    ) -> None:
        super().__init__(dut, stream, idle, rng)
        self.beats = beats.between(0, int(beats.edges[-1]))
        self._rng = rng
        self._period = period
        self._next_line = 0  # the earliest clock for it
        self._width = stream.width
        self._held = False  # a beat is on offer
        self._valid = self._last = 0  # as driven
        self._ends_line = 0
        self.sent = self.due = self.sample = 0
        self.data.value = self.valid.value = self.last.value = 0
        self._write_data, self._write_valid = writer(self.data), writer(self.valid)
        self._write_last = writer(self.last)

    def drive(self, clock: int) -> None:
        if self._held:
            return
        may_start = self.sample or clock >= self._next_line
        self._held = bool(self.sent < self.due and may_start and next(self._willing))
        if self._held:
            if not self.sample:
                self._next_line = clock + self._period
            data, last = next(self.beats)
            self._ends_line = last
        elif self._valid:
            # Junk between beats catches a block that ignores tvalid.
            data, last = self._rng.getrandbits(self._width), self._rng.getrandbits(1)
        else:
            return
        self._write_data(data)
        if last != self._last:
            self._last = last
            self._write_last(last)
        if self._held != self._valid:
            self._valid = int(self._held)
            self._write_valid(self._valid)

    def step(self) -> int:
        """How many beats have moved since the last call."""
        if not (self._is_ready() and self._held):
            return False
        self._held = False
        self.sent += 1
        self.sample = 0 if self._ends_line else self.sample + 1
        return True


class SourceApart(Source):
    """Feeds an input that has its own clock, on which `at_edge` is called. The driver looks on."""

    _reported = 0

    def at_edge(self, clock: int) -> None:
        super().step()
        super().drive(clock)

    def drive(self, clock: int) -> None:
        """Not on the driver's clock."""

    def step(self) -> int:
        moved, self._reported = self.sent - self._reported, self.sent
        return moved


class Monitor(_End):
    """Watches one stream: it checks the handshake rules and passes the beats to a scoreboard."""

    def __init__(self, dut: Any, board: Scoreboard, stall: float, rng: random.Random) -> None:
        super().__init__(dut, board.stream, stall, rng)
        self.board = board
        self._read_data, self._read_valid = reader(self.data), reader(self.valid)
        self._read_last, self._has_last = reader(self.last), not isinstance(self.last, Absent)
        self._stalled: tuple[str, str] | None = None  # the beat on offer at the last edge

    def drive(self, eager: bool) -> None:
        """A monitor drives nothing."""

    def _unknown(self, data: str, last: str) -> Fault:
        bits = {
            field.name: data[::-1][position : position + field.format.width][::-1]
            for field, position in layout(self.stream.fields)
        }
        name, value = next((n, v) for n, v in (bits | {"tlast": last}).items() if not v.isdigit())
        return Fault(
            f"{self.board.place}, field {name}: unknown bits {value.upper()} on a valid beat"
        )

    def step(self) -> bool:
        """Whether a beat moved at this clock edge."""
        valid = self._read_valid()
        if valid != "1":
            if valid != "0":
                raise Fault(f"{self.board.place}: tvalid is {valid.upper()}")
            if self._stalled:
                raise Fault(f"{self.board.place}: tvalid fell before the beat was taken")
            return False
        data, last = beat = self._read_data(), self._read_last()
        if not (data.isdigit() and last.isdigit()):
            raise self._unknown(data, last)
        if self._stalled and beat != self._stalled:
            raise Fault(f"{self.board.place}: tdata or tlast changed before the beat was taken")
        if not self._is_ready():
            self._stalled = beat
            return False
        self._stalled = None
        self.board.check(int(data, 2), int(last) if self._has_last else None)
        return True


class Sink(Monitor):
    """Takes one output."""

    def __init__(self, dut: Any, board: Scoreboard, stall: float, rng: random.Random) -> None:
        super().__init__(dut, board, stall, rng)
        self._stalls = bool(stall)
        self._ready = 1
        self.ready.value = 1
        self._write_ready = writer(self.ready)

    def drive(self, eager: bool) -> None:
        if not self._stalls:
            return
        # AXI lets a sink wait for tvalid. Doing so before every other line catches a block that
        # waits for tready.
        waits = not self.board.sample and not self.board.line % 2 and not self._stalled
        ready = int(eager or (not waits and next(self._willing)))
        if ready != self._ready:
            self._ready = ready
            self._write_ready(ready)

    def _is_ready(self) -> bool:
        return bool(self._ready)
