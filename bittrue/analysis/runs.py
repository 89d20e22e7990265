"""Whole runs of a model, reduced to their product rows."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from bittrue.analysis.heights import Row
from bittrue.analysis.inputs import Source
from bittrue.blocks import BitTrueModel
from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.golden import GoldenModel
from bittrue.stream.chunk import Chunk
from bittrue.stream.model import Arrays, Model


class _Unrounded(GoldenModel):
    """The golden model for the ADC's input as well as its codes."""

    def _pieces(self, chunks: Iterable[Chunk], blocks: int) -> Iterator[Chunk]:
        for chunk in chunks:
            for block in range(chunk.lines // PULSES):
                piece = chunk.blocks(block, block + 1)
                yield Chunk(**piece.arrays() | {"echo": piece.echo.astype(float)})


class Run(NamedTuple):
    """What the bit-true model made."""

    rows: list[Row]
    saturation: dict[str, int]

    @property
    def saturations(self) -> int:
        return sum(self.saturation.values())


def rows_of(model: Model, outputs: Iterable[Arrays]) -> list[Row]:
    """The product rows among a model's outputs."""
    return [Row.of(model, out) for out in outputs if "interferogram" in out]


def run_bit_true(config: Config, source: Source, threads: int | None) -> Run:
    model = BitTrueModel(config, threads=threads)
    return Run(rows_of(model, model.run(source())), model.saturation)


def run_golden(config: Config, source: Source, threads: int | None) -> list[Row]:
    """`source` may hold codes, or the ADC's input in units of one code."""
    model = _Unrounded(config, threads=threads)
    return rows_of(model, model.run(source()))
