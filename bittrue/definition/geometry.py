"""`geometry`: the look angle and ground range of every bin (JPL D-79130, §6.7 and §7).

With a = R + altitude, b = R + topography, range r, and e = r − (a − b) the range beyond nadir:

    versine = 1 − cos θ = e(2b − e) / (2ra)        no cancellation near nadir
    sin θ = sqrt(versine·(2 − versine))
    ground range = b·asin(y/b) ≈ y + y³/(6R²)      y = r·sin θ

The inner words have no names in the configuration, so this page works on bare codes, as
`bt_multiply_shift` does: each `>>` truncates, by a `drop` of `GeometryConstants`.
"""

import math
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from fxpmath import Fxp

from bittrue.config import Config
from bittrue.config.checks import check_chain
from bittrue.definition.exact import Exact, rounded, wrapped
from bittrue.definition.ports import give, take
from bittrue.tables.geometry import CUBE_DROP, SQUARE_DROP, STEP_GUARD_BITS, GeometryConstants


class Geometry(NamedTuple):
    """Each is [block, bin], in the word of its name."""

    sine: Fxp
    delay: Fxp
    flatten_phase: Fxp
    ground_range: Fxp


def geometry(
    config: Config, altitude: Fxp, topography: Fxp, window_start: Fxp
) -> tuple[Geometry, Counter[str]]:
    """From three lengths [block]. A bin that meets any of the three limits counts once."""
    check_chain(config)
    w, k = config.words, GeometryConstants.of(config)
    height = take("altitude", altitude, w.length.format, None).codes[:, None]
    surface = take("topography", topography, w.topography, len(height)).codes[:, None]
    start = take("window_start", window_start, w.length.format, len(height)).codes[:, None]

    # range: r, and e, which is zero before nadir
    slant = start + nearest(np.arange(config.radar.bins, dtype=object) * k.step, STEP_GUARD_BITS)
    beyond = np.maximum(slant - (height - surface), 0)
    too_far = beyond > k.beyond_max
    beyond = np.minimum(beyond, k.beyond_max)
    coarse = slant >> k.coarse_drop

    # versine: 0/0 is 0, and any other division by zero is too steep
    numerator = (
        beyond * ((2 * (k.radius + surface) - beyond) >> k.coarse_drop)
    ) >> k.numerator_drop
    denominator = (coarse * ((k.radius + height) >> k.coarse_drop)) >> k.denominator_drop
    quotient = (numerator << k.quotient_shift) // np.maximum(denominator, 1)
    too_steep = (quotient > k.versine_max) | (denominator == 0) & (numerator > 0)
    versine = np.where(too_steep, k.versine_max, quotient)

    # sine: the root has one bit to spare, which is rounded off
    versine_squared = (versine * versine) >> k.versine_frac
    root = np.frompyfunc(math.isqrt, 1, 1)((2 * versine - versine_squared) << k.root_shift)
    sine = nearest(root, 1)

    # delay, which saturates, and phase, which wraps
    delay = nearest(sine * k.delay_scale, k.delay_drop)
    too_late = delay > k.delay_max
    delay = np.minimum(delay, k.delay_max)
    phase = Exact(nearest(sine * k.phase_scale, k.phase_drop), w.flatten_phase.frac)

    # across is y; its square, cube and cubic term are made from whole metres
    across = (coarse * sine) >> k.ground_drop
    metres = across >> k.ground_frac
    square = (metres * metres) >> SQUARE_DROP
    cube = (square * metres) >> CUBE_DROP
    cubic = (cube * k.cubic_scale) >> k.cubic_drop

    out = Geometry(
        give(Exact(sine, w.sine.frac), w.sine.format),
        give(Exact(delay, w.delay.frac), w.delay.format),
        give(wrapped(phase, w.flatten_phase.format), w.flatten_phase.format),
        give(Exact(across + cubic, w.ground_range.frac), w.ground_range.format),
    )
    return out, Counter({"geometry.limits": int(np.sum(too_far | too_steep | too_late))})


def nearest(codes: Any, drop: int) -> Any:
    """With `drop` bits rounded off, ties up."""
    return rounded(Exact(codes, drop), 0, "half_up").codes
