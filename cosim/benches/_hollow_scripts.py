"""Ways to drive the hollow top. Its stand-ins let each cause of a flag be given alone."""

import random
from typing import Any

import cocotb
from cocotb.simtime import get_sim_time
from cocotb.triggers import FallingEdge, First, Timer

from bittrue.config import Config
from bittrue.hardware.segments import Read
from bittrue.hardware.top import registers
from bittrue.hardware.top.packets import Fault as InputFault
from bittrue.hardware.top.registers import ADDRESS, control

from ..driver import PERIOD_NS, Driver
from ..scoreboard import Fault
from ..streams import Source, known
from ._hollow import DELAYS, PLAYED, flight_drain
from ._obp_scripts import expect_header, expect_status

_ECHO, _CAL, _BLOCK = "s_axis", "s_axis_cal", "s_axis_block"
_APPLIED, _LOOKS = PLAYED["doppler"], PLAYED["looks"]
#: The beats of a block whose lines have two samples.
_WHOLE = {_BLOCK: 1, _CAL: 72, _ECHO: 36, _LOOKS: 2, _APPLIED: 2}
MOST_BLOCKS = 4  # that a trial of the flags sends
#: The stream that is late, by how many beats of each block, and for how many blocks.
_LATE = (
    (_ECHO, 0, 1),
    (_ECHO, 1, 1),
    (_CAL, 1, 1),
    (_CAL, 72, 1),
    (_LOOKS, 2, MOST_BLOCKS),
    (_APPLIED, 2, MOST_BLOCKS),
)
_HELD_BEATS = 65  # by the FIFO behind an ADC input
_SLACK = 64  # more clocks than a beat takes to cross the top


def _source(driver: Driver, name: str) -> Source:
    return next(source for source in driver.sources if source.stream.name == name)


async def _wait(driver: Driver, clocks: int) -> None:
    for _ in range(clocks):
        await driver.tick()


async def _restart(driver: Driver, *flags: str) -> None:
    """A run whose packets are not compared."""
    driver.connect()
    driver.monitors = []
    await driver.write_registers([control("start", *flags)])
    await expect_status(driver, overflow=False, misframed=False, busy=False)


async def _send(driver: Driver, name: str, beats: int) -> None:
    source = _source(driver, name)
    source.due += beats
    for _ in range(beats + _SLACK):
        if source.sent == source.due:
            return
        await driver.tick()
    raise Fault(f"{name} took {source.sent} of {source.due} beats")


async def _offer(driver: Driver, name: str, lost: bool) -> None:
    """One beat that cannot be taken. The status and the next header must say if it is `lost`."""
    await expect_status(driver, overflow=False)
    source = _source(driver, name)
    sent, source.due = source.sent, source.due + 1
    await _wait(driver, 2)
    if source.sent > sent:
        raise Fault(f"{name} took a beat that it had no place for")
    await expect_status(driver, overflow=lost, misframed=False)
    await _send(driver, _APPLIED, 1)
    await expect_header(driver, InputFault.OVERFLOW if lost else InputFault(0), skip=False)


async def _fill_after_stop(driver: Driver, name: str, flags: tuple[str, ...]) -> None:
    """No further block is wanted, but the one that has begun still counts."""
    taker = driver.dut.chain["doppler_estimator" if name == _ECHO else "cal_averager"]
    taker.s_axis_tready.value = 0
    await _restart(driver, "live", *flags)
    blocks, rest = divmod(_HELD_BEATS, _WHOLE[name])
    for beats in [_WHOLE[name]] * blocks + [rest]:
        await _send(driver, _BLOCK, 1)
        await _send(driver, name, beats)
    await driver.write_registers([control("stop")])
    await _offer(driver, name, lost=True)
    taker.s_axis_tready.value = 1


async def overflow_alone(driver: Driver) -> None:
    """Each way in which each ADC input can lose a beat, and each refusal that is no loss."""
    for name, flags in (_ECHO, ()), (_CAL, ("calibration",)):
        await _restart(driver, "live", *flags)
        await _offer(driver, name, lost=True)
        # After a loss, a tlast that is out of place is no fault of the source.
        source = _source(driver, name)
        source.beats = ((data, 1 - last) for data, last in source.beats)
        await _send(driver, _BLOCK, 1)
        await _send(driver, name, 4)
        await expect_status(driver, overflow=True, misframed=False)
        await _fill_after_stop(driver, name, flags)
        await _restart(driver, *flags)
        await _offer(driver, name, lost=False)
        await _restart(driver, "live", *flags)
        await _send(driver, _BLOCK, 1)
        await _send(driver, name, _WHOLE[name])
        await driver.write_registers([control("stop")])
        await _offer(driver, name, lost=False)
    await _restart(driver, "live")
    await _offer(driver, _CAL, lost=False)


async def _clocks_busy(driver: Driver) -> int:
    """From now, and at most a little over the time that the averages are given to drain."""
    start, busy = get_sim_time("ns"), driver.dut.busy
    if known(busy, "busy"):
        await First(Timer((flight_drain() + _SLACK) * PERIOD_NS + 1, "ns"), FallingEdge(busy))
    await driver.tick()
    return round(get_sim_time("ns") - start) // PERIOD_NS


async def busy_alone(driver: Driver) -> None:
    """A block keeps the core busy from its first sample, for as long as any part of it is due."""
    await _restart(driver)
    await _send(driver, _BLOCK, 1)
    await _send(driver, _ECHO, 1)
    await driver.tick()
    if not known(driver.dut.busy, "busy"):
        raise Fault("the core is not busy on the clock after a block's first sample")
    for late, missing, blocks in _LATE:
        await _restart(driver, "calibration")
        for name, beats in [*_WHOLE.items()] * blocks:
            await _send(driver, name, beats - missing * (name == late))
        await driver.tick()
        clocks = await _clocks_busy(driver)
        if clocks < flight_drain() or bool(missing) != known(driver.dut.busy, "busy"):
            raise Fault(f"with {missing} beats of {late} due, the core was busy {clocks} clocks")
        await expect_status(driver, busy=bool(missing))


async def cut_headers(driver: Driver) -> None:
    """A start on each clock around that of a header. A packet that has begun must be ended."""
    dut = driver.dut
    for lead in range(-2, 4):
        await _restart(driver)
        ended = 1
        for clock in range(24):
            if clock == max(-lead, 0):
                _source(driver, _APPLIED).due = 1
            if clock == max(lead, 0):
                address, value = control("start")
                cocotb.start_soon(driver.registers.write_dword(address, value))
            await driver.tick()
            if known(dut.m_axis_tvalid, "m_axis_tvalid"):
                ended = known(dut.m_axis_tlast, "m_axis_tlast")
        if not ended:
            raise Fault("a start left a packet without its tlast")


async def whole_run(driver: Driver) -> None:
    first, last = driver.recording.phases
    await driver.set_up(first)
    await driver.stream(first)
    await driver.set_up(last)
    await _clocks_busy(driver)
    await driver.stream(last)
    await driver.settle()
    await driver.check_counts(last)


async def _settings(driver: Driver) -> None:
    """Every bit of the windows and of the intervals' lengths must reach the estimator."""
    rng, estimator = random.Random(0), driver.dut.chain.doppler_estimator
    for port, first, count in ("windows", "near_window_first", 4), ("blocks", "ocean_blocks", 2):
        width = len(estimator[port]) // count
        some = [rng.getrandbits(width) for _ in range(count)]
        for values in some, [value ^ (1 << width) - 1 for value in some]:
            writes = [(ADDRESS[first] + 4 * n, value) for n, value in enumerate(values)]
            await driver.write_registers(writes)
            await driver.tick()
            wanted = sum(value << n * width for n, value in enumerate(values))
            if (actual := known(estimator[port], port)) != wanted:
                raise Fault(f"the estimator's {port}: expected {wanted:#x}, actual {actual:#x}")


def _table_reader(chain: Any, table: int) -> Any:
    if table < 4:
        return chain.g_channel[table // 2].range_compressor
    return chain.beamformer if table == 4 else chain.multilook


async def far_entries(driver: Driver, config: Config) -> None:
    """Each table is written across the middle of its addresses and at its end, and read there."""
    driver.monitors = []
    await _settings(driver)
    dut, size, words = driver.dut, config.range_compression.fft_size, config.words
    for number, codes in enumerate(registers.table_codes(config).values()):
        middle = 1 << (len(codes) - 1).bit_length() - 1
        await driver.write_registers([(ADDRESS["table_select"], number)])
        values = {n: 8 * number + k for k, n in enumerate({0, middle - 1, middle, len(codes) - 1})}
        for entry, value in sorted(values.items()):
            data = ADDRESS["table_data"], value
            await driver.write_registers([(ADDRESS["table_offset"], entry), data])
            await driver.check_registers([Read("table_offset", ADDRESS["table_offset"], entry + 1)])
        await driver.write_registers([data], "SLVERR")
        for entry, value in values.items():
            # Each channel reads its own references, and each open row its own part of the window.
            (channel, swath), (row, index) = (
                divmod(number, 2),
                divmod(entry, config.multilook.posting_blocks),
            )
            port, read, address, lsb = {
                4: ("range", 1, entry, 0),
                5: ("window", 1, index, row * words.azimuth_weight.width),
            }.get(number) or (
                "reference",
                1 << channel,
                (swath * size + entry) * (2 * size) ** channel,
                2 * words.reference.width * channel,
            )
            if "Verilator" in cocotb.SIM_NAME:  # it keeps no value written to a wire
                reader = _table_reader(dut.chain, number)
                reader.table_read.value = 1
                if port == "reference":
                    reader.table_advance.value = 1
                reader.table_read_address.value = address // (2 * size if read > 1 else 1)
            else:
                dut[f"{port}_read"].value, dut[f"{port}_address"].value = read, address
                dut.reference_advance.value = 3
            await _wait(driver, 4)
            bits = str(dut[f"{port}_data"].value)[::-1][lsb : lsb + 8][::-1]
            if bits != f"{value:08b}":
                raise Fault(f"entry {entry} of table {number} reads {bits}, not {value:08b}")


def _all_moved(driver: Driver) -> bool:
    return all(monitor.board.seen == monitor.board.due for monitor in driver.monitors)


async def long_lines(driver: Driver) -> None:
    """No packet leaves until the FIFOs hold all that they may have to. Then the whole case."""
    (phase,) = driver.recording.phases
    await driver.set_up(phase)
    applied, moments, image = (_source(driver, PLAYED[n]) for n in ("doppler", "moments", "image"))
    due, applied.due = applied.due, 0
    await driver.stream(phase, until=lambda: 2 * moments.sent >= moments.due)
    await driver.stream(phase, until=lambda: image.sent == image.due)
    applied.due = due
    # The delays would be replayed 16 more times.
    delays = next(sink for sink in driver.monitors if sink.stream.name == DELAYS)
    await driver.stream(phase, until=lambda: delays.board.seen == delays.board.due)
    driver.monitors.remove(delays)
    delays.ready.value = 0
    await driver.stream(phase, until=lambda: _all_moved(driver))
    await driver.check_counts(phase)
