"""A run of `obp_system`: what a radar sends, and what the model says must come out."""

import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bittrue.blocks.obp import BitTrueModel, length_codes
from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.fixed.arrays import Codes
from bittrue.fixed.format import Format
from bittrue.hardware.ports import Columns, Field, Stream
from bittrue.hardware.segments import Read, Segment
from bittrue.hardware.system import packets, registers
from bittrue.hardware.system.packets import Path
from bittrue.hardware.top import run as counted
from bittrue.hardware.top.packets import COUNTED, counters
from bittrue.stream.chunk import ECHO, Chunk, whole_blocks
from bittrue.stream.losses import Filler

ADC, BLOCK = "s_axis_adc", "s_axis_block"
OUTPUT = Stream("m_axis", (Field("word", Format(64, 0, signed=False)),), "a packet")

_SAMPLES = tuple(f"{channel}_y_{part}" for channel in ("plus", "minus") for part in "iq")


def inputs(config: Config) -> tuple[Stream, ...]:
    echo, _, block = counted.inputs(config)
    tag = (
        Field("number", Format(32, 0, signed=False), "of the line; it may wrap"),
        Field("swath", Format(16, 0, signed=False), "0 left, 1 right"),
        Field("path", Format(16, 0, signed=False), "0 echo, 1 loopback, 2 calRx, 3 calHB"),
    )
    stamp = (
        Field("number", Format(64, 0, signed=False), "of the block, in 32 bits"),
        Field("time", Format(64, 0, signed=False), "ns"),
    )
    pulses = f"an echo of {config.radar.samples} samples, or a calibration pulse"
    return (
        Stream(
            ADC, echo.fields + tag, f"{pulses} of {config.calibration.samples}", clock="adc_clk"
        ),
        replace(block, fields=block.fields + stamp),
    )


class Pulse(NamedTuple):
    """As the radar sends it."""

    number: int
    swath: int
    path: Path
    samples: Codes  #: [sample, (plus_y I, Q, minus_y I, Q)]
    ended: bool = True  #: by tlast


def places(block: Chunk) -> Iterator[tuple[tuple[int, int, int], Pulse]]:
    """In the radar's order: each pulse of a block, lost or not, and its index in `pulse_lost`."""
    first = PULSES * int(block.arrays()["block_number"][0])
    for line, swath, slot in np.ndindex(PULSES, 2, 3):
        if slot == ECHO:
            path, codes = Path.ECHO, block.echo[line, swath]
        elif block.calibration is not None:
            path = Path(Path.CAL_RX + (first + line) % 2) if slot else Path.LOOPBACK
            codes = block.calibration[line, swath, slot]
        else:
            continue
        samples = codes.swapaxes(0, 1).reshape(-1, 4)
        yield (line, swath, slot), Pulse((first + line) % 2**32, swath, path, samples)


def adc_columns(pulses: Sequence[Pulse]) -> Columns:
    lengths = [len(pulse.samples) for pulse in pulses]
    samples = np.concatenate([pulse.samples for pulse in pulses])
    last = np.zeros(len(samples), bool)
    last[np.cumsum(lengths) - 1] = [pulse.ended for pulse in pulses]
    tags = {n: np.repeat([getattr(p, n) for p in pulses], lengths) for n in Pulse._fields[:3]}
    return dict(zip(_SAMPLES, samples.T, strict=True)) | tags | {"last": last}


def word_columns(block: Chunk, config: Config) -> Columns:
    v = block.arrays()
    stamp = {"number": int(v["block_number"][0]) % 2**32, "time": int(v["block_time"][0])}
    return {**counted.block_word(block, config), **stamp}


def output(sent: Sequence[NDArray[Any]]) -> dict[str, Columns]:
    if not sent:
        return {}
    last = np.concatenate([np.arange(len(packet)) == len(packet) - 1 for packet in sent])
    return {OUTPUT.name: {"word": np.concatenate(sent), "last": last}}


class Radar:
    """Sends what a chunk has, and leaves out what it marks as lost."""

    strays = 0  #: pulses and words sent so far that have no place in the run

    def pulses(self, block: Chunk) -> list[Pulse]:
        lost = block.arrays()["pulse_lost"]
        return [pulse for place, pulse in places(block) if not lost[place]]


class Run:
    """Call `start`, then `feed` and `apply` in any order, then `stop`.

    A loss shows only when something later comes. So a block whose word was lost must be followed by
    another, and one whose last pulse was lost by another or by the stop.
    """

    def __init__(self, config: Config, radar: Radar | None = None) -> None:
        self.model = BitTrueModel(config)
        self.encoder = packets.Encoder(config, registers.tables_crc(config))
        self._radar = radar or Radar()
        self._fill = Filler(config)
        self._flags: tuple[str, ...] = ()
        self._counts: Counter[str] = Counter()
        self._open: dict[str, Columns] = {}  # the outputs of a block that may not have ended yet

    def start(self, calibration: bool, pulse_clocks: int = 0) -> Segment:
        """With `pulse_clocks`, the source is live."""
        self._flags = ("calibration",) * calibration + ("live",) * bool(pulse_clocks)
        pace = registers.ADDRESS["pulse_clocks"], pulse_clocks
        start = registers.control("start", *self._flags)
        return Segment(writes=[*registers.upload(self.model.config), pace, start])

    def apply(self, config: Config) -> Segment:
        """New parameters and tables. The next block must begin a Doppler interval."""
        writes = registers.upload(config, self.model.config)
        self.model.upload(config)
        self.encoder.tables_crc = registers.tables_crc(config)
        return Segment(writes=[*writes, registers.control("apply")])

    def feed(self, chunks: Iterable[Chunk]) -> Iterator[Segment]:
        """A segment for each whole block. One that ends with a loss has its outputs in the next."""
        config = self.model.config
        for_model, for_core = itertools.tee(map(self._fill, whole_blocks(chunks)))
        for arrays, block in zip(self.model.run(for_model), for_core, strict=True):
            lost, stale = (block.arrays()[name] for name in ("pulse_lost", "word_lost"))
            self._counts.update(
                blocks=1,
                filled_echoes=int(lost[..., ECHO].sum()),
                filled_calibration=int(lost[..., :ECHO].sum()) * (block.calibration is not None),
                stale_words=int(stale[0]),
            )
            pulses = self._radar.pulses(block)
            given = {ADC: adc_columns(pulses)} if pulses else {}
            if not stale[0]:
                given[BLOCK] = word_columns(block, config)
            sent = self.encoder.block(arrays, block, length_codes(block, config)[0])
            expected = output(sent)
            if self._open:
                yield Segment(expected=self._open)
            self._open = expected if lost[-1, -1, ECHO] else {}
            yield Segment(given, {} if self._open else expected)

    def stop(self) -> Iterator[Segment]:
        saturation = self.model.saturation
        values = {
            "status": registers.STATUS.bits(*self._flags, "legal"),
            **{name: self._counts[name] for name in ("blocks", *registers.LOSSES)},
            "strays": self._radar.strays,
            "runs": 0,
            "tables_crc": self.encoder.tables_crc,
            **{f"saturation_{b}": n for b, n in zip(COUNTED, counters(saturation), strict=True)},
        }
        masks = {"status": ~registers.STATUS.bits("two_banks") & 0xFFFFFFFF}
        yield Segment(expected=self._open, writes=[registers.control("stop")])
        yield Segment(
            expected=output(self.encoder.end(saturation)),
            saturations=sum(saturation.values()),
            reads=[
                Read(name, registers.ADDRESS[name], value, masks.get(name, 0xFFFFFFFF))
                for name, value in values.items()
            ],
        )


def whole_run(
    config: Config, chunks: Iterable[Chunk], radar: Radar | None = None
) -> Iterator[Segment]:
    """From start to stop, with calibration if the chunks have its pulses."""
    run, rest = Run(config, radar), iter(chunks)
    head = list(itertools.islice(rest, 1))
    yield run.start(any(chunk.calibration is not None for chunk in head))
    yield from run.feed(itertools.chain(head, rest))
    yield from run.stop()
