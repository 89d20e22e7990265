"""Co-registration with the 8-tap mirrored sinc (§6.4).

The table holds the taps for position 3 + δ. Advancing by δ is Σ tap[k]·x[n + k − 3]; by symmetry,
delaying by δ is the same taps over x[n − k + 3]. Bins beyond the line count as zero.
"""

from typing import NamedTuple

import numpy as np

from bittrue.blocks.common import Saturation, interleaved, into, planar, quantized, require_shape
from bittrue.config import Config
from bittrue.config.schema import CHANNELS, SINC_TAPS
from bittrue.fixed.arrays import Codes, as_codes
from bittrue.fixed.jit import kernel
from bittrue.fixed.lanes import LANES, splat
from bittrue.fixed.memory import load, store
from bittrue.fixed.quantizer import Quantizer, quantize_pair

CENTRE_TAP = 3


def tap_codes(config: Config) -> Codes:
    """[delay code, tap]: DCT-II interpolation, which mirrors the 8 samples at both ends."""
    delay = config.words.delay.format
    position = CENTRE_TAP + np.arange(delay.max_code + 1) * delay.lsb
    harmonics = np.pi * np.arange(1, SINC_TAPS) / SINC_TAPS
    basis = np.cos(np.outer(harmonics, np.arange(SINC_TAPS) + 0.5))
    taps = (1 + 2 * np.cos(np.outer(position + 0.5, harmonics)) @ basis) / SINC_TAPS
    return quantized(taps, config.words.sinc.format, "the taps", "words.sinc")


class Coregistration(NamedTuple):
    """The kernels' constants, and room for one block's taps."""

    table: Codes  #: [delay code, tap]
    summed: Quantizer
    passed: Quantizer
    taps: Codes  #: [tap, bin]

    @classmethod
    def of(cls, config: Config) -> "Coregistration":
        words = config.words
        return cls(
            tap_codes(config).astype(np.int32),
            into(words.coregistered, words.compressed.frac + words.sinc.frac),
            into(words.coregistered, words.compressed.frac),
            np.empty((SINC_TAPS, config.radar.bins), np.int32),
        )


@kernel
def choose_taps(delay: Codes, k: Coregistration) -> None:
    """For one block's [bin] delays."""
    for n in range(len(delay)):
        for index in range(SINC_TAPS):
            k.taps[index, n] = k.table[np.uint64(delay[n]), index]


@kernel
def coregister(
    line: Codes, swath: int, channel: int, moved: int, k: Coregistration, out: Codes
) -> int:
    """One line's [iq, bin]; `moved` is the transmitting channel. Returns how many clipped."""
    # plus_y (0) is on the right (1). The antenna on the swath's side is delayed.
    direction = 1 if swath == moved else -1
    clipped = 0
    for n in range(0, line.shape[1], LANES):
        if channel == moved:
            re = im = splat(0)
            for index in range(SINC_TAPS):
                tap, at = load(k.taps, (index, n)), n + direction * (index - CENTRE_TAP)
                re += tap * load(line, (0, at))
                im += tap * load(line, (1, at))
            re, im, clipped = quantize_pair(re, im, k.summed, clipped)
        else:
            re, im = load(line, (0, n)), load(line, (1, n))
            re, im, clipped = quantize_pair(re, im, k.passed, clipped)
        store(out, (0, n), re)
        store(out, (1, n), im)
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
        source, moved = planar(lines), int(self.transmit_channel)
        out = np.empty_like(source)
        for at in np.ndindex(source.shape[:3]):
            clipped = coregister(source[at], at[1], at[2], moved, self._k, out[at])
            saturation["sinc_interpolator.output"] += clipped
        return interleaved(out)
