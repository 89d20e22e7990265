"""Sample-by-sample averages of the three calibration paths (§6.1).

Every line has a transmit loopback pulse, and calRx on even lines or calHB on odd ones. The first
3230 lines of each 3240 are summed exactly. A mean of ADC codes cannot saturate.
"""

from typing import NamedTuple

import numpy as np

from bittrue.blocks.common import require_shape
from bittrue.config import Config
from bittrue.fixed.arrays import mean
from bittrue.fixed.codes import Codes
from bittrue.fixed.jit import kernel

# Sums that stay in the nearest cache from one line to the next.
_STRETCH = 1024


class CalAverages(NamedTuple):
    """One interval's averages."""

    cal_tx_loopback: Codes  #: [swath, channel, sample, iq]
    cal_rx: Codes  #: [swath, channel, sample, iq]
    cal_hyperbox: Codes  #: [channel, sample, iq]: both swaths together


@kernel
def _add(pulses: Codes, first_line: int, sums: Codes) -> None:
    """[line, swath, path, value] into [(loopback, calRx, calHB), swath, value]."""
    for swath, path in np.ndindex(2, 2):
        for start in range(0, sums.shape[2], _STRETCH):
            for line in range(len(pulses)):
                own = sums[path + (path & (first_line + line)), swath][start : start + _STRETCH]
                pulse = pulses[line, swath, path][start:]
                for n in range(len(own)):
                    own[n] += pulse[n]


class CalAverager:
    """The `cal_averager` block."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._sums = np.zeros((3, 2, 2, config.calibration.samples, 2), np.int64)
        self._line = 0  # within the interval

    def _averages(self) -> CalAverages:
        config = self._config
        lines = config.calibration.averaged_lines
        loopback, receiver, hyperbox = self._sums
        return CalAverages(
            *(
                mean(sums, count, config.adc.frac, config.words.calibration.format)[0]
                for sums, count in (
                    (loopback, lines),
                    (receiver, lines // 2),
                    (hyperbox.sum(axis=0), lines),
                )
            )
        )

    def push(self, pulses: Codes) -> list[CalAverages]:
        """Take ADC codes [line, swath, path, channel, sample, iq].

        An interval's averages leave as soon as its last averaged line is in.
        """
        section = self._config.calibration
        require_shape("pulses", pulses, None, 2, 2, 2, section.samples, 2)
        completed = []
        rest = np.ascontiguousarray(pulses, np.int16).reshape(-1, 2, 2, 4 * section.samples)
        while len(rest):
            averaging = self._line < section.averaged_lines
            end = section.averaged_lines if averaging else section.interval_lines
            lines, rest = rest[: end - self._line], rest[end - self._line :]
            if averaging:
                _add(lines, self._line, self._sums.reshape(3, 2, -1))
                if self._line + len(lines) == end:
                    completed.append(self._averages())
                    self._sums[...] = 0
            self._line = (self._line + len(lines)) % section.interval_lines
        return completed
