"""The constants of the `geometry` block. Every binary point follows from `words.sine`."""

from typing import NamedTuple

from bittrue.config import Config
from bittrue.fixed.fxp import Constant

#: The bin spacing has this many more fraction bits than a length, so that it does not drift.
STEP_GUARD_BITS = 16
#: The range beyond nadir saturates at 2**15 m, and the versine at 2**-5: sin θ is just under 0.25.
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
        cubic = Constant.of(2.0 ** (SQUARE_DROP + CUBE_DROP) / (6 * radius * radius), 16)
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
