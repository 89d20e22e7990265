"""`obp_system` with a stand-in for its chain, on lines so short that a block takes 360 clocks."""

import itertools
import re
from collections.abc import AsyncIterator, Iterator, Mapping
from contextlib import asynccontextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from bittrue.config import Config, load_config
from bittrue.config.schema import PULSES
from bittrue.hardware import stimulus
from bittrue.hardware.block import Bits, block_names, find_block
from bittrue.hardware.blocks import obp_system
from bittrue.hardware.blocks._channels import channel_columns, channel_fields
from bittrue.hardware.blocks.obp import signal_chunks
from bittrue.hardware.generate import common_constants
from bittrue.hardware.ports import Ports, Stream
from bittrue.hardware.segments import Read, Segment
from bittrue.hardware.system import registers
from bittrue.hardware.system.registers import ADDRESS, EVENTS, LEAST_GAP, control
from bittrue.hardware.system.run import ADC, adc_columns, places, word_columns
from bittrue.hardware.system.run import BLOCK as WORDS
from bittrue.hardware.system.upsets import numbered
from bittrue.stream.chunk import ECHO

from ..driver import Driver
from ..rigs import flight_with_bins, with_cases
from ..scoreboard import Fault
from ..streams import known
from ..trials import Rig, Trial
from ._obp_registers import reset_in_mid_access
from ._radar import expect
from ._stand_ins import write_stand_in
from ._surroundings import BLOCK, LINE, PERIOD, SAMPLES, Place, Surroundings, path_of

_ECHOES, _PULSES_IN = "chain.echo", "chain.cal"
_PULSE_CLOCKS, _ADC_PS = 20, 7148
_BLOCK_CLOCKS = 2 * PULSES * _PULSE_CLOCKS
_BUFFER_SAMPLES, _MOST_BLOCKS = 3, 400
_STARTS = 88
#: Legal, and each at its limit.
_SETTINGS = {
    **{"near_window_first": 1, "near_window_end": 2, "far_window_first": 2, "far_window_end": 4},
    **{"ocean_blocks": 2, "land_blocks": _MOST_BLOCKS},
    **{"pulse_clocks": _PULSE_CLOCKS, "longest_gap": LEAST_GAP, "prf_millihertz": 1},
}
#: Each breaks one rule alone.
_ILLEGAL_PARAMETERS = [
    {"near_window_first": 2},
    {"near_window_end": 3},
    {"far_window_first": 4},
    {"near_window_first": 2, "near_window_end": 3, "far_window_first": 3, "far_window_end": 5},
    {"near_window_first": 0},
    *({f"{mode}_blocks": n} for mode in ("ocean", "land") for n in (0, 3, _MOST_BLOCKS + 2)),
]
_ILLEGAL_SETTINGS = [{"longest_gap": LEAST_GAP - 1}, {"prf_millihertz": 0}]


def _writes(values: Mapping[str, int]) -> list[tuple[int, int]]:
    return [(ADDRESS[name], value) for name, value in values.items()]


async def _read(driver: Driver, **values: int) -> None:
    await driver.check_registers([Read(name, ADDRESS[name], n) for name, n in values.items()])


@asynccontextmanager
async def _loaded(driver: Driver, config: Config) -> AsyncIterator[Surroundings]:
    driver.sources, driver.monitors = [], []
    await driver.write_registers(driver.recording.phases[0].writes)
    around = Surroundings(driver, config)
    try:
        yield around
    finally:
        await around.close()


async def _start(around: Surroundings, calibration: bool = True) -> Place | None:
    """Returns the pulse that it came in the middle of."""
    around.calibration, around.listening = calibration, False
    flags = ["start", "live"] + ["calibration"] * calibration
    await around.driver.write_registers([control(*flags)])
    sending = around.radar.sending
    await around.wait(2 * _PULSE_CLOCKS)  # the packet that it has cut leaves
    around.runs[:], around.listening = around.runs[-1:], True
    return sending


async def _blocks(around: Surroundings, run: int, count: int, blocks: float) -> None:
    """Until that run has sent `count` blocks, which may take as long as `blocks`."""
    runs = around.runs
    if not await around.wait(
        int(blocks * _BLOCK_CLOCKS), lambda: len(runs) > run and len(runs[run].headers) >= count
    ):
        raise Fault(f"run {run} did not send {count} blocks in the time of {blocks}")


async def _exact(around: Surroundings, run: int = 0, blocks: float = 4.5) -> int:
    """A run's first block must be whole. Returns its number."""
    await _blocks(around, run, 1, blocks)
    first, lost = around.losses(run, 1)
    if lost or (around.calibration and first % 2):
        raise Fault(f"run {run} began with block {first}, and lost {sorted(lost)}")
    return first


async def _event(around: Surroundings, event: str, blocks: float) -> None:
    await around.driver.write_registers(_writes({"event_mask": EVENTS.bits(event)}))
    irq = around.driver.dut.irq
    await around.wait(2)
    if not await around.wait(int(blocks * _BLOCK_CLOCKS), lambda: known(irq, "irq")):
        raise Fault(f"no event {event} came in the time of {blocks} blocks")


async def _any_moment(around: Surroundings) -> None:
    """Starts that are spread over two blocks and over a line, with and without calibration."""
    cut = set()
    for n in range(_STARTS):
        radar, calibration = around.radar, n < _STARTS // 2
        radar.time += -radar.time % (2 * BLOCK) + 23 * n % (2 * BLOCK)
        # A word that was due before the start has gone to the run before, or was never sent.
        latest = (radar.time + LINE + PERIOD) // BLOCK + 1
        place = await _start(around, calibration)
        cut.add(place and (calibration, place[1], path_of(place)))
        if (first := await _exact(around)) > latest + calibration:
            raise Fault(f"start {n} locked on to block {first}, which is later than it had to")
    if len({place[1:] for place in cut if place}) < 2 * 4:
        raise Fault(f"the starts fell in only these pulses: {cut}")


async def _restarts(around: Surroundings, blocks: float, overflow: bool) -> None:
    await _exact(around, 1, blocks)
    if not around.runs[0].ended:
        raise Fault("the run that could not go on had no end packet")
    await expect(around.driver, "events", restarted=True, overflow=overflow, ended=False)
    await _read(around.driver, runs=1)


async def _lost_track(around: Surroundings) -> None:
    """An output that is held, a long silence and a jump each end the run, and another begins."""
    radar, ready = around.radar, around.driver.dut.m_axis_tready
    await _start(around)
    ready.value = 0
    await around.wait(12 * _BLOCK_CLOCKS)
    ready.value = 1
    await _restarts(around, 6, overflow=True)
    around.losses(0, len(around.runs[0].headers))
    for jump in False, True:
        await _start(around)
        await _exact(around)
        if jump:
            radar.time += 100 * BLOCK
        else:
            radar.silent = range(radar.time // LINE + 1, radar.time // LINE + LEAST_GAP + 4)
        await _restarts(around, 8, overflow=False)


async def _kept_track(around: Surroundings) -> None:
    """Upsets that lose what they touch, and no more."""
    radar, driver = around.radar, around.driver
    await _start(around)
    line = PULSES * (await _exact(around) + 2)
    radar.unended = {(line + 1, slot % 2, slot) for slot in range(3)}
    radar.link_down = {(line + 3, 0, ECHO), (line + 4, 1, 0)}
    await _read(driver, strays=0)
    radar.words.append(line // PULSES + 1000)
    await _blocks(around, 0, 3, 3)
    if (lost := around.losses(0, 3)[1]) != radar.link_down:
        raise Fault(f"with the link down in {radar.link_down}, these were lost: {lost}")
    # The word, and the rest of each pulse that was cut.
    await _read(driver, strays=3, filled_echoes=1, filled_calibration=1, stale_words=0)
    radar.silent = range(line + 2 * PULSES - 3, line + 2 * PULSES - 3 + LEAST_GAP)
    await _blocks(around, 0, 7, 5)
    lost = around.losses(0, 7)[1] - radar.link_down
    if lost != {(n, swath, slot) for n in radar.silent for swath in (0, 1) for slot in range(3)}:
        raise Fault(f"a silence in {radar.silent} lost {sorted(lost)}")
    await expect(driver, "events", filled=True, stray=True, restarted=False, overflow=False)


async def _reset(around: Surroundings) -> None:
    """A table with one bank has only to be sealed again."""
    driver, around.listening = around.driver, False
    await driver.reset()
    driver.sources, driver.monitors = [], []
    driver.dut.m_axis_tready.value = 1
    writes = driver.recording.phases[0].writes
    window = writes.index((ADDRESS["table_select"], 5))
    entries = ADDRESS["table_data"], ADDRESS["table_q"]
    await driver.write_registers([write for write in writes[:window] if write[0] not in entries])
    await driver.write_registers(writes[window:])


async def _stopped_clock(around: Surroundings) -> None:
    """Every command ends with no `adc_clk`, and a reset needs neither that nor a quick one."""
    driver = around.driver
    driver.other_clocks["adc_clk"].stop()
    for command, blocks in ("stop", 1.5), ("stop", 0.2), ("abort", 0.02):
        await driver.write_registers([control(command)])
        await _event(around, "ended", blocks)
        await around.wait(_PULSE_CLOCKS)
        if around.runs[0].ended != (command == "stop"):
            raise Fault("a stop must send an end packet, and an abort none")
        await expect(driver, "status", running=False, busy=False)
        await _start(around)
    await _reset(around)
    await _start(around)
    await driver.start_clock("adc_clk", 3 * _ADC_PS)
    await around.wait(_BLOCK_CLOCKS)
    await _reset(around)
    await driver.write_registers(_writes({"pulse_clocks": 3 * _PULSE_CLOCKS}))
    around.radar.time += (-around.radar.time - 2 * LINE) % (2 * BLOCK)
    await _start(around)
    await _exact(around, blocks=4.5)


async def _refusals(around: Surroundings) -> None:
    driver = around.driver

    async def refused(illegal: Mapping[str, int], command: tuple[int, int]) -> None:
        await driver.write_registers(_writes(illegal))
        await driver.write_registers([command], "SLVERR")
        await expect(driver, "status", legal="pulse_clocks" in illegal, pending=False)
        await driver.write_registers(_writes({name: _SETTINGS[name] for name in illegal}))
        await expect(driver, "status", legal=True)

    for illegal in *_ILLEGAL_PARAMETERS, *_ILLEGAL_SETTINGS:
        await refused(illegal, control("start"))
    await refused({"pulse_clocks": _PULSE_CLOCKS - 1}, control("start", "live"))
    await driver.write_registers([control("apply")], "SLVERR")
    await expect(driver, "status", running=False)
    await _start(around)
    for illegal in _ILLEGAL_PARAMETERS:
        await refused(illegal, control("apply"))
    between_runs = {"pulse_clocks": 99, "longest_gap": 99, "prf_millihertz": 99}
    await driver.write_registers(_writes({"table_select": 0}))
    beyond = {"table_select": 6, "table_offset": 1 << 16, "table_data": 0, "table_crc": 0}
    await driver.write_registers(_writes(between_runs | beyond), "SLVERR")
    await _read(driver, **{name: _SETTINGS[name] for name in between_runs}, tables_sealed=0x3F)
    # Each address bit is tried, so that no register has an alias.
    addresses = {
        *range(0, 0x108, 4),
        *(0x80 | 1 << n for n in range(8, len(driver.dut.s_axil_araddr))),
    }
    for access in "read", "write":
        allowed = {
            register.address + 4 * n
            for register in registers.REGISTERS
            for n in range(register.words * (access in register.access))
        }
        for address in sorted(addresses - allowed):
            if access == "read":
                await driver.read_register(address, "SLVERR")
            else:
                await driver.write_registers([(address, 0xFFFFFFFF)], "SLVERR")


async def _event_mask(around: Surroundings) -> None:
    driver, locked = around.driver, EVENTS.bits("locked")
    await _event(around, "locked", 3)
    others = EVENTS.bits(*EVENTS.flags) ^ locked
    for name, bits, raised in (
        ("event_mask", others, False),
        ("event_mask", locked, True),
        ("events", others, True),
        ("events", locked, False),
    ):
        await driver.write_registers(_writes({name: bits}))
        await around.wait(2)
        if known(driver.dut.irq, "irq") != raised:
            raise Fault(f"irq is not {raised:d} after {bits:#x} is written to {name}")


async def upsets(driver: Driver, config: Config) -> None:
    """One trial, since the tables take as long to load as any of its parts."""
    await reset_in_mid_access(driver)
    async with _loaded(driver, config) as around:
        for part in _refusals, _event_mask, _lost_track, _kept_track, _stopped_clock:
            await part(around)


async def starts(driver: Driver, config: Config) -> None:
    async with _loaded(driver, config) as around:
        await _any_moment(around)


def _tables(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    yield Segment(writes=[*registers.upload(config), *_writes(_SETTINGS)])


def _constants(config: Config) -> dict[str, int | Bits]:
    every = (find_block(name).constants(config) for name in block_names())
    return {name: value for constants in every for name, value in constants.items()} | {
        "SYSTEM_LEAST_PERIOD": _PULSE_CLOCKS,
        "SYSTEM_MOST_BLOCKS": _MOST_BLOCKS,
        "SYSTEM_OUTPUT_DEPTH": 16,
        "DOPPLER_BUFFER_SAMPLES": _BUFFER_SAMPLES,
        "OBP_DRAIN_CLOCKS": _PULSE_CLOCKS,
    }


def _hollow_out(hdl: Path, config: Config) -> None:
    for unit in "bt_obp_chain", "bt_corner_turn":
        write_stand_in(hdl, unit)


def _long_pulses(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """A line of flight's pulses, which goes through every frame of both stores."""
    flight = load_config("flight")
    (block,) = numbered(signal_chunks(config, rng, stimulus.noise, 1))
    echoes = stimulus.noise(rng, (1, 2, 2, flight.radar.samples), config.adc)
    pulses = stimulus.noise(rng, (1, 2, 2, 2, flight.calibration.samples), config.adc)
    line = itertools.islice(places(replace(block, echo=echoes, calibration=pulses)), 2 * 3)
    yield from _tables(config, rng)
    yield Segment(
        {ADC: adc_columns([pulse for _, pulse in line]), WORDS: word_columns(block, config)},
        {_ECHOES: channel_columns(echoes), _PULSES_IN: channel_columns(pulses)},
        writes=[control("start", "calibration")],
    )


def _watched_ports(config: Config) -> Ports:
    inner = (Stream(name, channel_fields(config.adc), "a pulse") for name in (_ECHOES, _PULSES_IN))
    own = obp_system.BLOCK.ports(config)
    return replace(own, outputs=(*inner, *own.outputs), quiet_clocks=200)


def _lengthen(hdl: Path, config: Config) -> None:
    """Only the pulses get flight's lengths, since its tables would take minutes to load."""
    flight = load_config("flight")
    lengths = common_constants(flight) | _constants(flight)
    _hollow_out(hdl, config)
    for path in hdl.glob("*/system/*"):
        text = path.read_text("utf-8")
        for name in "SAMPLES", "CAL_SAMPLES", "SYSTEM_SAMPLE_BITS":
            text = re.sub(rf"`?\bBT_{name}\b", str(lengths[name]), text)
        path.write_text(text, "utf-8")


def rigs() -> dict[str, Rig]:
    few = {
        "multilook.pixels": 2,
        "mitigation.image_edges": [2, 9],
        "calibration.samples": SAMPLES[0],
    }
    windows = {"doppler.windows_m": [[1000.0, 2000.0], [2200.0, 3300.0]]}
    config = flight_with_bins(SAMPLES[ECHO], few | windows)
    block = replace(with_cases(obp_system.BLOCK, radar=_tables), constants=_constants, uses=())
    chosen = [
        Trial("radar", script=partial(script, config=config), label=label, other_clock_ps=_ADC_PS)
        for label, script in {"upsets": upsets, "starts": starts}.items()
    ]
    long = replace(block, ports=_watched_ports, cases={"pulses": _long_pulses})
    return {
        "hollow": Rig(block, config, chosen, _hollow_out),
        "hollow_lines": Rig(long, config, [Trial("pulses")], _lengthen),
    }
