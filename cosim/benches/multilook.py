"""`multilook`: a clock for each look and 36 for each pixel, and every kind of traffic."""

from bittrue.config import Config
from bittrue.config.schema import BEAMS
from bittrue.hardware.blocks.multilook import (
    BLOCK,
    PIXEL_CLOCKS,
    case_blocks,
    latency_bound,
    ragged_bins,
)

from ..driver import Driver
from ..rigs import flight_with_bins, with_cases
from ..trials import Bench, Rig, Trial
from ._averages import ONLY, VARIANTS, average_trials

_ONLY = {
    **ONLY,
    "flight_lines": ("ragged",),
    "other_words": ("corners",),
    "narrow": ("corners", "sparse"),
}


async def reset_while_closing(driver: Driver) -> None:
    """A reset while a pixel's sums are on their way to the divider, which is when no beat moves."""
    await driver.set_up(driver.recording.phases[0])
    await driver.until_still(PIXEL_CLOCKS // 4)
    await driver.reset()
    await driver.play()


def trials(config: Config) -> list[Trial]:
    lines = {"scene": [config.radar.bins] * 2 * case_blocks(config), "ragged": ragged_bins(config)}
    closing = PIXEL_CLOCKS * config.multilook.pixels + 1
    timed = [
        Trial(case, max_clocks=BEAMS * sum(bins) + closing * len(bins) + latency_bound(config))
        for case, bins in lines.items()
    ]
    saturates = config.words.product.integer < config.words.interferogram.integer
    cut = Trial("tone", stall=0.5, script=reset_while_closing)
    return average_trials(BLOCK, saturates, [*timed, cut])


def rigs() -> dict[str, Rig]:
    """Two rows of flight's window. Narrow words make the divider short, and so quick."""
    words = {
        "interferogram": {"width": 10, "integer": 9},
        "product": {"width": 12, "integer": 9},
        "range_weight": {"width": 6},
    }
    config = flight_with_bins(3, {"multilook.pixels": 2, "words": words})
    block = with_cases(BLOCK, rows=BLOCK.cases["noise"])
    return {"flight_counts": Rig(block, config, [Trial("rows")])}


BENCH = Bench(trials, seconds=60, small_only=True, variants=VARIANTS, only=_ONLY, rigs=rigs)
