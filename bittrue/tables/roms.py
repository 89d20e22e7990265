"""The tables that are fixed when the hardware is built."""

import math
from functools import cache, lru_cache

import numpy as np

from bittrue.config import Config
from bittrue.config.schema import PULSES, SINC_TAPS
from bittrue.fixed import portable
from bittrue.fixed.codes import Codes
from bittrue.fixed.format import Format
from bittrue.fixed.fxp import table
from bittrue.tables.quantize import quantized

#: 2π for the correction term of a sine. Its error, 3 parts in a million of a step, is negligible.
TWO_PI_FRAC = 9
TWO_PI = round(2 * np.pi * 2**TWO_PI_FRAC)
#: Bits that the arctangent carries below its result's LSB, in the vector and in the angle.
GUARD_BITS = 6
#: The interpolator's tap that is one when the delay is zero.
CENTRE_TAP = 3
#: The line of a block whose ramps are all one, and the beam that looks along the Doppler centroid.
MIDDLE = PULSES // 2


@lru_cache(maxsize=32)
def quarter_cosine(points: int, fmt: Format) -> Codes:
    """cos(2πk/points) for k from 0 to points/4 inclusive: all that a ROM needs to hold."""
    codes = table(portable.phasor(np.arange(points // 4 + 1) / points).real, fmt)
    codes.flags.writeable = False
    return codes


def unit_circle(points: int, fmt: Format) -> Codes:
    """[k, iq]: exp(2πjk/points), unfolded from the quarter table."""
    quarter = quarter_cosine(points, fmt)
    cosine = np.concatenate([quarter[:-1], -quarter[:0:-1], -quarter[:-1], quarter[:0:-1]])
    return np.stack([cosine, np.roll(cosine, points // 4)], axis=-1).astype(np.int32)


@cache
def rotation_angles(bits: int) -> tuple[int, ...]:
    """atan(2**-i) in turns for each iteration, with `bits + GUARD_BITS` fraction bits."""
    scale = 2.0 ** (bits + GUARD_BITS) / (2 * math.pi)
    angles = portable.arctan2(np.ldexp(1.0, -np.arange(bits + 1)), 1.0)
    return tuple(round(angle * scale) for angle in angles.tolist())


def tap_codes(config: Config) -> Codes:
    """[delay code, tap]: DCT-II interpolation, which mirrors the 8 samples at both ends."""
    delay = config.words.delay.format
    position = CENTRE_TAP + np.arange(delay.max_code + 1) * delay.lsb
    harmonics = np.arange(1, SINC_TAPS) / (2 * SINC_TAPS)  # turns
    basis = portable.phasor(np.outer(harmonics, np.arange(SINC_TAPS) + 0.5)).real
    waves = portable.phasor(np.outer(position + 0.5, harmonics)).real
    taps = (1 + 2 * np.sum(waves[..., None] * basis, axis=1)) / SINC_TAPS
    return quantized(taps, config.words.sinc.format, "the taps", "words.sinc")


def beam_codes(config: Config) -> Codes:
    """[beam, line, iq]: the factor that each line takes in each beam."""
    offsets = np.arange(PULSES) - MIDDLE
    turns = config.azimuth.processed_fraction * np.outer(offsets, offsets) / PULSES
    return quantized(portable.phasor(-turns), config.words.ramp.format, "a ramp", "words.ramp")
