"""Range compression (§6.3): FFT, reference function, inverse FFT, throwaway."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from bittrue.blocks.common import MARGIN, Saturation, interleaved, require_shape
from bittrue.blocks.fft import Fft, add_passes, bit_reversed, spectrum_format
from bittrue.blocks.program import DRAIN, FILL, RESIZE, WEIGH, Job, Program
from bittrue.blocks.scales import stages
from bittrue.config import Config
from bittrue.fixed.codes import Codes, as_codes
from bittrue.fixed.target import LANES
from bittrue.system.buffers import empty
from bittrue.tables.uploads import reference_codes

# Samples that stay in the nearest cache beside their twiddles: 16 KiB.
_PIECE = 1024 // LANES


class RangeCompressor:
    """The `range_compressor` block.

    Lines take the references in turn. The default, all four, suits lines in the order of a capture.
    One channel of the hardware sees alternating swaths: pass `reference_codes(config)[:, channel]`.
    """

    def __init__(self, config: Config, reference: Codes | None = None) -> None:
        words, section = config.words, config.range_compression
        self._size, self._samples = section.fft_size, config.radar.samples
        self._bins = config.radar.bins  # those that have not wrapped around the convolution
        self._config = config
        program = self._program = Program(config)
        self._input = program.add(words.fft, config.adc.frac)
        self._forward = add_passes(program, config, inverse=False)
        gain = 2 ** (words.reference.width - 0.5)
        self._filter = program.add(words.fft, words.fft.frac + words.reference.frac, gain)
        self._inverse = add_passes(program, config, inverse=True)
        # The inverse transform's 1/N is only a move of the binary point.
        moved = self._size.bit_length() - 1 - sum(section.inverse_schedule)
        self._output = program.add(words.compressed, spectrum_format(config).frac + moved)
        program.schedule(self._jobs(), np.arange(self._bins + -self._bins % LANES))
        self.upload(reference_codes(config) if reference is None else reference)

    @cached_property
    def forward(self) -> Fft:
        """The first half alone."""
        return Fft(self._config)

    def _jobs(self) -> Iterator[Job]:
        """Depth first, so that a sample takes most of its steps while it is in the cache."""
        size, piece = self._size, min(self._size, _PIECE)
        yield Job(FILL, self._input, 0, size)
        for start in range(0, size, piece):
            end = start + piece
            for each in self._forward:
                if start % each.span == 0:
                    yield each.on(start, max(start + each.span, end))
            yield Job(WEIGH, self._filter, start, end)
            for each in self._inverse:
                if end % each.span == 0:
                    yield each.on(min(end - each.span, start), end)
        for start in range(0, self._bins, piece):
            for action in RESIZE, DRAIN:
                yield Job(action, self._output, start, min(start + piece, self._bins))

    def upload(self, reference: Codes) -> None:
        """Replace the references: one, two or four tables of [FFT bin, iq], in natural order."""
        turns = as_codes(reference, self._config.words.reference.format).reshape(-1, self._size, 2)
        if len(turns) not in (1, 2, 4):
            raise ValueError(f"there are {len(turns)} references, not 1, 2 or 4")
        lanes = np.tile(turns[:, bit_reversed(self._size)], (LANES // len(turns), 1, 1))
        self._reference = empty((self._size, 2, LANES), np.int32)
        self._reference[...] = lanes.transpose(1, 2, 0)

    def rows(self, lines: Codes, saturation: Saturation) -> tuple[Codes, float]:
        """ADC codes [line, sample, iq] to [line, iq, bin] between margins, and their peak."""
        require_shape("lines", lines, None, self._samples, 2)
        rows, clipped, peak = self._program(lines, self._reference)
        forward, inverse = clipped[: self._filter], clipped[self._filter + 1 : self._output]
        counts = sum(forward), clipped[self._filter], sum(inverse), clipped[self._output]
        saturation.update(dict(zip(stages("range_compressor"), counts, strict=True)))
        return rows, peak

    def __call__(self, lines: Codes, saturation: Saturation) -> Codes:
        """ADC codes [line, sample, iq] to compressed [line, bin, iq]."""
        return interleaved(self.rows(lines, saturation)[0], self._bins, MARGIN)
