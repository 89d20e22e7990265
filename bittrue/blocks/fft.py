"""The radix-2² FFT (§6.3).

A pass is two exact butterfly stages, one multiplication by a twiddle factor, and one
round-and-saturate that also halves the data as the schedule says. When log2 of the size is odd, one
pass has a single butterfly stage. The forward transform decimates in frequency and leaves its bins
in bit-reversed order; the inverse is its mirror image and takes them in that order.
"""

from typing import NamedTuple

import numpy as np

from bittrue.blocks.common import MARGIN, Saturation, interleaved, require_shape
from bittrue.blocks.program import DRAIN, FILL, RADIX2, RADIX4, Job, Program
from bittrue.config import Config
from bittrue.fixed import Format
from bittrue.fixed.codes import Codes
from bittrue.tables.roms import unit_circle


class Pass(NamedTuple):
    """One pass of a program."""

    step: int
    span: int  #: samples in each of its sub-transforms

    def on(self, start: int, end: int) -> Job:
        return Job(RADIX2 if self.span == 2 else RADIX4, self.step, start, end)


def add_passes(program: Program, config: Config, inverse: bool) -> list[Pass]:
    """One direction of the transform."""
    section, words = config.range_compression, config.words
    spans = [section.fft_size >> 2 * index for index in range(section.passes)]
    if inverse:
        spans.reverse()
    # A forward pass ends with its own twiddles; an inverse pass, with those of the next.
    periods = [max(span, 4) for span in ([*spans[1:], 2] if inverse else spans)]
    shifts = section.inverse_schedule if inverse else section.forward_schedule
    circle = unit_circle(section.fft_size, words.twiddle.format)
    passes = []
    for span, period, shift in zip(spans, periods, shifts, strict=True):
        quarter, butterflies = max(span // 4, 1), np.arange(period // 4)
        # The inverse is the same butterfly, read and written in the mirrored order.
        mirrored = inverse and span > 2
        outputs = quarter * np.array([0, 2, 3, 1] if mirrored else [0, 1, 2, 3])
        samples = (4 * butterflies - 3 * (butterflies % quarter))[:, None] + outputs
        exponents = twiddle_exponents(period)[samples % period] * (section.fft_size // period)
        twiddles = circle[exponents if inverse else -exponents]
        gain = min(span, 4) * (2**words.twiddle.frac + 1)
        frac = words.fft.frac + shift + words.twiddle.frac
        passes.append(Pass(program.add(words.fft, frac, gain, twiddles, quarter, mirrored), span))
    return passes


def spectrum_format(config: Config) -> Format:
    """In this format, the forward transform's codes stand for Σ x[n]·exp(−2πjnk/N)."""
    word = config.words.fft
    return Format(word.width, word.frac - sum(config.range_compression.forward_schedule))


def bit_reversed(size: int) -> Codes:
    """The bin at each position of the forward transform's output. It is its own inverse."""
    return np.arange(size).reshape((2,) * (size.bit_length() - 1)).T.ravel()


def twiddle_exponents(span: int) -> Codes:
    """For each position of a radix-4 sub-transform, the power of exp(∓2πj/span) that it takes."""
    return np.outer([0, 2, 1, 3], np.arange(span // 4)).ravel()


class Fft:
    """The `fft` block: ADC codes in, the spectrum out in natural order."""

    def __init__(self, config: Config) -> None:
        size = self.size = config.range_compression.fft_size
        self.output_format = spectrum_format(config)
        program = self._program = Program(config)
        jobs = [Job(FILL, program.add(config.words.fft, config.adc.frac), 0, size)]
        jobs += [each.on(0, size) for each in add_passes(program, config, inverse=False)]
        program.schedule([*jobs, Job(DRAIN, 0, 0, size)], bit_reversed(size))

    def __call__(self, lines: Codes, saturation: Saturation) -> Codes:
        """[line, sample, iq], of at most the FFT size, to [line, bin, iq]."""
        require_shape("lines", lines, None, min(lines.shape[1], self.size), 2)
        rows, clipped, _ = self._program(lines)
        saturation["fft.passes"] += sum(clipped)
        return interleaved(rows, self.size, MARGIN)
