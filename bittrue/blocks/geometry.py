"""Look angle and ground range of every bin, for one 9-line block (§6.7, §7).

With a = R + altitude, b = R + topography, range r, and e = r − (a − b) the range beyond nadir:

    versine = 1 − cos θ = e(2b − e) / (2ra)        no cancellation near nadir
    sin θ = sqrt(versine·(2 − versine))
    ground range = b·asin(y/b) ≈ y + y³/(6R²)      y = r·sin θ

Every internal binary point follows from `words.sine`. Internal steps truncate, well below that
word's LSB, and the sine, delay and phase are rounded to nearest.
"""

from typing import NamedTuple

import numpy as np

from bittrue.blocks.common import Saturation
from bittrue.config import Config
from bittrue.fixed.arrays import Codes
from bittrue.fixed.fxp import Constant
from bittrue.fixed.jit import inlined, kernel
from bittrue.fixed.wide import divide_floor, multiply_shift, sqrt_floor

#: The bin spacing has this many more fraction bits than a length, so that it does not drift.
STEP_GUARD_BITS = 16
#: e saturates at 2**15 m, and the versine at 2**-5, where sin θ is just under 0.25.
BEYOND_NADIR_BITS = 15
VERSINE_INTEGER_BITS = -5
#: y³ is formed from whole metres, dropping these bits after the first and second product.
SQUARE_DROP, CUBE_DROP = 20, 16


class GeometryConstants(NamedTuple):
    """Every constant of the block. A `drop` is the number of low bits that a step discards."""

    step: int  #: bin spacing
    radius: int  #: R, as a length
    beyond_max: int
    coarse_drop: int  #: lengths to the factors r, a and 2b − e
    numerator_drop: int
    denominator_drop: int
    quotient_shift: int  #: the versine is floor(numerator·2**this / denominator)
    versine_frac: int
    versine_max: int
    root_shift: int  #: sin² θ is moved left by this, to give the root one extra bit
    delay_scale: int  #: B·fs/c
    delay_drop: int
    delay_max: int
    phase_scale: int  #: B/λ
    phase_drop: int
    phase_bits: int
    ground_drop: int
    ground_frac: int
    cubic_scale: int  #: 1/(6R²)
    cubic_drop: int

    @classmethod
    def of(cls, config: Config) -> "GeometryConstants":
        w, radar, radius = config.words, config.radar, config.orbit.radius_m
        length, sine, ground = w.length.frac, w.sine.frac, w.ground_range.frac
        coarse, numerator, denominator = min(sine - 20, length), sine - 32, sine - 40
        versine = sine + 8
        delay = Constant.of(radar.baseline_m / (2 * radar.bin_m), w.delay.width + 6)
        phase = Constant.of(radar.baseline_m / radar.wavelength_m, sine + 2)
        cubic = Constant.of(2.0 ** (SQUARE_DROP + CUBE_DROP) / (6 * radius**2), 16)
        return cls(
            step=round(radar.bin_m * 2.0 ** (length + STEP_GUARD_BITS)),
            radius=round(radius * 2.0**length),
            beyond_max=(1 << (BEYOND_NADIR_BITS + length)) - 1,
            coarse_drop=length - coarse,
            numerator_drop=length + coarse - numerator,
            denominator_drop=2 * coarse - denominator,
            quotient_shift=versine - 1 - numerator + denominator,
            versine_frac=versine,
            versine_max=(1 << (versine + VERSINE_INTEGER_BITS)) - 1,
            root_shift=2 * (sine + 1) - versine,
            delay_scale=delay.code,
            delay_drop=sine + delay.frac - w.delay.frac,
            delay_max=w.delay.format.max_code,
            phase_scale=phase.code,
            phase_drop=sine + phase.frac - w.flatten_phase.frac,
            phase_bits=w.flatten_phase.width,
            ground_drop=coarse + sine - ground,
            ground_frac=ground,
            cubic_scale=cubic.code,
            cubic_drop=cubic.frac - ground,
        )


class GeometryLine(NamedTuple):
    """Codes for each bin, in the words of the same names."""

    sine: Codes
    delay: Codes
    flatten_phase: Codes
    ground_range: Codes


@inlined
def _scale(value: int, scale: int, drop: int) -> int:
    """value·scale with `drop` bits rounded off, ties up."""
    return (multiply_shift(value, scale, drop - 1) + 1) >> 1


@kernel
def locate(
    altitude: int, topography: int, window_start: int, k: GeometryConstants, out: Codes
) -> int:
    """Fill [field of `GeometryLine`, bin]. Returns how many bins met a limit."""
    orbit = (k.radius + altitude) >> k.coarse_drop
    diameter = 2 * (k.radius + topography)
    clipped = 0
    for n in range(out.shape[1]):
        slant = window_start + _scale(n, k.step, STEP_GUARD_BITS)
        beyond = max(slant - (altitude - topography), 0)
        limited = beyond > k.beyond_max
        beyond = min(beyond, k.beyond_max)
        coarse = slant >> k.coarse_drop

        numerator = multiply_shift(beyond, (diameter - beyond) >> k.coarse_drop, k.numerator_drop)
        denominator = multiply_shift(coarse, orbit, k.denominator_drop)
        if numerator == 0:
            versine = 0
        elif numerator >> (k.versine_frac + VERSINE_INTEGER_BITS - k.quotient_shift) >= denominator:
            versine, limited = k.versine_max, True
        else:
            versine = divide_floor(numerator, k.quotient_shift, denominator)
        square = 2 * versine - multiply_shift(versine, versine, k.versine_frac)
        sine = (sqrt_floor(square, k.root_shift) + 1) >> 1

        delay = _scale(sine, k.delay_scale, k.delay_drop)
        phase = _scale(sine, k.phase_scale, k.phase_drop)
        across = multiply_shift(coarse, sine, k.ground_drop)
        metres = across >> k.ground_frac
        cube = ((metres * metres >> SQUARE_DROP) * metres) >> CUBE_DROP

        out[0, n] = sine
        out[1, n] = min(delay, k.delay_max)
        out[2, n] = phase << (64 - k.phase_bits) >> (64 - k.phase_bits)
        out[3, n] = across + (cube * k.cubic_scale >> k.cubic_drop)
        clipped += limited or delay > k.delay_max
    return clipped


class Geometry:
    """The `geometry` block. A bin that meets any of its three limits is one saturation."""

    def __init__(self, config: Config) -> None:
        self.constants = GeometryConstants.of(config)
        self._bins = config.radar.bins

    def __call__(
        self, altitude: int, topography: int, window_start: int, saturation: Saturation
    ) -> GeometryLine:
        """From one block's three lengths, as codes."""
        out = np.empty((4, self._bins), np.int64)
        saturation["geometry.limits"] += locate(
            int(altitude), int(topography), int(window_start), self.constants, out
        )
        return GeometryLine(*out)
