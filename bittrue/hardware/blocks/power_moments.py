"""`power_moments`: the centre beam's power in, its mean and mean square in each pixel out."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from bittrue.blocks.interferometer import FIELDS
from bittrue.blocks.power_moments import PowerMoments
from bittrue.config import Config
from bittrue.config.schema import BEAMS, PULSES
from bittrue.fixed.arrays import Codes
from bittrue.hardware import stimulus
from bittrue.hardware.block import Block
from bittrue.hardware.blocks._averages import (
    case_rows,
    grid_constants,
    ground_ranges,
    mean_clocks,
    signal_cases,
)
from bittrue.hardware.blocks._channels import tapped
from bittrue.hardware.ports import Field, Ports, Stream
from bittrue.hardware.segments import Segment
from bittrue.stream.chunk import Chunk

#: No less than the stages before and after the dividers.
PIPELINE_CLOCKS = 16


def pixel_clocks(config: Config) -> int:
    """No less than the time that the serial dividers take over a pixel."""
    words = config.words
    return max(mean_clocks(words.product.format), mean_clocks(words.power_squared.format))


def case_blocks(config: Config) -> int:
    """Enough for rows with every kind of ground range, where the lines are short."""
    rows = case_rows(config) ** 2
    return rows * config.multilook.posting_blocks


def _ports(config: Config) -> Ports:
    words, pixels = config.words, config.multilook.pixels
    look = (
        Field("power", words.interferogram.format, "never negative"),
        Field("ground_range", words.ground_range.format, "m"),
    )
    means = Field("power", words.product.format), Field("power_squared", words.power_squared.format)
    return Ports(
        inputs=(Stream("s_axis", look, "a swath of a block: its bins"),),
        outputs=(Stream("m_axis", means, f"a swath of a row: {pixels} pixels"),),
        # The end of one line and the start of the next can each pass every pixel.
        quiet_clocks=2 * pixels + pixel_clocks(config) + PIPELINE_CLOCKS,
    )


def _average(config: Config, blocks: Iterable[tuple[Codes, Codes]]) -> Iterator[Segment]:
    model = PowerMoments(config)
    for power, ground_range in blocks:
        clipped: Counter[str] = Counter()
        row = model.push(model.sum_range(power, ground_range), clipped)
        yield Segment(
            {"s_axis": {"power": power, "ground_range": ground_range}},
            {} if row is None else {"m_axis": {"power": row[0], "power_squared": row[1]}},
            clipped.total(),
        )


def _signal(config: Config, rng: np.random.Generator, signal: stimulus.Signal) -> Iterator[Segment]:
    fmt = config.words.interferogram.format
    ranges = ground_ranges(config, PowerMoments(config).grid, rng, signal)

    def block() -> tuple[Codes, Codes]:
        power = np.abs(signal(rng, (2, config.radar.bins), fmt)[..., 0])
        return np.minimum(power, fmt.max_code), next(ranges)

    return _average(config, (block() for _ in range(case_blocks(config))))


def _capture(config: Config, chunks: Iterable[Chunk]) -> Iterator[Segment]:
    field = FIELDS.index(f"power_{config.mitigation.channel}")
    blocks = tapped(config, chunks, "looks", "ground_range")
    return _average(config, ((looks[:, BEAMS // 2, :, field], ranges) for looks, ranges in blocks))


BLOCK = Block(
    name="power_moments",
    ports=_ports,
    cases={
        **signal_cases(_signal),
        "scene": lambda config, rng: _capture(
            config, stimulus.scene(config, rng, PULSES * case_blocks(config))
        ),
    },
    capture=_capture,
    constants=lambda config: grid_constants(config, "power_moments", PowerMoments(config).grid),
)
