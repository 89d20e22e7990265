"""From stored samples to ADC codes. Nothing is rounded or clipped unless a scale is asked for."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.fixed.format import Format
from bittrue.importing.levels import Levels, bits_in_use, refuse_unsigned, unsigned_options
from bittrue.importing.recording import Channel

Floats = NDArray[np.float64]

#: Codes that leave this many of the ADC's top bits unused are worth a warning.
_UNUSED_BITS = 4
#: So is a mean of this many deviations, which moves a Doppler estimate by about 1% of the PRF.
_LARGE_MEAN = 0.15
#: A mean counts when it is this many standard errors.
_SIGNIFICANT = 5
#: A lone value of so many times the bias is a mark.
_MARK_RATIO = 4


@dataclass(frozen=True)
class Coding:
    """What the stored numbers mean."""

    offset_binary: bool = False
    bits: int | None = None  #: in use in each stored integer; by default, all of them
    #: ADC codes per stored unit. "auto" puts the largest value at full scale.
    scale: float | Literal["auto"] | None = None
    #: The stored value that stands for zero. "mean" is that of each channel's I and of its Q.
    bias: float | Literal["mean"] | None = None
    missing: float | None = None  #: the stored value that marks a sample as not recorded


def _refuse(channel: Channel, bad: NDArray[np.bool_], values: Floats, cause: str) -> None:
    if bad.any():
        raise InputError(f"{channel.name}: the value {values[bad][0]:.9g} {cause}")


class _Reading:
    """One channel's values as numbers, and the number that stands for zero."""

    def __init__(self, channel: Channel, coding: Coding) -> None:
        self.channel, self._mark, word = channel, coding.missing, channel.word
        offset = coding.offset_binary or word.coding == "offset"
        bias = word.zero if coding.bias is None and not offset else coding.bias
        bits = coding.bits or word.bits
        if offset and bits is None:
            raise InputError(f"{channel.name}: --offset-binary needs --bits for this kind of file")
        half = 2.0 ** (bits - 1) if bits else math.inf
        # A bias near mid-scale says that the codes are unsigned, whatever their type.
        self._unsigned = offset or (not isinstance(bias, str | None) and bias >= half / 2)
        self._bits = bits if self._unsigned or coding.bits else None
        self.levels = levels = Levels.of(self._recorded())
        if not levels.samples:
            raise InputError(f"{channel.name}: has no sample that --missing leaves")
        if not isinstance(bias, str | None) and coding.scale in (None, "auto"):
            self._refuse_marks(bias)
        if word.coding == "unsigned" and self._bits is None and bias is None:
            options = unsigned_options(bits_in_use(levels))
            raise InputError(f"{channel.name}: holds unsigned integers; {options}")
        # The mean settles unsigned numbers, but not those that have wrapped.
        unsettled = bias is None or (bias == "mean" and levels.low.min() < 0)
        if unsettled and not self._unsigned and word.coding != "signed":
            refuse_unsigned(channel.name, levels, bits)
        zero = (half if offset else 0.0) if bias is None else bias
        self.zero = levels.mean if isinstance(zero, str) else np.full(2, zero)
        self.peak = float(np.abs([levels.low - self.zero, levels.high - self.zero]).max())

    def marked(self, stored: Floats) -> NDArray[np.bool_]:
        """The samples whose I or Q is the mark of a missing one."""
        if self._mark is None:
            return np.zeros(stored.shape[:-1], bool)
        found = np.isnan(stored) if math.isnan(self._mark) else stored == self._mark
        return np.asarray(found.any(axis=-1))

    def _recorded(self) -> Iterator[Floats]:
        for piece in self.channel.pieces():
            if not (marked := self.marked(piece)).all():
                yield self.numbers(piece[~marked][None] if marked.any() else piece)

    def _refuse_marks(self, bias: float) -> None:
        """One code far above all those about the bias is no sample, and must not set the scale."""
        top, last = self.levels.high.max(), 2 * bias + 1
        if self.levels.low.min() < 0 or not 0 < _MARK_RATIO * bias < top:
            return
        if all(((values <= last) | (values == top)).all() for values in self._recorded()):
            raise InputError(
                f"{self.channel.name}: the value {top:.9g} is far from all the codes about "
                f"{bias:g}; give --missing {top:.9g} if it marks missing samples, or else a --scale"
            )

    def numbers(self, values: Floats) -> Floats:
        fix = "give --missing with it if it marks missing samples"
        _refuse(self.channel, ~np.isfinite(values), values, f"is not finite; {fix}")
        if self._bits is None:
            return values
        half = 2.0 ** (self._bits - 1)
        # Negative values are the same bits, read through a signed type.
        bad = (values < -half) | (values >= 2 * half) | (values != np.rint(values))
        _refuse(self.channel, bad, values, f"is not a {self._bits}-bit integer")
        if self._unsigned:
            return np.where(values < 0, values + 2 * half, values)
        return np.where(values >= half, values - 2 * half, values)


def _scale(readings: Sequence[_Reading], coding: Coding, adc: Format) -> float | None:
    """One factor for all channels, which keeps their ratios."""
    if coding.scale not in (None, "auto"):
        if not 0 < (scale := float(coding.scale or 0)) < math.inf:
            raise InputError(f"--scale: should be above 0 and finite, not {scale}")
        return scale
    peak = max(reading.peak for reading in readings)
    fitting = adc.max_code / peak if peak else 1.0
    # With a bias such as 15.5, the largest factor that keeps every code whole rounds nothing.
    step = max(float(zero).as_integer_ratio()[1] for reading in readings for zero in reading.zero)
    biased = step > 1 or (coding.scale == "auto" and coding.bias is not None)
    if biased and step <= fitting < math.inf and all(each.levels.whole for each in readings):
        return fitting // step * step
    if coding.scale and fitting == math.inf:
        raise InputError(f"--scale: the largest value, {peak}, is too small to scale")
    return fitting if coding.scale else None


class Converter:
    """Makes ADC codes, and counts what it clips."""

    def __init__(self, channels: Sequence[Channel], coding: Coding, adc: Format) -> None:
        if not isinstance(coding.bias, str | None) and not math.isfinite(coding.bias):
            raise InputError(f"--bias: should be finite, not {coding.bias}")
        self._adc, self._readings = adc, [_Reading(channel, coding) for channel in channels]
        self.scale = _scale(self._readings, coding, adc)
        self.clipped = 0  #: I and Q values
        self.peak = 0  #: the largest magnitude among the codes

    def __call__(self, number: int, stored: Floats) -> NDArray[np.int16]:
        """Some samples of one of the channels."""
        reading = self._readings[number]
        marked = reading.marked(stored)
        stored = np.where(marked[..., None], 0, stored) if marked.any() else stored
        channel, values = reading.channel, reading.numbers(stored) - reading.zero
        values[marked] = 0
        low, high = self._adc.min_code, self._adc.max_code
        if self.scale is None:
            fix = "give --scale auto, or --scale FACTOR"
            _refuse(channel, values != np.rint(values), values, f"is not a whole number; {fix}")
            beyond = f"is beyond the {self._adc.width}-bit ADC ({low} to {high})"
            fix += "; or check --bits, --byte-order and radar.adc_bits"
            _refuse(channel, (values < low) | (values > high), values, f"{beyond}; {fix}")
        else:
            with np.errstate(over="ignore"):
                values = np.rint(values * self.scale)
            self.clipped += int(np.count_nonzero((values < low) | (values > high)))
        codes = np.clip(values, low, high)
        self.peak = max(self.peak, int(np.abs(codes).max(initial=0)))
        return codes.astype(np.int16)

    def warnings(self) -> Iterator[str]:
        """What is amiss with the codes that have been made."""
        if self.peak <= 1 << self._adc.width - 1 - _UNUSED_BITS:
            used = max(self.peak - 1, 0).bit_length() + 1
            yield (
                f"the data fill only the lowest {used} of the ADC's {self._adc.width} bits, so "
                "rounding in the processor weighs more; --scale auto fills the range"
            )
        for reading in self._readings:
            levels = reading.levels
            if lost := reading.channel.lines * reading.channel.samples - levels.samples:
                yield f"{reading.channel.name}: {lost:,} missing samples became zeros"
            i, q = mean = levels.mean - reading.zero
            least = max(_LARGE_MEAN, _SIGNIFICANT / math.sqrt(levels.samples))
            if math.hypot(*mean) > least * math.hypot(*levels.deviation):
                yield (
                    f"{reading.channel.name}: I and Q have means of {i:.4g} and {q:.4g}, which "
                    "pull a Doppler estimate towards zero; --bias mean removes them"
                )
