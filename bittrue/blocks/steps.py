"""The steps of the transforms, each on part of `work[sample, iq, lane]`: a line in each lane.

A step multiplies and `_write`s. In doubles, its factors carry its power-of-two scale and its
`lift` sets the rounding mode, so one instruction rounds. It never looks for saturation: `settle`
follows it with a bound on the values, and goes over them only if that bound is too large. In
integers, and for ties away from zero, a step leaves exact products, which `settle` then rounds.
"""

import math
from typing import Any

import numpy as np

from bittrue.blocks.adc import unpacked
from bittrue.fixed.codes import Codes
from bittrue.fixed.jit import inlined
from bittrue.fixed.lanes import Lanes, greater, integers, largest, nearest, product, splat
from bittrue.fixed.memory import element, like, load_row, store_row, transpose
from bittrue.fixed.quantizer import Quantizer, quantize_pair
from bittrue.fixed.target import LANES

STEP = np.dtype(
    [
        *Quantizer.__annotations__.items(),  # what `settle` applies
        ("rounds", bool),  # the step itself does
        ("scale", float),  # and multiplies by this, unless its twiddles carry it
        ("own_lift", float),
        ("growth", float),  # of the largest magnitude, at most
        ("quarter", int),  # from one sample of a butterfly to the next
        ("mirrored", bool),  # a radix-4 pass of the inverse
        ("first_row", int),  # a butterfly's twiddles are in row `first_row + (index & row_mask)`
        ("row_mask", int),
    ],
    align=True,
)
#: In annotations: one record of `STEP`.
Step = Any


@inlined
def _read(work: Codes, n: int) -> tuple[Lanes, Lanes]:
    return load_row(work, (n, 0)), load_row(work, (n, 1))


@inlined
def _write(work: Codes, n: int, value: tuple[Lanes, Lanes]) -> None:
    store_row(work, (n, 0), nearest(value[0]))
    store_row(work, (n, 1), nearest(value[1]))


@inlined
def _times(re: Lanes, im: Lanes, by_re: Lanes, by_im: Lanes, lift: Lanes) -> tuple[Lanes, Lanes]:
    return (
        lift + product(re, by_re) - product(im, by_im),
        lift + product(re, by_im) + product(im, by_re),
    )


@inlined
def _turned(re: Lanes, im: Lanes, twiddles: Codes, at: int, lift: Lanes) -> tuple[Lanes, Lanes]:
    return _times(re, im, splat(element(twiddles, at)), splat(element(twiddles, at + 1)), lift)


@inlined
def corner(butterfly: int, quarter: int) -> int:
    """The first of a butterfly's four samples."""
    return 4 * butterfly - 3 * (butterfly & (quarter - 1))


@inlined
def fill(work: Codes, start: int, end: int, step: Step, lines: Codes, tile: Codes) -> None:
    """From one group's packed ADC codes [lane, sample], padded with zeros."""
    scale, lift, samples = like(work, step.scale), like(work, step.own_lift), lines.shape[1]
    for first in range(start, end, LANES):
        if first + LANES <= samples:
            transpose(lines, first, samples, tile, 0, 2 * LANES)
        else:
            for n in range(LANES):
                store_row(tile, (n, 0), 0)
                for lane in range(LANES if first + n < samples else 0):
                    tile[n, 0, lane] = lines[lane, first + n]
        for n in range(LANES):
            re, im = unpacked(load_row(tile, (n, 0)))
            _write(work, first + n, (lift + product(re, scale), lift + product(im, scale)))


@inlined
def radix2(work: Codes, start: int, end: int, step: Step, twiddles: Codes) -> None:
    """Two butterflies share a row of twiddles."""
    lift, first, mask = like(work, step.own_lift), 8 * step.first_row, 4 * step.row_mask + 3
    for n in range(start, end, 2):
        at = first + 2 * (n & mask)
        (a_re, a_im), (b_re, b_im) = _read(work, n), _read(work, n + 1)
        total = _turned(a_re + b_re, a_im + b_im, twiddles, at, lift)
        difference = _turned(a_re - b_re, a_im - b_im, twiddles, at + 2, lift)
        _write(work, n, total)
        _write(work, n + 1, difference)


@inlined
def radix4(work: Codes, start: int, end: int, step: Step, twiddles: Codes) -> None:
    """Butterflies `start / 4` up to `end / 4`."""
    quarter, mask, own = step.quarter, step.row_mask, twiddles[8 * step.first_row :]
    b, c, d = work[quarter:], work[2 * quarter :], work[3 * quarter :]
    minus_j, plus_j = c, d
    if step.mirrored:
        b, c, minus_j, plus_j = c, b, d, b
    lift, n = like(work, step.own_lift), corner(start >> 2, quarter)
    for butterfly in range(start >> 2, end >> 2):
        (a_re, a_im), (c_re, c_im) = _read(work, n), _read(c, n)
        s0_re, s0_im, d0_re, d0_im = a_re + c_re, a_im + c_im, a_re - c_re, a_im - c_im
        (b_re, b_im), (d_re, d_im) = _read(b, n), _read(d, n)
        s1_re, s1_im, d1_re, d1_im = b_re + d_re, b_im + d_im, b_re - d_re, b_im - d_im
        at = 8 * (butterfly & mask)
        first = _turned(s0_re + s1_re, s0_im + s1_im, own, at, lift)
        second = _turned(s0_re - s1_re, s0_im - s1_im, own, at + 2, lift)
        third = _turned(d0_re + d1_im, d0_im - d1_re, own, at + 4, lift)
        fourth = _turned(d0_re - d1_im, d0_im + d1_re, own, at + 6, lift)
        _write(work, n, first)
        _write(b, n, second)
        _write(minus_j, n, third)
        _write(plus_j, n, fourth)
        n = ((n | 3 * quarter) + 1) & ~(3 * quarter)  # the next corner


@inlined
def weigh(work: Codes, start: int, end: int, step: Step, reference: Codes) -> None:
    """Multiply by `reference[sample, iq, lane]`."""
    scale, lift = like(work, step.scale), like(work, step.own_lift)
    for n in range(start, end):
        (re, im), (by_re, by_im) = _read(work, n), _read(reference, n)
        _write(work, n, _times(re, im, product(by_re, scale), product(by_im, scale), lift))


@inlined
def resize(work: Codes, start: int, end: int, step: Step) -> None:
    """Move the binary point, and fill the last vector of samples with zeros."""
    scale, lift, zero = like(work, step.scale), like(work, step.own_lift), like(work, 0.0)
    for n in range(start, end):
        re, im = _read(work, n)
        _write(work, n, (lift + product(re, scale), lift + product(im, scale)))
    for n in range(end, end + -end % LANES):
        _write(work, n, (zero, zero))


@inlined
def _square(work: Codes, n: int) -> Lanes:
    re, im = _read(work, n)
    return product(re, re) + product(im, im)


@inlined
def settle(work: Codes, start: int, end: int, step: Step, before: float) -> tuple[float, int]:
    """Complete a step whose inputs' magnitudes were at most `before`.

    Returns such a bound on its outputs, and how many of their parts were clipped.
    """
    # Rounding moves each part by less than one, and saturating only makes it smaller.
    bound, quarter, clipped = before * step.growth + 2, step.quarter, 0
    if step.rounds and bound > step.high:
        peak = like(work, 0.0)
        for butterfly in range(start >> 2, (end + 3) >> 2):
            n = corner(butterfly, quarter)
            near = greater(_square(work, n), _square(work, n + quarter))
            far = greater(_square(work, n + 2 * quarter), _square(work, n + 3 * quarter))
            peak = greater(peak, greater(near, far))
        bound = math.sqrt(largest(peak)) + 1
    if not step.rounds or bound > step.high:
        for index in range(start, end):
            n = corner(index >> 2, quarter) + (index & 3) * quarter
            re, im = _read(work, n)
            re_code, im_code, clipped = quantize_pair(integers(re), integers(im), step, clipped)
            store_row(work, (n, 0), re_code)
            store_row(work, (n, 1), im_code)
    return bound, clipped


@inlined
def drain(
    work: Codes, start: int, end: int, order: Codes, tile: Codes, out: Codes, margin: int
) -> float:
    """Copy whole vectors of the samples at `order` to `out[lane, iq, margin + sample]`.

    Returns a bound on their magnitudes.
    """
    peak, width = like(work, 0.0), out.shape[2]
    for first in range(start, end, LANES):
        for n in range(LANES):
            re, im = _read(work, element(order, first + n))
            store_row(tile, (n, 0), re)
            store_row(tile, (n, 1), im)
            peak = greater(peak, product(re, re) + product(im, im))
        for part in range(2):
            transpose(tile, part * LANES, 2 * LANES, out, part * width + margin + first, 2 * width)
    return math.sqrt(largest(peak)) + 1
