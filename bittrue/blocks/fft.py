"""The radix-2² FFT (§6.3).

A pass is two exact butterfly stages, one multiplication by a twiddle factor, and one
round-and-saturate that also halves the data as the schedule says. When log2 of the size is odd, one
pass has a single butterfly stage. The forward transform decimates in frequency and leaves its bins
in bit-reversed order; the inverse is its mirror image and takes them in that order.

The kernels transform `LANES` lines at once, one in each lane of `work[sample, iq, lane]`.
Saturation is rare, so a pass only rounds, and notes its peak. If that is too large, `limit` goes
over the pass's output.
"""

from typing import NamedTuple

import numpy as np

from bittrue.blocks.adc import packed, unpacked
from bittrue.blocks.buffers import empty
from bittrue.blocks.common import Saturation, interleaved, into, require_shape
from bittrue.blocks.sincos import unit_circle
from bittrue.config import Config
from bittrue.config.bounds import transforms_fit_doubles
from bittrue.fixed import Format
from bittrue.fixed.arrays import Codes
from bittrue.fixed.jit import inlined, kernel
from bittrue.fixed.lanes import LANES, Lanes, magnitude, outside, splat
from bittrue.fixed.memory import load_row, store_row, transpose
from bittrue.fixed.quantizer import Quantizer, multiply, rounded, saturate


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
        table = np.concatenate(twiddles, dtype=_element(config))
        return cls(inverse, np.array(plan), table, np.array(quantizers))


class _Pass(NamedTuple):
    span: int  #: samples in each of its sub-transforms; 2 in a radix-2 pass
    twiddles: Codes  #: I and Q in turn, repeating along the line
    ones: int  #: up to this element, each twiddle is one
    twiddled: Quantizer
    untwiddled: Quantizer  #: gives the same codes as a twiddle of one, without multiplying


def _element(config: Config) -> type[np.float64 | np.int64]:
    """What holds the codes between passes, and so which kind of lanes computes them."""
    return np.float64 if transforms_fit_doubles(config) else np.int64


@inlined
def read(work: Codes, n: int) -> tuple[Lanes, Lanes]:
    """Sample `n` of every lane."""
    return load_row(work, (n, 0)), load_row(work, (n, 1))


@inlined
def no_peak(work: Codes) -> Lanes:
    """Zeros, in the kind of lanes that `work` holds."""
    return splat(work.dtype.type(0))


@inlined
def write(work: Codes, n: int, re: Lanes, im: Lanes, q: Quantizer, peak: Lanes) -> Lanes:
    """Round into sample `n`, and return the largest magnitude so far. `limit` must follow."""
    re, im = rounded(re, q), rounded(im, q)
    store_row(work, (n, 0), re)
    store_row(work, (n, 1), im)
    return max(peak, max(magnitude(re), magnitude(im)))


@inlined
def limit(work: Codes, start: int, end: int, q: Quantizer, peak: Lanes) -> int:
    """Saturate the samples that were just written, and return how many values that changed."""
    clipped = 0
    if outside(peak, peak, q.high):
        for n, part in np.ndindex(end - start, 2):
            code, clipped = saturate(load_row(work, (start + n, part)), q, clipped)
            store_row(work, (start + n, part), code)
    return clipped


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


@kernel
def fill(pairs: Codes, q: Quantizer, tile: Codes, work: Codes) -> int:
    """From one group of lines, padded with zeros. Returns how many values were clipped."""
    samples = pairs.shape[1]
    peak = splat(0)
    for first in range(0, len(work), LANES):
        if first + LANES <= samples:
            transpose(pairs, first, samples, tile, 0, 2 * LANES)
        else:
            for n, lane in np.ndindex(LANES, LANES):
                tile[n, 0, lane] = pairs[lane, first + n] if first + n < samples else 0
        for n in range(LANES):
            re, im = unpacked(load_row(tile, (n, 0)))
            peak = write(work, first + n, re, im, q, peak)
    return limit(work, 0, len(work), q, peak)


@kernel
def drain(work: Codes, order: Codes, tile: Codes, out: Codes) -> None:
    """Copy the samples at `order` to `out[lane, iq, sample]`."""
    count = len(order)
    for first in range(0, count, LANES):
        samples = min(count - first, LANES)
        for n in range(samples):
            re, im = read(work, order[first + n])
            store_row(tile, (n, 0), re)
            store_row(tile, (n, 1), im)
        for part in range(2):
            if samples == LANES:
                transpose(tile, part * LANES, 2 * LANES, out, part * count + first, 2 * count)
            else:
                for n, lane in np.ndindex(samples, LANES):
                    out[lane, part, first + n] = tile[n, part, lane]


def grouped(lines: Codes) -> Codes:
    """ADC codes [line, sample, iq] as packed [group, lane, sample]. Spare lanes are zero."""
    if spare := -len(lines) % LANES:
        lines = np.pad(lines, ((0, spare), (0, 0), (0, 0)))
    return packed(lines).reshape(len(lines) // LANES, LANES, lines.shape[1])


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

    def new_room(self) -> tuple[Codes, Codes]:
        """A tile to transpose through, and the `work` array."""
        work = empty((self.size, 2, LANES), self.passes.twiddles.dtype.type)
        return np.empty((LANES, 2, LANES), np.int32), work

    def __call__(self, lines: Codes, saturation: Saturation) -> Codes:
        """[line, sample, iq], of at most the FFT size, to [line, bin, iq]."""
        require_shape("lines", lines, None, min(lines.shape[1], self.size), 2)
        groups = grouped(lines)
        out = np.empty((len(groups), LANES, 2, self.size), np.int32)
        tile, work = self.new_room()
        for pairs, spectra in zip(groups, out, strict=True):
            clipped = fill(pairs, self.input, tile, work)
            clipped += run_passes(work, 0, self.size, self.passes, 0, len(self.passes.plan))
            saturation["fft.passes"] += clipped
            drain(work, self.order, tile, spectra)
        return interleaved(out.reshape(-1, 2, self.size)[: len(lines)])
