"""Pulses and block words that never reach the processor."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.errors import InputError
from bittrue.scenes.scene import Scene
from bittrue.stream.chunk import ECHO, Chunk
from bittrue.stream.losses import LONGEST_GAP, Filler


def _spans(key: str, text: str, count: int, longest: int) -> list[range]:
    spans = []
    for part in filter(None, "".join(text.split()).split(",")):
        if not (found := re.fullmatch(r"([0-9]{1,18})(?::([0-9]{1,18}))?", part)):
            raise InputError(f"{key}: {part!r:.40} is not N or FIRST:END")
        span = range(int(found[1]), int(found[2] or int(found[1]) + 1))
        if not 0 < span.start < span.stop <= count:
            raise InputError(f"{key}: {part} is empty, or not within 1:{count}; 0 begins the run")
        if len(span) > longest:
            raise InputError(f"{key}: {part} is longer than the {longest} that the core fills")
        spans.append(span)
    return spans


def _within(spans: list[range], numbers: NDArray[np.int64]) -> NDArray[np.bool_]:
    return np.array([any(number in span for span in spans) for number in numbers.tolist()])


class Drops:
    """Takes a capture's chunks in order, and gives them as the chain would get them."""

    def __init__(self, config: Config, scene: Scene, lines: int) -> None:
        self._share, self._fill, self._line = scene.drop, Filler(config), 0
        self._lines = _spans("drop_lines", scene.drop_lines, lines, LONGEST_GAP)
        blocks = -(-lines // PULSES)
        self._words = _spans("drop_words", scene.drop_words, blocks, LONGEST_GAP // PULSES)

    def __call__(self, chunk: Chunk, rng: np.random.Generator) -> Chunk:
        lines = self._line + np.arange(chunk.lines)
        self._line += chunk.lines
        lost = rng.random((chunk.lines, 2, 3)) < self._share
        lost[lines == 0, 0] = False  # the core locks on to the first pulse
        lost[_within(self._lines, lines)] = True
        lost[..., :ECHO] &= chunk.calibration is not None
        stale = _within(self._words, lines[::PULSES] // PULSES)
        return self._fill(replace(chunk, pulse_lost=lost, word_lost=stale))
