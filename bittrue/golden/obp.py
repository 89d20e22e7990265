"""The whole OBP in double precision, in the order of the ATBD's Appendix E."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from bittrue.config import Config, tables
from bittrue.config.schema import BEAMS, CHANNELS
from bittrue.golden import averages, stages
from bittrue.golden.doppler import DopplerLoop
from bittrue.golden.stages import Complexes, Floats
from bittrue.stream.chunk import Chunk
from bittrue.stream.model import Arrays, Model, one_row
from bittrue.system.parallel import ordered_map


class _Block(NamedTuple):
    echo: Complexes
    lengths: tuple[float, ...]
    ramps: Complexes
    out: Arrays


class GoldenModel(Model):
    """The OBP with nothing rounded. Its arrays have the bit-true model's names and shapes."""

    name = "golden"

    def __init__(
        self, config: Config, taps: Iterable[str] = (), threads: int | None = None
    ) -> None:
        super().__init__(config, taps, threads)
        self._reference = tables.reference_functions(config)
        self._doppler_range = tables.doppler_ground_range(config)
        self._doppler = DopplerLoop(config)
        self._ramps = np.zeros(0, np.complex128)
        self._azimuth = averages.AzimuthAverage(config)
        self._moments = averages.MomentAverage(config)
        self._image = averages.ImageAverage(config)
        self._calibration = averages.CalibrationAverage(config)

    def scale(self, name: str) -> float:
        return 1.0

    @property
    def saturation(self) -> dict[str, int]:
        return {}

    def run(self, chunks: Iterable[Chunk]) -> Iterator[Arrays]:
        blocks = map(self._take_raw, self._pieces(chunks, 1))
        for block, means, sums, lines in ordered_map(self._reduce, blocks, self._threads):
            yield (
                block.out
                | self._azimuth.push(means, block.lengths)
                | self._moments.push(sums)
                | self._image.push(lines)
            )

    def _take_raw(self, piece: Chunk) -> _Block:
        config = self.config
        echo = np.multiply(piece.echo, config.adc.lsb, order="C").view(np.complex128)[..., 0]
        land = piece.land is not None and bool(piece.land[0])
        canned = (
            np.zeros((1, 2, 2)) if piece.doppler_prediction is None else piece.doppler_prediction
        )
        out = self._marks(piece, 0)
        out |= self._doppler.push(echo, land, canned[0], self._ledger.held)
        if "doppler_applied" in out:
            self._ramps = stages.doppler_ramps(config, self._doppler.applied, self._doppler_range)
        if "doppler" in self._taps:
            out |= one_row(doppler=self._doppler.applied)
        if piece.calibration is not None:
            out |= self._calibration.push(piece.calibration * config.adc.lsb)
        lengths = piece.altitude[0], piece.topography[0], piece.window_start[0]
        return _Block(echo, tuple(map(float, lengths)), self._ramps, out)

    def _reduce(self, block: _Block) -> tuple[_Block, Floats, Floats, Complexes]:
        config = self.config
        channel = CHANNELS.index(config.mitigation.channel)
        spectrum = scipy.fft.fft(block.echo, config.range_compression.fft_size)
        compressed = scipy.fft.ifft(spectrum * self._reference, overwrite_x=True)
        compressed = compressed[..., : config.radar.bins]
        geometry = stages.geometry(config, *block.lengths)
        coregistered = stages.coregister(config, compressed, geometry.delay)
        derotated = coregistered * block.ramps
        beams = stages.form_beams(config, derotated)
        looks = stages.interfere(beams, geometry.flatten_phase)
        means = stages.average_range(stages.range_weights(config, geometry.ground_range), looks)
        power = looks[:, BEAMS // 2, :, 2 + channel]
        sums = stages.power_sums(config, power, geometry.ground_range)
        values: dict[str, NDArray[Any]] = geometry._asdict() | {
            "spectrum": spectrum,
            "compressed": compressed,
            "coregistered": coregistered,
            "derotated": derotated,
            "beams": beams,
            "looks": looks,
            "range_means": means,
        }
        for name in self._taps & set(values):
            value = values[name]
            block.out[name] = (averages.split_iq(value) if np.iscomplexobj(value) else value)[None]
        return block, means, sums, compressed[:, :, channel]
