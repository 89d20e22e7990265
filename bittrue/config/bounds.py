"""Worst-case widths of every exact intermediate value.

The model computes in 64-bit integers. A configuration whose worst case would not fit is refused, so
nothing wraps unseen, whatever the input.
"""

import math
from typing import NamedTuple

from bittrue.config.schema import PULSES, Settings
from bittrue.config.words import Word
from bittrue.errors import ConfigError
from bittrue.fixed.format import DOUBLE_BITS, EXACT_BITS, QUOTIENT_BITS

# Samples and coefficients are stored in 32 bits. Each word has its least and greatest width.
WIDTHS = {
    **dict.fromkeys(("fft", "compressed", "coregistered", "derotated", "beam"), (4, 30)),
    **dict.fromkeys(("twiddle", "reference", "sinc", "ramp", "flatten"), (4, 30)),
    **dict.fromkeys(("doppler_phase", "flatten_phase"), (8, 32)),
    **dict.fromkeys(("doppler_range", "range_weight", "azimuth_weight"), (4, 24)),
    **dict.fromkeys(("interferogram", "product", "pulse_pair"), (8, 48)),
    "doppler": (24, 52),
    "length": (28, 44),
    "sine": (18, 36),
    "delay": (2, 16),
    "ground_range": (19, 33),
    "power_squared": (8, 62),
    "calibration": (8, 32),
}

# Words whose range follows from what they hold: a phasor reaches 1.0, and a phase wraps at a turn.
FIXED_RANGE = {
    **dict.fromkeys(("twiddle", "sinc", "ramp", "flatten"), 2),
    **dict.fromkeys(("doppler_phase", "flatten_phase", "delay"), 0),
    **dict.fromkeys(("range_weight", "calibration"), 1),
    "length": 20,
    "sine": -2,
    "ground_range": 19,
}


class Bound(NamedTuple):
    """An exact value, the keys that set its size, and the signed bits of its worst case."""

    name: str
    keys: tuple[str, ...]
    bits: int
    limit: int = EXACT_BITS


def growth(terms: int) -> int:
    """Bits that a sum of `terms` values gains."""
    return (terms - 1).bit_length()


def _resized(width: int, frac: int, target: "Word") -> int:
    """Bits needed to bring a value to the binary point of `target`."""
    return max(width + max(target.frac - frac, 0), frac - target.frac + 1)


def bounds(config: Settings, bins: int) -> list[Bound]:
    """Every product and accumulator of the model, for the worst input on a line of `bins`."""
    w, adc = config.words, config.adc
    words = w.all()
    section = config.range_compression
    shifts = sum(section.forward_schedule) + sum(section.inverse_schedule)
    lines = max(config.doppler.ocean.lines, config.doppler.land.lines)
    edges = config.mitigation.image_edges

    def keys(*names: str) -> tuple[str, ...]:
        return tuple(f"words.{name}" if name in words else name for name in names)

    def product(name: str, a: str, b: str, terms: int, target: str, shift: int = 0) -> Bound:
        width = words[a].width + words[b].width + growth(terms)
        frac = words[a].frac + words[b].frac + shift
        return Bound(
            name, keys(*dict.fromkeys((a, b, target))), _resized(width, frac, words[target])
        )

    def quotient(name: str, source: str) -> Bound:
        bits = words[source].integer + w.product.frac + 1
        return Bound(name, keys(source, "product"), bits, QUOTIENT_BITS)

    def correction(phasor: str, phase: str) -> Bound:
        # A phasor, times the phase beyond the table's entry, times 2π in 12 bits.
        rest = words[phase].width - config.azimuth.sincos_table_bits
        names = keys(phasor, phase, "azimuth.sincos_table_bits")
        return Bound("sine and cosine correction", names, words[phasor].width + rest + 11)

    return [
        correction("ramp", "doppler_phase"),
        correction("flatten", "flatten_phase"),
        Bound("FFT input", keys("fft"), _resized(adc.width, adc.frac, w.fft)),
        product("FFT pass", "fft", "twiddle", 8, "fft"),
        product("reference product", "fft", "reference", 2, "fft"),
        Bound(
            "compressed sample",
            keys("fft", "compressed"),
            _resized(w.fft.width, w.fft.frac - shifts + growth(section.fft_size), w.compressed),
        ),
        Bound(
            "Doppler pulse-pair sum",
            keys("radar.adc_bits", "doppler.ocean.lines", "doppler.land.lines"),
            2 * adc.width + 1 + growth(lines // 2 * config.doppler.buffer_samples),
        ),
        product("interpolator sum", "compressed", "sinc", 8, "coregistered"),
        product("Doppler removal", "coregistered", "ramp", 2, "derotated"),
        product("beam sum", "derotated", "ramp", 18, "beam"),
        product("single-look product", "beam", "beam", 2, "interferogram"),
        product("flattening product", "interferogram", "flatten", 2, "interferogram"),
        Bound(
            "range sum",
            keys("interferogram", "range_weight", "radar.samples"),
            w.interferogram.width + w.range_weight.frac + growth(bins),
        ),
        quotient("range mean", "interferogram"),
        product("azimuth product", "product", "azimuth_weight", 1, "product"),
        Bound(
            "sum of squared half-words of power",
            keys("interferogram", "multilook.posting_blocks"),
            w.interferogram.width + 1 + growth(bins * config.multilook.posting_blocks),
        ),
        product("Doppler image pair", "compressed", "compressed", 2, "pulse_pair"),
        Bound(
            "Doppler image sum",
            keys("pulse_pair", "mitigation.image_lines"),
            w.pulse_pair.width + growth(config.mitigation.image_lines * (edges[-1] - edges[0])),
        ),
        Bound(
            "calibration sum",
            keys("radar.adc_bits", "calibration.averaged_lines"),
            adc.width + growth(config.calibration.averaged_lines),
        ),
    ]


def transforms_fit_doubles(config: Settings) -> bool:
    """Whether a double holds every exact value of range compression, for the worst input."""
    own = (bound for bound in bounds(config, config.radar.bins) if "words.fft" in bound.keys)
    return all(bound.bits <= DOUBLE_BITS for bound in own)


def quiet_magnitude(config: Settings, tap_sum: int) -> float:
    """Compressed samples below this magnitude, in codes, are quiet from there to the looks.

    Quiet samples saturate nowhere, a double holds all their exact values, and their looks fit 32
    bits. `tap_sum` is the greatest sum of the interpolator's absolute tap codes.
    """
    w = config.words

    def before(limit: float, word: Word, source_frac: int) -> float:
        """The limit on an exact value. Rounding both its parts adds less than 2."""
        drop = source_frac - word.frac
        codes = max(min(limit, word.format.max_code) - 2, 0) if drop < DOUBLE_BITS - 1 else 0
        return min(codes * 2.0**drop, 2.0 ** (DOUBLE_BITS - 3))

    def phasor(word: Word) -> float:
        """Its greatest magnitude: the coarsest table's correction adds 0.12%, and rounding 2."""
        return 1.01 * 2.0**word.frac + 2

    look = w.interferogram
    cross = before(2**31 - 1, look, look.frac + w.flatten.frac) / phasor(w.flatten)
    beam = math.sqrt(before(min(cross, 2**31 - 1), look, 2 * w.beam.frac))
    derotated = before(beam, w.beam, w.derotated.frac + w.ramp.frac) / (PULSES * phasor(w.ramp))
    aligned = before(derotated, w.derotated, w.coregistered.frac + w.ramp.frac) / phasor(w.ramp)
    moved = before(aligned, w.coregistered, w.compressed.frac + w.sinc.frac) / tap_sum
    return min(moved, before(aligned, w.coregistered, w.compressed.frac))


def check_words(config: Settings) -> None:
    """Refuse, by name, a word that the model or the hardware cannot compute exactly."""
    w = config.words
    for name, word in w.all().items():
        least, most = WIDTHS[name]
        if not least <= word.width <= most:
            raise ConfigError(
                f"words.{name}.width: {word.width} cannot be computed exactly; "
                f"use {least} to {most} bits"
            )
        if word.integer != FIXED_RANGE.get(name, word.integer):
            raise ConfigError(f"words.{name}.integer: must be {FIXED_RANGE[name]}")
    for name in "doppler_phase", "flatten_phase":
        if w.all()[name].width <= config.azimuth.sincos_table_bits:
            raise ConfigError(f"words.{name}.width: must exceed azimuth.sincos_table_bits")
    fringes = config.radar.baseline_m / config.radar.wavelength_m
    if w.flatten_phase.width > 2 * w.sine.frac + 1 - math.frexp(fringes)[1]:
        raise ConfigError("words.flatten_phase.width: is finer than words.sine can give")
    if w.doppler.integer < 2 or w.doppler.frac < w.doppler_phase.width:
        raise ConfigError(
            "words.doppler: needs 2 integer bits, and as many fraction bits as words.doppler_phase"
        )
    if not 0 <= w.doppler_range.frac <= 62 - w.doppler.frac:
        raise ConfigError(
            "words.doppler_range: needs 0 fraction bits or more, and with those of "
            "words.doppler at most 62"
        )
    if abs(w.product.frac - w.interferogram.frac) > 32:
        raise ConfigError(
            "words.product: its binary point is over 32 bits from words.interferogram"
        )
    if w.calibration.width < config.adc.width:
        raise ConfigError("words.calibration.width: must be at least radar.adc_bits")


def check_bounds(config: Settings, bins: int) -> None:
    """Refuse, by name, the words of an exact value whose worst case is too wide."""
    for bound in bounds(config, bins):
        if bound.bits > bound.limit:
            raise ConfigError(
                f"{', '.join(bound.keys)}: the {bound.name} can need {bound.bits} bits, "
                f"and at most {bound.limit} are computed exactly"
            )
