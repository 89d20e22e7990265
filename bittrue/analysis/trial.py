"""One simulated scene, ready to be run through many sets of words and at any level."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from bittrue.analysis import inputs
from bittrue.analysis.headroom import Peaks, survey
from bittrue.analysis.heights import Error, Row, difference
from bittrue.analysis.runs import Run, run_bit_true, run_golden
from bittrue.config import Config
from bittrue.errors import InputError
from bittrue.fixed.portable import from_decibels
from bittrue.scenes import Scene
from bittrue.stream.chunk import Chunk


class Trial:
    """Its configurations may differ from the first in their words and FFT schedule alone."""

    def __init__(
        self,
        config: Config,
        scene: Scene,
        lines: int,
        seed: int,
        threads: int | None,
        scaled: tuple[inputs.Source, float] | None = None,
    ) -> None:
        """`scaled` is the scene already simulated, and the gain that brings it to its level."""
        self.scene, self.seed, self.name = scene, seed, inputs.describe(scene, seed)
        self._config, self._lines, self._threads = inputs.lead_in_config(config), lines, threads
        self._analog, self._gain = scaled or (
            inputs.simulated(config, scene, lines, seed, threads),
            1.0,
        )

    def at(self, level_dbfs: float) -> "Trial":
        """The same signal at another level, with no new simulation."""
        if level_dbfs == self.scene.level_dbfs:
            return self
        gain = self._gain * float(from_decibels((level_dbfs - self.scene.level_dbfs) / 2))
        scene = self.scene.replace({"level_dbfs": level_dbfs})
        return Trial(
            self._config, scene, self._lines, self.seed, self._threads, (self._analog, gain)
        )

    @cached_property
    def _codes(self) -> inputs.Source:
        codes = inputs.digitized(self._analog, self._config, self._gain)
        return inputs.held(codes, self._config, self._lines)

    @cached_property
    def peaks(self) -> Peaks:
        """How large the signal gets in each word."""
        self.golden, peaks = survey(self._config, self._codes, self._threads)
        return peaks

    @cached_property
    def golden(self) -> list[Row]:
        """The golden model's rows for the ADC's codes."""
        return run_golden(self._config, self._codes, self._threads)

    @cached_property
    def unrounded(self) -> list[Row]:
        """The golden model's rows for the ADC's input, at the level that was simulated."""
        return run_golden(self._config, self._analog, self._threads)

    def _rounded(self) -> Iterator[Chunk]:
        for chunk in self._analog():
            yield replace(chunk, echo=np.rint(chunk.echo * np.float32(self._gain)))

    @cached_property
    def clipped(self) -> int:
        """How many values of the echo are beyond the ADC's range."""
        low, high = self._config.adc.min_code, self._config.adc.max_code
        return sum(int(np.count_nonzero((c.echo < low) | (c.echo > high))) for c in self._rounded())

    @cached_property
    def unclipped(self) -> list[Row]:
        """The golden model's rows for an ADC that rounds alike, but has no end to its range."""
        if not self.clipped:
            return self.golden
        return run_golden(self._config, self._rounded, self._threads)

    def run(self, config: Config, gain: float = 1.0) -> Run:
        """The bit-true model, with a `gain` in front of the ADC."""
        louder = inputs.digitized(self._analog, config, self._gain * gain)
        codes = self._codes if gain == 1 else louder
        return run_bit_true(inputs.lead_in_config(config), codes, self._threads)

    def error(self, run: Run, reference: list[Row] | None = None) -> Error:
        """`run` minus `reference`, which by default is the golden model on the same codes."""
        error = difference(self._config, run.rows, reference or self.golden)
        if error is None:
            raise InputError(f"{self.name}: gives no signal in any pixel; raise its level_dbfs")
        return error
