"""A recording of one channel, through the two blocks that take raw lines."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy.fft

from bittrue.analysis.inputs import Source
from bittrue.analysis.study.stages import AdcUse, Stage, StageErrors
from bittrue.blocks.common import Saturation
from bittrue.blocks.doppler_estimator import DopplerEstimator
from bittrue.blocks.range_compressor import RangeCompressor
from bittrue.blocks.scales import scales
from bittrue.config import Config, tables
from bittrue.config.checks import check_doppler
from bittrue.config.schema import PULSES, DopplerMode
from bittrue.config.tables import Floats
from bittrue.errors import ConfigError
from bittrue.golden.averages import split_iq
from bittrue.golden.doppler import DopplerLoop
from bittrue.stream.chunk import Chunk
from bittrue.tables.uploads import reference_codes

_SHORTEST_INTERVAL = 2 * PULSES


@dataclass(frozen=True)
class Doppler:
    """Left and right, midway between the two windows, over all intervals, within ±PRF/2."""

    hz: list[float]
    golden_hz: list[float]
    without_offset_hz: list[float]  #: golden, with the mean taken off I and Q
    interval_lines: int
    intervals: int


class RawStages(NamedTuple):
    level_dbfs: float | None
    stages: list[Stage]
    saturation: dict[str, int]
    doppler: Doppler | str  #: or why there is none


class _Estimators:
    """The Doppler estimator of both models, with an interval that fits the recording."""

    def __init__(self, config: Config, codes: Source, channel: int, lines: int) -> None:
        self._lines = min(config.doppler.ocean.lines, lines - lines % _SHORTEST_INTERVAL)
        self._config = config = config.replace({"doppler.ocean.lines": self._lines})
        self._bit_true, self._scale = DopplerEstimator(config), scales(config)["doppler"]
        self._golden, self._centred = DopplerLoop(config), DopplerLoop(config)
        total = sum(chunk.echo[:, :, channel].sum(axis=(0, 2), dtype=np.int64) for chunk in codes())
        self._offset = (np.asarray(total) @ [1, 1j])[:, None, None] / (lines * config.radar.samples)
        # Where the line through both windows' phases has their mean.
        (_, near), (_, slope) = tables.fit_matrix(config, DopplerMode())
        self._middle = np.array([1, (0.5 - near) / slope])
        self._phasors, self._intervals = np.zeros((3, 2), complex), 0

    def push(self, echo: np.ndarray, errors: StageErrors) -> None:
        """Take a block, and count the error of any estimate that it completes."""
        values, none = echo[..., 0] + 1j * echo[..., 1], np.zeros((2, 2), np.int64)
        codes = self._bit_true.push(echo, False, none).estimate
        golden = self._golden.push(values, False, np.zeros((2, 2)))
        centred = self._centred.push(values - self._offset, False, np.zeros((2, 2)))
        if codes is not None:
            exact, without = (out["doppler_estimate"][0] for out in (golden, centred))
            hertz: Floats = np.array([codes * self._scale, exact, without]) @ self._middle
            self._phasors += np.exp(2j * np.pi * hertz / self._config.radar.prf_hz)
            self._intervals += 1
            errors.add({"doppler": codes}, {"doppler": exact})

    def result(self) -> Doppler:
        hertz = np.angle(self._phasors) / (2 * np.pi) * self._config.radar.prf_hz
        bit_true, golden, centred = hertz.tolist()
        return Doppler(bit_true, golden, centred, self._lines, self._intervals)


def _no_doppler(config: Config, lines: int, segmented: bool) -> str | None:
    if segmented:
        return "the lines are segments of longer ones, not consecutive pulses"
    if lines < _SHORTEST_INTERVAL:
        return f"it takes {_SHORTEST_INTERVAL} lines, and there are {lines}"
    try:
        check_doppler(config)
    except ConfigError as error:
        return str(error)
    return None


def compare_raw_stages(
    config: Config,
    codes: Source,
    channel: int,
    lines: int,
    segmented: bool,
    step: Callable[[], None],
) -> RawStages:
    """Range compression of all `lines` of `codes`, and the Doppler of their whole intervals."""
    adc, errors, saturation = AdcUse(config), StageErrors(config), Saturation()
    compress = RangeCompressor(config, reference_codes(config)[:, channel])
    reference = tables.reference_functions(config)[:, channel]
    reason = _no_doppler(config, lines, segmented)
    estimators = None if reason else _Estimators(config, codes, channel, lines)

    def take(block: Chunk) -> None:
        echo = adc.watch(replace(block, echo=block.echo[:, :, channel])).echo
        values = (echo[..., 0] + 1j * echo[..., 1]) * config.adc.lsb
        spectrum = scipy.fft.fft(values, config.range_compression.fft_size)
        compressed = scipy.fft.ifft(spectrum * reference)[..., : config.radar.bins]
        rows = echo.reshape(-1, *echo.shape[2:])
        for name, ours, exact in (
            ("spectrum", compress.forward(rows, Saturation()), spectrum),
            ("compressed", compress(rows, saturation), compressed),
        ):
            errors.add({name: ours}, {name: split_iq(exact).reshape(ours.shape)})
        if estimators is not None and block.lines == PULSES:
            estimators.push(block.echo[:, :, [channel, channel]], errors)

    for chunk in codes():
        for block in range(-(-chunk.lines // PULSES)):
            take(chunk.blocks(block, block + 1))
            step()
    silent = adc.level_dbfs is None
    doppler = (
        reason or "there is no signal" if estimators is None or silent else estimators.result()
    )
    stages = [adc.stage(), *errors.stages(saturation)]
    return RawStages(adc.level_dbfs, stages, dict(saturation), doppler)
