"""Interferogram, both powers, and phase flattening (§6.6, §6.7)."""

from typing import NamedTuple

import numpy as np

from bittrue.blocks.common import Saturation, count, interleaved, into, planar, require_shape
from bittrue.blocks.sincos import Circle, SinCos, sincos
from bittrue.config import Config
from bittrue.config.schema import BEAMS
from bittrue.fixed.arrays import Codes
from bittrue.fixed.jit import kernel
from bittrue.fixed.lanes import LANES
from bittrue.fixed.memory import load, store
from bittrue.fixed.quantizer import Quantizer, multiply, multiply_conjugate, quantize_pair

#: The last axis of a look.
FIELDS = ("i", "q", "power_plus_y", "power_minus_y")
_STAGES = "interferometer.products", "interferometer.flattened"


class Flattening(NamedTuple):
    """The kernel's constants, and room for one block's phasors."""

    product: Quantizer
    circle: Circle
    flattened: Quantizer
    phasor: Codes  #: [iq, bin]

    @classmethod
    def of(cls, config: Config) -> "Flattening":
        words, table_bits = config.words, config.azimuth.sincos_table_bits
        return cls(
            into(words.interferogram, 2 * words.beam.frac),
            SinCos(words.flatten_phase.width, table_bits, words.flatten.format).circle,
            into(words.interferogram, words.interferogram.frac + words.flatten.frac),
            np.empty((2, config.radar.bins), np.int32),
        )


@kernel
def interfere(
    plus_y: Codes, minus_y: Codes, swath: int, k: Flattening, out: Codes
) -> tuple[int, int]:
    """One beam's [iq, bin] of each channel to [field, bin]. Returns what each stage clipped."""
    # exp(−j·s·phase), where s is −1 on the left.
    sign = 1 - 2 * swath
    clipped = clipped_flattening = 0
    for n in range(0, out.shape[1], LANES):
        plus_re, plus_im = load(plus_y, (0, n)), load(plus_y, (1, n))
        minus_re, minus_im = load(minus_y, (0, n)), load(minus_y, (1, n))
        plus = plus_re * plus_re + plus_im * plus_im
        minus = minus_re * minus_re + minus_im * minus_im
        plus, minus, clipped = quantize_pair(plus, minus, k.product, clipped)
        re, im = multiply_conjugate(plus_re, plus_im, minus_re, minus_im)
        re, im, clipped = quantize_pair(re, im, k.product, clipped)
        re, im = multiply(re, im, load(k.phasor, (0, n)), load(k.phasor, (1, n)) * sign)
        re, im, clipped_flattening = quantize_pair(re, im, k.flattened, clipped_flattening)
        store(out, (0, n), re)
        store(out, (1, n), im)
        store(out, (2, n), plus)
        store(out, (3, n), minus)
    return clipped, clipped_flattening


class Interferometer:
    """The `interferometer` block."""

    def __init__(self, config: Config) -> None:
        self._bins = config.radar.bins
        self._k = Flattening.of(config)

    def __call__(self, beams: Codes, flatten_phase: Codes, saturation: Saturation) -> Codes:
        """[swath, beam, channel, bin, iq] and [bin] phases to looks [swath, beam, bin, field]."""
        require_shape("beams", beams, 2, BEAMS, 2, self._bins, 2)
        require_shape("flatten_phase", flatten_phase, self._bins)
        source, k = planar(beams), self._k
        sincos(np.ascontiguousarray(flatten_phase, np.int64), k.circle, k.phasor)
        out = np.empty((2, BEAMS, len(FIELDS), self._bins), np.int64)
        for swath, beam in np.ndindex(2, BEAMS):
            plus_y, minus_y = source[swath, beam]
            count(saturation, _STAGES, interfere(plus_y, minus_y, swath, k, out[swath, beam]))
        return interleaved(out)
