"""The whole flight chain against SciPy's range compression alone, the radar, and a file.

Run as a module, it prints the chain's and SciPy's rates for the target that its environment sets.
"""

import os
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import scipy.fft
from click.testing import CliRunner

from benchmarks.inputs import LONG, MIDDLE, SHORT, capture, sea
from benchmarks.timing import Figure, best_of
from bittrue.blocks import BitTrueModel
from bittrue.cli import cli
from bittrue.config import Config, load_config, tables
from bittrue.fixed.target import FEATURES
from bittrue.stream.chunk import Chunk

AVX2_ALONE = {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": "", "BITTRUE_LANES": "4"}
TURNS = 5


def _chain(config: Config, chunk: Chunk) -> Callable[[], object]:
    model = BitTrueModel(config, threads=2)
    model.process(chunk)
    return lambda: deque(model.run([chunk] * (MIDDLE // chunk.lines)), 0)


def _scipy(config: Config, chunk: Chunk) -> Callable[[], object]:
    # SciPy gets its best case: padded complex input, one line's four transforms at a time so
    # that they stay in the cache, and no allocation.
    padded = np.zeros((chunk.lines, 2, 2, config.range_compression.fft_size), np.complex128)
    padded[..., : config.radar.samples] = chunk.echo @ [1, 1j]
    reference, work = tables.reference_functions(config), padded[0].copy()

    def compress() -> None:
        for _ in range(MIDDLE // chunk.lines):
            for line in padded:
                work[...] = line
                spectrum = scipy.fft.fft(work, overwrite_x=True, workers=1)
                spectrum *= reference
                scipy.fft.ifft(spectrum, overwrite_x=True, workers=1)

    return compress


def _command(folder: Path, lines: int) -> Callable[[], object]:
    arguments = ["process", capture(folder, lines), "-o", folder / "product.nc", "--threads", 2]

    def process() -> None:
        result = CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)
        if result.exit_code:
            raise AssertionError(result.output)

    return process


def _loud(config: Config, chunk: Chunk) -> Chunk:
    """With a point target near the ADC's full scale in every line, so that no block is quiet."""
    radar = config.radar
    time = np.arange(radar.pulse_samples) / radar.sampling_hz - radar.pulse_s / 2
    pulse = np.exp(1j * np.pi * radar.bandwidth_hz / radar.pulse_s * time**2)
    codes = np.rint(0.9 * config.adc.max_code * np.stack([pulse.real, pulse.imag], axis=-1))
    echo = chunk.echo.copy()
    echo[..., 1000 : 1000 + len(pulse), :] = codes
    return replace(chunk, echo=echo)


def _against_scipy(name: str, ours: float, theirs: float) -> Figure:
    value = f"{ours:.0f} lines/s: {ours / theirs:.2f}× SciPy"
    return Figure(f"whole chain, {name}; 2 threads", value, "2× SciPy", ours >= 2 * theirs)


def measure(config: Config, chunk: Chunk, folder: Path) -> Iterator[Figure]:
    tasks = _chain(config, chunk), _scipy(config, chunk), _chain(config, _loud(config, chunk))
    *times, short, long = best_of(TURNS, *tasks, _command(folder, SHORT), _command(folder, LONG))
    ours, theirs, loud = (MIDDLE / seconds for seconds in times)
    features, prf = FEATURES.split(","), config.radar.prf_hz
    yield Figure("SciPy FFT, multiply, IFFT; 1 thread", f"{theirs:.0f} lines/s")
    if "+avx512f" in features:
        command = [sys.executable, "-m", "benchmarks.chain"]
        rates = subprocess.check_output(command, env=os.environ | AVX2_ALONE).split()
        yield _against_scipy("AVX2 alone (forced)", *map(float, rates))
        value = f"{ours:.0f} lines/s"
        yield Figure("whole chain, AVX-512; 2 threads", value, f"{prf:.0f} lines/s", ours >= prf)
    else:
        yield _against_scipy("AVX2 alone" if "+avx2" in features else "no AVX2", ours, theirs)
        yield Figure("whole chain, AVX-512; 2 threads", "not on this processor")
    yield Figure("this processor's rate over the radar's", f"{ours / prf:.2f}", "aim: 1")
    yield Figure("whole chain, a full-scale target in every line", f"{loud:.0f} lines/s")
    # Both captures have the same start-up, so their difference has none.
    from_file = (LONG - SHORT) / (long - short)
    yield Figure(
        "process from a file, start-up excluded",
        f"{from_file:.0f} lines/s: {from_file / ours:.0%} of memory",
        "85%",
        from_file >= 0.85 * ours,
    )


if __name__ == "__main__":
    flight = load_config("flight")
    lines = sea(flight)
    print(*(MIDDLE / t for t in best_of(TURNS, _chain(flight, lines), _scipy(flight, lines))))
