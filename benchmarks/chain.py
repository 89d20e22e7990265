"""The whole flight chain against SciPy's range compression alone, and against the radar."""

from collections import deque
from collections.abc import Iterator

import numpy as np
import scipy.fft

from benchmarks.timing import Figure, best_of
from bittrue.blocks import BitTrueModel
from bittrue.config import Config, tables
from bittrue.stream.chunk import Chunk

LINES = 3240  # every product leaves at least once


def measure(config: Config, chunk: Chunk) -> Iterator[Figure]:
    repeats = LINES // chunk.lines
    model = BitTrueModel(config, threads=2)
    model.process(chunk)

    # SciPy gets its best case: padded complex input, one line's four transforms at a time so
    # that they stay in the cache, and no allocation.
    padded = np.zeros((chunk.lines, 2, 2, config.range_compression.fft_size), np.complex128)
    padded[..., : config.radar.samples] = chunk.echo @ [1, 1j]
    reference, work = tables.reference_functions(config), padded[0].copy()

    def scipy_alone() -> None:
        for _ in range(repeats):
            for line in padded:
                work[...] = line
                spectrum = scipy.fft.fft(work, overwrite_x=True, workers=1)
                spectrum *= reference
                scipy.fft.ifft(spectrum, overwrite_x=True, workers=1)

    times = best_of(5, lambda: deque(model.run([chunk] * repeats), 0), scipy_alone)
    ours, theirs = (repeats * chunk.lines / seconds for seconds in times)
    yield Figure("SciPy FFT, multiply, IFFT; 1 thread", f"{theirs:.0f} lines/s")
    yield Figure("whole chain; 2 threads", f"{ours:.0f} lines/s", "SciPy's rate", ours >= theirs)
    yield Figure("the same over the radar's rate", f"{ours / config.radar.prf_hz:.2f}", "aim: 1")
