"""Doppler centroid estimation on raw pulse pairs (§6.2).

Coefficients are in turns per line: the value at ground range 0, then the slope per metre. They wrap
like the phases they are, so this block never saturates.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bittrue.blocks.adc import packed, unpacked
from bittrue.blocks.arctangent import arctangent, wrap
from bittrue.blocks.common import require_shape
from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.fixed.codes import Codes
from bittrue.fixed.jit import kernel
from bittrue.tables.uploads import DopplerSettings


class DopplerStep(NamedTuple):
    """What one block brings."""

    applied: Codes  #: [swath, coefficient], for this block's beams
    first: bool  #: it starts an interval
    estimate: Codes | None  #: [swath, coefficient], if it ends one


@kernel
def _add_pairs(carried: Codes, lines: Codes, first: int, windows: Codes, sums: Codes) -> None:
    """Each pair ends on an odd line of the interval. The line before `lines` is `carried`."""
    for odd in range(first, len(lines), 2):
        even = lines[odd - 1] if odd else carried
        for swath, channel, window in np.ndindex(2, 2, 2):
            start, end = windows[window, 0], windows[window, 1]
            a, b = lines[odd, swath, channel][start:end], even[swath, channel][start:end]
            sum_re = sum_im = 0
            for n in range(len(a)):
                (a_re, a_im), (b_re, b_im) = unpacked(a[n]), unpacked(b[n])
                sum_re += a_re * b_re + a_im * b_im
                sum_im += a_im * b_re - a_re * b_im
            sums[swath, channel, window, 0] += sum_re
            sums[swath, channel, window, 1] += sum_im


class DopplerEstimator:
    """The `doppler_estimator` block. `settings` may be replaced between intervals."""

    def __init__(self, config: Config) -> None:
        self.settings = DopplerSettings.of(config)
        self._samples = config.radar.samples
        self._phase_bits = config.words.doppler_phase.width
        self._width = config.words.doppler.width
        self._sums = np.zeros((2, 2, 2, 2), np.int64)  # [swath, channel, window, iq]
        self._even = np.zeros((2, 2, self._samples), np.int32)
        self._block = 0  # within the interval
        self._mode = 0
        self._applied = np.zeros((2, 2), np.int64)
        self._prediction = np.zeros((2, 2), np.int64)
        self._estimate: Codes | None = None

    def _fit(self, sums: Codes) -> list[int]:
        """One swath's [channel, window, iq] to its two coefficients."""
        bits = self._phase_bits
        (plus_near, plus_far), (minus_near, minus_far) = (
            [arctangent(x, y, bits) for x, y in channel] for channel in sums.tolist()
        )
        plus_far = plus_near + wrap(plus_far - plus_near, bits)
        minus_near = plus_near + wrap(minus_near - plus_near, bits)
        minus_far = minus_near + wrap(minus_far - minus_near, bits)
        # The fit is linear, so the channels can be summed first; halving is one more fraction bit.
        near, far = plus_near + minus_near, plus_far + minus_far
        return [
            wrap((a * near + b * far + (1 << bits)) >> (bits + 1), self._width)
            for a, b in self.settings.fit[self._mode].tolist()
        ]

    def _start(self, land: bool, prediction: Codes, held: ArrayLike) -> None:
        if self._estimate is None:
            self._applied = self.settings.initial
        else:
            basis = np.where(np.reshape(held, (-1, 1)), self._applied, self._estimate)
            corrected = basis + prediction - self._prediction
            self._applied = np.vectorize(wrap)(corrected, self._width)
        self._mode, self._prediction = int(land), prediction.copy()
        self._sums[...] = 0

    def push(
        self, echo: Codes, land: bool, prediction: Codes, held: ArrayLike = False
    ) -> DopplerStep:
        """Take one block: ADC codes [9, swath, channel, sample, iq] and the canned Doppler.

        An interval's first block sets its mode and its prediction. A swath that is `held` then
        goes on from the Doppler that it had, and not from the estimate.
        """
        require_shape("echo", echo, PULSES, 2, 2, self._samples, 2)
        windows = self.settings.windows
        if windows.min() < 0 or windows.max() > self._samples:
            raise ValueError(f"the Doppler windows {windows.tolist()} leave the line")
        lines = packed(echo)
        first = self._block == 0
        if first:
            self._start(land, prediction, held)
        # A block has an odd number of lines, so every other one starts in the middle of a pair.
        _add_pairs(self._even, lines, 1 - self._block % 2, windows, self._sums)
        if self._block % 2 == 0:
            self._even[...] = lines[-1]
        self._block += 1
        if self._block < self.settings.blocks[self._mode]:
            return DopplerStep(self._applied, first, None)
        self._block = 0
        self._estimate = np.array([self._fit(sums) for sums in self._sums], np.int64)
        return DopplerStep(self._applied, first, self._estimate)
