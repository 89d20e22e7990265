"""Corner turn and unfocused azimuth compression (§6.5).

For each bin, line m = −4…4 of the block is turned by exp(−2πj·m·f), with f the Doppler at that bin.
Beam b is then Σ v[m]·exp(−2πj·m·0.8(b − 4)/9), summed exactly and rounded once. Both sets of ramps
for −m are the conjugates of those for m.
"""

from typing import Any, NamedTuple

import numpy as np

from bittrue.blocks.common import Saturation, Span, interleaved, into, planar, require_shape
from bittrue.blocks.sincos import SinCos
from bittrue.config import Config
from bittrue.config.schema import BEAMS, PULSES
from bittrue.fixed.codes import Codes
from bittrue.fixed.jit import inlined, kernel
from bittrue.fixed.lanes import Lanes, product
from bittrue.fixed.memory import like, load, load_row, store
from bittrue.fixed.quantizer import Quantizer, multiply, quantize_pair
from bittrue.fixed.target import LANES
from bittrue.system.buffers import zeros
from bittrue.tables.roms import MIDDLE, beam_codes
from bittrue.tables.uploads import ground_range_codes


class Beamforming(NamedTuple):
    """What `derotate` and `form_beams` need while the Doppler stays the same."""

    ramps: Codes  #: [swath, line, iq, bin]
    derotated: Quantizer
    one: int  #: the factor of line 0 in every beam
    beam: Quantizer


def beam_factors(config: Config, kind: type[np.number[Any]]) -> Codes:
    """[4·(b − 4) + m − 1, iq, lane], for beams b from 4 and lines m from 1."""
    factors = zeros(((BEAMS - MIDDLE) * MIDDLE, 2, LANES), kind)
    factors[...] = beam_codes(config)[MIDDLE:, MIDDLE + 1 :].reshape(-1, 2, 1)
    return factors


@inlined
def _read(rows: Codes, row: int, n: int) -> tuple[Lanes, Lanes]:
    return load(rows, (row, 0, n)), load(rows, (row, 1, n))


@inlined
def _write(rows: Codes, row: int, n: int, re: Lanes, im: Lanes, q: Quantizer, clipped: int) -> int:
    re, im, clipped = quantize_pair(re, im, q, clipped)
    store(rows, (row, 0, n), re)
    store(rows, (row, 1, n), im)
    return clipped


@kernel
def derotate(line: Codes, bins: Span, swath: int, m: int, k: Beamforming, out: Codes) -> int:
    """Remove the Doppler from `bins` of line `m`, into `out[m]`. Returns how many clipped."""
    (start, length), ramps, clipped = bins, k.ramps[swath], 0
    for n in range(0, length, LANES):
        re, im = multiply(load(line, (0, n)), load(line, (1, n)), *_read(ramps, m, start + n))
        clipped = _write(out, m, n, re, im, k.derotated, clipped)
    return clipped


@inlined
def _fold(lines: Codes, n: int, m: int) -> tuple[Lanes, ...]:
    """v[m] + v[−m], and j·(v[m] − v[−m]): what the cosine and the sine of a ramp multiply."""
    late_re, late_im = _read(lines, MIDDLE + m, n)
    early_re, early_im = _read(lines, MIDDLE - m, n)
    return late_re + early_re, late_im + early_im, early_im - late_im, late_re - early_re


@kernel
def form_beams(lines: Codes, bins: Span, factors: Codes, k: Beamforming, out: Codes) -> int:
    """One channel's derotated [9, iq, bin] to `bins` of [beam, iq, bin]. Returns the clipped."""
    # Beams 4 ± b have the same cosines and opposite sines, so they share all their products.
    (start, length), clipped = bins, 0
    for n in range(0, length, LANES):
        re, im = _read(lines, MIDDLE, n)
        middle_re, middle_im = product(re, k.one), product(im, k.one)
        folded = _fold(lines, n, 1), _fold(lines, n, 2), _fold(lines, n, 3), _fold(lines, n, 4)
        for b in range(BEAMS - MIDDLE):
            even_re, even_im = middle_re, middle_im
            odd_re = odd_im = like(lines, 0)
            for m in range(MIDDLE):
                cosine = load_row(factors, (MIDDLE * b + m, 0))
                sine = load_row(factors, (MIDDLE * b + m, 1))
                sum_re, sum_im, turned_re, turned_im = folded[m]
                even_re += product(sum_re, cosine)
                even_im += product(sum_im, cosine)
                odd_re += product(turned_re, sine)
                odd_im += product(turned_im, sine)
            re, im = even_re + odd_re, even_im + odd_im
            clipped = _write(out, MIDDLE + b, start + n, re, im, k.beam, clipped)
            if b:
                re, im = even_re - odd_re, even_im - odd_im
                clipped = _write(out, MIDDLE - b, start + n, re, im, k.beam, clipped)
    return clipped


class Beamformer:
    """The `beamformer` block. `ground_range` may be replaced between blocks."""

    def __init__(self, config: Config) -> None:
        words = self._words = config.words
        self.ground_range = ground_range_codes(config)
        self._bins = config.radar.bins
        self._factors = beam_factors(config, np.int64)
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
        ramps = planar(self.ramps(doppler).swapaxes(-1, -2))
        return Beamforming(ramps, self._derotated, 1 << self._words.ramp.frac, self._beam)

    def __call__(self, lines: Codes, doppler: Codes, saturation: Saturation) -> Codes:
        """A block's [9, swath, channel, bin, iq] to [swath, beam, channel, bin, iq]."""
        require_shape("lines", lines, PULSES, 2, 2, self._bins, 2)
        source, k = planar(lines), self.prepare(doppler)
        derotated = np.empty((PULSES, *source.shape[3:]), np.int32)
        out = np.empty((2, 2, BEAMS, *source.shape[3:]), np.int32)
        bins = 0, source.shape[-1]
        for swath, channel in np.ndindex(2, 2):
            for m, line in enumerate(source[:, swath, channel]):
                saturation["beamformer.derotated"] += derotate(line, bins, swath, m, k, derotated)
            clipped = form_beams(derotated, bins, self._factors, k, out[swath, channel])
            saturation["beamformer.beams"] += clipped
        return interleaved(out, self._bins).swapaxes(1, 2)
