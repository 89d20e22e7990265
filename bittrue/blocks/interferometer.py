"""Interferogram, both powers, and phase flattening (§6.6, §6.7)."""

from typing import Any, NamedTuple

import numpy as np

from bittrue.blocks.common import (
    Saturation,
    count,
    interleaved,
    into,
    new_counts,
    planar,
    require_shape,
    whole_vectors,
)
from bittrue.blocks.scales import stages
from bittrue.blocks.sincos import Circle, SinCos, sincos
from bittrue.config import Config
from bittrue.config.schema import BEAMS
from bittrue.fixed.codes import Codes
from bittrue.fixed.jit import by_type, kernel
from bittrue.fixed.lanes import DOUBLE_LANES, any_bit, product, rarely
from bittrue.fixed.memory import load, store
from bittrue.fixed.quantizer import Quantizer, multiply, multiply_conjugate, quantize_pair
from bittrue.fixed.target import LANES
from bittrue.system.buffers import zeros

#: The last axis of a look.
FIELDS = ("i", "q", "power_plus_y", "power_minus_y")
# A part of the interferogram is at most one code more than the larger power, and flattening at
# most multiplies it by four. So every field fits 32 bits while the powers have none of these.
_LARGE = -1 << 28


class Flattening(NamedTuple):
    """The kernel's constants, and room for one block's phasors."""

    product: Quantizer
    circle: Circle
    flattened: Quantizer
    phasor: Codes  #: [swath, iq, bin]

    @classmethod
    def of(cls, config: Config) -> "Flattening":
        words, table_bits = config.words, config.azimuth.sincos_table_bits
        return cls(
            into(words.interferogram, 2 * words.beam.frac),
            SinCos(words.flatten_phase.width, table_bits, words.flatten.format).circle,
            into(words.interferogram, words.interferogram.frac + words.flatten.frac),
            zeros((2, 2, whole_vectors(config.radar.bins)), np.int32),
        )


@kernel
def choose_phasors(flatten_phase: Codes, k: Flattening) -> None:
    """exp(−j·s·phase) for one block's [bin] phases, where s is −1 on the left."""
    sincos(flatten_phase, k.circle, k.phasor[0])
    for n in range(0, k.phasor.shape[2], LANES):
        store(k.phasor, (1, 0, n), load(k.phasor, (0, 0, n)))
        store(k.phasor, (1, 1, n), 0 - load(k.phasor, (0, 1, n)))


@by_type
def _large(plus: Any, minus: Any) -> Any:
    """Whether a power is. Doubles are used only for quiet samples."""
    if plus == DOUBLE_LANES:
        return lambda plus, minus: False
    return lambda plus, minus: rarely(any_bit((plus | minus) & _LARGE))


@kernel
def interfere(
    plus_y: Codes, minus_y: Codes, swath: int, k: Flattening, out: Codes, counts: Codes
) -> bool:
    """One beam's [iq, bin] of each channel to [field, bin]. Returns whether one may be wide."""
    phasor, wide = k.phasor[swath], False
    products = flattened = 0
    for n in range(0, out.shape[1], LANES):
        plus_re, plus_im = load(plus_y, (0, n)), load(plus_y, (1, n))
        minus_re, minus_im = load(minus_y, (0, n)), load(minus_y, (1, n))
        plus = product(plus_re, plus_re) + product(plus_im, plus_im)
        minus = product(minus_re, minus_re) + product(minus_im, minus_im)
        re, im = multiply_conjugate(plus_re, plus_im, minus_re, minus_im)
        plus, minus, products = quantize_pair(plus, minus, k.product, products)
        store(out, (2, n), plus)
        store(out, (3, n), minus)
        re, im, products = quantize_pair(re, im, k.product, products)
        cosine, sine = load(phasor, (0, n)), load(phasor, (1, n))
        if _large(plus, minus):
            re, im, wide = re * cosine - im * sine, re * sine + im * cosine, True
        else:
            re, im = multiply(re, im, cosine, sine)
        re, im, flattened = quantize_pair(re, im, k.flattened, flattened)
        store(out, (0, n), re)
        store(out, (1, n), im)
    counts[0]["interferometer.products"] += products
    counts[0]["interferometer.flattened"] += flattened
    return wide


class Interferometer:
    """The `interferometer` block."""

    def __init__(self, config: Config) -> None:
        self._bins = config.radar.bins
        self._k = Flattening.of(config)

    def __call__(self, beams: Codes, flatten_phase: Codes, saturation: Saturation) -> Codes:
        """[swath, beam, channel, bin, iq] and [bin] phases to looks [swath, beam, bin, field]."""
        require_shape("beams", beams, 2, BEAMS, 2, self._bins, 2)
        require_shape("flatten_phase", flatten_phase, self._bins)
        source, k, counts = planar(beams), self._k, new_counts()
        choose_phasors(np.ascontiguousarray(flatten_phase, np.int64), k)
        out = np.empty((2, BEAMS, len(FIELDS), source.shape[-1]), np.int64)
        for swath, beam in np.ndindex(2, BEAMS):
            plus_y, minus_y = source[swath, beam]
            interfere(plus_y, minus_y, swath, k, out[swath, beam], counts)
        count(saturation, counts, stages("interferometer"))
        return interleaved(out, self._bins)
