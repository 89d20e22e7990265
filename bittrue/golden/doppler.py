"""The Doppler loop (§6.2): estimate in one interval, and apply in the next."""

import numpy as np
from numpy.typing import ArrayLike

from bittrue.config import Config, tables
from bittrue.config.schema import DopplerMode
from bittrue.golden.stages import Complexes, Floats
from bittrue.stream.model import Arrays, one_row


def fit(config: Config, mode: DopplerMode, sums: Complexes) -> Floats:
    """Pulse-pair sums [swath, channel, window] to [swath, (Hz, Hz/m)]."""
    turns = np.angle(sums) / (2 * np.pi)
    turns -= turns >= 0.5
    turns[..., 0] = np.unwrap(turns[..., 0], period=1)
    turns = np.unwrap(turns, period=1)
    per_channel = turns @ tables.fit_matrix(config, mode).T
    return per_channel.mean(axis=1) * config.radar.prf_hz


class DopplerLoop:
    """Follows the raw lines block by block. `applied` is the Doppler for the latest block."""

    def __init__(self, config: Config) -> None:
        self.applied = tables.initial_doppler(config)
        self._config = config
        self._windows = [slice(*window) for window in tables.doppler_windows(config)]
        self._mode = config.doppler.ocean
        self._line = self._end_line = 0
        self._sums = np.zeros((2, 2, 2), np.complex128)
        self._previous = np.zeros(0, np.complex128)
        self._prediction = np.zeros((2, 2))
        self._estimate: Floats | None = None

    def push(
        self, echo: Complexes, land: bool, prediction: Floats, held: ArrayLike = False
    ) -> Arrays:
        """Take [9, swath, channel, sample], and return the Doppler products that it brings."""
        out: Arrays = {}
        if self._line == self._end_line:
            self._mode = self._config.doppler.land if land else self._config.doppler.ocean
            self._end_line += self._mode.lines
            self._sums[...] = 0
            if self._estimate is not None:
                basis = np.where(np.reshape(held, (-1, 1)), self.applied, self._estimate)
                self.applied = basis + (prediction - self._prediction)
            self._prediction = prediction.copy()
            out |= one_row(doppler_applied=self.applied, doppler_first_line=self._line)
        for line in echo:
            if self._line % 2:
                for index, window in enumerate(self._windows):
                    pairs = line[..., window] * self._previous[..., window].conj()
                    self._sums[..., index] += pairs.sum(axis=-1)
            self._previous = line
            self._line += 1
        if self._line == self._end_line:
            self._estimate = fit(self._config, self._mode, self._sums)
            out |= one_row(doppler_estimate=self._estimate)
        return out
