"""`beamformer`: corner turn, Doppler removal, unfocused azimuth compression (JPL D-79130, §6.5).

Line m = −4…4 of a block is turned by exp(−2πj·m·f), with f the Doppler at its bin. Beam b is then
Σ v[m]·exp(−2πj·m·0.8(b − 4)/9). The hardware folds lines ±m first, which changes no bit.
"""

from collections import Counter

from fxpmath import Fxp

from bittrue.config import Config
from bittrue.config.checks import check_chain
from bittrue.config.schema import BEAMS, PULSES
from bittrue.definition.exact import Exact, Limiter, conjugate, multiply, rounded, stack, wrapped
from bittrue.definition.ports import give, take
from bittrue.definition.sincos import sincos
from bittrue.fixed.fxp import to_fxp
from bittrue.tables.roms import MIDDLE, beam_codes
from bittrue.tables.uploads import ground_range_codes


def beamformer(
    config: Config, lines: Fxp, doppler: Fxp, ground_range: Fxp | None = None
) -> tuple[Fxp, Counter[str]]:
    """Co-registered [line, swath, channel, bin, iq] to [block, swath, beam, channel, bin, iq].

    `doppler` is [block, swath, coefficient], and `ground_range` is the table [bin].
    """
    check_chain(config)
    w, bins = config.words, config.radar.bins
    if ground_range is None:
        ground_range = to_fxp(ground_range_codes(config), w.doppler_range.format)
    table = take("ground_range", ground_range, w.doppler_range.format, bins)
    coefficients = take("doppler", doppler, w.doppler.format, None, 2, 2)
    x = take("lines", lines, w.coregistered.format, PULSES * coefficients.shape[0], 2, 2, bins, 2)
    limiter = Limiter("beamformer")

    # corner_turn: [block, swath, channel, bin, line, iq]
    turned = stack([x[line::PULSES] for line in range(PULSES)], axis=-2)

    # derotate: both channels take the same ramps
    product = multiply(turned, ramps(config, coefficients, table)[:, :, None])
    derotated = limiter.resize("derotated", product, w.derotated)

    # beam: an exact sum over the lines, with one rounding
    factors = Exact(beam_codes(config), w.ramp.frac)  # [beam, line, iq]
    sums = [multiply(derotated, factors[beam]).sum(axis=-2) for beam in range(BEAMS)]
    beams = limiter.resize("beams", stack(sums, axis=2), w.beam)

    return give(beams, w.beam.format), limiter.counts


def ramps(config: Config, doppler: Exact, ground_range: Exact) -> Exact:
    """[..., bin, line, iq], for Doppler coefficients [..., coefficient]."""
    w = config.words

    # phase: the Doppler at each bin, in turns per line
    offset, slope = doppler[..., 0, None], doppler[..., 1, None]
    phase = rounded(offset + slope * ground_range, w.doppler_phase.frac, "half_up")

    # phasor: of |m| times that. The lines after the middle take its conjugate.
    def phasor(m: int) -> Exact:
        turn = sincos(config, wrapped(phase * Exact(abs(m)), w.doppler_phase.format), w.ramp.format)
        return conjugate(turn) if m > 0 else turn

    return stack([phasor(line - MIDDLE) for line in range(PULSES)], axis=-2)
