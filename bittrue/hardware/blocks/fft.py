"""`fft`: lines of ADC samples in, their spectra out in natural order."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from bittrue.blocks.fft import Fft, twiddle_exponents
from bittrue.config import Config
from bittrue.fixed.arrays import Codes
from bittrue.hardware import stimulus
from bittrue.hardware.block import Bits, Block, Rom
from bittrue.hardware.ports import Ports, Stream, iq, iq_fields
from bittrue.hardware.segments import Segment
from bittrue.hardware.variants import is_large
from bittrue.stream.chunk import Chunk
from bittrue.tables.roms import unit_circle

#: The passes with the longest twiddle tables keep only a quarter turn.
FOLDED_PASSES = 2
#: More clocks than the pipeline registers of one pass add to its delay lines.
PASS_CLOCKS = 16


def _ports(config: Config) -> Ports:
    section = config.range_compression
    size = section.fft_size
    return Ports(
        inputs=(Stream("s_axis", iq_fields(config.adc), f"a line of up to {size} samples"),),
        outputs=(Stream("m_axis", iq_fields(Fft(config).output_format), f"{size} bins from 0 Hz"),),
        # Padding, the delay lines and the reorder RAM can each take a line.
        quiet_clocks=3 * size + PASS_CLOCKS * (section.passes + 1),
    )


def schedule(shifts: Sequence[int]) -> Bits:
    """Two bits for each pass, the first at the bottom."""
    return Bits(sum(shift << 2 * n for n, shift in enumerate(shifts)), 16)


def _constants(config: Config) -> dict[str, int | Bits]:
    section = config.range_compression
    return {
        "FFT_LOG2_SIZE": section.fft_size.bit_length() - 1,
        "FFT_FORWARD_SHIFTS": schedule(section.forward_schedule),
        "FFT_FOLDED_PASSES": FOLDED_PASSES,
    }


def _roms(config: Config) -> list[Rom]:
    """Page n serves the sub-transforms of size/4**n samples, in both directions."""
    size, fmt = config.range_compression.fft_size, config.words.twiddle.format
    circle = unit_circle(size, fmt)
    pages = []
    for page in range((size.bit_length() - 2) // 2):
        span = size >> 2 * page
        exponents = np.arange(span // 4) if page < FOLDED_PASSES else twiddle_exponents(span)
        pages.append(iq(circle[-exponents * (size // span)]))
    return [Rom("twiddle", iq_fields(fmt), pages)]


def _transform(config: Config, groups: Iterable[Codes]) -> Iterator[Segment]:
    model = Fft(config)
    for lines in groups:
        clipped: Counter[str] = Counter()
        spectra = model(lines, clipped)
        yield Segment({"s_axis": iq(lines)}, {"m_axis": iq(spectra)}, clipped.total())


def case_lines(config: Config) -> int:
    """Lines in a built-in case: one of each swath, or more where they are short."""
    return 2 if is_large(config) else 6


def _signal(config: Config, rng: np.random.Generator, signal: stimulus.Signal) -> Iterator[Segment]:
    shape = case_lines(config), config.range_compression.fft_size
    return _transform(config, [signal(rng, shape, config.adc)])


def ragged_lines(config: Config, rng: np.random.Generator) -> list[Codes]:
    """Lines of unequal lengths, down to one sample."""
    size = config.range_compression.fft_size
    lengths = size - 1, 1, size, 2, int(rng.integers(3, size))
    return [stimulus.noise(rng, (1, length), config.adc) for length in lengths]


def channel_lines(chunks: Iterable[Chunk]) -> Iterator[Codes]:
    """The plus_y channel as the hardware sees it: left and right lines in turn."""
    for chunk in chunks:
        yield chunk.echo[:, :, 0].reshape(2 * chunk.lines, -1, 2)


def _capture(config: Config, chunks: Iterable[Chunk]) -> Iterator[Segment]:
    return _transform(config, channel_lines(chunks))


BLOCK = Block(
    name="fft",
    ports=_ports,
    cases={
        **stimulus.signal_cases(_signal),
        "scene": lambda config, rng: _capture(
            config, stimulus.scene(config, rng, case_lines(config) // 2)
        ),
        "ragged": lambda config, rng: _transform(config, ragged_lines(config, rng)),
    },
    capture=_capture,
    constants=_constants,
    roms=_roms,
    needs_swath=False,
)
