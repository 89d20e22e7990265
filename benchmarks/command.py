"""The command as a user runs it: memory, time against length, and start-up."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.timing import Figure
from bittrue.io.capture import write_capture
from bittrue.stream.chunk import Chunk

SHORT_LINES = 648

# A child's peak memory starts at its parent's, so a small process stands between.
_MEASURED = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def _run(cache: Path, *arguments: object) -> tuple[float, float]:
    """Seconds, and peak megabytes."""
    command = [sys.executable, "-c", _MEASURED, sys.executable, "-m", "bittrue"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    start = time.perf_counter()
    kilobytes = subprocess.check_output([*command, *map(str, arguments)], env=environment)
    return time.perf_counter() - start, int(kilobytes) * 1024 / 1e6


def measure(chunk: Chunk) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cache, product = folder / "cache", folder / "product.nc"
        for factor in 1, 5, 10:
            with write_capture(folder / f"{factor}.nc", factor * SHORT_LINES) as writer:
                for _ in range(factor * SHORT_LINES // chunk.lines):
                    writer.write(chunk)

        def process(factor: int, *options: object) -> tuple[float, float]:
            return _run(cache, "process", folder / f"{factor}.nc", "-o", product, *options)

        def compiled() -> dict[Path, int]:
            return {path: path.stat().st_mtime_ns for path in cache.rglob("*.nb?")}

        seconds = min(_run(cache, "--help")[0] for _ in range(5))
        yield Figure("bittrue --help", f"{seconds:.2f} s", "0.5 s", seconds < 0.5)
        yield Figure("process, 648 lines, first run (compiles)", f"{process(1)[0]:.1f} s")
        first = compiled()
        (short, small), (middle, _), (long, large) = (
            min(process(factor) for _ in range(3)) for factor in (1, 5, 10)
        )
        widths = folder / "widths.toml"

        def with_fft_width(width: int) -> None:
            words = f"fft.width = {width}\ntwiddle.width = {width}\nbeam.width = {width - 6}"
            widths.write_text(f'[words]\nrounding = "floor"\n{words}\n')
            process(1, "--config", widths)

        with_fft_width(19)
        again = len(compiled().items() - first.items())
        with_fft_width(29)  # too wide for doubles, so this compiles the transforms in integers
        first = compiled()
        with_fft_width(27)
        again += len(compiled().items() - first.items())
        yield Figure(
            "kernels compiled later, new widths too", str(again), "0", bool(first) and not again
        )
        yield Figure(
            "process, 648, 3240 and 6480 lines", f"{short:.1f}, {middle:.1f}, {long:.1f} s"
        )
        yield Figure(
            "peak memory, 648 and 6480 lines",
            f"{small:.0f}, {large:.0f} MB",
            "1 GB; within 10%",
            large < min(1000, 1.1 * small),
        )
