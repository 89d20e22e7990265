"""`beamformer`, under every kind of traffic, and with one beat in and one out on each clock."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from bittrue.config import Config, load_config
from bittrue.config.schema import PULSES
from bittrue.hardware.block import Bits
from bittrue.hardware.blocks._channels import has_long_lines
from bittrue.hardware.blocks.beamformer import BLOCK, LATENCY, case_blocks

from ..driver import Driver
from ..rigs import preset
from ..scoreboard import Fault
from ..streams import known
from ..trials import Bench, Rig, Trial, standard_trials
from ._external import external_rigs
from ._extremes import VARIANTS


def trials(config: Config) -> list[Trial]:
    bins = config.radar.bins
    block = 2 * PULSES * bins
    # The output starts after 17 lines, and then never pauses.
    full_rate = Trial("scene", max_clocks=block - bins + LATENCY + case_blocks(config) * block)
    if has_long_lines(config):
        return [full_rate]
    return [
        full_rate,
        *standard_trials(case for case in BLOCK.cases if case != "scene"),
        # The corner turn fills while it waits for the Doppler. One reset finds swaths waiting in
        # it, and the other finds the pipeline full.
        Trial("corners", line_clocks={"s_axis_doppler": 3 * block // 2}, resets=(0.12, 0.4)),
    ]


def _third_stride(hdl: Path, config: Config) -> None:
    """The corner turn's strides first fill their registers in its third block, so start there."""
    columns = 2 * config.radar.bins
    last = PULSES * columns - 1
    preset(hdl, "bt_corner_turn", next_stride=Bits(columns**2 % last, last.bit_length()))


async def emptied(driver: Driver, words: int) -> None:
    """The corner turn ends with room for a block. To write one would take as long again."""
    await driver.replay()
    if (room := known(driver.dut.corner_turn.room, "room") + 1) != words:
        raise Fault(f"the empty corner turn has room for {room} words, not {words}")


def rigs() -> dict[str, Rig]:
    flight = load_config("flight")
    script = partial(emptied, words=2 * PULSES * flight.radar.bins)
    chosen = [replace(trial, script=script) for trial in trials(flight)]
    return {"flight": Rig(BLOCK, flight, chosen, _third_stride), **external_rigs()}


# The lines of `other_words` are several times as long as those of the variants.
BENCH = Bench(
    trials,
    seconds=70,
    variants=VARIANTS,
    rigs=rigs,
    only={"other_words": ("scene", "noise", "corners-idle-stall", "ties")},
)
