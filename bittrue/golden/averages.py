"""The averages along the track. Each takes one block at a time and returns what that completes."""

from collections import deque

import numpy as np

from bittrue.config import Config, tables
from bittrue.golden.stages import Complexes, Floats
from bittrue.stream.model import Arrays, one_row


def split_iq(values: Complexes) -> Floats:
    """Complex values with I and Q on a last axis, as the bit-true model has them."""
    return np.stack([values.real, values.imag], axis=-1)


class AzimuthAverage:
    """The overlapping window of §6.8."""

    def __init__(self, config: Config) -> None:
        self._window = tables.azimuth_window(config)
        self._posting = config.multilook.posting_blocks
        self._recent: deque[tuple[Floats, tuple[float, ...]]] = deque(maxlen=len(self._window))
        self._blocks = 0

    def push(self, means: Floats, lengths: tuple[float, ...]) -> Arrays:
        self._recent.append((means, lengths))
        self._blocks += 1
        if self._blocks < len(self._window) or self._blocks % self._posting:
            return {}
        row = np.zeros_like(means)
        for weight, (block, _) in zip(self._window, self._recent, strict=True):
            row += weight * block
        altitude, topography, window_start = self._recent[len(self._window) // 2][1]
        return one_row(
            interferogram=row[..., :2],
            power_plus_y=row[..., 2],
            power_minus_y=row[..., 3],
            reference_altitude=altitude,
            reference_topography=topography,
            reference_window_start=window_start,
        )


class MomentAverage:
    """The 250 m power and squared power of §2.1."""

    def __init__(self, config: Config) -> None:
        self._posting = config.multilook.posting_blocks
        self._blocks: list[Floats] = []

    def push(self, sums: Floats) -> Arrays:
        self._blocks.append(sums)
        if len(self._blocks) < self._posting:
            return {}
        count, first, second = np.sum(self._blocks, axis=0)
        self._blocks.clear()
        count = np.maximum(count, 1)
        return one_row(power_miti=first / count, power_squared_miti=second / count)


class ImageAverage:
    """The 2 km Doppler image of §2.1."""

    def __init__(self, config: Config) -> None:
        self._edges = np.array(config.mitigation.image_edges)
        self._row_lines = config.mitigation.image_lines
        self._sums = np.zeros((2, self._edges[-1]), np.complex128)
        self._previous = self._sums.copy()
        self._lines = 0

    def push(self, lines: Complexes) -> Arrays:
        """Take one channel's compressed [line, swath, bin]."""
        for line in lines[..., : self._edges[-1]]:
            if self._lines:
                self._sums += self._previous * line.conj()
            self._previous = line
            self._lines += 1
        if self._lines < self._row_lines:
            return {}
        row = np.add.reduceat(self._sums, self._edges[:-1], axis=-1)
        row /= np.diff(self._edges) * (self._lines - 1)
        self._sums[...] = self._lines = 0
        return one_row(doppler_miti=split_iq(row))


class CalibrationAverage:
    """The three calibration paths of §6.1."""

    def __init__(self, config: Config) -> None:
        self._section = config.calibration
        # [line parity, swath, path, channel, sample, iq]
        self._sums = np.zeros((2, 2, 2, 2, config.calibration.samples, 2))
        self._lines = 0

    def push(self, pulses: Floats) -> Arrays:
        out = {}
        used = self._section.averaged_lines
        for pulse in pulses:
            index = self._lines % self._section.interval_lines
            self._lines += 1
            if index < used:
                self._sums[index % 2] += pulse
            if index == used - 1:
                even, odd = self._sums / (used // 2)
                out = one_row(
                    cal_tx_loopback=(even[:, 0] + odd[:, 0]) / 2,
                    cal_rx=even[:, 1],
                    cal_hyperbox=odd[:, 1].mean(axis=0),
                )
                self._sums[...] = 0
        return out
