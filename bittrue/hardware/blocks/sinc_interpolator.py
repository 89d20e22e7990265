"""`sinc_interpolator`: both channels and each bin's delay in, co-registered channels out."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from bittrue.blocks.sinc_interpolator import SincInterpolator
from bittrue.config import Config
from bittrue.config.schema import CHANNELS, PULSES, SINC_TAPS
from bittrue.fixed.arrays import Codes
from bittrue.fixed.format import Format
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
from bittrue.hardware.ports import Field, Ports, Stream
from bittrue.hardware.segments import Segment
from bittrue.stream.chunk import Chunk
from bittrue.tables.roms import tap_codes

LATENCY = 11
#: The input waits this long after each line, while zeros enter the window.
GAP_CLOCKS = SINC_TAPS // 2


def _ports(config: Config) -> Ports:
    words, line = config.words, f"{config.radar.bins} bins"
    delay = Field("delay", words.delay.format, "samples")
    return Ports(
        inputs=(Stream("s_axis", (*channel_fields(words.compressed.format), delay), line),),
        outputs=(Stream("m_axis", channel_fields(words.coregistered.format), line),),
        settings=(Field("transmit_channel", Format(1, 0, signed=False), "0 plus_y, 1 minus_y"),),
        quiet_clocks=LATENCY,
    )


def _roms(config: Config) -> list[Rom]:
    taps = {f"tap_{n}": codes for n, codes in enumerate(tap_codes(config).T)}
    return [Rom("sinc", tuple(Field(name, config.words.sinc.format) for name in taps), [taps])]


def _run(config: Config, antenna: int, groups: Iterable[Iterable[Codes]]) -> Iterator[Segment]:
    """Each group is lines [line, swath, channel, bin, iq] and their delays [bin]."""
    model = SincInterpolator(config)
    model.transmit_channel = antenna
    yield Segment(settings={"transmit_channel": antenna})
    for lines, delay in groups:
        clipped: Counter[str] = Counter()
        out = channel_columns(model(lines, delay, clipped))
        beats = channel_columns(lines) | {"delay": delay}
        yield Segment({"s_axis": beats}, {"m_axis": out}, clipped.total())


def case_pairs(config: Config) -> int:
    """Pairs of a left and a right line that a signal gives each antenna."""
    return 1 if has_long_lines(config) else 3


def _signal(config: Config, rng: np.random.Generator, signal: stimulus.Signal) -> Iterator[Segment]:
    """Each antenna transmits in turn. Every bin has a delay of its own."""
    words, bins, pairs = config.words, config.radar.bins, case_pairs(config)
    for antenna in range(len(CHANNELS)):
        lines = signal(rng, (pairs, 1, 2, 2, bins), words.compressed.format)
        delays = any_codes(rng, (pairs, bins), words.delay.format)
        delays[:, bins // 2], delays[:, bins // 2 + 1] = 0, words.delay.format.max_code
        yield from _run(config, antenna, zip(lines, delays, strict=True))


def _capture(config: Config, chunks: Iterable[Chunk], pairs: int = PULSES) -> Iterator[Segment]:
    """The first `pairs` lines of each block."""
    blocks = tapped(config, chunks, "compressed", "delay")
    antenna = CHANNELS.index(config.radar.transmit_antenna)
    return _run(config, antenna, ((lines[:pairs], delay) for lines, delay in blocks))


BLOCK = Block(
    name="sinc_interpolator",
    ports=_ports,
    cases={
        **stimulus.signal_cases(_signal),
        "scene": lambda config, rng: _capture(
            config, stimulus.scene(config, rng, PULSES), case_pairs(config)
        ),
        "ties": lambda config, rng: _signal(config, rng, coarse),
    },
    capture=_capture,
    roms=_roms,
)
