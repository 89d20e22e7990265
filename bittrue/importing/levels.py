"""What a channel's values look like, and what that says of how they were read."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError

#: Fewer samples show nothing.
_LEAST_SAMPLES = 16
#: Values that are never negative are unsigned codes if their mean is this many deviations.
#: A lone pulse among zeros has less.
_UNSIGNED_MEAN = 0.5
#: Of full scale: a mean magnitude that no signal has. A tone at full scale has 2/π.
_RIM = 0.66


@dataclass(frozen=True)
class Levels:
    """Each array is for I and for Q."""

    samples: int
    low: NDArray[np.float64]
    high: NDArray[np.float64]
    mean: NDArray[np.float64]
    deviation: NDArray[np.float64]
    magnitude: float  #: the mean of both
    least_magnitude: float
    whole: bool  #: all are integers
    falls: bool  #: neither a constant nor a counter

    @classmethod
    def of(cls, pieces: Iterable[NDArray[np.float64]]) -> "Levels":
        low, high, least = np.full(2, np.inf), np.full(2, -np.inf), np.inf
        count, sums, whole, falls = 0, np.zeros((3, 2)), True, False
        with np.errstate(over="ignore", invalid="ignore"):
            for piece in pieces:
                values = np.ascontiguousarray(piece.reshape(-1, 2).T)
                size = np.abs(values)
                count, least = count + values.shape[1], min(least, float(size.min()))
                low, high = np.minimum(low, values.min(1)), np.maximum(high, values.max(1))
                sums += [values.sum(1), np.square(values).sum(1), size.sum(1)]
                whole = whole and bool((values == np.rint(values)).all())
                falls = falls or bool((np.diff(piece, axis=1) < 0).any())
            mean, square, magnitude = sums / max(count, 1)
            deviation = np.sqrt(np.maximum(square - mean**2, 0))
        return cls(count, low, high, mean, deviation, magnitude.mean(), least, whole, falls)


def unsigned_options(bits: int | None) -> str:
    """The ways to say what unsigned codes mean."""
    if bits is None:
        return "give --bias with the value that stands for zero, or --bias mean"
    half = 1 << bits - 1
    return (
        f"give --offset-binary --bits {bits} if {half} stands for zero, --bias {half - 0.5} if "
        f"zero lies between two codes, or --bits {bits} if they are two's complement"
    )


def bits_in_use(levels: Levels) -> int | None:
    """Of the unsigned word that holds every value, if they are integers."""
    bits = max(int(levels.high.max()).bit_length(), 2)
    return bits if levels.whole and bits <= 32 else None


def refuse_unsigned(name: str, levels: Levels, bits: int | None) -> None:
    """Refuse values that were read as signed, in a word of `bits`, if they are plainly not."""
    if levels.samples < _LEAST_SAMPLES or not levels.falls:
        return
    as_they_are = "--bias 0 takes them as they are"
    if levels.low.min() >= 0 and (levels.mean > _UNSIGNED_MEAN * levels.deviation).all():
        raise InputError(
            f"{name}: no value is negative, so they seem to be unsigned; "
            f"{unsigned_options(bits_in_use(levels))}; {as_they_are}"
        )
    half = 2.0 ** (bits - 1) if bits else np.inf
    # Offset binary puts a signal on either side of the wrap. A corner pattern has only limits.
    both_signs = (levels.low < 0).all() and (levels.high > 0).all()
    if both_signs and levels.magnitude > _RIM * half and levels.least_magnitude < half - 1:
        raise InputError(
            f"{name}: as {bits}-bit two's complement the values crowd at both limits, so they "
            f"seem to be unsigned; give --offset-binary, or --bias {half - 0.5}; " + as_they_are
        )
