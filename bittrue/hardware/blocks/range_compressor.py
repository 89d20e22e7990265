"""`range_compressor`: one channel's raw lines in, compressed bins out."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from bittrue.blocks.range_compressor import RangeCompressor
from bittrue.config import Config, tables
from bittrue.config.schema import SWATHS
from bittrue.fixed import portable
from bittrue.fixed.arrays import Codes
from bittrue.hardware import stimulus
from bittrue.hardware.block import Bits, Block
from bittrue.hardware.blocks.fft import PASS_CLOCKS, case_lines, channel_lines, schedule
from bittrue.hardware.ports import Ports, Stream, Table, iq, iq_fields
from bittrue.hardware.segments import Segment
from bittrue.stream.chunk import Chunk
from bittrue.tables.uploads import reference_codes


def _ports(config: Config) -> Ports:
    radar, words, section = config.radar, config.words, config.range_compression
    reference = iq_fields(words.reference.format)
    return Ports(
        inputs=(Stream("s_axis", iq_fields(config.adc), f"a line of {radar.samples} samples"),),
        outputs=(Stream("m_axis", iq_fields(words.compressed.format), f"{radar.bins} bins"),),
        tables=tuple(
            Table(swath, section.fft_size, reference, f"the {swath} reference, from 0 Hz")
            for swath in SWATHS
        ),
        # Padding and each transform can take a line.
        quiet_clocks=3 * section.fft_size + 2 * PASS_CLOCKS * (section.passes + 1),
    )


def _constants(config: Config) -> dict[str, int | Bits]:
    section, words = config.range_compression, config.words
    halvings = sum(section.forward_schedule) + sum(section.inverse_schedule)
    frac = words.fft.frac - halvings + section.fft_size.bit_length() - 1
    return {
        "FFT_INVERSE_SHIFTS": schedule(section.inverse_schedule),
        "COMPRESSED_SHIFT": frac - words.compressed.frac,
    }


def _compress(
    config: Config, groups: Iterable[Codes], reference: Codes | None = None
) -> Iterator[Segment]:
    """Upload `reference` [swath, bin, iq], then run groups of whole left and right pairs."""
    if reference is None:
        reference = reference_codes(config)[:, 0]
    model = RangeCompressor(config, reference)
    yield Segment(tables={swath: iq(codes) for swath, codes in zip(SWATHS, reference, strict=True)})
    for lines in groups:
        clipped: Counter[str] = Counter()
        compressed = model(lines, clipped)
        yield Segment({"s_axis": iq(lines)}, {"m_axis": iq(compressed)}, clipped.total())


def _lines(config: Config, rng: np.random.Generator, signal: stimulus.Signal) -> Codes:
    return signal(rng, (case_lines(config), config.radar.samples), config.adc)


def _signal(config: Config, rng: np.random.Generator, signal: stimulus.Signal) -> Iterator[Segment]:
    return _compress(config, [_lines(config, rng, signal)])


def _extreme_reference(config: Config, rng: np.random.Generator) -> Codes:
    shape = 3, config.range_compression.fft_size
    return stimulus.corners(rng, shape, config.words.reference.format)[1:]


def _corners(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """Full scale into the largest references."""
    lines = _lines(config, rng, stimulus.corners)
    # The right reference matches the right line, which then adds up in phase in every stage.
    spectrum = portable.fft(lines[1, :, 0] + 1j * lines[1, :, 1], config.range_compression.fft_size)
    reference, fmt = _extreme_reference(config, rng), config.words.reference.format
    signs = np.stack([spectrum.real, -spectrum.imag], axis=-1)
    reference[1] = np.where(signs < -1e-6, fmt.min_code, fmt.max_code)
    return _compress(config, [lines], reference)


def _point(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """Full-scale point echoes, in the first and the last bin in turn."""
    pulse = tables.chirp(config) * config.adc.max_code
    codes = np.rint(np.stack([pulse.real, pulse.imag], axis=-1))
    lines = _lines(config, rng, stimulus.zeros)
    lines[0::2, : len(codes)] = lines[1::2, -len(codes) :] = codes
    return _compress(config, [lines])


def _upload(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """New references between lines."""
    yield from _signal(config, rng, stimulus.noise)
    lines = _lines(config, rng, stimulus.noise)
    yield from _compress(config, [lines], _extreme_reference(config, rng) // 3)


def _capture(config: Config, chunks: Iterable[Chunk]) -> Iterator[Segment]:
    return _compress(config, channel_lines(chunks))


BLOCK = Block(
    name="range_compressor",
    ports=_ports,
    cases={
        **stimulus.signal_cases(_signal),
        "corners": _corners,
        "scene": lambda config, rng: _capture(
            config, stimulus.scene(config, rng, case_lines(config) // 2)
        ),
        "point": _point,
        "upload": _upload,
    },
    capture=_capture,
    constants=_constants,
    uses=("fft",),
    needs_swath=False,
)
