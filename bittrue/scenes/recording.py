"""A simulated capture as a file."""

import os
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bittrue.config import Config, load_config
from bittrue.config.schema import PULSES
from bittrue.io.capture import write_capture
from bittrue.scenes.scene import Scene
from bittrue.scenes.simulator import Simulator
from bittrue.scenes.truth import write_truth
from bittrue.stream.chunk import ECHO
from bittrue.system.atomic import refuse_overwriting


@dataclass(frozen=True)
class Summary:
    """What `simulate` made."""

    lines: int
    level_dbfs: float  #: measured over all the echoes that are not lost
    clipped: int  #: I and Q values that the ADC limited
    dropped_pulses: int = 0
    dropped_words: int = 0


def simulate(
    path: str | os.PathLike[str],
    config: str | os.PathLike[str] | Config,
    scene: Scene,
    lines: int,
    seed: int = 0,
    *,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Summary:
    """Write a capture with its truth. `progress` is given the lines done and their total."""
    config = load_config(config)
    refuse_overwriting(path, *scene.files)
    simulator = Simulator(config, scene, lines, seed)
    energy = words = 0
    lost = np.zeros(3, np.int64)
    with write_capture(path, lines) as writer:
        for chunk in simulator.chunks(threads):
            writer.write(chunk)
            energy += int(np.square(chunk.echo, dtype=np.int32).sum(dtype=np.int64))
            if chunk.pulse_lost is not None and chunk.word_lost is not None:
                lost += chunk.pulse_lost.sum(axis=(0, 1))
                words += int(chunk.word_lost.sum())
            if progress is not None:
                progress(writer.written, lines)
        if (track := simulator.track.nadir_track(np.arange(-(-lines // PULSES)))) is not None:
            writer.write_track(track)
        write_truth(writer, simulator)
    echoes = 2 * lines - int(lost[ECHO])
    power = energy / (echoes * 4 * config.radar.samples) / config.adc.max_code**2
    level = float(10 * np.log10(power)) if power else -np.inf
    return Summary(lines, level, simulator.clipped, int(lost.sum()), words)
