"""`multilook`: single looks and their ground range in, rows of averaged pixels out."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from bittrue.blocks.interferometer import FIELDS
from bittrue.blocks.multilook import Multilook
from bittrue.config import Config, tables
from bittrue.config.schema import BEAMS, PULSES
from bittrue.fixed.arrays import Codes
from bittrue.hardware import stimulus
from bittrue.hardware.block import Bits, Block
from bittrue.hardware.blocks._averages import (
    case_rows,
    grid_constants,
    ground_ranges,
    look_columns,
    look_fields,
    mean_clocks,
    signal_cases,
    sparse,
)
from bittrue.hardware.blocks._channels import tapped
from bittrue.hardware.ports import Columns, Field, Ports, Stream, Table
from bittrue.hardware.segments import Segment
from bittrue.stream.chunk import Chunk

#: The input waits this long for each pixel, while its sums go to the divider.
PIXEL_CLOCKS = BEAMS * len(FIELDS)
#: No less than the clocks that a look spends in the FIFO and the pipeline, the divider apart.
_PIPELINE_CLOCKS = 64


def latency_bound(config: Config) -> int:
    """What a run can take beyond a clock for each look and `PIXEL_CLOCKS` for each pixel."""
    return _PIPELINE_CLOCKS + mean_clocks(config.words.product.format)


def case_blocks(config: Config) -> int:
    section = config.multilook
    return section.window_blocks + (case_rows(config) - 1) * section.posting_blocks


def ragged_bins(config: Config) -> list[int]:
    """The lines of the case `ragged`: one row, in which only the last left line is whole."""
    short = [4 + line % 5 for line in range(2 * config.multilook.window_blocks)]
    return [*short[:-2], config.radar.bins, short[-1]]


def _ports(config: Config) -> Ports:
    words, section = config.words, config.multilook
    ground_range = Field("ground_range", words.ground_range.format, "of the bin, m; read on beam 0")
    weight = Field("weight", words.azimuth_weight.format)
    return Ports(
        inputs=(
            Stream(
                "s_axis",
                (*look_fields(words.interferogram.format), ground_range),
                f"a swath of a block: for each of up to {config.radar.bins} bins, {BEAMS} beams",
            ),
        ),
        outputs=(
            Stream(
                "m_axis",
                look_fields(words.product.format),
                f"a swath of a row: for each of {section.pixels} pixels, {BEAMS} beams",
            ),
        ),
        tables=(Table("window", section.window_blocks, (weight,), "by block of a row"),),
        # The end of one line and the start of the next can each pass every pixel.
        quiet_clocks=2 * PIXEL_CLOCKS * section.pixels + latency_bound(config),
    )


def _constants(config: Config) -> dict[str, int | Bits]:
    model = Multilook(config)
    return grid_constants(config, "multilook", model.grid) | {
        "WINDOW_BLOCKS": config.multilook.window_blocks,
        "PARZEN_SCALE": model.parzen.scale,
        "PARZEN_DROP": model.parzen.drop,
    }


def _inputs(looks: Codes, ground_range: Codes) -> dict[str, Columns]:
    return {"s_axis": {**look_columns(looks), "ground_range": ground_range.repeat(BEAMS)}}


def _average(
    config: Config, blocks: Iterable[Sequence[Codes]], uploads: Mapping[int, Codes]
) -> Iterator[Segment]:
    """`uploads` holds the windows that replace the configured one, by their first block."""
    model = Multilook(config)
    windows = {0: model.window, **uploads}
    for number, (looks, ground_range) in enumerate(blocks):
        model.window = windows.get(number, model.window)
        clipped: Counter[str] = Counter()
        row = model.push(model.average_range(looks, ground_range, clipped), clipped)
        yield Segment(
            _inputs(looks, ground_range),
            {} if row is None else {"m_axis": look_columns(row)},
            clipped.total(),
            tables={"window": {"weight": model.window}} if number in windows else {},
        )


def _looks(config: Config, rng: np.random.Generator, signal: stimulus.Signal) -> Codes:
    pairs = signal(rng, (2, 2, BEAMS, config.radar.bins), config.words.interferogram.format)
    return np.concatenate(list(pairs), axis=-1)


def _blocks(
    config: Config, rng: np.random.Generator, signal: stimulus.Signal
) -> Iterator[tuple[Codes, Codes]]:
    ranges = ground_ranges(config, Multilook(config).grid, rng, signal)
    for _ in range(case_blocks(config)):
        yield _looks(config, rng, signal), next(ranges)


def _signal(config: Config, rng: np.random.Generator, signal: stimulus.Signal) -> Iterator[Segment]:
    # The configured window all but hides its end blocks, and cannot saturate a row.
    shape, fmt = (config.multilook.window_blocks,), config.words.azimuth_weight.format
    if signal in (stimulus.corners, sparse):
        window = signal(rng, (2, *shape), fmt)[1, :, 0]
    else:
        window = stimulus.noise(rng, shape, fmt)[:, 0]
    return _average(config, _blocks(config, rng, signal), {0: window})


def _upload(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """A new window while rows are open."""
    blocks = config.multilook.window_blocks
    window = stimulus.noise(rng, (blocks,), config.words.azimuth_weight.format)[:, 0]
    return _average(config, _blocks(config, rng, stimulus.noise), {blocks - 1: window})


def _ragged(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """Lines of unequal lengths, each spread over the nominal swath."""
    model = Multilook(config)
    nominal = np.rint(tables.doppler_ground_range(config) / config.words.ground_range.format.lsb)
    nominal = np.clip(nominal, 0, config.words.ground_range.format.max_code).astype(np.int64)
    clipped: Counter[str] = Counter()
    means: list[Codes] = []
    yield Segment(tables={"window": {"weight": model.window}})
    for bins in ragged_bins(config):
        # The model takes two swaths of one length, so each line goes through it beside zeros.
        own = config.replace({"radar.samples": config.radar.pulse_samples + bins - 1})
        looks = _looks(own, rng, stimulus.noise)
        looks[1] = 0
        ground_range = np.sort(rng.choice(nominal, bins, replace=False))
        means.append(Multilook(own).average_range(looks, ground_range, clipped)[0])
        yield Segment(_inputs(looks[:1], ground_range))
        if len(means) % 2 == 0 and (row := model.push(np.stack(means[-2:]), clipped)) is not None:
            yield Segment({}, {"m_axis": look_columns(row)}, clipped.total())


def _capture(config: Config, chunks: Iterable[Chunk]) -> Iterator[Segment]:
    return _average(config, tapped(config, chunks, "looks", "ground_range"), {})


BLOCK = Block(
    name="multilook",
    ports=_ports,
    cases={
        **signal_cases(_signal),
        "scene": lambda config, rng: _capture(
            config, stimulus.scene(config, rng, PULSES * case_blocks(config))
        ),
        "upload": _upload,
        "ragged": _ragged,
    },
    capture=_capture,
    constants=_constants,
)
