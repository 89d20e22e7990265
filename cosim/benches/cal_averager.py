"""`cal_averager`: the averages leave while the unused lines come in, and every kind of traffic."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from bittrue.config import Config, load_config
from bittrue.hardware import stimulus
from bittrue.hardware.blocks._averages import case_rows
from bittrue.hardware.blocks.cal_averager import (
    AVERAGED_PULSES,
    BEAT_CLOCKS,
    BLOCK,
    LINE_PULSES,
    average,
    case_lines,
    latency_bound,
)
from bittrue.hardware.segments import Segment

from ..driver import Driver
from ..rigs import with_cases
from ..trials import Bench, Rig, Trial
from ._averages import ONLY, VARIANTS, average_trials


async def held(driver: Driver, beats: int) -> None:
    """The output is held after `beats`, while the input runs on into later intervals."""
    (phase,), (sink,) = driver.recording.phases, driver.monitors
    await driver.set_up(phase)
    await driver.stream(phase, until=lambda: sink.board.seen == beats)
    await driver.hold_output()
    await driver.play()


async def reset_in_mid_pulse(driver: Driver) -> None:
    """A reset while an averaged pulse is leaving, which few of a case's beats do."""
    (phase,), (sink,) = driver.recording.phases, driver.monitors
    await driver.set_up(phase)
    await driver.stream(phase, until=lambda: sink.board.sample > 0)
    await driver.reset()
    await driver.play()


def trials(config: Config) -> list[Trial]:
    section = config.calibration
    line = LINE_PULSES * section.samples
    drain = AVERAGED_PULSES * BEAT_CLOCKS * section.samples + 1
    # The input waits only for what is left of the averages when the unused lines are over.
    wait = max(drain - (section.interval_lines - section.averaged_lines) * line, 0)
    clocks = case_lines(config) * line + (case_rows(config) - 1) * wait + drain
    timed = Trial("scene", max_clocks=clocks + latency_bound(config))
    # Two beats fill the output buffer. The next averages are then due before the pipeline can move.
    script = partial(held, beats=AVERAGED_PULSES * section.samples - 2)
    long = (
        Trial("long", script=script, label="held"),
        Trial("long", script=reset_in_mid_pulse, label="cut"),
    )
    return average_trials(BLOCK, False, [timed, *long])


def _intervals(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """Two intervals, since only the second shows where the first one ended."""
    section = config.calibration
    counts = section.interval_lines, section.averaged_lines
    shapes = ((lines, 2, 2, 2, section.samples) for lines in counts)
    return average(config, (stimulus.loud(rng, shape, config.adc) for shape in shapes))


def rigs() -> dict[str, Rig]:
    config = load_config("flight").replace({"calibration.samples": 2})
    block = with_cases(BLOCK, intervals=_intervals)
    return {"flight_counts": Rig(block, config, [Trial("intervals")])}


BENCH = Bench(trials, seconds=10, small_only=True, variants=VARIANTS, only=ONLY, rigs=rigs)
