"""What the models are run on: a scene or a capture that can be played more than once."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.errors import InputError
from bittrue.hardware.stimulus import first_lines
from bittrue.io.capture import Capture
from bittrue.io.channels import Channels
from bittrue.processing import warn_of_another_radar
from bittrue.scenes import Scene, chunks
from bittrue.stream.chunk import Chunk

#: Each call plays the same chunks again.
Source = Callable[[], Iterable[Chunk]]

#: A flat sea. It is squinted and its geometry is not round, because a Doppler of zero
#: or a whole number of metres would pass through its words with no error at all.
DEFAULT_SCENE = Scene(
    pitch_deg=0.03,
    yaw_deg=0.05,
    altitude_error_m=0.123456789,
    topography_m=23.456789012,
    calibration=False,
)

#: One row of `flight`, and enough rows of a smaller configuration for steady statistics.
_USUAL_LINES = 648
#: A longer input is made again each time that it is played.
_MOST_HELD_VALUES = 1 << 26
#: The shortest Doppler interval.
_LEAD_IN_LINES = 2 * PULSES
_NEEDS_ALL = "an analysis of the words needs a run with no loss"


def run_length(config: Config, lines: int | None = None) -> int:
    """`lines` if that gives a product, or by default the usual length of a run."""
    if lines is None:
        return max(config.row_lines, _USUAL_LINES)
    if lines < config.row_lines:
        raise InputError(f"lines: one output row needs {config.row_lines}, not {lines}")
    return lines


def held(source: Source, config: Config, lines: int) -> Source:
    """`source`, kept in memory if it is short enough."""
    if lines * 8 * config.radar.samples > _MOST_HELD_VALUES:
        return source
    kept = list(source())
    return lambda: kept


def shared(chunks: Iterator[Chunk], readers: int) -> list[Iterator[Chunk]]:
    """Like `itertools.tee`, which would keep dozens of chunks after every reader had passed."""
    queues: list[deque[Chunk]] = [deque() for _ in range(readers)]

    def read(own: deque[Chunk]) -> Iterator[Chunk]:
        while True:
            if not own:
                if (chunk := next(chunks, None)) is None:
                    return
                for queue in queues:
                    queue.append(chunk)
            yield own.popleft()

    return [read(queue) for queue in queues]


def excerpt(source: Source, first: int, end: int) -> Source:
    """Blocks `first` up to `end`."""

    def play() -> Iterator[Chunk]:
        start = 0
        for chunk in source():
            stop = start + chunk.lines // PULSES
            if stop > max(first, start):
                yield chunk.blocks(max(first - start, 0), min(stop, end) - start)
            if stop >= end:
                return
            start = stop

    return play


def digitized(source: Source, config: Config, gain: float = 1.0) -> Source:
    """What the ADC makes of `source`, which is in units of one code, after a `gain`."""

    def convert(chunk: Chunk) -> Chunk:
        def codes(values: np.ndarray) -> np.ndarray:
            nearest = np.rint(values * np.float32(gain))
            return nearest.clip(config.adc.min_code, config.adc.max_code).astype(np.int16)

        pulses = None if chunk.calibration is None else codes(chunk.calibration)
        return replace(chunk, echo=codes(chunk.echo), calibration=pulses)

    return lambda: map(convert, source())


def lead_in_config(config: Config) -> Config:
    """`config` with the shortest Doppler interval in land mode, for `lead_in`."""
    return config.replace({"doppler.land.lines": _LEAD_IN_LINES})


def lead_in(source: Source) -> Source:
    """Mark the first block alone as land. With `lead_in_config`, the Doppler loop then closes after
    two blocks, so that even a short run applies a real estimate.
    """

    def play() -> Iterator[Chunk]:
        for index, chunk in enumerate(source()):
            land = np.zeros(len(chunk.altitude), np.int8)
            land[0] = index == 0
            yield replace(chunk, land=land)

    return play


def simulated(config: Config, scene: Scene, lines: int, seed: int, threads: int | None) -> Source:
    """A scene as it reaches the ADC, with a lead-in."""
    if scene.lossy:
        raise InputError(f"the scene drops pulses or words, and {_NEEDS_ALL}")

    def play() -> Iterator[Chunk]:
        for chunk in chunks(config, scene, lines, seed, threads=threads, quantize=False):
            yield replace(chunk, echo=chunk.echo.astype(np.float32))

    return lead_in(held(play, config, lines))


def describe(scene: Scene, seed: int) -> str:
    """A scene's kind and seed, and the keys in which it differs from the default one."""
    usual = DEFAULT_SCENE.model_dump(mode="json")
    values = scene.model_dump(mode="json", exclude={"kind"})
    changed = [f"{key}={value}" for key, value in values.items() if value != usual[key]]
    return ", ".join([f"{scene.kind} scene", f"seed {seed}", *changed])


class Recorded(NamedTuple):
    """What is taken from a capture file."""

    codes: Source
    lines: int
    channels: Channels
    segmented: bool  #: its lines are pieces of longer ones


def recorded(path: str | os.PathLike[str], config: Config, most: int | None) -> Recorded:
    """A capture file, up to `most` lines of it."""

    def play() -> Iterator[Chunk]:
        with Capture(path) as capture:
            yield from map(Chunk.without_timeline, first_lines(capture.chunks(config), lines))

    with Capture(path) as capture:
        capture.check(config)
        lines, channels = min(most or capture.lines, capture.lines), capture.channels()
        if any(capture.losses.values()):
            for chunk in first_lines(capture.chunks(config), lines):
                if any(chunk.arrays()[name].any() for name in ("pulse_lost", "word_lost")):
                    raise InputError(
                        f"{capture.path}: has lost pulses or words, and {_NEEDS_ALL}; "
                        "--lines can stop before the first"
                    )
        # Only heights need a whole row.
        needed = config.row_lines if len(channels) > 1 else 1
        if capture.lines < needed:
            raise InputError(
                f"{capture.path}: has {capture.lines} lines, and one row needs {needed}"
            )
        warn_of_another_radar(capture, config)
        return Recorded(play, lines, channels, capture.attributes.get("segments_per_line", 1) != 1)
