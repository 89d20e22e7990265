"""The bit-true FFT against the same arithmetic in APyTypes and in fxpmath."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from apytypes import APyFixedArray, OverflowMode, QuantizationMode
from fxpmath import Fxp

from benchmarks.timing import Figure, best_of
from bittrue.blocks.fft import Fft, bit_reversed
from bittrue.config import Config
from bittrue.fixed import Format, resize
from bittrue.fixed.arrays import Codes
from bittrue.tables.roms import unit_circle


class Library(NamedTuple):
    """What the transform needs beyond +, − and ×."""

    from_codes: Callable[[Codes, Format], Any]
    #: Round to even and saturate, and give the codes.
    to_codes: Callable[[Any, Format], Codes]


def _apy_codes(value: Any, fmt: Format) -> Codes:
    cast = value.cast(
        bits=fmt.width,
        frac_bits=fmt.frac,
        quantization=QuantizationMode.TIES_EVEN,
        overflow=OverflowMode.SAT,
    )
    return np.ldexp(cast.to_numpy(), fmt.frac)


APYTYPES = Library(
    lambda codes, fmt: APyFixedArray.from_array(
        np.ascontiguousarray(codes * fmt.lsb), bits=fmt.width, frac_bits=fmt.frac
    ),
    _apy_codes,
)
FXPMATH = Library(
    lambda codes, fmt: Fxp(codes.astype(np.int64), True, fmt.width, fmt.frac, raw=True),
    lambda value, fmt: Fxp(value, True, fmt.width, fmt.frac, rounding="around").val,
)


def transform(library: Library, config: Config, line: Codes) -> Codes:
    """The `fft` block's arithmetic on one [sample, iq] line of the full size."""
    word, twiddle = config.words.fft.format, config.words.twiddle.format
    size = len(line)
    circle = unit_circle(size, twiddle)
    data = resize(line, config.adc, word).T.reshape(2, 1, size)  # [iq, sub-transform, sample]
    for shift in config.range_compression.forward_schedule:
        groups, span = data.shape[1:]
        radix = min(span, 4)
        parts = [[library.from_codes(c, word) for c in p] for p in np.split(data, radix, axis=2)]
        pairs = list(zip(parts[: radix // 2], parts[radix // 2 :], strict=True))
        sums = [[a[0] + b[0], a[1] + b[1]] for a, b in pairs]
        differences = [[a[0] - b[0], a[1] - b[1]] for a, b in pairs]
        outputs = [*sums, *differences]
        if radix == 4:
            (s0, s1), (d0, d1) = sums, differences
            outputs = [
                [s0[0] + s1[0], s0[1] + s1[1]],
                [s0[0] - s1[0], s0[1] - s1[1]],
                [d0[0] + d1[1], d0[1] - d1[0]],
                [d0[0] - d1[1], d0[1] + d1[0]],
            ]
            for index, power in (1, 2), (2, 1), (3, 3):
                factors = circle[-power * groups * np.arange(span // 4)]
                c, s = (library.from_codes(part[None], twiddle) for part in factors.T)
                re, im = outputs[index]
                outputs[index] = [re * c - im * s, re * s + im * c]
        halved = Format(word.width, word.frac - shift)
        codes = [[library.to_codes(part, halved) for part in output] for output in outputs]
        data = np.stack(codes, axis=2).reshape(2, groups * radix, span // radix)
    return data[:, bit_reversed(size), 0].T


def measure(config: Config) -> Iterator[Figure]:
    block = Fft(config)
    lines = np.random.default_rng(0).normal(0, 364, (32, block.size, 2)).round().astype(np.int16)
    expected = block(lines, Counter())[0]
    for name, library, target in ("APyTypes", APYTYPES, 50), ("fxpmath", FXPMATH, 5000):
        if not np.array_equal(transform(library, config, lines[0]), expected):
            raise AssertionError(f"{name} gives other bits")
        theirs, ours = best_of(
            20 if library is APYTYPES else 5,
            partial(transform, library, config, lines[0]),
            lambda: block(lines, Counter()),
        )
        ours /= len(lines)
        yield Figure(
            f"8K FFT against {name}, equal bits",
            f"{ours * 1e6:.0f} µs against {theirs * 1e3:.1f} ms: {theirs / ours:.0f}×",
            f"{target}×",
            theirs / ours >= target,
        )
