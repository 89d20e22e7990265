"""`doppler_image`: one bin each clock, and every kind of traffic."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from bittrue.config import Config, load_config
from bittrue.hardware import stimulus
from bittrue.hardware.blocks._averages import case_rows, mean_clocks
from bittrue.hardware.blocks.doppler_image import BLOCK, PIPELINE_CLOCKS, average, case_lines
from bittrue.hardware.segments import Segment

from ..rigs import flight_with_bins, shortened, with_cases
from ..trials import Bench, Rig, Trial
from ._averages import ONLY, VARIANTS, average_trials
from ._level_lines import level_lines


def trials(config: Config) -> list[Trial]:
    words, divider = config.words, mean_clocks(config.words.product.format)
    # Only a pixel with fewer bins than the dividers take clocks holds the input up.
    waits = np.maximum(divider - np.diff(config.mitigation.image_edges), 0).sum()
    lines = case_lines(config) * (config.radar.bins + 2)
    clocks = 2 * (lines + case_rows(config) * int(waits)) + divider + PIPELINE_CLOCKS
    saturates = min(words.pulse_pair.integer, words.product.integer) <= 2 * words.compressed.integer
    return average_trials(BLOCK, saturates, [Trial("scene", max_clocks=clocks)])


def _rows(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """Two rows of lines that are each one value, so that their mean is the same at any length.

    They are recorded as one bin. They must not clip, for that count does depend on the length.
    """
    shape = config.mitigation.image_lines, 2, 1
    for _ in range(2):
        levels = stimulus.loud(rng, shape, config.words.compressed.format) >> 1
        (row,) = average(config, [levels.repeat(config.radar.bins, axis=2)])
        yield shortened(row, 1)


def rigs() -> dict[str, Rig]:
    """Flight's row, and in the first one's left swath, flight's widest pixel."""
    section = load_config("flight").mitigation
    bins = int(np.diff(section.image_edges).max())
    config = flight_with_bins(bins, {"mitigation.image_edges": [0, bins]})
    script = partial(level_lines, lengths=[bins, 1] * section.image_lines)
    block = with_cases(BLOCK, rows=_rows)
    return {"flight_counts": Rig(block, config, [Trial("rows", script=script)])}


BENCH = Bench(trials, seconds=20, small_only=True, variants=VARIANTS, only=ONLY, rigs=rigs)
