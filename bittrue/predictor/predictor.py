"""The public face of every block's kernels."""

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bittrue.config import Config, load_config
from bittrue.config.checks import check_upload
from bittrue.errors import InputError
from bittrue.fixed.format import Format
from bittrue.hardware.block import SYSTEM, TOP, find_block
from bittrue.hardware.ports import MOST_LANE_BITS, SATURATION_COUNT, Stream
from bittrue.hardware.top import registers
from bittrue.predictor import averages, lines
from bittrue.predictor.beats import Beats, checked, from_fields, from_words
from bittrue.predictor.engine import Engine, Outputs
from bittrue.predictor.intake import Frame
from bittrue.predictor.top import ObpEngine

ENGINES: dict[str, type[Engine]] = {
    "fft": lines.FftEngine,
    "range_compressor": lines.RangeCompressorEngine,
    "doppler_estimator": lines.DopplerEstimatorEngine,
    "geometry": lines.GeometryEngine,
    "sinc_interpolator": lines.SincInterpolatorEngine,
    "beamformer": lines.BeamformerEngine,
    "interferometer": lines.InterferometerEngine,
    "multilook": averages.MultilookEngine,
    "cal_averager": averages.CalAveragerEngine,
    "doppler_image": averages.DopplerImageEngine,
    "power_moments": averages.PowerMomentsEngine,
    TOP: ObpEngine,
}

ConfigSource = str | os.PathLike[str] | Config


class Predictor:
    """What one block's outputs must be, from reset, with the tables and settings of `config`.

    With `lane_bits`, each field of tdata is extended to whole lanes. `calibration` is the flag that
    `obp` is started with. A call that raises `InputError` changes nothing.
    """

    def __init__(
        self,
        block: str,
        config: ConfigSource = "flight",
        *,
        lane_bits: int | None = None,
        calibration: bool = False,
    ) -> None:
        if block == SYSTEM:
            raise InputError(
                f"{SYSTEM} has no predictor, since what it fills depends on when its inputs come; "
                f"{TOP} has the same products, and `bittrue vectors {SYSTEM}` gives its packets"
            )
        if block not in ENGINES:
            raise InputError(f"there is no block {block!r}; the blocks are {', '.join(ENGINES)}")
        if calibration and block != TOP:
            raise InputError(f"calibration: is a flag of {TOP}, not of {block}")
        if lane_bits is not None and not (
            isinstance(lane_bits, int) and 1 <= lane_bits <= MOST_LANE_BITS
        ):
            raise InputError(f"lane_bits: must be 1 to {MOST_LANE_BITS}, not {lane_bits!r}")
        self._block, self._config = find_block(block), load_config(config)
        self._lane_bits, self._calibration = lane_bits, calibration
        self._block.check(self._config)
        self._ports = self._block.ports(self._config)
        self._streams = {s.name: s for s in self._ports.inputs + self._ports.outputs}
        self._values = ENGINES[block].values(self._config)
        self.reset()

    @property
    def ports(self) -> dict[str, dict[str, Format]]:
        """For each stream, its fields from bit 0 of tdata up."""
        return {n: {f.name: f.format for f in s.fields} for n, s in self._streams.items()}

    @property
    def settings(self) -> dict[str, int]:
        """The bits to drive on each setting port."""
        return {port.name: self._values[port.name] for port in self._ports.settings}

    @property
    def table_writes(self) -> list[tuple[int, int]]:
        """The (address, data) that load every table: on the table port, or `obp`'s AXI4-Lite."""
        if self._ports.registers:
            return registers.upload(self._config)
        contents = {}
        for table in self._ports.tables:
            columns = self._values[table.name].reshape(table.depth, -1).T
            contents[table.name] = {f.name: c for f, c in zip(table.fields, columns, strict=True)}
        return self._ports.table_writes(contents)

    @property
    def saturation_count(self) -> int:
        """Real values clipped in all the steps since reset. It sticks where the port does."""
        return min(int(self._engine.saturation.total()), SATURATION_COUNT.max_code)

    def beats(
        self, port: str, *, tdata: Any = None, tlast: ArrayLike | None = None, **fields: ArrayLike
    ) -> Beats:
        """Beats of any stream, from each field's codes or from words of `tdata`.

        Fields broadcast together and are read in C order. Unless `tlast` is given, it ends each run
        of their last axis.
        """
        if port not in self._streams:
            known = ", ".join(self._streams)
            raise InputError(f"{self._block.name} has no stream {port!r}; it has {known}")
        if tdata is None:
            return from_fields(self._streams[port], self._lane_bits, fields, tlast)
        if fields:
            raise InputError(f"{port}: give tdata or the fields, not both")
        return from_words(self._streams[port], self._lane_bits, tdata, tlast)

    def push(self, *inputs: Beats) -> dict[str, Beats]:
        """Take any number of beats, and return those of each output that they complete.

        Give at most one `Beats` for each input. Those of an unfinished step wait for the next call.
        """
        self._require_running()
        intakes, ends = self._engine.inputs, {}
        for beats in inputs:
            self._require_input(beats)
            if beats.port in ends:
                raise InputError(f"{beats.port}: is given twice in one push")
            ends[beats.port] = intakes[beats.port].ends(beats.port, beats.tlast)
            self._engine.check(beats.port, beats._codes)
        for beats in inputs:
            intakes[beats.port].add(beats._codes, ends[beats.port])
        steps = min(len(intake.frames) // intake.count for intake in intakes.values())
        frames = [intake.take(steps) for intake in intakes.values()]
        return self._outputs(self._engine.run(*frames) if steps else ())

    def upload(self, config: ConfigSource | None = None, /, **values: ArrayLike) -> None:
        """Between steps, take the tables and settings of `config`, and then those given by name.

        A table is its codes, [entry] or [entry, iq]. A setting is the bits of its port.
        """
        self._require_idle("an upload")
        new, loaded = self._config, dict(self._values)
        if config is not None:
            new = load_config(config)
            check_upload(self._config, new)
            self._block.check(new)
            loaded = dict(self._engine.values(new))
        formats = {table.name: table.fields[0].format for table in self._ports.tables}
        formats |= {port.name: port.format for port in self._ports.settings}
        for name, value in values.items():
            if name not in formats:
                known = ", ".join(formats) or "none that is given by name"
                raise InputError(
                    f"{self._block.name} has no table or setting {name!r}; it has {known}"
                )
            codes, shape = checked(name, value, formats[name]), np.shape(loaded[name])
            if codes.shape != shape:
                raise InputError(f"{name}: has shape {codes.shape}, not {shape}")
            loaded[name] = codes.copy() if shape else int(codes)
        self._engine.load(new, loaded)
        self._config, self._values = new, loaded

    def finish(self) -> dict[str, Beats]:
        """End the run, and return its last beats: `obp`'s end packet, and none of another block.

        It raises if input still waits for the rest of a step, whose outputs nothing would check.
        """
        self._require_running()
        self._require_idle("the end")
        self._finished = True
        return self._outputs(self._engine.finish())

    def reset(self) -> None:
        """As `rst`, or as `obp`'s start: forget all but the tables and settings."""
        name, config = self._block.name, self._config
        self._engine = (
            ObpEngine(config, self._calibration) if name == TOP else ENGINES[name](config)
        )
        self._engine.load(config, self._values)
        self._finished = False

    def _require_running(self) -> None:
        if self._finished:
            raise InputError("the run has finished; reset() starts another")

    def _require_idle(self, event: str) -> None:
        intakes = self._engine.inputs
        if waiting := [f"{i.waiting} beats of {name}" for name, i in intakes.items() if i.waiting]:
            step = " and ".join(f"{i.count} of {name}" for name, i in intakes.items())
            raise InputError(
                f"{' and '.join(waiting)} still wait at {event}; a step's frames are {step}"
            )

    def _require_input(self, beats: Beats) -> None:
        if not isinstance(beats, Beats):
            raise InputError(f"push takes what beats() returns, not {type(beats).__name__}")
        if beats.port not in self._engine.inputs:
            known = ", ".join(self._engine.inputs)
            hint = "; it needs calibration=True" if beats.port == "s_axis_cal" else ""
            raise InputError(f"{beats.port}: is not an input of this run, which has {known}{hint}")
        if beats._stream.fields != self._streams[beats.port].fields:
            raise InputError(f"{beats.port}: these beats are of another block or other words")

    def _outputs(self, outputs: Outputs) -> dict[str, Beats]:
        frames: dict[str, list[Frame]] = {stream.name: [] for stream in self._ports.outputs}
        for port, frame in outputs:
            frames[port].append(frame.astype(np.int64))
        return {port: self._joined(self._streams[port], own) for port, own in frames.items()}

    def _joined(self, stream: Stream, frames: list[Frame]) -> Beats:
        codes = np.concatenate([np.zeros((0, len(stream.fields)), np.int64), *frames])
        tlast = np.zeros(len(codes), bool)
        tlast[np.cumsum([len(frame) for frame in frames], dtype=int) - 1] = True
        return Beats(stream, self._lane_bits, codes, tlast)
