"""The engine of `obp`: a run from start to stop."""

from collections import Counter
from typing import Any

import numpy as np

from bittrue.blocks import BitTrueModel
from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.errors import InputError
from bittrue.fixed.codes import Codes
from bittrue.fixed.format import Format
from bittrue.hardware.top.packets import Encoder
from bittrue.predictor.engine import Engine, Outputs, Values, by_channel
from bittrue.predictor.intake import Frame, Intake
from bittrue.stream.chunk import Chunk, check_geometry


def _word(lanes: Codes, fmt: Format) -> Codes:
    """The core ignores the bits of a lane that are above its word."""
    return ((lanes - fmt.min_code) & ((1 << fmt.width) - 1)) + fmt.min_code


class ObpEngine(Engine):
    def __init__(self, config: Config, calibration: bool = False) -> None:
        super().__init__(config)
        self.inputs = {
            "s_axis": Intake(2 * PULSES, config.radar.samples),
            "s_axis_block": Intake(1, 1, cuts=True),
        }
        if calibration:
            self.inputs["s_axis_cal"] = Intake(4 * PULSES, config.calibration.samples)
        self._model, self._encoder = BitTrueModel(config), Encoder(config)
        self.saturation = Counter(self._model.saturation)
        self._in_interval = False

    def load(self, config: Config, values: Values) -> None:
        if self._in_interval:
            raise InputError("the tables can change only between two Doppler intervals")
        self._model.upload(config)

    def _lengths(self, beats: Codes) -> Codes:
        w = self.config.words
        formats = w.length.format, w.topography, w.length.format
        return np.column_stack([_word(beats[:, n], fmt) for n, fmt in enumerate(formats)])

    def _per_block(self, beats: Codes) -> dict[str, Any]:
        """What a capture holds of these beats. Doubles hold all that it accepts to the code."""
        w = self.config.words
        altitude, topography, window_start = self._lengths(beats).T * w.length.format.lsb
        turns = _word(beats[:, 4:], w.doppler.format).reshape(-1, 2, 2) * w.doppler.format.lsb
        return {
            "altitude": altitude,
            "topography": topography,
            "window_start": window_start,
            "land": beats[:, 3],
            "doppler_prediction": turns * self.config.radar.prf_hz,
        }

    def check(self, port: str, codes: Codes) -> None:
        if port == "s_axis_block":
            try:
                check_geometry(self._per_block(codes), self.config)
            except InputError as error:
                raise InputError(f"{port}.{error}") from None

    def run(self, *frames: list[Frame]) -> Outputs:
        adc, beats = self.config.adc, np.concatenate(frames[1])
        echo = _word(by_channel(frames[0], 2), adc).astype(np.int16, order="C")
        pulses = _word(by_channel(frames[2], 2, 2), adc) if len(frames) > 2 else None
        chunk = Chunk(echo, calibration=pulses, **self._per_block(beats))
        for arrays, lengths in zip(self._model.run([chunk]), self._lengths(beats), strict=True):
            self._in_interval = "doppler_estimate" not in arrays
            yield from (("m_axis", packet) for packet in self._encoder.block(arrays, lengths))
        self.saturation = Counter(self._model.saturation)

    def finish(self) -> Outputs:
        return (("m_axis", packet) for packet in self._encoder.end(self._model.saturation))
