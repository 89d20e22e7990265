"""From a scene to ADC codes, a few lines at a time."""

import os
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config, load_config
from bittrue.config.schema import PULSES
from bittrue.errors import InputError
from bittrue.fixed import portable
from bittrue.scenes import electronics
from bittrue.scenes.antenna import attitude
from bittrue.scenes.beam import Beam
from bittrue.scenes.drops import Drops
from bittrue.scenes.echo import SIDES, point_echo
from bittrue.scenes.scene import Scene
from bittrue.scenes.sea import HOP, Sea
from bittrue.scenes.surface import Surface
from bittrue.scenes.track import Track
from bittrue.stream.chunk import Chunk
from bittrue.system.parallel import ordered_map

# Every draw has its own stream, so no result depends on the order of the work.
_WAVES, _SPECKLE, _NOISE, _CALIBRATION, _DROPS = range(5)


class Simulator:
    """One capture. Signals are in ADC codes."""

    def __init__(self, config: Config, scene: Scene, lines: int, seed: int) -> None:
        if lines < 1:
            raise InputError(f"lines: must be at least 1, not {lines}")
        if seed < 0:
            raise InputError(f"seed: must not be negative, and is {seed}")
        self.config, self.scene, self.lines, self.seed = config, scene, lines, seed
        self.clipped = 0
        self.beam = Beam(scene)
        self.track = Track(config, scene, lines)
        attitude(scene, self.track.duration)  # refuses too fast a drift before any work is done
        self.surface = Surface(scene, self.track, self._rng(_WAVES))
        self._sea = Sea(config, self.beam, self.track, self.surface)
        self._pulses = electronics.calibration_pulses(config)
        #: Cross-track, along-track and height of the target in each swath, if there is one.
        self.targets = self._place_targets()
        self._set_levels()

    def _rng(self, *key: int) -> np.random.Generator:
        return np.random.Generator(
            np.random.SFC64(np.random.SeedSequence(self.seed, spawn_key=key))
        )

    def _place_targets(self) -> list[tuple[float, float, float]]:
        scene, grid = self.scene, self.config.multilook
        if scene.kind != "point" and scene.target_db is None:
            return []
        cross = scene.target_cross_m
        if cross is None:
            cross = grid.first_pixel_m + grid.pixels // 2 * grid.posting_m
        along = self.surface.middle if scene.target_along_m is None else scene.target_along_m
        return [
            (side * cross, along, float(self.surface.mean_height(side * cross, along)))
            for side in SIDES
        ]

    def _set_levels(self) -> None:
        scene, radar = self.scene, self.config.radar
        oversampling = radar.sampling_hz / radar.bandwidth_hz
        # Powers: of the signal as it is made, and of what its SNR refers to, once compressed.
        if scene.kind == "point":
            signal, compressed, target = 1.0, float(radar.pulse_samples), 1.0
        else:
            signal, target = self._sea.mean_power(), 0.0
            peak = self._sea.power_at(self.beam.elevation.centre)
            compressed = peak * radar.pulse_samples * oversampling
            if not signal > 0:
                raise InputError(
                    "the receive window holds no echo: check height_m, altitude_error_m and the "
                    "elevation pattern"
                )
            if scene.target_db is not None:
                look = float(portable.arctan2(self.targets[1][0], self.track.altitude(0.0)))
                over_sea = float(portable.from_decibels(scene.target_db))
                target = self._sea.power_at(look) * oversampling * over_sea
        noise = compressed / scene.snr
        rms = self.config.adc.max_code * portable.from_decibels(scene.level_dbfs / 2)
        self._gain = float(rms * np.sqrt(2 / (signal + noise)))
        self._target_amplitude = self._gain * float(np.sqrt(target))
        self.noise_rms = self._gain * float(np.sqrt(noise / 2))

    def _noise(self, stream: int, lines: NDArray[np.int64], shape: tuple[int, ...]) -> NDArray[Any]:
        draws = self._rng(stream, int(lines[0])).standard_normal(
            (len(lines), *shape, 2), np.float32
        )
        return draws.view(np.complex64)[..., 0]

    def _work(self, index: int) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any] | None]:
        """The segment around line index·HOP: its first half, its second, and calibration pulses.

        The first half also carries the targets and the noise of its lines.
        """
        config, first = self.config, (index - 1) * HOP
        start, end = max(first, 0), min(first + 2 * HOP, self.lines)
        lines = np.arange(start, min(first + HOP, self.lines))
        echo: NDArray[Any]
        if self.scene.kind == "point":
            echo = np.zeros((end - start, 2, 2, config.radar.samples), np.complex128)
        else:
            wanted = slice(start - first, end - first)
            echo = self._sea.segment(index, wanted, self._rng(_SPECKLE, index))
            echo *= self._gain
        before, pulses = echo[: len(lines)], None
        if len(lines):
            beam = self.beam.at(lines.mean() / config.radar.prf_hz)
            for swath, target in enumerate(self.targets):
                unit = point_echo(config, beam, self.track, lines, target)
                before[:, swath] += self._target_amplitude * unit
            if self.noise_rms:
                before += self.noise_rms * self._noise(_NOISE, lines, before.shape[1:])
            if self.scene.calibration:
                pulses = self._noise(_CALIBRATION, lines, self._pulses.shape[1:])
                pulses *= electronics.CALIBRATION_NOISE * config.adc.max_code
                clean = self._pulses[lines % 2]
                pulses += electronics.receive(config, self.scene, clean, start)
        echo = electronics.receive(config, self.scene, echo, start)
        return echo[: len(lines)], echo[len(lines) :], pulses

    def _sample(self, signal: NDArray[Any], quantize: bool) -> NDArray[Any]:
        values = np.ascontiguousarray(signal)[..., None].view(signal.real.dtype)
        if not quantize:
            return values.astype(np.float64)
        low, high = self.config.adc.min_code, self.config.adc.max_code
        np.rint(values, out=values)
        self.clipped += int(np.count_nonzero(values < low) + np.count_nonzero(values > high))
        return np.asarray(np.clip(values, low, high, out=values), np.int16)

    def chunks(self, threads: int | None, quantize: bool = True) -> Iterator[Chunk]:
        """The capture, HOP lines at a time."""
        drops = Drops(self.config, self.scene, self.lines)
        segments = ordered_map(self._work, range(-(-self.lines // HOP) + 1), threads)
        _, carried, _ = next(segments)
        for index, (echo, after, pulses) in enumerate(segments):
            echo += carried
            carried = after
            blocks = index * HOP // PULSES + np.arange(-(-len(echo) // PULSES))
            chunk = Chunk(
                echo=self._sample(echo, quantize),
                calibration=None if pulses is None else self._sample(pulses, quantize),
                **self.track.uplink(blocks),
            )
            yield drops(chunk, self._rng(_DROPS, index)) if self.scene.lossy else chunk


def chunks(
    config: str | os.PathLike[str] | Config,
    scene: Scene,
    lines: int,
    seed: int = 0,
    *,
    threads: int | None = None,
    quantize: bool = True,
) -> Iterator[Chunk]:
    """A capture in memory. The same seed gives the same codes with any number of threads.

    Without `quantize`, the chunks hold the ADC's input: floats in units of one code, not clipped.
    """
    return Simulator(load_config(config), scene, lines, seed).chunks(threads, quantize)
