"""The beamformer's core behind `bt_corner_turn_axi`, against a memory that is late or fails."""

import itertools
import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from bittrue.config import Config, load_config
from bittrue.config.schema import PULSES
from bittrue.hardware.blocks.beamformer import BLOCK, LATENCY, case_blocks
from bittrue.hardware.external_memory import WRITE_BURSTS, Layout, layout
from bittrue.hardware.ports import Ports

from .. import clocking
from ..axi_memory import AxiMemory
from ..driver import Driver
from ..external import BASE_ADDRESS, use_external_memory
from ..rigs import with_cases
from ..scoreboard import Fault
from ..streams import known
from ..trials import Rig, Trial
from ._extremes import VARIANTS


async def _powered(driver: Driver, sizes: Layout) -> AxiMemory:
    driver.dut.memory_rst.value = 1
    await clocking.run(driver.dut.clk, clocking.edge())
    memory = AxiMemory(driver, sizes, BASE_ADDRESS)
    await clocking.run(driver.dut.clk, clocking.edge())
    driver.dut.memory_rst.value = 0
    return memory


def _expect(driver: Driver, when: str, **flags: int) -> None:
    for name, level in flags.items():
        if known(driver.dut[name], name) != level:
            raise Fault(f"{name} is {1 - level} {when}")


async def _until(driver: Driver, what: str, holds: Callable[[], object]) -> None:
    """The case from its start. Every beam up to there is compared."""
    (phase,) = driver.recording.phases
    await driver.set_up(phase)
    if await driver.stream(phase, until=lambda: bool(holds())):
        raise Fault(f"the case ended without {what}")


async def _cleared(driver: Driver, memory: AxiMemory) -> None:
    """The input opens again once the last burst is over."""
    await driver.reset()
    for _ in range(driver.ports.quiet_clocks):
        await driver.tick()
        _expect(driver, "after a clear", slow=0, error=0, available=0, read_ready=0)
        if known(driver.dut.s_axis_tready, "s_axis_tready"):
            return memory.check_finished()
    raise Fault("the input stayed shut after a clear")


async def within_latency(driver: Driver, sizes: Layout) -> None:
    """Any latency up to the stated one, which is often met exactly, leaves the flags low."""
    memory, rng = await _powered(driver, sizes), random.Random(0)
    memory.write_latency = memory.read_latency = lambda: min(
        sizes.latency, rng.randrange(2 * sizes.latency)
    )
    await driver.replay()
    _expect(driver, "with a memory within the latency", slow=0, error=0)
    memory.check_finished()


async def stalled(driver: Driver, sizes: Layout) -> None:
    """Stalls on all five channels, and a clear inside a line, a write burst and a read burst."""
    memory, rng = await _powered(driver, sizes), random.Random(0)
    # On each clock around the end of the first line, and so inside its padding.
    for clocks in range((sizes.tiles - 1) * sizes.words, sizes.tiles * sizes.words + 2):
        await _until(driver, "a clear", partial(next, iter([False] * clocks), True))
        await _cleared(driver, memory)
    memory.stall(0.3, rng)
    memory.write_latency = memory.read_latency = lambda: rng.randrange(sizes.latency)
    for channel, bursts in ("w", 5), ("r", 2 * PULSES + 1), ("r", 3 * PULSES + 2):
        enough = memory.beats[channel] + bursts * sizes.beats
        await _until(driver, "a burst to cut", partial(memory.in_mid_burst, channel, enough))
        await driver.reset()
    await driver.replay()
    _expect(driver, "with no error reply", error=0)
    memory.check_finished()


async def flagged(driver: Driver, sizes: Layout) -> None:
    """Each fault raises its own flag alone. It stays until a clear, and then a run is whole."""
    dut, memory = driver.dut, await _powered(driver, sizes)

    def refuses(channel: str) -> bool:
        return all(known(dut[f"m_axi_{channel}{name}"], name) for name in ("valid", "resp"))

    async def raises(flag: str, cause: str, sign: Callable[[], object] | None = None) -> None:
        await _until(driver, f"{flag} from {cause}", sign or (lambda: known(dut[flag], flag)))
        memory.write_latency = memory.read_latency = int
        memory.willing = {}
        for _ in range(4):
            await driver.tick()
            _expect(driver, f"after {cause}", **{"slow": 0, "error": 0, flag: 1})
        await _cleared(driver, memory)

    # The first burst or tile alone is late, and by one clock.
    memory.write_latency = partial(next, iter([sizes.latency + 1]), 0)
    await raises("slow", "a late write")
    memory.read_latency = partial(next, iter([sizes.latency + 1]), 0)
    await raises("slow", "a late read")
    # Each burst is in time, but they come faster than they go.
    memory.willing = {"w": itertools.cycle([True] + [False] * (4 * sizes.words // sizes.beats))}
    await raises("slow", "a narrow memory")
    # With no answers the buffer fills, and a clear cannot end, nor lower the flag for long.
    memory.willing, before = {"b": itertools.repeat(False)}, memory.beats["aw"]
    clocks = itertools.count()
    await _until(driver, "a full buffer", lambda: next(clocks) > 2 * WRITE_BURSTS * sizes.words)
    if (bursts := memory.beats["aw"] - before) != WRITE_BURSTS:
        raise Fault(f"{bursts} bursts were written without an answer, not {WRITE_BURSTS}")
    await driver.reset()
    for _ in range(2):
        await driver.tick()
    _expect(driver, "with a memory that is still silent", slow=1, s_axis_tready=0)
    memory.willing = {}
    await _cleared(driver, memory)
    # The flag must follow the reply at once. The bursts that the clear discards fail too.
    for kind, channel in ("w", "b"), ("r", "r"):
        memory.failing, memory.write_latency = kind, lambda: 3 * sizes.words
        await raises("error", f"SLVERR on {channel}", partial(refuses, channel))
    memory.failing = ""
    await driver.replay()
    _expect(driver, "after a whole run", slow=0, error=0)
    memory.check_finished()


def _ports(config: Config) -> Ports:
    return replace(BLOCK.ports(config), quiet_clocks=4 * layout(config).latency)


_BLOCK = replace(with_cases(BLOCK, external=BLOCK.cases["noise"]), ports=_ports)


def _rig(words: str, bins: int, *labels: str) -> Rig:
    short = load_config("small").replace(VARIANTS[words])
    config = short.replace({"radar.samples": short.radar.samples - short.radar.bins + bins})
    sizes = layout(config)
    # With a prompt memory the input never waits, and the last block leaves within a block's time.
    prompt = (case_blocks(config) + 1) * 2 * PULSES * sizes.tiles * sizes.words + LATENCY
    # The late Doppler lets the memory fill with two blocks.
    late = {"s_axis_doppler": 3 * PULSES * sizes.tiles * sizes.words}
    trials = {
        "latency": Trial("external", script=partial(within_latency, sizes=sizes)),
        "full": Trial(
            "external", idle=0.1, line_clocks=late, script=partial(within_latency, sizes=sizes)
        ),
        "clear": Trial("external", stall=0.2, script=partial(stalled, sizes=sizes)),
        "flags": Trial("external", max_clocks=prompt, script=partial(flagged, sizes=sizes)),
    }
    chosen = [replace(trials[label], label=label) for label in labels]
    return Rig(_BLOCK, config, chosen, use_external_memory)


def external_rigs() -> dict[str, Rig]:
    """Words of 5, 2 and 8 lanes, on lines whose last burst has 1, all 8 and 3 of them."""
    return {
        "external": _rig("flight_words", 17, "latency", "clear", "flags"),
        "external_narrow": _rig("narrow_words", 16, "full"),
        "external_wide": _rig("wide_words", 19, "latency"),
    }
