"""The engines of the blocks that average."""

import numpy as np

from bittrue.blocks.cal_averager import CalAverager
from bittrue.blocks.doppler_image import DopplerImage
from bittrue.blocks.multilook import Multilook
from bittrue.blocks.power_moments import PowerMoments
from bittrue.config import Config
from bittrue.config.schema import BEAMS
from bittrue.errors import InputError
from bittrue.fixed.codes import Codes
from bittrue.predictor.engine import (
    Engine,
    Outputs,
    Values,
    alone,
    by_channel,
    channel_frame,
    pairs,
)
from bittrue.predictor.intake import Frame, Intake
from bittrue.tables.uploads import window_codes


class MultilookEngine(Engine):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.inputs = {"s_axis": Intake(2, BEAMS * config.radar.bins, BEAMS)}
        self._block = Multilook(config)

    @staticmethod
    def values(config: Config) -> Values:
        return {"window": window_codes(config)}

    def load(self, config: Config, values: Values) -> None:
        self._block.window = values["window"]

    def run(self, *frames: list[Frame]) -> Outputs:
        for lines in pairs(frames[0]):
            means = np.stack([self._means(line) for line in lines])
            if (row := self._block.push(means, self.saturation)) is not None:
                yield from (("m_axis", swath.swapaxes(0, 1).reshape(-1, 4)) for swath in row)

    def _means(self, line: Frame) -> Codes:
        """[beam, pixel, field] of one line, which has its own length and ground ranges."""
        bins, block, radar = line.reshape(-1, BEAMS, 5), self._block, self.config.radar
        if len(bins) == 1:  # no configuration has so short a line, and twice a bin has its mean
            bins = bins.repeat(2, axis=0)
        if len(bins) != radar.bins:
            samples = radar.pulse_samples + len(bins) - 1
            block = Multilook(self.config.replace({"radar.samples": samples}))
        looks = alone(bins[..., :4].swapaxes(0, 1), 0)
        return block.average_range(looks, bins[:, 0, 4], self.saturation)[0]


class CalAveragerEngine(Engine):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.inputs = {"s_axis": Intake(4, config.calibration.samples)}
        self._block = CalAverager(config)

    def run(self, *frames: list[Frame]) -> Outputs:
        for loopback, receiver, hyperbox in self._block.push(by_channel(frames[0], 2, 2)):
            for pulse in *loopback, *receiver, hyperbox:
                yield "m_axis", channel_frame(pulse)


class DopplerImageEngine(Engine):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.inputs = {"s_axis": Intake(2, config.radar.bins)}
        self._block = DopplerImage(config)

    def run(self, *frames: list[Frame]) -> Outputs:
        for lines in pairs(frames[0]):
            run = self._block.sum_pairs(np.stack(lines)[None], self.saturation)
            if (row := self._block.push(run, self.saturation)) is not None:
                yield from (("m_axis", swath) for swath in row)


class PowerMomentsEngine(Engine):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.inputs = {"s_axis": Intake(2, config.radar.bins)}
        self._block = PowerMoments(config)

    def check(self, port: str, codes: Codes) -> None:
        for beat in np.flatnonzero(codes[:, 0] < 0):
            raise InputError(f"{port}.power: beat {beat} is negative")

    def run(self, *frames: list[Frame]) -> Outputs:
        for lines in pairs(frames[0]):
            # Each swath has ground ranges of its own.
            sums = [self._block.sum_range(alone(line[:, 0], 0), line[:, 1])[0] for line in lines]
            if (row := self._block.push(np.stack(sums), self.saturation)) is not None:
                yield from (("m_axis", swath) for swath in np.stack(row, axis=-1))
