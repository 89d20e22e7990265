"""Runs that lose pulses and words, as chunks, files and packets."""

from dataclasses import replace

import netCDF4
import numpy as np

from bittrue.hardware.system.run import OUTPUT, whole_run
from bittrue.io.capture import write_capture
from bittrue.stream.chunk import Chunk

FIRST_TIME = 1_800_000_000 * 10**9 + 12345  # a double cannot hold it


def noise(config, blocks, seed=0, first=4, calibration=True, land=None):
    """A numbered run with nothing lost yet. Each block has its own geometry and prediction."""
    rng, lines, n = np.random.default_rng(seed), 9 * blocks, np.arange(blocks)

    def codes(*shape):
        return rng.integers(-300, 300, (lines, *shape, 2), np.int16)

    altitude = config.orbit.altitude_m + 0.3 * n
    return Chunk(
        echo=codes(2, 2, config.radar.samples),
        calibration=codes(2, 2, 2, config.calibration.samples) if calibration else None,
        altitude=altitude,
        topography=-0.1 * n,
        window_start=altitude + 0.2 * n,
        land=np.zeros(blocks, np.int8) if land is None else np.asarray(land, np.int8),
        doppler_prediction=rng.uniform(-1, 1, (blocks, 2, 2)) * [300, 0.01],
        pulse_lost=np.zeros((lines, 2, 3), bool),
        word_lost=np.zeros(blocks, bool),
        block_number=first + n,
        block_time=FIRST_TIME + np.rint(n * 9e9 / config.radar.prf_hz).astype(np.int64),
    )


def with_losses(chunk, seed):
    """A few pulses, a run of lines in one swath or both, and words. The ends stay whole."""
    rng, lost, stale = np.random.default_rng(seed), chunk.pulse_lost.copy(), chunk.word_lost.copy()
    lost |= rng.random(lost.shape) < rng.choice([0, 0.004, 0.02])
    line = rng.integers(chunk.lines)
    lost[line : line + rng.integers(14), rng.integers(2) :] = True
    stale |= rng.random(len(stale)) < rng.choice([0, 0.08, 0.25])
    lost[0] = lost[-1] = stale[0] = stale[-1] = False
    return replace(chunk, pulse_lost=lost, word_lost=stale)


def save(path, chunk):
    with write_capture(path, chunk.lines) as writer:
        writer.write(chunk)
    return path


def packets_of(config, chunks):
    """What `obp_system` must send, each packet as bytes."""
    sent = [s.expected[OUTPUT.name] for s in whole_run(config, chunks) if s.expected]
    words, last = (np.concatenate([part[name] for part in sent]) for name in ("word", "last"))
    return [beats.tobytes() for beats in np.split(words, np.flatnonzero(last)[:-1] + 1)]


def contents(path):
    """Every attribute, dimension and stored code."""
    with netCDF4.Dataset(path) as dataset:
        dataset.set_auto_maskandscale(False)
        found = {"": dataset.__dict__}
        for swath, group in dataset.groups.items():
            for name, v in group.variables.items():
                attributes = {key: np.asarray(value).tolist() for key, value in v.__dict__.items()}
                found[f"{swath}/{name}"] = attributes, v.dimensions, v.dtype, v[:].tolist()
    return found
