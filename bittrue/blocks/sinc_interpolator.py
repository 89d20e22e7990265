"""Co-registration with the 8-tap mirrored sinc (§6.4).

The table holds the taps for position 3 + δ. Advancing by δ is Σ tap[k]·x[n + k − 3]; by symmetry,
delaying by δ is the same taps over x[n − k + 3]. Bins beyond the line count as zero.
"""

from typing import NamedTuple

import numpy as np

from bittrue.blocks.common import (
    MARGIN,
    Saturation,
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

_STRETCH = 256
#: Bins that are widened at a time, with their margins.
NEAR = _STRETCH + 2 * MARGIN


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
    line: Codes, swath: int, channel: int, moved: int, k: Coregistration, near: Codes, out: Codes
) -> int:
    """One line's [iq, bin] between margins. Returns how many clipped.

    `moved` is the transmitting channel. `near` is room for [iq, `NEAR`], of the lanes' kind.
    """
    # plus_y (0) is on the right (1). The antenna on the swath's side is delayed.
    direction = 1 if swath == moved else -1
    clipped = 0
    for start in range(0, out.shape[1], _STRETCH):
        length = min(out.shape[1] - start, _STRETCH)
        if channel != moved:
            for n in range(start, start + length, LANES):
                re = like(near, load(line, (0, MARGIN + n)))
                im = like(near, load(line, (1, MARGIN + n)))
                re, im, clipped = quantize_pair(re, im, k.passed, clipped)
                store(out, (0, n), re)
                store(out, (1, n), im)
            continue
        for n in range(0, length + 2 * MARGIN, LANES):
            store(near, (0, n), load(line, (0, start + n)))
            store(near, (1, n), load(line, (1, start + n)))
        for n in range(0, length, LANES):
            re = im = like(near, 0)
            for index in range(SINC_TAPS):
                tap = load(k.taps, (index, start + n))
                at = MARGIN + n + direction * (index - CENTRE_TAP)
                re += product(tap, load(near, (0, at)))
                im += product(tap, load(near, (1, at)))
            re, im, clipped = quantize_pair(re, im, k.summed, clipped)
            store(out, (0, start + n), re)
            store(out, (1, start + n), im)
    return clipped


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
        source, moved = planar(lines, MARGIN), int(self.transmit_channel)
        out = np.empty((*source.shape[:4], whole_vectors(self._bins)), np.int32)
        near = np.empty((2, NEAR), np.int64)
        for at in np.ndindex(source.shape[:3]):
            clipped = coregister(source[at], at[1], at[2], moved, self._k, near, out[at])
            saturation["sinc_interpolator.output"] += clipped
        return interleaved(out, self._bins)
