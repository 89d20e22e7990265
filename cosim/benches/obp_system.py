"""`obp_system`. Its chain is that of `obp`, so most trials run where a row takes two blocks."""

from functools import partial
from pathlib import Path

from bittrue.config import Config, load_config
from bittrue.hardware.blocks import obp_system
from bittrue.hardware.blocks.obp import SHORTEST, short_intervals

from ..rigs import build_with, with_cases
from ..trials import Bench, Rig, Trial
from . import _hollow_system
from . import _system_scripts as scripts
from .obp import TINY as _TINY

#: The averages leave with their block's packets, before a live radar's next interval begins.
TINY = _TINY | {"calibration": {"samples": 4, "interval_lines": 36, "averaged_lines": 10}}


def _period(config: Config) -> float:
    """In clocks: that of flight at 100 MHz. Short lines could not keep up with its least."""
    return obp_system.least_period(config) * 11312 / 8192


def trials(config: Config) -> list[Trial]:
    period = _period(config)
    live = partial(scripts.live, period=period)
    if config.multilook.window_blocks > SHORTEST:
        return [
            Trial("losses", script=live, label="live"),
            Trial("brief", script=live, label="live"),
        ]
    upset = partial(scripts.upset_tables, config=short_intervals(config))
    return [
        Trial("losses", script=live, label="live"),
        Trial("mix", idle=0.2, stall=0.3, script=scripts.waiting, other_clock_ps=7004),
        Trial("change", script=partial(scripts.change, period=period), label="live"),
        Trial("scene", script=partial(scripts.held, period=period, config=config), label="held"),
        Trial("noise", idle=0.1, resets=(0.1,), script=scripts.aborted, other_clock_ps=9996),
        Trial("zeros", script=upset, label="upset"),
        Trial("impulse", script=scripts.waiting, other_clock_ps=1004),
        Trial("tone", idle=0.5, script=scripts.waiting, other_clock_ps=10004),
        Trial(
            "corners", stall=0.5, must_saturate=True, script=scripts.waiting, other_clock_ps=23012
        ),
    ]


def _two_banks(hdl: Path, config: Config) -> None:
    build_with(hdl, obp_system.BLOCK.unit, TABLE_BANKS=2, EXTERNAL_MEMORY=1)


def rigs() -> dict[str, Rig]:
    tiny = load_config("small").replace(TINY)
    block = with_cases(obp_system.BLOCK, tables=partial(obp_system.change, large_tables=True))
    script = partial(scripts.external, period=1.4 * _period(tiny), config=tiny)
    change = Trial("tables", script=script, label="live")
    return {"two_banks": Rig(block, tiny, [change], _two_banks), **_hollow_system.rigs()}


BENCH = Bench(
    trials,
    seconds=100,
    small_only=True,
    variants={"tiny": TINY},
    only={"small": ("brief",), "other_words": ("brief",)},
    rigs=rigs,
)
