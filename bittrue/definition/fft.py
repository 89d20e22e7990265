"""`fft`: the radix-2² transform of each line (JPL D-79130, §6.3).

A pass is two exact butterfly stages, a twiddle factor, the halvings of the schedule, and one
round-and-saturate into `words.fft`. If log2 of the size is odd, the pass on pairs has one stage.
Everything here is in natural order; that the hardware's is bit-reversed changes no bit.
"""

from collections import Counter

import numpy as np
from fxpmath import Fxp

from bittrue.config import Config
from bittrue.definition.exact import Exact, Limiter, multiply, padded, stack
from bittrue.definition.ports import give, take
from bittrue.errors import InputError
from bittrue.fixed.format import Format
from bittrue.tables.roms import unit_circle

FORWARD, INVERSE = -1, +1  # the sign of the exponent


def fft(config: Config, lines: Fxp) -> tuple[Fxp, Counter[str]]:
    """ADC samples [line, sample, iq], up to the FFT size, to [line, bin, iq] from 0 Hz.

    The output's binary point undoes the halvings, so it stands for Σ x[n]·exp(−2πjnk/N).
    """
    x, limiter = take("lines", lines, config.adc, None, None, 2), Limiter("fft")
    spectrum = forward(config, x, limiter, "passes")
    return give(spectrum, Format(config.words.fft.width, spectrum.frac)), limiter.counts


def forward(config: Config, lines: Exact, limiter: Limiter, stage: str) -> Exact:
    """`bt_fft_forward`: pad, bring into `words.fft`, and decimate in frequency."""
    section, word = config.range_compression, config.words.fft
    if (spare := section.fft_size - lines.shape[-2]) < 0:
        raise InputError(f"lines: have more samples than the FFT's {section.fft_size}")

    def passes(x: Exact, shifts: tuple[int, ...]) -> Exact:
        if not shifts:
            return x
        *outer, span, _ = x.shape
        parts = x.reshape(*outer, min(span, 4), -1, 2)  # the line's quarters
        product = multiply(butterflies(parts, FORWARD), twiddles(config, span, FORWARD))
        spectra = passes(limiter.resize(stage, product.scaled(-shifts[0]), word), shifts[1:])
        return spectra.swapaxes(-3, -2).reshape(*x.shape)  # bin m of part k is bin 4m + k

    x = limiter.resize(stage, padded(lines, 0, spare), word)
    return passes(x, section.forward_schedule).scaled(sum(section.forward_schedule))


def inverse(config: Config, spectrum: Exact, limiter: Limiter, stage: str) -> Exact:
    """The mirror image, with its 1/N. A pass takes the twiddles of the next before it rounds."""
    section, word = config.range_compression, config.words.fft

    def passes(x: Exact, shifts: tuple[int, ...], next_twiddles: Exact) -> Exact:
        if not shifts:
            return x
        *outer, span, _ = x.shape
        parts = x.reshape(*outer, -1, min(span, 4), 2).swapaxes(-3, -2)  # every fourth bin
        parts = passes(parts, shifts[:-1], twiddles(config, span, INVERSE))
        product = multiply(butterflies(parts, INVERSE).reshape(*x.shape), next_twiddles)
        return limiter.resize(stage, product.scaled(-shifts[-1]), word)

    x = passes(spectrum, section.inverse_schedule, Exact([1, 0]))
    return x.scaled(sum(section.inverse_schedule) - (section.fft_size.bit_length() - 1))


def butterflies(parts: Exact, sign: int) -> Exact:
    """The exact transform across the two or four parts of [..., part, n, iq]."""
    if parts.shape[-3] == 2:
        a, b = (parts[..., k, :, :] for k in range(2))
        return stack([a + b, a - b], axis=-3)
    a, b, c, d = (parts[..., k, :, :] for k in range(4))
    a, b, c, d = a + c, b + d, a - c, multiply(b - d, Exact([0, sign]))  # butterfly_1
    return stack([a + b, c + d, a - b, c - d], axis=-3)  # butterfly_2


def twiddles(config: Config, span: int, sign: int) -> Exact:
    """[part k, n, iq]: exp(sign·2πj·k·n/span) in `words.twiddle`. One is exact."""
    size, word, radix = config.range_compression.fft_size, config.words.twiddle, min(span, 4)
    steps = sign * np.outer(range(radix), range(span // radix)) * (size // span)
    return Exact(unit_circle(size, word.format)[steps % size], word.frac)
