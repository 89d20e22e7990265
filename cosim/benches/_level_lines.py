"""Lines that repeat one beat. Python sleeps through them, so they cost only the HDL's own time."""

import itertools
from collections.abc import Sequence

from cocotb.simtime import get_sim_time
from cocotb.triggers import FallingEdge, First, Timer

from ..driver import PERIOD_NS, Driver
from ..scoreboard import Fault
from ..streams import Source, known


async def _repeat(driver: Driver, source: Source, beats: int) -> None:
    """Until the beat on offer has been taken so many times."""
    waited = 0
    while beats:
        await driver.tick()
        if not known(source.ready, "tready"):
            if (waited := waited + 1) > 2 * driver.ports.quiet_clocks:
                raise Fault(f"{source.stream.name} took nothing for {waited} clocks")
            continue
        beats, waited = beats - 1, 0
        if beats > 1:
            start = get_sim_time("ns")
            await First(Timer((beats - 1) * PERIOD_NS + 1, "ns"), FallingEdge(source.ready))
            beats -= round(get_sim_time("ns") - start) // PERIOD_NS


async def level_lines(driver: Driver, lengths: Sequence[int]) -> None:
    """Each recorded beat is a line, of one beat once `lengths` are used up.

    No output may be due during a longer line, since none is watched then.
    """
    (phase,), (source,) = driver.recording.phases, driver.sources
    await driver.set_up(phase)
    driver.sources = []
    source.valid.value = 1
    every_length = itertools.chain(lengths, itertools.repeat(1))
    for (word, _), length in zip(source.beats, every_length, strict=False):
        source.data.value = word
        for last, beats in (0, length - 1), (1, 1):
            source.last.value = last
            await _repeat(driver, source, beats)
        driver.outcome.clocks += length
    source.valid.value = 0
    source.sent, driver.sources = source.due, [source]
    await driver.stream(phase)
    await driver.settle()
    await driver.check_counts(phase)
