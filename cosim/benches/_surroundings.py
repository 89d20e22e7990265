"""Runs inside the simulator: all that surrounds `obp_system` when its chain is a stand-in.

Each sample says which it is, so whatever reaches the chain can be judged with no model.
"""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import cocotb
import numpy as np
from cocotb.triggers import Timer

from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.hardware.system.packets import BEAT_BYTES, HEADER, Path
from bittrue.hardware.system.upsets import FIRST_BLOCK
from bittrue.hardware.top.packets import Kind
from bittrue.stream.chunk import ECHO

from .. import clocking
from ..clocking import Clocked, reader, writer
from ..driver import Driver
from ..scoreboard import Fault
from ..streams import known
from ..trials import HEARTBEAT

#: A line, a swath and a slot: loopback, calRx or calHB, echo.
Place = tuple[int, int, int]

SAMPLES = 3, 3, 4  # by slot
#: In the ADC's clocks: a period, a line and a block.
PERIOD = 28
LINE, BLOCK = 2 * PERIOD, 2 * PULSES * PERIOD
_STARTS = 0, 4, 13
#: The slot and the sample at each clock of a period that has one.
_SENT = {_STARTS[slot] + n: (slot, n) for slot in range(3) for n in range(SAMPLES[slot])}


def _packed(values: Iterable[int], widths: Iterable[int]) -> int:
    word = position = 0
    for value, width in zip(values, widths, strict=True):
        word, position = word | value << position, position + width
    return word


def path_of(place: Place) -> Path:
    return (Path.LOOPBACK, Path(Path.CAL_RX + place[0] % 2), Path.ECHO)[place[2]]


def _sample(place: Place, n: int, width: int) -> int:
    line, swath, slot = place
    return _packed((line % 2039, 4 * swath + slot, n, 0x5A5), [width] * 4)


def _word(block: int) -> list[int]:
    """The three lengths, the land flag, four Doppler terms, the number and the time."""
    lanes = [block % 4093 * 8 + lane for lane in range(8)]
    return [*lanes[:3], 0, *lanes[4:], block, 1_000_003 * block]


class Radar:
    """It never waits, and sends each block's word a line ahead. `time` may be moved on."""

    def __init__(self, dut: Any) -> None:
        self.time = FIRST_BLOCK // 2 * 2 * BLOCK  # its line numbers soon wrap
        self.silent = range(0)  # lines
        self.unended: set[Place] = set()  # these lack their tlast
        self.link_down: set[Place] = set()  # `adc_resetn` is low for their second sample
        self.words: deque[int] = deque()
        self.sending: Place | None = None
        self._dut = dut

    def run(self) -> Clocked[None]:
        dut = self._dut
        data, valid, last = (writer(dut[f"s_axis_adc_t{n}"]) for n in ("data", "valid", "last"))
        link = writer(dut.adc_resetn)
        while True:
            yield
            self.time += 1
            if (self.time + LINE) % BLOCK == 0:
                self.words.append(self.time // BLOCK + 1)
            period, clock = divmod(self.time, PERIOD)
            if clock in _SENT and period // 2 not in self.silent:
                slot, n = _SENT[clock]
                self.sending = place = period // 2, period % 2, slot
                fields = _sample(place, n, 16), place[0] % 2**32, place[1], path_of(place)
                data(_packed(fields, (64, 32, 16, 16)))
                last(n == SAMPLES[slot] - 1 and place not in self.unended)
                link(n != 1 or place not in self.link_down)
                valid(1)
            elif self.sending:
                self.sending = None
                valid(0)


@dataclass
class Run:
    """What the chain was given since its reset, and the header that each block then had."""

    words: list[tuple[int, int]] = field(default_factory=list)
    echoes: list[tuple[int, int]] = field(default_factory=list)
    pulses: list[tuple[int, int]] = field(default_factory=list)
    headers: list[Any] = field(default_factory=list)
    ended: bool = False  # by an end packet


class Surroundings:
    """The radar, a chain that gives one packet for each block, and a taker of packets."""

    def __init__(self, driver: Driver, config: Config) -> None:
        driver.sources, driver.monitors = [], []
        self.driver, self.config = driver, config
        self.radar = Radar(driver.dut)
        self.runs: list[Run] = []
        self.calibration = self.listening = False
        chain = driver.dut.chain
        for product in "applied", "estimate", "row", "moments", "image", "averages":
            chain[f"{product}_tlast"].value = 1
        chain.applied_tdata.value = 1 << 2 * config.words.doppler.width  # each opens an interval
        chain.applied_tvalid.value = chain.coregistered_tvalid.value = chain.swath_formed.value = 0
        driver.dut.m_axis_tready.value = 1
        loops = (driver.dut.adc_clk, self.radar.run()), (driver.clk, self._on_each_clock())
        self._tasks = [cocotb.start_soon(clocking.run(clock, loop)) for clock, loop in loops]

    async def close(self) -> None:
        """Icarus can crash if the simulation ends on an edge at which these loops act."""
        await Timer(2, "ns")
        for task in self._tasks:
            task.cancel()
        await Timer(2, "ns")

    def _on_each_clock(self) -> Clocked[None]:
        try:
            for _ in zip(self._give_words(), self._be_chain(), self._take_packets(), strict=True):
                yield
        except Fault as fault:
            self.driver.outcome.failures.append(str(fault))

    def _give_words(self) -> Clocked[None]:
        dut = self.driver.dut
        data, valid = writer(dut.s_axis_block_tdata), writer(dut.s_axis_block_tvalid)
        ready = reader(dut.s_axis_block_tready)
        while True:
            yield
            if self.radar.words:
                data(_packed(_word(self.radar.words.popleft()), [64] * 10))
                valid(1)
                yield
                while ready() != "1":
                    yield
                valid(0)

    def _be_chain(self) -> Clocked[None]:
        chain, owed, run = self.driver.dut.chain, 0, Run()
        reset, ready = reader(chain.rst), reader(chain.applied_tready)
        valid = {name: reader(chain[f"{name}_tvalid"]) for name in ("block", "echo", "cal")}
        offer, form = writer(chain.applied_tvalid), writer(chain.swath_formed)
        offered = formed = False

        def read(*names: str) -> Any:
            return tuple(known(chain[name], f"the chain's {name}") for name in names)

        while True:
            yield
            forms = False
            if reset() == "1":
                owed, run = 0, Run()
                self.runs.append(run)
            else:
                owed -= offered and ready() == "1"
                if valid["block"]() != "0":
                    run.words.append(read("block_lengths", "block_doppler"))
                    owed += 1
                if valid["cal"]() != "0":
                    run.pulses.append(read("cal_tdata", "cal_tlast"))
                if valid["echo"]() != "0":
                    run.echoes.append(read("echo_tdata", "echo_tlast"))
                    forms = len(run.echoes) % (PULSES * SAMPLES[ECHO]) == 0
            if offered != (offered := owed > 0):
                offer(offered)
            if formed != (formed := forms):
                form(formed)

    def _take_packets(self) -> Clocked[None]:
        dut, packet = self.driver.dut, b""
        valid, ready = reader(dut.m_axis_tvalid), reader(dut.m_axis_tready)
        while True:
            yield
            if valid() == "1" and ready() == "1":
                packet += known(dut.m_axis_tdata, "m_axis_tdata").to_bytes(BEAT_BYTES, "little")
                if known(dut.m_axis_tlast, "m_axis_tlast"):
                    if self.listening:
                        self._note(np.frombuffer(packet[: HEADER.itemsize], HEADER)[0])
                    packet = b""

    def _note(self, header: Any) -> None:
        if header["run"] >= len(self.runs):
            raise Fault(f"a packet of run {header['run']} came, but only {len(self.runs)} began")
        run = self.runs[header["run"]]
        run.ended |= header["kind"] == Kind.END
        if header["kind"] == Kind.DOPPLER_APPLIED:
            run.headers.append(header)

    async def wait(self, clocks: int, until: Callable[[], object] = bool) -> bool:
        """Whether `until()` came true in that time."""

        def loop() -> Clocked[bool]:
            for _ in range(clocks):
                yield
                if until():
                    return True
            return False

        HEARTBEAT.touch()
        came = await clocking.run(self.driver.clk, loop())
        if self.driver.outcome.failures:
            raise Fault("stopped at the first failure")
        return came

    def losses(self, number: int, count: int) -> tuple[int, set[Place]]:
        """Of a run's first `count` blocks: the first one's number, and the places that had zeros.

        Any other difference from what the radar sent is a fault.
        """
        run, words, adc = self.runs[number], self.config.words, self.config.adc.width
        first, lost = int(run.headers[0]["block"]), set()
        widths = words.length.width, words.topography.width, words.length.width
        calibration, echoes = deque(run.pulses), deque(run.echoes)
        if calibration and not self.calibration:
            raise Fault("the chain had calibration pulses in a run without them")
        for block in range(first, first + count):
            for line, swath, slot in np.ndindex(PULSES, 2, 3):
                if slot == ECHO or self.calibration:
                    place, length = (PULSES * block + line, swath, slot), SAMPLES[slot]
                    given = echoes if slot == ECHO else calibration
                    pulse = [given.popleft() for _ in range(min(length, len(given)))]
                    if pulse == [(0, n == length - 1) for n in range(length)]:
                        lost.add(place)
                    elif pulse != [
                        (_sample(place, n, adc), n == length - 1) for n in range(length)
                    ]:
                        raise Fault(f"for line, swath and slot {place}, the chain had {pulse}")
                    self.driver.outcome.words += length
            lanes, header = _word(block), run.headers[block - first]
            doppler = _packed(lanes[3:8], [1, *[words.doppler.width] * 4])
            filled = sum(slot == ECHO for *_, slot in lost)
            wanted = {"block": block, "line": PULSES * (block - first), "filled_echoes": filled}
            if any(header[name] != value for name, value in wanted.items()):
                raise Fault(f"expected a header with {wanted}, not {header}")
            word = (_packed(lanes[:3], widths), doppler), lanes[-1]
            if (run.words[block - first], header["time"]) != word:
                raise Fault(f"block {block} had another's word")
        return first, lost
