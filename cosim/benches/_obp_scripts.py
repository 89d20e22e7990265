"""Ways to drive the top that a recorded case cannot express. Each also plays its whole case."""

import itertools
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import replace

import numpy as np

from bittrue.hardware.segments import Phase, Read
from bittrue.hardware.top import registers
from bittrue.hardware.top.packets import HEADER, MAGIC
from bittrue.hardware.top.packets import Fault as InputFault
from bittrue.hardware.top.registers import ADDRESS, CONTROL, STATUS, control

from ..driver import Driver
from ..scoreboard import Fault
from ..streams import known

_MOST_BLOCKS = 12  # more than the core can hold


async def expect_status(driver: Driver, **flags: bool) -> None:
    wanted = STATUS.bits(*(name for name, value in flags.items() if value))
    name = f"status ({', '.join(flags)})"
    await driver.check_registers([Read(name, STATUS.address, wanted, STATUS.bits(*flags))])


async def _until_idle(driver: Driver) -> None:
    """As software would wait, which is sooner than the longest that it could take."""
    for _ in range(driver.ports.quiet_clocks // 4):
        if not await driver.read_register(STATUS.address) & STATUS.bits("busy"):
            return
    raise Fault("the core stays busy")


async def _finish_phase(driver: Driver, phase: Phase) -> None:
    await driver.stream(phase)
    await _until_idle(driver)
    await driver.check_counts(phase)


async def _play(driver: Driver, phases: list[Phase]) -> None:
    for phase in phases:
        await driver.set_up(phase)
        await _finish_phase(driver, phase)


def _restart(phase: Phase, *flags: str) -> Phase:
    """A case's first phase without its upload."""
    address, value = phase.writes[-1]
    return replace(phase, writes=[(address, value | CONTROL.bits(*flags))])


async def _upload(driver: Driver) -> tuple[Phase, list[Phase]]:
    """Leaves the core stopped. Returns the first phase, and the others."""
    first, *rest = driver.recording.phases
    await driver.write_registers(first.writes[:-1])
    return first, rest


@asynccontextmanager
async def _spoilt(driver: Driver) -> AsyncIterator[None]:
    """A run that is not compared, with its output held. Then the case starts from the top."""
    driver.monitors = []
    driver.dut.m_axis_tready.value = 0
    yield
    driver.connect()
    monitors, driver.monitors = driver.monitors, []
    await driver.write_registers([control("start")])
    await expect_status(driver, overflow=False, misframed=False)
    driver.monitors = monitors


async def _start_live(driver: Driver, first: Phase) -> None:
    """The radar fires once the core has started and has the first block's beat."""
    await driver.set_up(_restart(first, "live"))
    *adc, _ = driver.sources
    for source in adc:
        source.due = 0
    for _ in range(2):
        await driver.tick()
    for source in adc:
        source.due = first.ends[source.stream.name]


async def plain(driver: Driver) -> None:
    await _play(driver, driver.recording.phases)


async def live(driver: Driver) -> None:
    """No ADC beat may wait: if one did, every later header would say so."""
    first, (last,) = await _upload(driver)
    await _start_live(driver, first)
    await _finish_phase(driver, first)
    status, *counts = last.reads
    reads = [status._replace(value=status.value | STATUS.bits("live")), *counts]
    await _play(driver, [replace(last, reads=reads)])


async def _reset(driver: Driver, first: Phase) -> None:
    """Nothing may come out after it. The static parameters have to be written again."""
    await driver.reset()
    await expect_status(driver, **dict.fromkeys(STATUS.flags, False))
    parameters = [write for write in first.writes if write[0] >= registers.PARAMETERS[0].address]
    await driver.write_registers(parameters)


async def reset(driver: Driver) -> None:
    """Reset in mid-packet, then in mid-line with data in every block. Tables must outlive it."""
    first, rest = await _upload(driver)
    await driver.set_up(_restart(first))
    # The fourth packet is the left half of an image row. The right half waits in a FIFO.
    board = driver.monitors[-1].board
    await driver.stream(first, until=lambda: board.line == 3 and board.sample > 0)
    await _reset(driver, first)
    await driver.set_up(_restart(first))
    await driver.stream(first, stop=round(driver.trial.resets[0] * sum(first.ends.values())))
    await _reset(driver, first)
    await _play(driver, [_restart(first), *rest])


async def late_calibration(driver: Driver) -> None:
    """A block's echoes go right through before its first pulse comes. The core is still busy."""
    first, *rest = driver.recording.phases
    await driver.set_up(first)
    echo, cal, block = driver.sources
    due, cal.due = cal.due, 0
    await driver.stream(first, until=lambda: echo.sent == echo.due // block.due)
    for _ in range(driver.ports.quiet_clocks):
        await driver.tick()
    await expect_status(driver, busy=due > 0)  # a case on long lines has no pulses
    cal.due = due
    await _finish_phase(driver, first)
    await _play(driver, rest)


async def held(driver: Driver) -> None:
    """The output is held until everything behind it is full. Sources that wait lose nothing."""
    first, *rest = driver.recording.phases
    await driver.set_up(first)
    await driver.hold_output()
    await _finish_phase(driver, first)
    await _play(driver, rest)


async def stop_early(driver: Driver) -> None:
    """A stop within the last block, and sources that go on after it."""
    first, (last,) = await _upload(driver)
    await driver.set_up(_restart(first))
    echo, cal, block = driver.sources
    await driver.stream(first, until=lambda: echo.due - echo.sent < echo.due // block.due // 4)
    # A source that has sent all its beats leaves its tvalid alone.
    block.valid.value = 1
    await driver.write_registers([(ADDRESS["table_select"], 0)])
    while_busy = [(ADDRESS["table_data"], 1), (ADDRESS["transmit_antenna"], 1)]
    await driver.write_registers(while_busy, "SLVERR")
    await driver.write_registers(last.writes)
    await expect_status(driver, running=True, busy=True)
    await driver.set_up(replace(last, writes=[]))
    await driver.stream(last, until=lambda: echo.sent == echo.due and cal.sent == cal.due)
    await driver.tick()
    echo.valid.value = cal.valid.value = 1
    if not await driver.stream(
        last, until=lambda: any(known(source.ready, "tready") for source in driver.sources)
    ):
        raise Fault("input was taken after the stop")
    await driver.check_counts(last)


async def expect_header(driver: Driver, faults: InputFault, skip: bool) -> None:
    """Release the output and check the next header, or with `skip`, that after the next tlast."""
    dut = driver.dut
    dut.m_axis_tready.value = 1
    for _ in range(driver.ports.quiet_clocks):
        await driver.tick()
        if known(dut.m_axis_tvalid, "m_axis_tvalid"):
            if not skip:
                beat = known(dut.m_axis_tdata, "m_axis_tdata").to_bytes(HEADER.itemsize, "little")
                header = np.frombuffer(beat, HEADER)[0]
                if (header["magic"], header["faults"]) != (MAGIC, faults):
                    raise Fault(f"expected a header with the faults {faults.value}, not {header}")
                return
            skip = not known(dut.m_axis_tlast, "m_axis_tlast")
    raise Fault("no header came")


async def _too_soon(driver: Driver, first: Phase, port: int) -> None:
    """One live ADC input alone offers a sample, before there is a block to put it in."""
    await driver.set_up(_restart(first, "live"))
    offered = min(driver.sources[port].due, 1)  # a case on long lines has no pulses
    for number, source in enumerate(driver.sources):
        source.due = offered * (number == port)
    await driver.tick()
    await expect_status(driver, overflow=bool(offered), misframed=False)


async def overflow(driver: Driver) -> None:
    """The output is held until a live source loses data. A start must then put all right."""
    first, rest = await _upload(driver)
    for port in 0, 1:
        async with _spoilt(driver):
            await _too_soon(driver, first, port)
    async with _spoilt(driver):
        await _start_live(driver, first)
        echo, *_, block = driver.sources
        block_beats = echo.due // block.due
        for source in driver.sources:
            source.beats = itertools.cycle(driver.beats[source.stream.name].between(0, source.due))
            source.due *= _MOST_BLOCKS
        # The corner turn holds a block, so that much is safe whatever the output does.
        while echo.sent < block_beats:
            await driver.tick()
        await expect_status(driver, overflow=False)
        while not known(echo.valid, "tvalid") or known(echo.ready, "tready"):
            if echo.sent > _MOST_BLOCKS * block_beats:
                raise Fault("the output was held, but no input was refused")
            await driver.tick()
        await expect_header(driver, InputFault.OVERFLOW, skip=True)
        driver.dut.m_axis_tready.value = 0
        await expect_status(driver, overflow=True, misframed=False)
        # The start cuts a packet short. That must still end with tlast, before the end packet.
        await driver.write_registers([control("start"), control("stop")])
        await expect_header(driver, InputFault(0), skip=True)
    await _play(driver, [_restart(first), *rest])


async def _misframe(driver: Driver, first: Phase, port: int, sample: int) -> None:
    """Invert tlast on one sample of one input's first line."""
    await driver.set_up(_restart(first))
    source = driver.sources[port]
    driver.sources[1 - port].due = 0
    wrong = sample % int(driver.beats[source.stream.name].edges[1])
    source.beats = ((data, last ^ (n == wrong)) for n, (data, last) in enumerate(source.beats))
    for source.due, flagged in (wrong, False), (wrong + 3, True):
        await driver.stream(first, until=lambda: source.sent == source.due)
        await expect_status(driver, misframed=flagged, overflow=False)
    if not wrong:
        await expect_header(driver, InputFault.MISFRAMED, skip=False)


async def misframed(driver: Driver) -> None:
    """A tlast that comes early or not at all, on each ADC input."""
    first, rest = await _upload(driver)
    for port, sample in itertools.product((0, 1), (0, -1)):
        async with _spoilt(driver):
            await _misframe(driver, first, port, sample)
    await _play(driver, [_restart(first), *rest])
