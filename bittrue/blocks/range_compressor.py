"""Range compression (§6.3): FFT, reference function, inverse FFT, throwaway."""

from typing import NamedTuple

import numpy as np

from bittrue.blocks.buffers import empty
from bittrue.blocks.common import Saturation, count, interleaved, into, quantized, require_shape
from bittrue.blocks.fft import Fft, Passes, run_passes
from bittrue.blocks.work import drain, fill, grouped, limit, new_room, no_peak, read, write
from bittrue.config import Config, tables
from bittrue.fixed.arrays import Codes
from bittrue.fixed.jit import inlined, kernel
from bittrue.fixed.lanes import LANES
from bittrue.fixed.quantizer import Quantizer, multiply

_STAGES = tuple(f"range_compressor.{stage}" for stage in ("fft", "filter", "ifft", "output"))


class _Steps(NamedTuple):
    input: Quantizer
    forward: Passes
    filtered: Quantizer
    inverse: Passes
    kept: Codes  #: the samples that have not wrapped around the circular convolution
    output: Quantizer


def reference_codes(config: Config) -> Codes:
    """[swath, channel, FFT bin, iq]: the reference functions as they are uploaded."""
    values = tables.reference_functions(config)
    return quantized(values, config.words.reference.format, "the reference", "words.reference")


@inlined
def _filter(work: Codes, start: int, end: int, reference: Codes, q: Quantizer) -> int:
    peak = no_peak(work)
    for k in range(start, end):
        re, im = multiply(*read(work, k), *read(reference, k))
        peak = write(work, k, re, im, q, peak)
    return limit(work, start, end, q, peak)


@inlined
def _resize(work: Codes, end: int, q: Quantizer) -> int:
    peak = no_peak(work)
    for n in range(end):
        re, im = read(work, n)
        peak = write(work, n, re, im, q, peak)
    return limit(work, 0, end, q, peak)


@kernel
def _compress(
    groups: Codes, steps: _Steps, reference: Codes, tile: Codes, work: Codes, out: Codes
) -> tuple[int, int, int, int]:
    size, passes = len(work), len(steps.forward.plan)
    fft = filtered = ifft = output = 0
    for group in range(len(groups)):
        fft += fill(groups[group], steps.input, tile, work)
        fft += run_passes(work, 0, size, steps.forward, 0, 1)
        # Between the first pass and the last, each quarter is on its own, and stays in the cache.
        for start in range(0, size, size // 4):
            end = start + size // 4
            fft += run_passes(work, start, end, steps.forward, 1, passes)
            filtered += _filter(work, start, end, reference, steps.filtered)
            ifft += run_passes(work, start, end, steps.inverse, 0, passes - 1)
        ifft += run_passes(work, 0, size, steps.inverse, passes - 1, passes)
        output += _resize(work, len(steps.kept), steps.output)
        drain(work, steps.kept, tile, out[group])
    return fft, filtered, ifft, output


class RangeCompressor:
    """The `range_compressor` block.

    Lines take the references in turn. The default, all four, suits lines in the order of a capture.
    One channel of the hardware sees alternating swaths: pass `reference_codes(config)[:, channel]`.
    """

    def __init__(self, config: Config, reference: Codes | None = None) -> None:
        words, halvings = config.words, sum(config.range_compression.inverse_schedule)
        self._radar = config.radar
        forward = self.forward = Fft(config)
        # The inverse transform's 1/N is only a move of the binary point.
        frac = forward.output_format.frac - halvings + forward.size.bit_length() - 1
        self._steps = _Steps(
            input=forward.input,
            forward=forward.passes,
            filtered=into(words.fft, words.fft.frac + words.reference.frac),
            inverse=Passes.of(config, inverse=True),
            kept=np.arange(config.radar.bins),
            output=into(words.compressed, frac),
        )
        self.upload(reference_codes(config) if reference is None else reference)

    def upload(self, reference: Codes) -> None:
        """Replace the references: one, two or four tables of [FFT bin, iq], in natural order."""
        turns = reference.reshape(-1, self.forward.size, 2)
        if len(turns) not in (1, 2, 4):
            raise ValueError(f"there are {len(turns)} references, not 1, 2 or 4")
        lanes = np.tile(turns[:, self.forward.order], (LANES // len(turns), 1, 1))
        self._reference = empty((self.forward.size, 2, LANES), np.int32)
        self._reference[...] = lanes.transpose(1, 2, 0)

    def __call__(self, lines: Codes, saturation: Saturation) -> Codes:
        """ADC codes [line, sample, iq] to compressed [line, bin, iq]."""
        require_shape("lines", lines, None, self._radar.samples, 2)
        groups, bins = grouped(lines), self._radar.bins
        out = empty((len(groups), LANES, 2, bins), np.int32)
        room = new_room(self.forward.size, self._steps.inverse.twiddles.dtype.type)
        count(saturation, _STAGES, _compress(groups, self._steps, self._reference, *room, out))
        return interleaved(out.reshape(-1, 2, bins)[: len(lines)])
