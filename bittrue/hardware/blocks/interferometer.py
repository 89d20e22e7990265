"""`interferometer`: both channels' beams in, flattened single looks out."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from bittrue.blocks.interferometer import Interferometer
from bittrue.config import Config
from bittrue.config.schema import BEAMS, PULSES
from bittrue.fixed.arrays import Codes
from bittrue.hardware import stimulus
from bittrue.hardware.block import Block
from bittrue.hardware.blocks._averages import (
    case_rows,
    look_columns,
    look_fields,
    signal_cases,
)
from bittrue.hardware.blocks._channels import any_codes, channel_columns, channel_fields, tapped
from bittrue.hardware.blocks._sincos import sincos_constants, sincos_rom
from bittrue.hardware.ports import Field, Ports, Stream
from bittrue.hardware.segments import Segment
from bittrue.stream.chunk import Chunk

LATENCY = 14


def _ports(config: Config) -> Ports:
    words = config.words
    beams = channel_fields(words.beam.format)
    phase = Field("flatten_phase", words.flatten_phase.format, "of the bin, turns")
    framing = f"a swath of a block: for each bin, {BEAMS} beams"
    return Ports(
        inputs=(Stream("s_axis", (*beams, phase), framing),),
        outputs=(Stream("m_axis", look_fields(words.interferogram.format), framing),),
        quiet_clocks=LATENCY,
    )


def _interfere(
    config: Config, blocks: Iterable[Sequence[Codes]], swaths: int = 2
) -> Iterator[Segment]:
    """Each block is its beams and its phases. A swath that is left out must be zero."""
    model = Interferometer(config)
    for beams, phase in blocks:
        clipped: Counter[str] = Counter()
        looks = model(beams, phase, clipped)[:swaths]
        lines = beams[:swaths].transpose(0, 2, 3, 1, 4).reshape(swaths, 2, -1, 2)
        beats = channel_columns(lines) | {"flatten_phase": phase.repeat(BEAMS)}
        yield Segment({"s_axis": beats}, {"m_axis": look_columns(looks)}, clipped.total())


def _signal(config: Config, rng: np.random.Generator, signal: stimulus.Signal) -> Iterator[Segment]:
    bins, fmt = config.radar.bins, config.words.flatten_phase.format

    def block() -> tuple[Codes, Codes]:
        phase = any_codes(rng, (bins,), fmt)
        # Eighths of a turn, where a corner saturates and the table folds, and their neighbours.
        eighths = (phase >> fmt.width - 3 << fmt.width - 3) + rng.integers(-1, 2, bins)
        phase[::3] = np.where(eighths < fmt.min_code, fmt.max_code, eighths)[::3]
        return signal(rng, (2, BEAMS, 2, bins), config.words.beam.format), phase

    return _interfere(config, (block() for _ in range(case_rows(config))))


def _capture(config: Config, chunks: Iterable[Chunk]) -> Iterator[Segment]:
    return _interfere(config, tapped(config, chunks, "beams", "flatten_phase"))


def _left_swath(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """One line of a simulated scene: the least that can show the block at full length."""
    beams, phase = next(
        tapped(config, stimulus.scene(config, rng, PULSES), "beams", "flatten_phase")
    )
    return _interfere(config, [(np.stack([beams[0], np.zeros_like(beams[0])]), phase)], swaths=1)


BLOCK = Block(
    name="interferometer",
    ports=_ports,
    cases={
        **signal_cases(_signal),
        "scene": lambda config, rng: _capture(
            config, stimulus.scene(config, rng, PULSES * case_rows(config))
        ),
        "left_swath": _left_swath,
    },
    capture=_capture,
    constants=sincos_constants,
    roms=lambda config: [sincos_rom(config)],
)
