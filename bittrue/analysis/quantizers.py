"""The quantizers between the ADC and the heights, and configurations that hold only one of them."""

import re
from collections.abc import Collection
from typing import Any

from bittrue.analysis.headroom import SIGNAL_WORDS, Peaks, ranges_for
from bittrue.config import Config
from bittrue.config.bits import TABLE, bits_of
from bittrue.config.bounds import WIDTHS
from bittrue.config.checks import check_chain
from bittrue.config.words import RoundedWord
from bittrue.errors import ConfigError

#: Each quantizer, in the order that data meets them.
QUANTIZERS = {
    "fft": "data between FFT passes",
    "twiddle": "FFT twiddle factors",
    "reference": "range reference function",
    "compressed": "range-compressed samples",
    "length": "altitude and window start",
    "sine": "look angle",
    "delay": "sinc table depth",
    "sinc": "sinc table width",
    "coregistered": "samples in the corner turn",
    "doppler_phase": "pulse-pair angles and ramp phases",
    "doppler": "Doppler coefficients",
    "doppler_range": "ground range for the Doppler",
    TABLE: "sine and cosine table depth",
    "ramp": "phase ramps",
    "derotated": "samples with the Doppler removed",
    "beam": "azimuth-compressed samples",
    "flatten_phase": "flattening phase",
    "flatten": "flattening phasor",
    "interferogram": "single looks",
    "ground_range": "ground range for the pixels",
    "range_weight": "Parzen weights",
    "azimuth_weight": "azimuth window",
    "product": "means and accumulators",
}

#: The least and the most bits of each.
LIMITS = {name: WIDTHS.get(name, (6, 16)) for name in QUANTIZERS}
# Deeper tables are slow to build, and wider looks would leave the weights no bits in their sum.
_BASELINE = {"delay": 14, TABLE: 13, "interferogram": 36}


def key(name: str) -> str:
    """The configuration key that sets a quantizer's bits."""
    return "azimuth.sincos_table_bits" if name == TABLE else f"words.{name}.width"


def rounding_of(config: Config) -> dict[str, str]:
    """The mode of each word that has one."""
    words = config.words.all()
    return {name: word.rounding for name, word in words.items() if isinstance(word, RoundedWord)}


def with_rounding(config: Config, mode: str) -> Config:
    """`config` with one rounding mode everywhere."""
    return config.replace({f"words.{name}.rounding": mode for name in rounding_of(config)})


def accepted(
    config: Config, changes: dict[str, Any], bits: dict[str, int], keep: Collection[str] = ()
) -> Config:
    """`config` with `changes` and `bits`, less a bit from each word that a refusal names."""
    bits = dict(bits)
    while True:
        try:
            changed = config.replace(changes | {key(name): value for name, value in bits.items()})
            check_chain(changed)
            return changed
        except ConfigError as error:
            named = re.findall(r"words\.(\w+)", str(error)) + re.findall(TABLE, str(error))
            free = {n for n in named if n in bits and n not in keep and bits[n] > LIMITS[n][0]}
            if not free:
                raise
            for name in free:
                bits[name] -= 1


def widest(config: Config, peaks: Peaks, gain: float, keep: Collection[str] = ()) -> Config:
    """`config` with next to no quantization, for signals up to `gain` times those of `peaks`.

    Where two words cannot both be at their widest, one that is not in `keep` gives way.
    """
    bits = {name: _BASELINE.get(name, most) for name, (_, most) in LIMITS.items()}
    return accepted(with_rounding(config, "half_even"), ranges_for(config, peaks, gain), bits, keep)


def narrowed(wide: Config, name: str, bits: int, changes: dict[str, Any]) -> Config:
    """`wide` with one quantizer cut to `bits`, and with `changes`."""
    widths = {other: width for other, width in bits_of(wide).items() if other in QUANTIZERS}
    return accepted(wide, changes, widths | {name: bits}, keep={name})


def isolated(wide: Config, config: Config, name: str) -> Config:
    """`wide` with one quantizer that rounds and saturates as it does in `config`."""
    bits = bits_of(config)[name]
    changes: dict[str, Any] = {}
    if name in (modes := rounding_of(config)):
        changes[f"words.{name}.rounding"] = modes[name]
    if name == "fft":
        section = config.range_compression
        changes |= {
            "words.fft.integer": config.words.fft.integer,
            "range_compression.forward_shifts": list(section.forward_schedule),
            "range_compression.inverse_shifts": list(section.inverse_schedule),
        }
    elif name in SIGNAL_WORDS:
        # Integer bits that the signal never reaches change nothing, and leave others more room.
        own, needed = config.words.all()[name], wide.words.all()[name].integer
        bits = max(own.frac + min(own.integer, needed), LIMITS[name][0])
        changes[f"words.{name}.integer"] = bits - own.frac
    return narrowed(wide, name, bits, changes)
