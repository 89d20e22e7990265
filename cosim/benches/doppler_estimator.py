"""`doppler_estimator`: its loop under every kind of traffic, and an input that never waits."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from bittrue.config import Config, load_config
from bittrue.config.schema import PULSES
from bittrue.hardware import stimulus
from bittrue.hardware.blocks._channels import any_codes, has_long_lines
from bittrue.hardware.blocks.doppler_estimator import ANGLE_INTERVALS, BLOCK, estimate, fit_clocks
from bittrue.hardware.segments import Segment
from bittrue.tables.uploads import DopplerSettings

from ..rigs import flight_with_bins, shortened, with_cases
from ..trials import Bench, Rig, Trial
from ._doppler_scripts import held_outputs, late_block, never_waits
from ._extremes import VARIANTS


def trials(config: Config) -> list[Trial]:
    samples = config.radar.samples
    block = 2 * PULSES * samples
    # Lines so short that the fit outlasts the next interval's first 35 lines do have to wait.
    in_time = fit_clocks(config) < 2 * block - samples
    scene = Trial("scene", script=never_waits if in_time else None)
    if has_long_lines(config):
        return [scene]
    # Shares of all the beats of `angles`: a block has three besides its samples, an interval two.
    interval = 2 * (block + 3)
    beats = ANGLE_INTERVALS * (interval + 2)
    just_closed, in_the_fit = (interval + 2) / beats, (interval + 3 * samples + 5) / beats
    return [
        scene,
        Trial("impulse", idle=0.5),
        Trial("tone", stall=0.5),
        Trial("zeros"),
        Trial("noise", idle=0.2, stall=0.2, resets=(0.2,)),
        Trial("corners", line_clocks={"s_axis_block": 2 * block}, label="late"),
        Trial("upload", idle=0.1, stall=0.3),
        Trial("angles", resets=(just_closed, in_the_fit)),
        Trial("angles", script=held_outputs, label="held"),
    ]


def _intervals(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """One over ocean and one over land, and the block after them."""
    settings = replace(DopplerSettings.of(config), windows=np.array([[0, 1], [1, 2]]))
    shape, doppler = (PULSES, 2, 2, config.radar.samples), config.words.doppler.format
    lands = np.repeat([False, True, False], [*settings.blocks, 1]).tolist()
    blocks = (
        (stimulus.loud(rng, shape, config.adc), land, any_codes(rng, (2, 2), doppler))
        for land in lands
    )
    return estimate(config, (settings, blocks))


def _far_windows(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """Windows at the end of the line. Only the left swath's first pair of lines reaches them."""
    samples = config.radar.samples
    windows = samples - np.array([[300, 200], [100, 0]])
    settings = replace(DopplerSettings.of(config), windows=windows, blocks=np.array([2, 2]))
    echo = np.zeros((2, PULSES, 2, 2, samples, 2), np.int64)
    echo[0, :2, 0] = stimulus.noise(rng, (2, 2, samples), config.adc)
    blocks = ((lines, False, np.zeros((2, 2), np.int64)) for lines in echo)
    set_up, *segments = estimate(config, (settings, blocks))
    yield set_up
    for segment, lines in zip(segments, echo, strict=True):
        yield shortened(segment, np.where(lines.any(axis=(2, 3, 4)), samples, 2))


def rigs() -> dict[str, Rig]:
    flight = load_config("flight")
    with_far = replace(BLOCK, cases={**BLOCK.cases, "far_windows": _far_windows})
    # The widest ADC takes the sums as far as so few samples can.
    short = flight_with_bins(2, {"radar.adc_bits": 16})
    long = Trial("intervals", script=partial(late_block, lines=2 * PULSES))
    return {
        "flight": Rig(with_far, flight, [Trial("far_windows"), *trials(flight)]),
        "flight_counts": Rig(with_cases(BLOCK, intervals=_intervals), short, [long]),
    }


# The lines of `other_words` are several times as long as those of the variants.
BENCH = Bench(
    trials,
    seconds=50,
    variants=VARIANTS,
    rigs=rigs,
    only={"other_words": ("scene", "noise", "corners", "angles-reset")},
)
