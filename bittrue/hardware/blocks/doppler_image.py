"""`doppler_image`: one channel's compressed lines in, each pixel's mean pulse pair out."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from bittrue.blocks.doppler_image import DopplerImage
from bittrue.config import Config
from bittrue.config.schema import CHANNELS, PULSES
from bittrue.fixed.arrays import Codes
from bittrue.fixed.format import Format
from bittrue.hardware import stimulus
from bittrue.hardware.block import Block, Rom
from bittrue.hardware.blocks._averages import case_rows, mean_clocks, signal_cases
from bittrue.hardware.blocks._channels import tapped
from bittrue.hardware.ports import Field, Ports, Stream, iq, iq_fields
from bittrue.hardware.segments import Segment
from bittrue.stream.chunk import Chunk

#: No less than the stages before and after the dividers.
PIPELINE_CLOCKS = 18


def case_lines(config: Config) -> int:
    """Of each swath."""
    return case_rows(config) * config.mitigation.image_lines


def _ports(config: Config) -> Ports:
    words, pixels = config.words, len(config.mitigation.image_edges) - 1
    samples, means = iq_fields(words.compressed.format), iq_fields(words.product.format)
    return Ports(
        inputs=(Stream("s_axis", samples, f"a line of {config.radar.bins} bins"),),
        outputs=(Stream("m_axis", means, f"a swath of a row: {pixels} pixels"),),
        quiet_clocks=mean_clocks(words.product.format) + PIPELINE_CLOCKS,
    )


def _constants(config: Config) -> dict[str, int]:
    edges = config.mitigation.image_edges
    return {
        "IMAGE_LINES": config.mitigation.image_lines,
        "IMAGE_PIXELS": len(edges) - 1,
        "IMAGE_SPAN": edges[-1] - edges[0],
        "IMAGE_WIDEST": int(np.diff(edges).max()),
    }


def _roms(config: Config) -> list[Rom]:
    """The zero at the end is an edge that the rest of the line never meets."""
    edge = Field("edge", Format(config.radar.bins.bit_length(), 0, signed=False))
    return [Rom("image_edges", (edge,), [{"edge": [*config.mitigation.image_edges, 0]}])]


def average(config: Config, blocks: Iterable[Codes]) -> Iterator[Segment]:
    model = DopplerImage(config)
    for lines in blocks:
        clipped: Counter[str] = Counter()
        row = model.push(model.sum_pairs(lines, clipped), clipped)
        expected = {} if row is None else {"m_axis": iq(row)}
        yield Segment({"s_axis": iq(lines)}, expected, clipped.total())


def _signal(config: Config, rng: np.random.Generator, signal: stimulus.Signal) -> Iterator[Segment]:
    shape, fmt = (PULSES, 2, config.radar.bins), config.words.compressed.format
    return average(config, (signal(rng, shape, fmt) for _ in range(case_lines(config) // PULSES)))


def _capture(config: Config, chunks: Iterable[Chunk]) -> Iterator[Segment]:
    channel = CHANNELS.index(config.mitigation.channel)
    blocks = tapped(config, chunks, "compressed")
    return average(config, (lines[:, :, channel] for (lines,) in blocks))


BLOCK = Block(
    name="doppler_image",
    ports=_ports,
    cases={
        **signal_cases(_signal),
        "scene": lambda config, rng: _capture(
            config, stimulus.scene(config, rng, case_lines(config))
        ),
    },
    capture=_capture,
    constants=_constants,
    roms=_roms,
)
