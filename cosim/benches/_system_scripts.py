"""Ways to drive `obp_system` with its real chain. Each also plays its whole case."""

from functools import partial

from bittrue.config import Config
from bittrue.hardware.blocks.obp_system import CHECK_PACE
from bittrue.hardware.external_memory import layout
from bittrue.hardware.segments import Read
from bittrue.hardware.system import registers
from bittrue.hardware.system.packets import BEAT_BYTES, HEADER
from bittrue.hardware.system.registers import ADDRESS, control
from bittrue.hardware.top.packets import Kind
from bittrue.stream.losses import Mark

from ..axi_memory import AxiMemory
from ..driver import Driver
from ..scoreboard import Fault
from ..streams import known
from ._radar import LiveRadar, allow_all, await_event, expect, finish, started_live


async def _upload(driver: Driver) -> tuple[int, int]:
    """Returns the write that starts."""
    *writes, start = driver.recording.phases[0].writes
    await driver.write_registers(writes)
    return start


async def _play(driver: Driver, start: tuple[int, int]) -> None:
    await driver.write_registers([start])
    await finish(driver, live=False)


async def waiting(driver: Driver) -> None:
    await _play(driver, await _upload(driver))


async def _start_live(driver: Driver, period: float) -> LiveRadar:
    await driver.write_registers(started_live([await _upload(driver)], period))
    allow_all(driver)
    driver.sources[0].due = 0
    for _ in range(8):
        await driver.tick()
    return LiveRadar(driver, period)


async def live(driver: Driver, period: float) -> None:
    await _start_live(driver, period)
    await finish(driver, live=True)
    await expect(driver, "events", locked=True, overflow=False, restarted=False)


async def held(driver: Driver, period: float, config: Config) -> None:
    """Whenever the output's buffer has emptied, it is held for as many clocks as it has beats."""
    radar, (sink,) = await _start_live(driver, period), driver.monitors
    last = allow_all(driver)

    def over() -> bool:
        return radar.sent == radar.due

    while not await driver.stream(last, until=lambda: over() or sink.board.sample > 0):
        if over():
            break
        driver.monitors, sink.ready.value = [], 0
        for _ in range(config.range_compression.fft_size):
            if over():
                break
            await driver.tick()
        driver.monitors, sink.ready.value = [sink], 1
        await driver.stream(last, until=lambda: over() or not known(sink.valid, "m_axis_tvalid"))
    await finish(driver, live=True)


async def change(driver: Driver, period: float) -> None:
    """The change is written while the pulses go on, and waits for the interval's end."""
    first, second, *_ = driver.recording.phases
    radar = await _start_live(driver, period)
    await await_event(driver, "locked", 4 * int(period))
    await driver.write_registers([(ADDRESS["prf_millihertz"], 1)], "SLVERR")
    await driver.write_registers(second.writes)
    if radar.sent >= first.ends[radar.stream.name]:
        raise Fault("the writes took longer than an interval")
    await expect(driver, "status", pending=True)
    refused = [(ADDRESS[name], 0) for name in ("transmit_antenna", "table_crc")]
    await driver.write_registers([*refused, control("apply")], "SLVERR")
    await finish(driver, live=True)
    await expect(driver, "events", applied=True, filled=False, overflow=False)


async def _next_packet(driver: Driver) -> list[int]:
    """From an output that no monitor watches."""
    dut, beats = driver.dut, []
    dut.m_axis_tready.value = 1
    for _ in range(2 * driver.ports.quiet_clocks):
        await driver.tick()
        if known(dut.m_axis_tvalid, "m_axis_tvalid"):
            beats.append(known(dut.m_axis_tdata, "m_axis_tdata"))
            if known(dut.m_axis_tlast, "m_axis_tlast"):
                dut.m_axis_tready.value = 0
                return beats
    raise Fault("no packet came")


def _is_whole(beats: list[int]) -> bool:
    return len(beats) == HEADER.itemsize // BEAT_BYTES + (beats[1] >> 32) + 2


async def _unwatched(driver: Driver, start: tuple[int, int]) -> None:
    """The case begins, with its output held."""
    driver.connect()
    driver.monitors = []
    driver.dut.m_axis_tready.value = 0
    await driver.write_registers([start])
    allow_all(driver)


async def _abort(driver: Driver) -> list[list[int]]:
    """It ends though the output is held. Returns what was left in the buffer."""
    await driver.write_registers([control("abort")])
    await await_event(driver, "ended", 4)
    await expect(driver, "status", running=False, busy=False, locked=False)
    driver.connect()
    driver.monitors, left = [], []
    driver.dut.m_axis_tready.value = 0
    await driver.until_still(8)
    while known(driver.dut.m_axis_tvalid, "m_axis_tvalid"):
        left.append(await _next_packet(driver))
        await driver.until_still(8)
    driver.connect()
    return left


async def aborted(driver: Driver) -> None:
    """An abort with the output's buffer full, and a reset in mid-line, which breaks every seal."""
    start = await _upload(driver)
    await _unwatched(driver, start)
    await driver.until_still(driver.ports.quiet_clocks // 2)
    *whole, cut = await _abort(driver)
    if not all(map(_is_whole, whole)) or _is_whole(cut):
        raise Fault("the abort should have cut the last packet, and no other")
    await _unwatched(driver, start)
    radar = driver.sources[0]
    await driver.stream(
        allow_all(driver), until=lambda: radar.sent > driver.trial.resets[0] * radar.due
    )
    await driver.reset()
    await driver.write_registers([start], "SLVERR")
    entries = ADDRESS["table_data"], ADDRESS["table_q"]
    *writes, _ = driver.recording.phases[0].writes
    # A table with one bank has only to be sealed again.
    window = writes.index((ADDRESS["table_select"], 5))
    await driver.write_registers([write for write in writes[:window] if write[0] not in entries])
    await driver.write_registers(writes[window:])
    await _play(driver, start)


async def _inject(driver: Driver, table: int, entry: int, bits: int) -> None:
    """Flips bits of an entry."""
    place = (ADDRESS["table_select"], table), (ADDRESS["table_offset"], entry)
    await driver.write_registers(place)
    value = await driver.read_register(ADDRESS["table_data"])
    await driver.write_registers([*place, (ADDRESS["table_inject"], value ^ bits)])


async def _expect_upset(driver: Driver, tables: int) -> None:
    every = (1 << 6) - 1
    wanted = {"tables_upset": tables, "tables_sealed": every & ~tables}
    await driver.check_registers([Read(name, ADDRESS[name], bits) for name, bits in wanted.items()])


async def _expect_first_product(driver: Driver, faults: Mark) -> None:
    while (beats := await _next_packet(driver))[0] >> 40 & 0xFF != Kind.POWER_MOMENTS:
        pass
    if beats[-2] != faults:
        raise Fault(f"the first product has the faults {beats[-2]}, not {faults.name}")


async def external(driver: Driver, period: float, config: Config) -> None:
    """A late memory that refuses its reads, and then `change` with a sound one."""
    sizes = layout(config)
    memory = AxiMemory(driver, sizes, 0)
    memory.failing, memory.write_latency = "r", partial(next, iter([sizes.latency + 1]), 0)
    await _unwatched(driver, await _upload(driver))
    await _expect_first_product(driver, Mark.MEMORY)
    for event in "memory_error", "memory_slow":
        await await_event(driver, event, 4)
        await expect(driver, "events", **{event: False})
    await _abort(driver)
    memory.failing = ""
    await change(driver, period)
    await expect(driver, "events", memory_error=False, memory_slow=False)
    memory.check_finished()


async def upset_tables(driver: Driver, config: Config) -> None:
    """No start with a table unloaded or changed. An upset marks the first row that it spoils."""
    start = driver.recording.phases[0].writes[-1]
    await driver.write_registers([start], "SLVERR")
    await _upload(driver)
    entries, crcs = registers.table_entries(config), list(registers.table_crcs(config).values())
    lasts = [len(table) - 1 for table in entries.values()]

    async def seal(table: int, reply: str = "OKAY") -> None:
        await driver.write_registers([(ADDRESS["table_select"], table)])
        await driver.write_registers([(ADDRESS["table_crc"], crcs[table])], reply)

    for table, codes in enumerate(entries.values()):
        place = (ADDRESS["table_select"], table), (ADDRESS["table_offset"], lasts[table])
        await driver.write_registers(place)
        parts = zip(("table_data", "table_q"), codes[-1].tolist(), strict=True)
        await driver.check_registers([Read(name, ADDRESS[name], value) for name, value in parts])
        await driver.read_register(ADDRESS["table_data"], "SLVERR")
    for flipped, reply in (4, "SLVERR"), (0, "OKAY"):
        await driver.write_registers([*place, (ADDRESS["table_data"], int(codes[-1, 0]) ^ flipped)])
        await driver.write_registers([start], "SLVERR")
        await seal(table, reply)

    # Two flipped bits keep the parity, so only the background check can find them.
    await _inject(driver, 5, 0, 3)
    await await_event(driver, "table_upset", CHECK_PACE * (sum(lasts) + 30))
    await _expect_upset(driver, 1 << 5)
    await driver.write_registers([start], "SLVERR")
    await _inject(driver, 5, 0, 3)
    await seal(5)

    # Sealing a table begins the background check after it, so the parity finds these first.
    await _unwatched(driver, start)
    await _expect_upset(driver, 0)
    for table in 3, 4:
        await _inject(driver, table, lasts[table], 1)
    await _expect_first_product(driver, Mark.TABLE)
    await _expect_upset(driver, 0b11000)
    await _abort(driver)
    for table in 3, 4:
        await _inject(driver, table, lasts[table], 1)
        await seal(table)
    await _play(driver, start)
