"""Run a list of the transforms' steps on lines of ADC codes, a group of `LANES` at a time.

The order of the work is data, so one kernel serves the FFT and range compression at every size.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from bittrue.blocks.adc import packed
from bittrue.blocks.common import MARGIN, into, whole_vectors
from bittrue.blocks.steps import STEP, drain, fill, radix2, radix4, resize, settle, weigh
from bittrue.config import Config
from bittrue.config.bounds import transforms_fit_doubles
from bittrue.config.words import RoundedWord
from bittrue.fixed.codes import Codes
from bittrue.fixed.jit import kernel
from bittrue.fixed.target import LANES
from bittrue.system.buffers import empty

FILL, RADIX2, RADIX4, WEIGH, RESIZE, DRAIN = range(6)
# The magnitude of any two 16-bit codes.
_LARGEST_INPUT = math.hypot(2**15, 2**15)
# A 30-bit code moved further left than this would not turn back from a double.
_MOST_LEFT = 20


class Job(NamedTuple):
    """One step on some of the samples."""

    action: int
    step: int
    start: int
    end: int


class Output(NamedTuple):
    """What a program gives."""

    rows: Codes  #: [line, iq, sample], between margins
    clipped: list[int]  #: by each step
    peak: float  #: no sample has a larger magnitude


@kernel
def _run(
    groups: Codes,
    jobs: Codes,
    table: Codes,
    twiddles: Codes,
    reference: Codes,
    order: Codes,
    work: Codes,
    tile: Codes,
    bounds: Codes,
    clipped: Codes,
    out: Codes,
) -> float:
    peak = 0.0
    for group in range(len(groups)):
        # Each step takes what the one before it made, so `bounds[index]` holds for its inputs.
        for index in range(len(bounds)):
            bounds[index] = 0 if index else _LARGEST_INPUT
        for job in range(len(jobs)):
            action, index, start, end = jobs[job, 0], jobs[job, 1], jobs[job, 2], jobs[job, 3]
            step = table[index]
            if action == RADIX4:
                radix4(work, start, end, step, twiddles)
            elif action == RADIX2:
                radix2(work, start, end, step, twiddles)
            elif action == FILL:
                fill(work, start, end, step, groups[group], tile)
            elif action == WEIGH:
                weigh(work, start, end, step, reference)
            elif action == RESIZE:
                resize(work, start, end, step)
            else:
                peak = max(peak, drain(work, start, end, order, tile, out[group], MARGIN))
                continue
            bound, count = settle(work, start, end, step, bounds[index])
            bounds[index + 1] = max(bounds[index + 1], bound)
            clipped[index] += count
    return peak


class Program:
    """Steps are added in the order that a sample meets them. Then `schedule` orders their jobs."""

    def __init__(self, config: Config) -> None:
        #: What holds the codes between steps, and so which kind of lanes computes them.
        self.kind: type[Any] = np.float64 if transforms_fit_doubles(config) else np.int64
        self._size = config.range_compression.fft_size
        self._table = np.zeros(0, STEP)
        self._twiddles = np.zeros(0, self.kind)
        self._jobs = self._order = np.zeros(0, np.int64)

    def add(
        self,
        word: RoundedWord,
        source_frac: int,
        gain: float = 1,
        twiddles: Codes | None = None,
        quarter: int = 1,
        mirrored: bool = False,
    ) -> int:
        """A step that ends in `word`, and multiplies magnitudes by `gain` at most before that.

        `twiddles` is [butterfly, output, iq], starts with one, and repeats along the line.
        Returns the step's index.
        """
        q = into(word, source_frac)
        power = 2.0 ** (q.left - q.right)
        rounds = self.kind is np.float64 and q.gain == power and q.left <= _MOST_LEFT
        scale, lift, rest = (power, q.lift, into(word, word.frac)) if rounds else (1, 0, q)
        rows = np.zeros((1, 4, 2)) if twiddles is None else twiddles * scale
        plain = np.cumprod((rows == rows[0, 0]).all(axis=(1, 2))).sum()
        shape = quarter, mirrored, len(self._twiddles) // 8, len(rows) - 1, plain
        # The excess covers the errors of the bound's own arithmetic.
        step = *rest, rounds, scale, lift, gain * power * 1.000001, *shape
        self._table = np.array([*self._table.tolist(), step], STEP)
        self._twiddles = np.append(self._twiddles, rows.astype(self.kind))
        return len(self._table) - 1

    def schedule(self, jobs: Iterable[Job], order: Codes) -> None:
        """`order` has the sample for each place of the output, in whole vectors."""
        self._jobs, self._order = np.array(list(jobs), np.int64), order

    def __call__(self, lines: Codes, reference: Codes | None = None) -> Output:
        """From ADC codes [line, sample, iq]. `reference[sample, iq, lane]` is for `WEIGH`."""
        count, samples = lines.shape[:2]
        if spare := -count % LANES:
            lines = np.pad(lines, ((0, spare), (0, 0), (0, 0)))
        groups = packed(lines).reshape(len(lines) // LANES, LANES, samples)
        end = MARGIN + len(self._order)
        out = empty((len(groups), LANES, 2, whole_vectors(end) + MARGIN), np.int32)
        out[..., :MARGIN] = out[..., end:] = 0
        work, tile = empty((self._size, 2, LANES), self.kind), np.empty((LANES, 2, LANES), np.int32)
        bounds, clipped = np.empty(len(self._table) + 1), np.zeros(len(self._table), np.int64)
        factors = tile if reference is None else reference
        tables = self._jobs, self._table, self._twiddles, factors, self._order
        peak = _run(groups, *tables, work, tile, bounds, clipped, out)
        return Output(out.reshape(-1, *out.shape[2:])[:count], clipped.tolist(), peak)
