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
from bittrue.fixed.codes import Codes
from bittrue.fixed.jit import inlined, kernel
from bittrue.fixed.wide import divide_floor, multiply_shift, sqrt_floor
from bittrue.tables.geometry import (
    CUBE_DROP,
    SQUARE_DROP,
    STEP_GUARD_BITS,
    VERSINE_INTEGER_BITS,
    GeometryConstants,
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
    sines, delays, phases, ranges = out[0], out[1], out[2], out[3]
    # Three short loops overlap their bins better than one. Until the last, the rows are its inputs.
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
        sines[n], delays[n], ranges[n] = versine, limited, coarse

    for n in range(out.shape[1]):
        versine = sines[n]
        square = 2 * versine - multiply_shift(versine, versine, k.versine_frac)
        sines[n] = (sqrt_floor(square, k.root_shift) + 1) >> 1

    clipped = 0
    for n in range(out.shape[1]):
        sine, coarse = sines[n], ranges[n]
        delay = _scale(sine, k.delay_scale, k.delay_drop)
        phase = _scale(sine, k.phase_scale, k.phase_drop)
        across = multiply_shift(coarse, sine, k.ground_drop)
        metres = across >> k.ground_frac
        cube = ((metres * metres >> SQUARE_DROP) * metres) >> CUBE_DROP

        clipped += delays[n] | (delay > k.delay_max)
        delays[n] = min(delay, k.delay_max)
        phases[n] = phase << (64 - k.phase_bits) >> (64 - k.phase_bits)
        ranges[n] = across + (cube * k.cubic_scale >> k.cubic_drop)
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
