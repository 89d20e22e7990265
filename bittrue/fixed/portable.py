"""Floating point that gives the same bits on every processor, for whatever becomes a code.

NumPy picks its sines, powers, complex products and linear algebra by the processor, and they differ
in the last bit. Once such a value is rounded to a table entry or an ADC code, so may the code.
These use only +, −, ×, ÷ and the square root, which IEEE 754 defines exactly, in a fixed order.
They are good to a few units in the last place, and single precision stays single.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]

LN2, LN10 = 0.6931471805599453, 2.302585092994046
# Few enough bits that its product with any exponent is exact, and the rest of ln 2.
_LN2_HIGH, _LN2_LOW = 0.693359375, -2.1219444005469057e-4

_SINE = [(-1) ** n / math.factorial(2 * n + 1) for n in range(12)]
_COSINE = [(-1) ** n / math.factorial(2 * n) for n in range(13)]
_EXP = [1 / math.factorial(n) for n in range(14)]
_ARCTANGENT = [(-1) ** n / (2 * n + 1) for n in range(11)]


def _real(values: ArrayLike) -> Array:
    array = np.asarray(values)
    return array if array.dtype == np.float32 else np.asarray(array, np.float64)


def _series(x: Array, terms: Sequence[float]) -> Array:
    """A power series. Single precision needs only the first half of it."""
    terms = terms[: len(terms) // 2 + 1] if x.dtype == np.float32 else terms
    total = x * terms[-1]
    for term in terms[-2:0:-1]:
        total += term
        total *= x
    return total + terms[0]


def _complex(real: Array, imag: Array) -> Array:
    values = np.empty(np.shape(real), np.result_type(real, np.complex64))
    values.real, values.imag = real, imag
    return values


def phasor(turns: ArrayLike) -> Array:
    """exp(2πj·turns)."""
    turns = _real(turns)
    half = (turns - np.rint(turns)) * math.pi
    square = half * half
    sine = half * _series(square, _SINE)
    twice = sine + sine
    return _complex(1 - twice * sine, twice * _series(square, _COSINE))


def sin(radians: ArrayLike) -> Array:
    return phasor(_real(radians) / math.tau).imag[()]


def cos(radians: ArrayLike) -> Array:
    return phasor(_real(radians) / math.tau).real[()]


def exp(x: ArrayLike) -> Array:
    x = np.clip(_real(x), -800, 800)
    twos = np.rint(x / LN2)
    rest = x - twos * _LN2_HIGH - twos * _LN2_LOW
    return np.ldexp(_series(rest, _EXP), twos.astype(np.int32))


def from_decibels(decibels: ArrayLike) -> Array:
    """A ratio of powers."""
    return exp(_real(decibels) * (LN10 / 10))


def _arctangent(tangent: Array) -> Array:
    """For tangents within ±1. Halving the angle twice shortens the series."""
    for _ in range(2):
        tangent = tangent / (1 + np.sqrt(1 + tangent * tangent))
    return 4 * tangent * _series(tangent * tangent, _ARCTANGENT)


def arcsin(x: ArrayLike) -> Array:
    x = _real(x)
    return 2 * _arctangent(x / (1 + np.sqrt((1 - x) * (1 + x))))


def arctan2(y: ArrayLike, x: ArrayLike) -> Array:
    y, x = _real(y), _real(x)
    reach = np.abs(x) + np.sqrt(x * x + y * y)
    angle = 2 * _arctangent(y / np.where(reach > 0, reach, 1))
    return np.where(x < 0, np.copysign(math.pi, y) - angle, angle)[()]


def multiply(a: Array, b: Array) -> Array:
    """A complex product. NumPy's is safe only if one factor is real."""
    return _complex(a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real)


def fft(values: Array, size: int) -> Array:
    """The transform of one line, padded with zeros to `size`, a power of two."""
    spectra = np.pad(values.astype(np.complex128), (0, size - len(values)))[None]
    while len(spectra) < size:
        even, odd = np.split(spectra, 2, axis=1)
        odd = multiply(odd, phasor(np.arange(len(spectra))[:, None] / (-2 * len(spectra))))
        spectra = np.concatenate([even + odd, even - odd])
    return spectra[:, 0]


def solve(matrix: Array, columns: Array) -> Array:
    """`matrix`⁻¹·`columns`, for a small positive definite matrix."""
    rows = np.hstack([matrix, columns]).astype(np.float64)
    for n in range(len(rows)):
        pivot = rows[n] / rows[n, n]
        rows -= rows[:, n, None] * pivot
        rows[n] = pivot
    return rows[:, len(rows) :]


def settled(values: ArrayLike) -> Array:
    """To the nearest 2⁻²⁰, before a choice is made on values that need not be portable.

    Symmetry and round numbers put a value right on a threshold, or level with another, but for
    noise in its last bits. This makes that tie exact, so that a rule decides it and not the noise.
    """
    return np.rint(np.multiply(values, 2.0**20)) / 2.0**20
