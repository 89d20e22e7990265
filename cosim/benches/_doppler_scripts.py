"""The scripts of `doppler_estimator`, apart so that a simulator need not load the model."""

from ..driver import Driver
from ..scoreboard import Fault


async def _finish(driver: Driver) -> None:
    (phase,) = driver.recording.phases
    await driver.stream(phase)
    await driver.settle()
    await driver.check_counts(phase)


async def never_waits(driver: Driver) -> None:
    """A sample is offered on every clock, and must be taken."""
    phase, samples, outcome = driver.recording.phases[0], driver.sources[0], driver.outcome
    await driver.set_up(phase)
    if not await driver.stream(
        phase, until=lambda: samples.sent < min(outcome.clocks, samples.due)
    ):
        raise Fault(f"s_axis was stalled at sample {samples.sent}")
    await _finish(driver)


async def held_outputs(driver: Driver) -> None:
    """Each output in turn is refused until the block comes to a stop, and again a beat later."""
    await driver.set_up(driver.recording.phases[0])
    sinks = driver.monitors
    for held in [sink for sink in sinks for _ in range(2)]:
        driver.monitors = [sink for sink in sinks if sink is not held]
        held.ready.value = 0
        await driver.until_still(driver.ports.quiet_clocks + 1)
        held.ready.value = 1
        driver.monitors = sinks
        await driver.tick()
    await _finish(driver)


async def late_block(driver: Driver, lines: int) -> None:
    """A block's beat comes only once its samples have to wait for it, before their last line."""
    (phase,), (samples, block) = driver.recording.phases, driver.sources
    await driver.set_up(phase)
    due, block.due = block.due, 0
    before_last = driver.beats[samples.stream.name].edges[lines - 1]
    await driver.stream(phase, until=lambda: samples.sent == before_last)
    block.due = due
    await _finish(driver)
