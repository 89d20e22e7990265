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
from bittrue.fixed.memory import element, like, load, load_row, store, store_row, transpose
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
        ("plain_rows", int),  # so many at the start have only twiddles of one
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
def _scaled(re: Lanes, im: Lanes, scale: Lanes, lift: Lanes) -> tuple[Lanes, Lanes]:
    return lift + product(re, scale), lift + product(im, scale)


@inlined
def _output(
    re: Lanes, im: Lanes, twiddles: Codes, at: int, lift: Lanes, one: Lanes, plain: bool
) -> tuple[Lanes, Lanes]:
    """Times the twiddle `at`, which is one if it is `plain`."""
    if plain:
        return _scaled(re, im, one, lift)
    return _times(re, im, splat(element(twiddles, at)), splat(element(twiddles, at + 1)), lift)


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
            _write(work, first + n, _scaled(re, im, scale, lift))


@inlined
def radix2(work: Codes, start: int, end: int, step: Step, twiddles: Codes) -> None:
    """Two butterflies share a row of twiddles."""
    own, mask = twiddles[8 * step.first_row :], 8 * step.row_mask + 7
    lift, one, plain = like(work, step.own_lift), like(work, own[0]), mask < 8 * step.plain_rows
    for n in range(start, end, 2):
        (a_re, a_im), (b_re, b_im), at = _read(work, n), _read(work, n + 1), 2 * n & mask
        first = _output(a_re + b_re, a_im + b_im, own, at, lift, one, plain)
        second = _output(a_re - b_re, a_im - b_im, own, at + 2, lift, one, plain)
        _write(work, n, first)
        _write(work, n + 1, second)


@inlined
def _read_flat(work: Codes, at: int) -> tuple[Lanes, Lanes]:
    return load(work, (0, 0, at)), load(work, (0, 0, at + LANES))


@inlined
def _write_flat(work: Codes, at: int, value: tuple[Lanes, Lanes]) -> None:
    store(work, (0, 0, at), nearest(value[0]))
    store(work, (0, 0, at + LANES), nearest(value[1]))


@inlined
def _butterflies(work: Codes, start: int, end: int, step: Step, own: Codes, ones: int) -> None:
    """The first `ones` outputs of each have a twiddle of one."""
    quarter, mask = step.quarter, 8 * step.row_mask
    lift, one = like(work, step.own_lift), like(work, own[0])
    b, c, d = work[quarter:], work[2 * quarter :], work[3 * quarter :]
    minus_j, plus_j = c, d
    if step.mirrored:
        b, c, minus_j, plus_j = c, b, d, b
    # These count elements, so that one instruction makes an address. `n` never has `skip`'s bits.
    n, stop, skip = start * 2 * LANES, end * 2 * LANES, 3 * quarter * 2 * LANES
    at = 2 * start & mask
    while n < stop:
        (a_re, a_im), (c_re, c_im) = _read_flat(work, n), _read_flat(c, n)
        s0_re, s0_im, d0_re, d0_im = a_re + c_re, a_im + c_im, a_re - c_re, a_im - c_im
        (b_re, b_im), (d_re, d_im) = _read_flat(b, n), _read_flat(d, n)
        s1_re, s1_im, d1_re, d1_im = b_re + d_re, b_im + d_im, b_re - d_re, b_im - d_im
        first = _output(s0_re + s1_re, s0_im + s1_im, own, at, lift, one, ones > 0)
        second = _output(s0_re - s1_re, s0_im - s1_im, own, at + 2, lift, one, ones > 1)
        third = _output(d0_re + d1_im, d0_im - d1_re, own, at + 4, lift, one, ones > 2)
        fourth = _output(d0_re - d1_im, d0_im + d1_re, own, at + 6, lift, one, ones > 3)
        _write_flat(work, n, first)
        _write_flat(b, n, second)
        _write_flat(minus_j, n, third)
        _write_flat(plus_j, n, fourth)
        n, at = ((n | skip) + 2 * LANES) & ~skip, (at + 8) & mask


@inlined
def radix4(work: Codes, start: int, end: int, step: Step, twiddles: Codes) -> None:
    """Whole sub-transforms. Each call below becomes a loop of its own, with no choice inside."""
    own, first, last = twiddles[8 * step.first_row :], start >> 2, (end >> 2) - 1
    if (first & step.row_mask) + min(last - first, step.row_mask) < step.plain_rows:
        _butterflies(work, start, end, step, own, 4)
    elif step.mirrored:
        _butterflies(work, start, end, step, own, 0)
    else:
        _butterflies(work, start, end, step, own, 1)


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
        _write(work, n, _scaled(re, im, scale, lift))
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
    bound, clipped = before * step.growth + 2, 0
    if step.rounds and bound > step.high:
        peak = like(work, 0.0)
        for n in range(start, end, 4):
            near = greater(_square(work, n), _square(work, n + 1))
            far = greater(_square(work, n + 2), _square(work, n + 3))
            peak = greater(peak, greater(near, far))
        bound = math.sqrt(largest(peak)) + 1
    if not step.rounds or bound > step.high:
        for n in range(start, end):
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
