"""The engines of the blocks from raw lines to single looks."""

from itertools import groupby

import numpy as np

from bittrue.blocks.beamformer import Beamformer
from bittrue.blocks.doppler_estimator import DopplerEstimator
from bittrue.blocks.fft import Fft
from bittrue.blocks.geometry import Geometry
from bittrue.blocks.interferometer import Interferometer
from bittrue.blocks.range_compressor import RangeCompressor
from bittrue.blocks.sinc_interpolator import SincInterpolator
from bittrue.config import Config
from bittrue.config.schema import BEAMS, CHANNELS, PULSES, SWATHS
from bittrue.errors import ConfigError, InputError
from bittrue.fixed.codes import Codes
from bittrue.fixed.format import Format
from bittrue.hardware.block import find_block
from bittrue.hardware.blocks.doppler_estimator import settings_of
from bittrue.hardware.ports import Field, unpack
from bittrue.predictor.engine import Engine, Outputs, Values, alone, by_channel, channel_frame
from bittrue.predictor.intake import Frame, Intake
from bittrue.tables.uploads import DopplerSettings, ground_range_codes, reference_codes


class FftEngine(Engine):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.inputs = {"s_axis": Intake(1, config.range_compression.fft_size, 1, cuts=True)}
        self._block = Fft(config)

    def run(self, *frames: list[Frame]) -> Outputs:
        for _, lines in groupby(frames[0], len):
            for spectrum in self._block(np.stack(list(lines)), self.saturation):
                yield "m_axis", spectrum


class RangeCompressorEngine(Engine):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.inputs = {"s_axis": Intake(1, config.radar.samples)}
        self._swath = 0

    @staticmethod
    def values(config: Config) -> Values:
        return dict(zip(SWATHS, reference_codes(config)[:, 0], strict=True))

    def load(self, config: Config, values: Values) -> None:
        self._block = RangeCompressor(self.config, np.stack([values[name] for name in SWATHS]))

    def run(self, *frames: list[Frame]) -> Outputs:
        # The kernels start on the left, so a line of zeros stands in for one that has gone.
        gone, self._swath = self._swath, (self._swath + len(frames[0])) % 2
        lines = np.pad(np.stack(frames[0]), ((gone, 0), (0, 0), (0, 0)))
        return (("m_axis", line) for line in self._block(lines, self.saturation)[gone:])


class DopplerEstimatorEngine(Engine):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.inputs = {
            "s_axis": Intake(2 * PULSES, config.radar.samples),
            "s_axis_block": Intake(1, 1, cuts=True),
        }
        self._block = DopplerEstimator(config)
        self._in_interval = False

    @staticmethod
    def values(config: Config) -> Values:
        return settings_of(config)

    def load(self, config: Config, values: Values) -> None:
        if self._in_interval:
            raise InputError("the settings can change only between two Doppler intervals")
        ports = {port.name: port for port in find_block("doppler_estimator").ports(config).settings}

        def codes(name: str, signed: bool, *shape: int) -> Codes:
            count = int(np.prod(shape))
            fmt = Format(ports[name].format.width // count, 0, signed)
            parts = unpack([Field(str(n), fmt) for n in range(count)], values[name])
            return np.reshape(list(parts.values()), shape)

        windows, blocks = codes("windows", False, 2, 2), codes("blocks", False, 2)
        a, b, c, d = windows.flat
        samples, buffer = config.radar.samples, config.doppler.buffer_samples
        if not (a < b <= c < d <= samples and d - a <= buffer):
            raise InputError(
                f"windows: {windows.tolist()} must be two intervals in order, "
                f"within a line of {samples} samples and a buffer of {buffer}"
            )
        ocean, land = (PULSES * blocks).tolist()
        try:
            config.replace({"doppler.ocean.lines": ocean, "doppler.land.lines": land})
        except ConfigError as error:
            raise InputError(f"blocks: {blocks.tolist()} is refused, as {error}") from None
        fit, initial = codes("fit", True, 2, 2, 2), codes("initial_doppler", True, 2, 2)
        self._block.settings = DopplerSettings(windows, blocks, fit, initial)

    def run(self, *frames: list[Frame]) -> Outputs:
        for echo, (beat,) in zip(by_channel(frames[0], PULSES, 2), frames[1], strict=True):
            step = self._block.push(echo, bool(beat[0]), beat[1:].reshape(2, 2))
            self._in_interval = step.estimate is None
            flags = [[step.first, not self._in_interval]] * 2
            yield "m_axis_applied", np.hstack([step.applied, flags])
            if step.estimate is not None:
                yield "m_axis_estimate", step.estimate


class GeometryEngine(Engine):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.inputs = {"s_axis": Intake(1, 1, cuts=True)}
        self._block = Geometry(config)

    def run(self, *frames: list[Frame]) -> Outputs:
        for ((altitude, topography, window_start),) in frames[0]:
            line = self._block(altitude, topography, window_start, self.saturation)
            yield "m_axis", np.column_stack(line)


class SincInterpolatorEngine(Engine):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.inputs = {"s_axis": Intake(1, config.radar.bins)}
        self._block = SincInterpolator(config)
        self._swath = 0

    @staticmethod
    def values(config: Config) -> Values:
        return {"transmit_channel": CHANNELS.index(config.radar.transmit_antenna)}

    def load(self, config: Config, values: Values) -> None:
        self._block.transmit_channel = values["transmit_channel"]

    def run(self, *frames: list[Frame]) -> Outputs:
        for line, frame in zip(by_channel(frames[0]), frames[0], strict=True):
            out = self._block(alone(line, self._swath)[None], frame[:, 4], self.saturation)
            yield "m_axis", channel_frame(out[0, self._swath])
            self._swath ^= 1


class BeamformerEngine(Engine):
    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.inputs = {
            "s_axis": Intake(2 * PULSES, config.radar.bins),
            "s_axis_doppler": Intake(2, 1, cuts=True),
        }
        self._block = Beamformer(config)

    @staticmethod
    def values(config: Config) -> Values:
        return {"ground_range": ground_range_codes(config)}

    def load(self, config: Config, values: Values) -> None:
        self._block.ground_range = values["ground_range"]

    def run(self, *frames: list[Frame]) -> Outputs:
        dopplers = np.reshape(frames[1], (-1, 2, 2))
        for lines, doppler in zip(by_channel(frames[0], PULSES, 2), dopplers, strict=True):
            for beams in self._block(lines, doppler, self.saturation):
                yield "m_axis", beams.transpose(2, 0, 1, 3).reshape(-1, 4)


class InterferometerEngine(Engine):
    """The hardware holds no line, so a frame may have any length, and each beat its own phase."""

    def __init__(self, config: Config) -> None:
        super().__init__(config)
        self.inputs = {"s_axis": Intake(1, np.iinfo(np.int64).max, 1)}
        self._block = Interferometer(config)
        self._swath = 0

    def run(self, *frames: list[Frame]) -> Outputs:
        for frame in frames[0]:
            # The kernels give nine beams one phase. If these beats differ, each gets a bin.
            shared = np.array_equal(frame[::BEAMS, 4].repeat(BEAMS), frame[:, 4])
            bins, length = frame.reshape(-1, BEAMS if shared else 1, 5), self.config.radar.bins
            looks = [self._looks(bins[n : n + length]) for n in range(0, len(bins), length)]
            yield "m_axis", np.concatenate(looks)
            self._swath ^= 1

    def _looks(self, beats: Codes) -> Frame:
        """From [bin, beam, field], which zeros fill up to a line."""
        bins, beams, _ = beats.shape
        line = np.pad(beats, ((0, self.config.radar.bins - bins), (0, BEAMS - beams), (0, 0)))
        samples = line[..., :4].reshape(-1, BEAMS, 2, 2).transpose(1, 2, 0, 3)
        looks = self._block(alone(samples, self._swath), line[:, 0, 4], self.saturation)
        return looks[self._swath, :beams, :bins].swapaxes(0, 1).reshape(-1, 4)
