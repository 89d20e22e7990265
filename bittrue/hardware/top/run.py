"""A run of the top from start to stop: what goes in, and what the model says must come out."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from bittrue.blocks.obp import BitTrueModel, length_codes, prediction_codes
from bittrue.config import Config
from bittrue.config.schema import SWATHS
from bittrue.fixed.arrays import Codes
from bittrue.fixed.format import Format
from bittrue.hardware.blocks._channels import channel_columns, channel_fields
from bittrue.hardware.ports import Columns, Field, Stream
from bittrue.hardware.segments import Read, Segment
from bittrue.hardware.top import packets, probes, registers
from bittrue.stream.chunk import Chunk, whole_blocks

_WORDS = tuple(f"word_{lane}" for lane in range(packets.LANES))
_PREDICTIONS = tuple(f"{swath}_{part}" for swath in SWATHS for part in ("offset", "slope"))
_BLOCK_FIELDS = ("altitude", "topography", "window_start", "land", *_PREDICTIONS)

OUTPUT = Stream("m_axis", tuple(Field(word, Format(64, 0)) for word in _WORDS), "a packet")


def inputs(config: Config) -> tuple[Stream, ...]:
    """Each value has a lane of 16 or 64 bits, whose bits above its own word are ignored."""
    samples = channel_fields(Format(16, config.adc.frac))
    length, doppler = (Format(64, w.frac) for w in (config.words.length, config.words.doppler))
    block = (
        *(Field(name, length, "m") for name in _BLOCK_FIELDS[:3]),
        Field("land", Format(64, 0), "1 over land"),
        *(Field(name, doppler, "predicted Doppler, turns per line") for name in _PREDICTIONS),
    )
    pulses = "For each line and swath: loopback, then calRx (even lines) or calHB"
    return (
        Stream("s_axis", samples, f"a line of {config.radar.samples} samples; left, then right"),
        Stream("s_axis_cal", samples, f"a pulse of {config.calibration.samples} samples. {pulses}"),
        Stream("s_axis_block", block, "one beat for each block; tlast is ignored"),
    )


def block_word(block: Chunk, config: Config) -> Columns:
    land = block.land is not None and bool(block.land[0])
    lanes = (*length_codes(block, config)[0], int(land), *prediction_codes(block, config).flat)
    return dict(zip(_BLOCK_FIELDS, lanes, strict=True))


def block_inputs(block: Chunk, config: Config) -> dict[str, Columns]:
    streams = {"s_axis": channel_columns(block.echo), "s_axis_block": block_word(block, config)}
    if block.calibration is not None:
        streams["s_axis_cal"] = channel_columns(block.calibration)
    return streams


def output(sent: list[Codes]) -> dict[str, Columns]:
    if not sent:
        return {}
    last = np.concatenate([np.arange(len(packet)) == len(packet) - 1 for packet in sent])
    return {OUTPUT.name: dict(zip(_WORDS, np.concatenate(sent).T, strict=True)) | {"last": last}}


class Run:
    """Call `start`, then `feed` and `upload` in any order, then `stop`."""

    def __init__(self, config: Config, probed: bool = True) -> None:
        self.model = BitTrueModel(config, probes.TAPS if probed else ())
        self._probed = probed
        self._encoder = packets.Encoder(config)
        self._flags: tuple[str, ...] = ()
        self._blocks = 0

    def start(self, calibration: bool, live: bool = False) -> Segment:
        self._flags = ("calibration",) * calibration + ("live",) * live
        start = registers.control("start", *self._flags)
        return Segment(writes=[*registers.upload(self.model.config), start])

    def upload(self, config: Config) -> Segment:
        """New tables and static parameters, between two Doppler intervals."""
        writes = registers.upload(config, self.model.config)
        self.model.upload(config)
        return Segment(writes=writes)

    def feed(self, chunks: Iterable[Chunk]) -> Iterator[Segment]:
        """A segment for each whole block."""
        config = self.model.config
        for_model, for_core = itertools.tee(chunks)
        for arrays, block in zip(self.model.run(for_model), whole_blocks(for_core), strict=True):
            sent = self._encoder.block(arrays, length_codes(block, config)[0])
            inner = probes.expected(arrays) if self._probed else {}
            self._blocks += 1
            yield Segment(block_inputs(block, config), output(sent) | inner)

    def stop(self) -> Segment:
        saturation = self.model.saturation
        counts = zip(packets.COUNTED, packets.counters(saturation), strict=True)
        values = {
            "status": registers.STATUS.bits(*self._flags),
            "blocks": self._blocks,
            **{f"saturation_{block}": count for block, count in counts},
        }
        return Segment(
            expected=output(self._encoder.end(saturation)),
            saturations=sum(saturation.values()),
            writes=[registers.control("stop")],
            reads=[Read(name, registers.ADDRESS[name], value) for name, value in values.items()],
        )


def whole_run(
    config: Config, chunks: Iterable[Chunk], probed: bool = True, live: bool = False
) -> Iterator[Segment]:
    """From start to stop, with calibration if the chunks have its pulses."""
    run, rest = Run(config, probed), iter(chunks)
    head = list(itertools.islice(rest, 1))
    yield run.start(any(chunk.calibration is not None for chunk in head), live)
    yield from run.feed(itertools.chain(head, rest))
    yield run.stop()
