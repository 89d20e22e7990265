"""What both models share as processors: chunks go in, and named arrays come out."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bittrue.config import Config
from bittrue.config.checks import check_chain
from bittrue.config.schema import PULSES
from bittrue.errors import InputError
from bittrue.stream.chunk import Chunk, extremes
from bittrue.stream.losses import Filler, Ledger

#: Products and taps by name. The first axis counts rows, intervals or blocks.
Arrays = dict[str, NDArray[Any]]

#: The stages that can be tapped, and the axes that follow the first, which counts 9-line blocks.
TAPS = {
    "spectrum": "line, swath, channel, FFT bin, iq",
    "compressed": "line, swath, channel, bin, iq",
    "doppler": "swath, coefficient",
    "sine": "bin",
    "delay": "bin",
    "flatten_phase": "bin",
    "ground_range": "bin",
    "coregistered": "line, swath, channel, bin, iq",
    "derotated": "line, swath, channel, bin, iq",
    "beams": "swath, beam, channel, bin, iq",
    "looks": "swath, beam, bin, (I, Q, power plus_y, power minus_y)",
    "range_means": "swath, beam, pixel, (I, Q, power plus_y, power minus_y)",
}


def one_row(**values: ArrayLike) -> Arrays:
    """Give each value a first axis of length one."""
    return {name: np.asarray(value)[None] for name, value in values.items()}


def concatenate(pieces: Iterable[Arrays]) -> Arrays:
    """Join arrays of the same name along their first axis."""
    parts = defaultdict(list)
    for piece in pieces:
        for name, value in piece.items():
            parts[name].append(value)
    return {name: np.concatenate(values) for name, values in parts.items()}


class Model(ABC):
    """An OBP that keeps its state from one call to the next."""

    name: str
    _extremes = staticmethod(extremes)

    def __init__(
        self, config: Config, taps: Iterable[str] = (), threads: int | None = None
    ) -> None:
        check_chain(config)
        self.config = config
        self._threads = threads
        self._taps = {taps} if isinstance(taps, str) else set(taps)
        for name in self._taps - set(TAPS):
            raise InputError(f"taps: there is no stage {name!r}; choose from {', '.join(TAPS)}")
        self._lines = 0
        self._kind: dict[str, bool] = {}
        self._fill, self._ledger = Filler(config), Ledger(config)

    @abstractmethod
    def run(self, chunks: Iterable[Chunk]) -> Iterator[Arrays]:
        """For each 9-line block, yield its taps and whatever products it completes."""

    @abstractmethod
    def scale(self, name: str) -> float:
        """What one unit of a product or tap is worth."""

    @property
    @abstractmethod
    def saturation(self) -> dict[str, int]:
        """Real values clipped so far, by "block.stage"."""

    def process(self, *chunks: Chunk) -> Arrays:
        """Everything that `run` yields, joined. A product with no complete row is absent."""
        return concatenate(self.run(chunks))

    def _pieces(self, chunks: Iterable[Chunk], blocks: int) -> Iterator[Chunk]:
        """Check the chunks and cut them into at most `blocks` whole blocks each."""
        for chunk in chunks:
            if self._lines % PULSES:
                raise InputError(f"only the last chunk may end inside a block of {PULSES} lines")
            kind = {"calibration": chunk.calibration is not None, "pulse_lost": chunk.has_timeline}
            for name, present in kind.items():
                if self._kind.setdefault(name, present) != present:
                    raise InputError(f"{name}: is in only some chunks")
            chunk.check(self.config, self._lines, self._extremes)
            self._lines += chunk.lines
            whole = chunk.lines // PULSES
            for first in range(0, whole, blocks):
                piece = chunk.blocks(first, min(first + blocks, whole))
                yield self._fill(piece) if chunk.has_timeline else piece

    def _marks(self, piece: Chunk, block: int) -> Arrays:
        """Call it for each block in turn, and before reading `_ledger.held`."""
        if not piece.has_timeline:
            return {}
        return self._ledger.push(piece.blocks(block, block + 1), self.config)
