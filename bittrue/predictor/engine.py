"""What joins a block's streams to its kernels."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from bittrue.config import Config
from bittrue.fixed.codes import Codes
from bittrue.predictor.intake import Frame, Intake

#: Tables as [entry] or [entry, iq], and the bits of setting ports, by name.
Values = Mapping[str, Any]
#: Output frames, each with the name of its stream.
Outputs = Iterable[tuple[str, Frame]]


class Engine(ABC):
    """One block from reset. `inputs` says what a step takes from each input stream."""

    inputs: dict[str, Intake]

    def __init__(self, config: Config) -> None:
        self.config = config
        self.saturation: Counter[str] = Counter()

    @staticmethod
    def values(config: Config) -> Values:
        """The tables and settings that `config` gives."""
        return {}

    def load(self, config: Config, values: Values) -> None:
        """Take new tables and settings, or raise and change nothing."""
        self.config = config

    def check(self, port: str, codes: Codes) -> None:
        """Refuse beats [beat, field] that fit their words, but that the block does not define."""
        return

    @abstractmethod
    def run(self, *frames: list[Frame]) -> Outputs:
        """Make one or more steps, given their frames of each input in turn."""

    def finish(self) -> Outputs:
        return ()


def by_channel(frames: list[Frame], *outer: int) -> Codes:
    """Frames of both channels' I and Q as [step, *outer, channel, beat, iq]."""
    beats = np.stack(frames)[..., :4]
    return beats.reshape(-1, *outer, beats.shape[1], 2, 2).swapaxes(-3, -2)


def channel_frame(codes: Codes) -> Frame:
    """[channel, beat, iq] as a frame."""
    return codes.swapaxes(0, 1).reshape(-1, 4)


def pairs(frames: list[Frame]) -> Iterator[tuple[Frame, Frame]]:
    """The left and the right line of each step."""
    return zip(frames[0::2], frames[1::2], strict=True)


def alone(codes: Codes, swath: int) -> Codes:
    """[swath, ...] with zeros in the other one, which saturate nothing: kernels take both."""
    both = np.zeros((2, *codes.shape), np.int64)
    both[swath] = codes
    return both
