"""Corner turn and unfocused azimuth compression (§6.5).

For each bin, line m = −4…4 of the block is turned by exp(−2πj·m·f), with f the Doppler at that bin.
Beam b is then Σ v[m]·exp(−2πj·m·0.8(b − 4)/9), summed exactly and rounded once. Both sets of ramps
for −m are the conjugates of those for m.
"""

from typing import NamedTuple

import numpy as np

from bittrue.blocks.common import Saturation, interleaved, into, planar, quantized, require_shape
from bittrue.blocks.sincos import SinCos
from bittrue.config import Config, tables
from bittrue.config.schema import BEAMS, PULSES
from bittrue.fixed.arrays import Codes
from bittrue.fixed.jit import inlined, kernel
from bittrue.fixed.lanes import LANES, Lanes, splat
from bittrue.fixed.memory import load, store
from bittrue.fixed.quantizer import Quantizer, multiply, quantize_pair

MIDDLE = PULSES // 2


class Beamforming(NamedTuple):
    """What `derotate` and `form_beams` need while the Doppler stays the same."""

    ramps: Codes  #: [swath, line, iq, bin]
    derotated: Quantizer
    factors: Codes  #: [beam, line, iq]
    beam: Quantizer


def beam_codes(config: Config) -> Codes:
    """[beam, line, iq]: the factor that each line takes in each beam."""
    offsets = np.arange(PULSES) - MIDDLE
    turns = config.azimuth.processed_fraction * np.outer(offsets, offsets) / PULSES
    return quantized(np.exp(-2j * np.pi * turns), config.words.ramp.format, "a ramp", "words.ramp")


def ground_range_codes(config: Config) -> Codes:
    """[bin]: the reference ground range as it is uploaded."""
    fmt = config.words.doppler_range.format
    values = tables.doppler_ground_range(config)
    return quantized(values, fmt, "the reference ground range", "words.doppler_range")


@kernel
def derotate(line: Codes, swath: int, m: int, k: Beamforming, out: Codes) -> int:
    """Remove the Doppler from [iq, bin] of a block's line `m`. Returns how many clipped."""
    ramp = k.ramps[swath, m]
    clipped = 0
    for n in range(0, line.shape[1], LANES):
        re, im = multiply(
            load(line, (0, n)), load(line, (1, n)), load(ramp, (0, n)), load(ramp, (1, n))
        )
        re, im, clipped = quantize_pair(re, im, k.derotated, clipped)
        store(out, (0, n), re)
        store(out, (1, n), im)
    return clipped


@inlined
def _fold(lines: Codes, n: int, m: int) -> tuple[Lanes, ...]:
    """v[m] + v[−m], and j·(v[m] − v[−m]): what the cosine and the sine of a ramp multiply."""
    late_re, late_im = load(lines, (MIDDLE + m, 0, n)), load(lines, (MIDDLE + m, 1, n))
    early_re, early_im = load(lines, (MIDDLE - m, 0, n)), load(lines, (MIDDLE - m, 1, n))
    return late_re + early_re, late_im + early_im, early_im - late_im, late_re - early_re


@inlined
def _dot(folded: tuple[tuple[Lanes, ...], ...], part: int, factors: Codes, beam: int) -> Lanes:
    """Σ over m = 1…4 of one part of `_fold`, times its cosine (parts 0, 1) or sine (2, 3)."""
    out = splat(0)
    for m in range(MIDDLE):
        out += folded[m][part] * factors[beam, MIDDLE + 1 + m, part // 2]
    return out


@kernel
def form_beams(lines: Codes, k: Beamforming, out: Codes) -> int:
    """One channel's derotated [9, iq, bin] to [beam, iq, bin]. Returns how many clipped."""
    # Beams 4 ± k have the same cosines and opposite sines, so they share all their products.
    factors, one = k.factors, k.factors[MIDDLE, MIDDLE, 0]
    clipped = 0
    for n in range(0, lines.shape[2], LANES):
        middle_re, middle_im = load(lines, (MIDDLE, 0, n)) * one, load(lines, (MIDDLE, 1, n)) * one
        folded = _fold(lines, n, 1), _fold(lines, n, 2), _fold(lines, n, 3), _fold(lines, n, 4)
        for beam in range(MIDDLE, BEAMS):
            even_re = _dot(folded, 0, factors, beam) + middle_re
            even_im = _dot(folded, 1, factors, beam) + middle_im
            odd_re, odd_im = _dot(folded, 2, factors, beam), _dot(folded, 3, factors, beam)
            re, im, clipped = quantize_pair(even_re + odd_re, even_im + odd_im, k.beam, clipped)
            store(out, (beam, 0, n), re)
            store(out, (beam, 1, n), im)
            if beam > MIDDLE:
                re, im, clipped = quantize_pair(even_re - odd_re, even_im - odd_im, k.beam, clipped)
                store(out, (BEAMS - 1 - beam, 0, n), re)
                store(out, (BEAMS - 1 - beam, 1, n), im)
    return clipped


class Beamformer:
    """The `beamformer` block. `ground_range` may be replaced between blocks."""

    def __init__(self, config: Config) -> None:
        words = self._words = config.words
        self.ground_range = ground_range_codes(config)
        self._bins = config.radar.bins
        self._factors = beam_codes(config)
        self._sincos = SinCos(
            words.doppler_phase.width, config.azimuth.sincos_table_bits, words.ramp.format
        )
        self._derotated = into(words.derotated, words.coregistered.frac + words.ramp.frac)
        self._beam = into(words.beam, words.derotated.frac + words.ramp.frac)

    def ramps(self, doppler: Codes) -> Codes:
        """The ramps [swath, line, iq, bin] for Doppler coefficients [swath, coefficient]."""
        require_shape("ground_range", self.ground_range, self._bins)
        words = self._words
        range_frac = words.doppler_range.frac
        drop = words.doppler.frac + range_frac - words.doppler_phase.frac
        out = np.empty((2, PULSES, 2, self._bins), np.int32)
        for swath, (offset, slope) in enumerate(np.asarray(doppler, np.int64)[..., None]):
            # Only the fraction of a turn matters, so these 64-bit sums may wrap.
            exact = (offset << range_frac) + slope * self.ground_range
            phase = ((exact + (1 << drop >> 1)) >> drop) & ((1 << words.doppler_phase.width) - 1)
            for m in range(MIDDLE + 1):
                out[swath, MIDDLE - m] = phasor = self._sincos(m * phase)
                out[swath, MIDDLE + m] = phasor[0], -phasor[1]
        return out

    def prepare(self, doppler: Codes) -> Beamforming:
        """For Doppler coefficients [swath, coefficient]."""
        return Beamforming(self.ramps(doppler), self._derotated, self._factors, self._beam)

    def __call__(self, lines: Codes, doppler: Codes, saturation: Saturation) -> Codes:
        """A block's [9, swath, channel, bin, iq] to [swath, beam, channel, bin, iq]."""
        require_shape("lines", lines, PULSES, 2, 2, self._bins, 2)
        source, k = planar(lines), self.prepare(doppler)
        derotated = np.empty((PULSES, 2, self._bins), np.int32)
        out = np.empty((2, 2, BEAMS, 2, self._bins), np.int32)
        for swath, channel in np.ndindex(2, 2):
            for m, line in enumerate(source[:, swath, channel]):
                saturation["beamformer.derotated"] += derotate(line, swath, m, k, derotated[m])
            saturation["beamformer.beams"] += form_beams(derotated, k, out[swath, channel])
        return interleaved(out.swapaxes(1, 2))
