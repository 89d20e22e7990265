"""The whole bit-true OBP: the blocks in the order of the ATBD's Figure 3.

Work that looks back at earlier lines runs in order on the calling thread. The rest, which is nearly
all of it, depends on one block alone and runs on any thread.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from bittrue.blocks.adc import extremes
from bittrue.blocks.beamformer import Beamformer, Beamforming
from bittrue.blocks.cal_averager import CalAverager
from bittrue.blocks.common import MARGIN, Saturation, interleaved
from bittrue.blocks.datapath import Datapath, Reduced, Steering
from bittrue.blocks.doppler_estimator import DopplerEstimator
from bittrue.blocks.doppler_image import DopplerImage
from bittrue.blocks.multilook import Multilook
from bittrue.blocks.power_moments import PowerMoments
from bittrue.blocks.range_compressor import RangeCompressor
from bittrue.blocks.scales import STAGES, scales
from bittrue.blocks.sinc_interpolator import directions
from bittrue.config import Config
from bittrue.config.checks import check_chain, check_upload
from bittrue.config.schema import CHANNELS, PULSES
from bittrue.fixed.codes import Codes
from bittrue.stream.chunk import Chunk
from bittrue.stream.model import Arrays, Model, one_row
from bittrue.system.parallel import ordered_map
from bittrue.tables.uploads import (
    DopplerSettings,
    doppler_codes,
    ground_range_codes,
    reference_codes,
    window_codes,
)

# An even number fills the FFT's lanes exactly. Python is quicker for a few blocks in a row.
_BLOCKS_AT_ONCE = 4


def length_codes(chunk: Chunk, config: Config) -> Codes:
    """[block, (altitude, topography, window start)] as flight software gives them to the OBP."""
    metres = np.stack([chunk.altitude, chunk.topography, chunk.window_start], axis=-1)
    return np.rint(np.ldexp(metres.astype(np.float64), config.words.length.frac)).astype(np.int64)


def prediction_codes(chunk: Chunk, config: Config) -> Codes:
    """[block, swath, coefficient]: the canned Doppler, or zero if the capture has none."""
    if chunk.doppler_prediction is None:
        return np.zeros((len(chunk.altitude), 2, 2), np.int64)
    return doppler_codes(chunk.doppler_prediction, config)


@dataclass
class _Block:
    """One block on its way through the chain."""

    steering: Steering
    out: Arrays
    saturation: Saturation


class BitTrueModel(Model):
    """The OBP in the hardware's own integers. Multiply an array by `scale(name)` for its value."""

    name = "bittrue"
    _extremes = staticmethod(extremes)

    def __init__(
        self, config: Config, taps: Iterable[str] = (), threads: int | None = None
    ) -> None:
        super().__init__(config, taps, threads)
        self._doppler_estimator = DopplerEstimator(config)
        self._cal_averager = CalAverager(config)
        self._range_compressor = RangeCompressor(config)
        self._doppler_image = DopplerImage(config)
        self._beamformer = Beamformer(config)
        self._multilook = Multilook(config)
        self._power_moments = PowerMoments(config)
        self._idle = [Datapath(config, self._taps)]  # a thread takes one, or makes another
        self._scales = scales(config)
        self._saturation = Saturation()
        self._recent_lengths: deque[Codes] = deque(maxlen=config.multilook.window_blocks)
        self._beamforming: Beamforming | None = None
        self._block = 0

    def scale(self, name: str) -> float:
        return self._scales[name]

    @property
    def saturation(self) -> dict[str, int]:
        return {stage: self._saturation[stage] for stage in STAGES}

    def upload(self, config: Config) -> None:
        """Take the tables and static parameters of `config`, between two Doppler intervals."""
        check_upload(self.config, config)
        check_chain(config)
        reference, settings = reference_codes(config), DopplerSettings.of(config)
        ground_range, window = ground_range_codes(config), window_codes(config)
        self._range_compressor.upload(reference)
        self._doppler_estimator.settings = settings
        self._beamformer.ground_range, self._beamforming = ground_range, None
        self._multilook.window = window
        self.config = config

    def run(self, chunks: Iterable[Chunk]) -> Iterator[Arrays]:
        work = map(self._take_raw, self._pieces(chunks, _BLOCKS_AT_ONCE))
        for blocks in ordered_map(self._compress, work, self._threads):
            for block, reduced in blocks:
                yield self._average(block, reduced)

    def _take_raw(self, piece: Chunk) -> tuple[Codes, list[_Block]]:
        """In order: the Doppler loop and the calibration averages."""
        predictions = prediction_codes(piece, self.config)
        ways = directions(CHANNELS.index(self.config.radar.transmit_antenna))
        mitigation = CHANNELS.index(self.config.mitigation.channel)
        blocks = []
        for index, lengths in enumerate(length_codes(piece, self.config)):
            lines = slice(index * PULSES, (index + 1) * PULSES)
            land = piece.land is not None and bool(piece.land[index])
            out, prediction = self._marks(piece, index), predictions[index]
            held = self._ledger.held
            step = self._doppler_estimator.push(piece.echo[lines], land, prediction, held)
            if "doppler" in self._taps:
                out |= one_row(doppler=step.applied)
            if step.first or self._beamforming is None:
                self._beamforming = self._beamformer.prepare(step.applied)
            if step.first:
                first_line = self._block * PULSES
                out |= one_row(doppler_applied=step.applied, doppler_first_line=first_line)
            if step.estimate is not None:
                out |= one_row(doppler_estimate=step.estimate)
            if piece.calibration is not None:
                for averages in self._cal_averager.push(piece.calibration[lines]):
                    out |= one_row(**averages._asdict())
            self._block += 1
            steering = Steering(lengths, self._beamforming, ways, mitigation)
            blocks.append(_Block(steering, out, Saturation()))
        return piece.echo, blocks

    def _compress(self, work: tuple[Codes, list[_Block]]) -> list[tuple[_Block, Reduced]]:
        """On any thread: from raw lines to each block's range averages."""
        echo, blocks = work
        lines = echo.reshape(-1, *echo.shape[-2:])
        rows, peak = self._range_compressor.rows(lines, blocks[0].saturation)
        compressed = rows.reshape(len(blocks), PULSES, 2, 2, 2, -1)
        if "spectrum" in self._taps:
            spectra = self._range_compressor.forward(lines, Saturation())
            spectra = spectra.reshape(len(blocks), PULSES, 2, 2, -1, 2)
            for block, spectrum in zip(blocks, spectra, strict=True):
                block.out |= one_row(spectrum=spectrum)
        try:
            datapath = self._idle.pop()
        except IndexError:
            datapath = Datapath(self.config, self._taps)
        results = []
        for block, own in zip(blocks, compressed, strict=True):
            reduced = datapath(own, peak, block.steering, block.saturation)
            if self._taps:
                stages = datapath.taps() | {"range_means": reduced.means}
                stages["compressed"] = interleaved(own, self.config.radar.bins, MARGIN)
                block.out |= one_row(**{name: stages[name] for name in self._taps & set(stages)})
            results.append((block, reduced))
        self._idle.append(datapath)
        return results

    def _average(self, block: _Block, reduced: Reduced) -> Arrays:
        """In order: the averages along the track."""
        means, moments, pairs = reduced
        out, saturation = block.out, self._saturation
        saturation.update(block.saturation)
        self._recent_lengths.append(block.steering.lengths)
        if (row := self._multilook.push(means, saturation)) is not None:
            middle = self._recent_lengths[len(self._recent_lengths) // 2]
            out |= one_row(
                interferogram=row[..., :2],
                power_plus_y=row[..., 2],
                power_minus_y=row[..., 3],
                reference_altitude=middle[0],
                reference_topography=middle[1],
                reference_window_start=middle[2],
            )
        if (powers := self._power_moments.push(moments, saturation)) is not None:
            out |= one_row(power_miti=powers[0], power_squared_miti=powers[1])
        if (image := self._doppler_image.push(pairs, saturation)) is not None:
            out |= one_row(doppler_miti=image)
        return out
