"""`cal_averager`: the averages leave while the unused lines come in, and every kind of traffic."""

from functools import partial

from bittrue.config import Config
from bittrue.hardware.blocks._averages import case_rows
from bittrue.hardware.blocks.cal_averager import (
    AVERAGED_PULSES,
    BEAT_CLOCKS,
    BLOCK,
    LINE_PULSES,
    case_lines,
    latency_bound,
)

from ..driver import Driver
from ..trials import Bench, Trial
from ._averages import ONLY, VARIANTS, average_trials


async def held(driver: Driver, beats: int) -> None:
    """The output is held after `beats`, while the input runs on into later intervals."""
    (phase,), (sink,) = driver.recording.phases, driver.monitors
    await driver.set_up(phase)
    await driver.stream(phase, until=lambda: sink.board.seen == beats)
    await driver.hold_output()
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
    return average_trials(BLOCK, False, [timed, Trial("long", script=script, label="held")])


BENCH = Bench(trials, seconds=10, small_only=True, variants=VARIANTS, only=ONLY)
