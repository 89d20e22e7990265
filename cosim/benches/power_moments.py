"""`power_moments`: its worst-case rate, and every kind of traffic."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from bittrue.config import Config
from bittrue.hardware.block import Bits
from bittrue.hardware.blocks.power_moments import (
    BLOCK,
    PIPELINE_CLOCKS,
    case_blocks,
    pixel_clocks,
)
from bittrue.hardware.ports import SATURATION_COUNT
from bittrue.hardware.segments import Segment

from ..rigs import flight_with_bins, preset, with_cases
from ..trials import Bench, Rig, Trial
from ._averages import ONLY, VARIANTS, average_trials

_CLIPPED_BEFORE = SATURATION_COUNT.max_code - 2


def trials(config: Config) -> list[Trial]:
    section, blocks = config.multilook, case_blocks(config)
    line = config.radar.bins + section.pixels + 1
    row = section.pixels * pixel_clocks(config)
    clocks = 2 * (blocks * line + blocks // section.posting_blocks * row) + PIPELINE_CLOCKS
    saturates = config.words.product.integer < config.words.interferogram.integer
    return average_trials(BLOCK, saturates, [Trial("scene", max_clocks=clocks)])


def _nearly_full(hdl: Path, config: Config) -> None:
    preset(hdl, "bt_saturation_counter", count=Bits(_CLIPPED_BEFORE, SATURATION_COUNT.width))


def _counted_on(case: str, config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    yield Segment(saturations=_CLIPPED_BEFORE)
    yield from BLOCK.cases[case](config, rng)


def rigs() -> dict[str, Rig]:
    """Flight's posting. The saturation counter must keep its top bits, and then stick."""
    cases = {"still": "zeros", "rows": "sparse", "clipping": "corners"}
    block = with_cases(BLOCK, **{name: partial(_counted_on, case) for name, case in cases.items()})
    config = flight_with_bins(8, {"multilook.pixels": 2})
    return {"flight_counts": Rig(block, config, [Trial(name) for name in cases], _nearly_full)}


BENCH = Bench(trials, seconds=5, small_only=True, variants=VARIANTS, only=ONLY, rigs=rigs)
