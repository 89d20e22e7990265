"""`beamformer`: blocks of 18 lines and their Doppler in, nine beams for each bin out."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from bittrue.blocks.beamformer import Beamformer
from bittrue.config import Config
from bittrue.config.schema import BEAMS, PULSES
from bittrue.fixed.arrays import Codes
from bittrue.hardware import stimulus
from bittrue.hardware.block import Block, Rom
from bittrue.hardware.blocks._channels import (
    any_codes,
    channel_columns,
    channel_fields,
    coarse,
    has_long_lines,
    tapped,
)
from bittrue.hardware.blocks._sincos import sincos_constants, sincos_rom
from bittrue.hardware.blocks.doppler_estimator import coefficient_columns, coefficient_fields
from bittrue.hardware.ports import Field, Ports, Stream, Table
from bittrue.hardware.segments import Segment
from bittrue.stream.chunk import Chunk
from bittrue.tables.roms import MIDDLE, beam_codes
from bittrue.tables.uploads import ground_range_codes

#: Clocks from the last beat of a swath's ninth line to its first beam.
LATENCY = 50


def _ports(config: Config) -> Ports:
    words, bins = config.words, config.radar.bins
    ground_range = Field("ground_range", words.doppler_range.format, "m")
    beams = f"a swath: beams 0 to {BEAMS - 1} of each of its {bins} bins"
    return Ports(
        inputs=(
            Stream("s_axis", channel_fields(words.coregistered.format), f"{bins} bins"),
            Stream(
                "s_axis_doppler",
                coefficient_fields(config),
                "one beat for each swath of each block; tlast is ignored",
            ),
        ),
        outputs=(Stream("m_axis", channel_fields(words.beam.format), beams),),
        tables=(Table("ground_range", bins, (ground_range,), "where each bin takes its Doppler"),),
        quiet_clocks=LATENCY,
    )


def _roms(config: Config) -> list[Rom]:
    """The four lines after the middle: their cosines, then their sines, up to the middle beam."""
    # The beams before the middle take the conjugates of those after it.
    beams = beam_codes(config)[: MIDDLE - 1 : -1, MIDDLE + 1 :] * [1, -1]
    steps = beams.transpose(0, 2, 1).reshape(-1, MIDDLE)[:BEAMS]
    columns = {f"line_{m + 1}": steps[:, m] for m in range(MIDDLE)}
    fields = tuple(Field(name, config.words.ramp.format) for name in columns)
    return [Rom("beam", fields, [columns]), sincos_rom(config)]


def _alternatives(config: Config) -> dict[str, dict[str, int]]:
    width = 4 * config.words.coregistered.width
    return {"bt_corner_turn_axi": {"WIDTH": width, "BINS": config.radar.bins}}


def _run(
    config: Config, ground_range: Codes, blocks: Iterable[Iterable[Codes]]
) -> Iterator[Segment]:
    """Each block is lines [9, swath, channel, bin, iq] and Doppler [swath, coefficient]."""
    model = Beamformer(config)
    model.ground_range = ground_range
    yield Segment(tables={"ground_range": {"ground_range": ground_range}})
    for lines, doppler in blocks:
        clipped: Counter[str] = Counter()
        # [swath, beam, channel, bin, iq] to [swath, channel, bin and beam, iq]
        beams = model(lines, doppler, clipped).transpose(0, 2, 3, 1, 4).reshape(2, 2, -1, 2)
        yield Segment(
            {"s_axis": channel_columns(lines), "s_axis_doppler": coefficient_columns(doppler)},
            {"m_axis": channel_columns(beams)},
            clipped.total(),
        )


def case_blocks(config: Config) -> int:
    """Blocks in a built-in case. Each has a stride of its own in the corner turn."""
    return 1 if has_long_lines(config) else 2 if config.radar.bins > 32 else 4


def _lines(
    config: Config, rng: np.random.Generator, signal: stimulus.Signal, blocks: int | None = None
) -> Codes:
    shape = blocks or case_blocks(config), PULSES, 2, 2, config.radar.bins
    return signal(rng, shape, config.words.coregistered.format)


def signal_blocks(
    config: Config, rng: np.random.Generator, signal: stimulus.Signal, blocks: int | None = None
) -> Iterator[Segment]:
    """Any codes for the Doppler and for the table, so that every phase is met."""
    words, lines = config.words, _lines(config, rng, signal, blocks)
    doppler = any_codes(rng, (len(lines), 2, 2), words.doppler.format)
    ground_range = any_codes(rng, (config.radar.bins,), words.doppler_range.format)
    return _run(config, ground_range, zip(lines, doppler, strict=True))


def _ties(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """Coarse samples. The left swath has no Doppler, so they reach the beam sums as they are."""
    lines = _lines(config, rng, coarse)
    doppler = any_codes(rng, (len(lines), 2, 2), config.words.doppler.format) * [[0], [1]]
    return _run(config, ground_range_codes(config), zip(lines, doppler, strict=True))


def _upload(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """A new table between blocks."""
    for _ in range(2):
        yield from signal_blocks(config, rng, stimulus.noise)


def _capture(config: Config, chunks: Iterable[Chunk]) -> Iterator[Segment]:
    blocks = tapped(config, chunks, "coregistered", "doppler")
    return _run(config, ground_range_codes(config), blocks)


def _scene(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """Too short for an estimate, so the first interval is given a Doppler."""
    config = config.replace(
        {"doppler": {"initial_hz": [310.0, -170.0], "initial_hz_per_m": [-0.004, 0.003]}}
    )
    return _capture(config, stimulus.scene(config, rng, case_blocks(config) * PULSES))


BLOCK = Block(
    name="beamformer",
    ports=_ports,
    cases={
        **stimulus.signal_cases(signal_blocks),
        "scene": _scene,
        "ties": _ties,
        "upload": _upload,
    },
    capture=_capture,
    constants=sincos_constants,
    roms=_roms,
    alternatives=_alternatives,
)
