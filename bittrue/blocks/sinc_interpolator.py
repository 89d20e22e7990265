"""Co-registration with the 8-tap mirrored sinc (§6.4).

The table holds the taps for position 3 + δ. Advancing by δ is Σ tap[k]·x[n + k − 3]; by symmetry,
delaying by δ is the same taps over x[n − k + 3]. Bins beyond the line count as zero.
"""

from typing import NamedTuple

import numpy as np

from bittrue.blocks.common import (
    MARGIN,
    Saturation,
    Span,
    interleaved,
    into,
    planar,
    require_shape,
    whole_vectors,
)
from bittrue.config import Config
from bittrue.config.schema import CHANNELS, SINC_TAPS
from bittrue.fixed.codes import Codes, as_codes
from bittrue.fixed.jit import kernel
from bittrue.fixed.lanes import product
from bittrue.fixed.memory import like, load, store
from bittrue.fixed.quantizer import Quantizer, quantize_pair
from bittrue.fixed.target import LANES
from bittrue.system.buffers import zeros
from bittrue.tables.roms import CENTRE_TAP, tap_codes


class Coregistration(NamedTuple):
    """The kernels' constants, and room for one block's taps."""

    table: Codes  #: [delay code, tap]
    summed: Quantizer
    passed: Quantizer
    taps: Codes  #: [tap, bin]

    @classmethod
    def of(cls, config: Config) -> "Coregistration":
        source, target = config.words.compressed, config.words.coregistered
        return cls(
            tap_codes(config).astype(np.int32),
            into(target, source.frac + config.words.sinc.frac),
            into(target, source.frac),
            zeros((SINC_TAPS, whole_vectors(config.radar.bins)), np.int32),
        )


@kernel
def choose_taps(delay: Codes, k: Coregistration) -> None:
    """For one block's [bin] delays."""
    for n in range(len(delay)):
        taps = k.table[np.uint64(delay[n])]
        for index in range(SINC_TAPS):
            k.taps[index, n] = taps[index]


@kernel
def coregister(
    line: Codes, bins: Span, direction: int, k: Coregistration, near: Codes, out: Codes
) -> int:
    """Some `bins` of a line's [iq, bin] between margins, to the start of `out`.

    `direction` is one of `directions`. `near` is room for the bins and their margins, in the
    kind of lanes to use. Returns how many clipped.
    """
    (start, length), clipped = bins, 0
    if not direction:
        for n in range(0, length, LANES):
            at = MARGIN + start + n
            re, im = like(near, load(line, (0, at))), like(near, load(line, (1, at)))
            re, im, clipped = quantize_pair(re, im, k.passed, clipped)
            store(out, (0, n), re)
            store(out, (1, n), im)
        return clipped
    for n in range(0, length + 2 * MARGIN, LANES):
        store(near, (0, n), load(line, (0, start + n)))
        store(near, (1, n), load(line, (1, start + n)))
    # A delay takes the taps backwards, from one bin earlier.
    first_tap = 0 if direction > 0 else SINC_TAPS - 1
    first_bin = MARGIN - abs(CENTRE_TAP - first_tap)
    for n in range(0, length, LANES):
        re = im = odd_re = odd_im = like(near, 0)
        for index in range(0, SINC_TAPS, 2):
            at, row = first_bin + n + index, first_tap + direction * index
            tap, odd = load(k.taps, (row, start + n)), load(k.taps, (row + direction, start + n))
            re += product(tap, load(near, (0, at)))
            im += product(tap, load(near, (1, at)))
            odd_re += product(odd, load(near, (0, at + 1)))
            odd_im += product(odd, load(near, (1, at + 1)))
        re, im, clipped = quantize_pair(re + odd_re, im + odd_im, k.summed, clipped)
        store(out, (0, n), re)
        store(out, (1, n), im)
    return clipped


def directions(transmit_channel: int) -> Codes:
    """[swath, channel]: 1 to advance a line, −1 to delay it, and 0 to pass it."""
    # plus_y (0) is on the right (1). The antenna on the swath's side is delayed.
    return np.array([[[1, 0], [-1, 0]], [[0, -1], [0, 1]]][transmit_channel])


class SincInterpolator:
    """The `sinc_interpolator` block. `transmit_channel` may be changed between lines."""

    def __init__(self, config: Config) -> None:
        self.transmit_channel = CHANNELS.index(config.radar.transmit_antenna)
        self._bins = config.radar.bins
        self._delay = config.words.delay.format
        self._k = Coregistration.of(config)

    def __call__(self, lines: Codes, delay: Codes, saturation: Saturation) -> Codes:
        """Resample the transmitting channel of [line, swath, channel, bin, iq] by [bin] delays."""
        require_shape("lines", lines, None, 2, 2, self._bins, 2)
        require_shape("delay", delay, self._bins)
        choose_taps(np.ascontiguousarray(as_codes(delay, self._delay)), self._k)
        source, ways = planar(lines, MARGIN), directions(int(self.transmit_channel))
        width = whole_vectors(self._bins)
        out = np.empty((*source.shape[:4], width), np.int32)
        near = np.empty(source.shape[3:], np.int64)
        for at in np.ndindex(source.shape[:3]):
            way = int(ways[at[1], at[2]])
            clipped = coregister(source[at], (0, width), way, self._k, near, out[at])
            saturation["sinc_interpolator.output"] += clipped
        return interleaved(out, self._bins)
