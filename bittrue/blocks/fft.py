"""The radix-2² FFT (§6.3).

A pass is two exact butterfly stages, one multiplication by a twiddle factor, and one
round-and-saturate that also halves the data as the schedule says. When log2 of the size is odd, one
pass has a single butterfly stage. The forward transform decimates in frequency and leaves its bins
in bit-reversed order; the inverse is its mirror image and takes them in that order.
"""

from typing import NamedTuple

import numpy as np

from bittrue.blocks.common import Saturation, interleaved, into, require_shape
from bittrue.blocks.sincos import unit_circle
from bittrue.blocks.work import drain, element, fill, grouped, limit, new_room, no_peak, read, write
from bittrue.config import Config
from bittrue.fixed import Format
from bittrue.fixed.arrays import Codes
from bittrue.fixed.jit import inlined, kernel
from bittrue.fixed.lanes import LANES, Lanes
from bittrue.fixed.quantizer import Quantizer, multiply


class Passes(NamedTuple):
    """One direction of the transform. Numba takes these arrays faster than a list of `_Pass`."""

    inverse: bool
    plan: Codes  #: for each pass: its span, the start and end of its twiddles, and its `ones`
    twiddles: Codes
    quantizers: Codes  #: [pass, (twiddled, untwiddled), field]

    @classmethod
    def of(cls, config: Config, inverse: bool) -> "Passes":
        section, words = config.range_compression, config.words
        spans = [section.fft_size >> 2 * index for index in range(section.passes)]
        if inverse:
            spans.reverse()
        # A forward pass ends with its own twiddles; an inverse pass, with those of the next.
        periods = [*spans[1:], 2] if inverse else spans
        shifts = section.inverse_schedule if inverse else section.forward_schedule
        circle = unit_circle(section.fft_size, words.twiddle.format)
        plan, twiddles, quantizers, end = [], [], [], 0
        for span, period, shift in zip(spans, periods, shifts, strict=True):
            exponents = twiddle_exponents(max(period, 4)) * (section.fft_size // period)
            twiddles.append(circle[exponents if inverse else -exponents].ravel())
            start, end = end, end + 2 * len(exponents)
            plan.append((span, start, end, 2 * np.count_nonzero(exponents.cumsum() == 0)))
            frac = words.fft.frac + shift
            quantizers.append((into(words.fft, frac + words.twiddle.frac), into(words.fft, frac)))
        table = np.concatenate(twiddles, dtype=element(config))
        return cls(inverse, np.array(plan), table, np.array(quantizers))


class _Pass(NamedTuple):
    span: int  #: samples in each of its sub-transforms; 2 in a radix-2 pass
    twiddles: Codes  #: I and Q in turn, repeating along the line
    ones: int  #: up to this element, each twiddle is one
    twiddled: Quantizer
    untwiddled: Quantizer  #: gives the same codes as a twiddle of one, without multiplying


@inlined
def _twiddle(work: Codes, n: int, re: Lanes, im: Lanes, step: _Pass, peak: Lanes) -> Lanes:
    k = 2 * n & (len(step.twiddles) - 1)
    if k < step.ones:
        return write(work, n, re, im, step.untwiddled, peak)
    re, im = multiply(re, im, step.twiddles[np.uint64(k)], step.twiddles[np.uint64(k + 1)])
    return write(work, n, re, im, step.twiddled, peak)


@inlined
def _radix2(work: Codes, start: int, end: int, step: _Pass) -> Lanes:
    peak = no_peak(work)
    for n in range(start, end, 2):
        a_re, a_im = read(work, n)
        b_re, b_im = read(work, n + 1)
        peak = _twiddle(work, n, a_re + b_re, a_im + b_im, step, peak)
        peak = _twiddle(work, n + 1, a_re - b_re, a_im - b_im, step, peak)
    return peak


@inlined
def _radix4(work: Codes, start: int, end: int, step: _Pass, inverse: bool) -> Lanes:
    quarter = step.span // 4
    # The inverse is the same butterfly, read and written in the mirrored order.
    b, c = (2 * quarter, quarter) if inverse else (quarter, 2 * quarter)
    d = 3 * quarter
    minus_j, plus_j = (d, c) if inverse else (c, d)
    peak = no_peak(work)
    for first in range(start, end, step.span):
        for n in range(first, first + quarter):
            a_re, a_im = read(work, n)
            b_re, b_im = read(work, n + b)
            c_re, c_im = read(work, n + c)
            d_re, d_im = read(work, n + d)
            s0_re, s0_im, d0_re, d0_im = a_re + c_re, a_im + c_im, a_re - c_re, a_im - c_im
            s1_re, s1_im, d1_re, d1_im = b_re + d_re, b_im + d_im, b_re - d_re, b_im - d_im
            peak = _twiddle(work, n, s0_re + s1_re, s0_im + s1_im, step, peak)
            peak = _twiddle(work, n + b, s0_re - s1_re, s0_im - s1_im, step, peak)
            peak = _twiddle(work, n + minus_j, d0_re + d1_im, d0_im - d1_re, step, peak)
            peak = _twiddle(work, n + plus_j, d0_re - d1_im, d0_im + d1_re, step, peak)
    return peak


@inlined
def _quantizer(row: Codes) -> Quantizer:
    return Quantizer(row[0], row[1], row[2], row[3], row[4], row[5], row[6])


@kernel
def run_passes(work: Codes, start: int, end: int, passes: Passes, first: int, stop: int) -> int:
    """Make passes `first` up to `stop` on samples `start` up to `end`. Returns how many clipped."""
    clipped = 0
    for index in range(first, stop):
        span, low, high, ones = passes.plan[index]
        twiddled, untwiddled = passes.quantizers[index, 0], passes.quantizers[index, 1]
        q = _quantizer(twiddled)
        step = _Pass(span, passes.twiddles[low:high], ones, q, _quantizer(untwiddled))
        if span == 2:
            peak = _radix2(work, start, end, step)
        else:
            peak = _radix4(work, start, end, step, passes.inverse)
        clipped += limit(work, start, end, q, peak)
    return clipped


def bit_reversed(size: int) -> Codes:
    """The bin at each position of the forward transform's output. It is its own inverse."""
    return np.arange(size).reshape((2,) * (size.bit_length() - 1)).T.ravel()


def twiddle_exponents(span: int) -> Codes:
    """For each position of a radix-4 sub-transform, the power of exp(∓2πj/span) that it takes."""
    return np.outer([0, 2, 1, 3], np.arange(span // 4)).ravel()


class Fft:
    """The `fft` block: ADC codes in, the spectrum out in natural order."""

    def __init__(self, config: Config) -> None:
        word, section = config.words.fft, config.range_compression
        self.size = section.fft_size
        self.passes = Passes.of(config, inverse=False)
        self.order = bit_reversed(self.size)
        #: In this format, the codes stand for the plain sum Σ x[n]·exp(−2πjnk/N).
        self.output_format = Format(word.width, word.frac - sum(section.forward_schedule))
        self.input = into(word, config.adc.frac)

    def __call__(self, lines: Codes, saturation: Saturation) -> Codes:
        """[line, sample, iq], of at most the FFT size, to [line, bin, iq]."""
        require_shape("lines", lines, None, min(lines.shape[1], self.size), 2)
        groups = grouped(lines)
        out = np.empty((len(groups), LANES, 2, self.size), np.int32)
        tile, work = new_room(self.size, self.passes.twiddles.dtype.type)
        for pairs, spectra in zip(groups, out, strict=True):
            clipped = fill(pairs, self.input, tile, work)
            clipped += run_passes(work, 0, self.size, self.passes, 0, len(self.passes.plan))
            saturation["fft.passes"] += clipped
            drain(work, self.order, tile, spectra)
        return interleaved(out.reshape(-1, 2, self.size)[: len(lines)])
