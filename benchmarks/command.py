"""The command as a user runs it: memory, time against length, and start-up."""

import compileall
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.inputs import LONG, MIDDLE, SHORT, capture
from benchmarks.timing import Figure

#: The release whose first run ours must not outlast. It is taken from this repository's history.
RELEASE = "d0ccf47"
ROOT = Path(__file__).parents[1]

# A child's peak memory starts at its parent's, so a small process stands between.
_MEASURED = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


class _Run(NamedTuple):
    seconds: float
    megabytes: float  #: at the peak
    compiled: bool  #: it said so


def _run(cache: Path, *arguments: object, source: Path = ROOT) -> _Run:
    command = [sys.executable, "-c", _MEASURED, sys.executable, "-m", "bittrue", *arguments]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    start = time.perf_counter()
    done = subprocess.run(
        list(map(str, command)), env=environment, cwd=source, capture_output=True, check=True
    )
    seconds = time.perf_counter() - start
    return _Run(seconds, int(done.stdout) * 1024 / 1e6, b"compiling" in done.stderr)


def _released(folder: Path) -> Path | None:
    """The release's sources, if git has them."""
    archive, source = folder / "released.tar", folder / "released"
    command = ["git", "archive", "-o", str(archive), RELEASE, "bittrue"]
    try:
        subprocess.run(command, cwd=ROOT, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    shutil.unpack_archive(archive, source)
    compileall.compile_dir(source, quiet=1)
    return source


def measure(folder: Path) -> Iterator[Figure]:
    cache, product, widths = folder / "cache", folder / "product.nc", folder / "widths.toml"

    def process(lines: int, *options: object) -> _Run:
        return _run(cache, "process", capture(folder, lines), "-o", product, *options)

    def compiled() -> dict[Path, int]:
        return {path: path.stat().st_mtime_ns for path in cache.rglob("*.nb?")}

    def with_widths(rounding: str, **words: int) -> None:
        lines = [f"{name}.width = {width}" for name, width in words.items()]
        widths.write_text("\n".join(["[words]", f'rounding = "{rounding}"', *lines, ""]))
        process(SHORT, "--config", widths)

    seconds = min(_run(cache, "--help").seconds for _ in range(5))
    yield Figure("bittrue --help", f"{seconds:.2f} s", "0.5 s", seconds < 0.5)

    cold, first = process(SHORT), compiled()
    name, value = f"process, {SHORT} lines, first run (compiles)", f"{cold.seconds:.1f} s"
    if (source := _released(folder)) is None:
        yield Figure(name, value, f"not compared: git has no {RELEASE}")
    else:
        arguments = "process", capture(folder, SHORT), "-o", product
        before = _run(folder / "released cache", *arguments, source=source).seconds
        yield Figure(name, value, f"{RELEASE}: {before:.1f} s", cold.seconds <= before)
    short, middle, long = (min(process(lines) for _ in range(3)) for lines in (SHORT, MIDDLE, LONG))
    says = cold.compiled and not short.compiled
    yield Figure("only that run says that it is compiling", "yes" if says else "no", "yes", says)

    with_widths("floor", fft=19, twiddle=19, beam=13)
    with_widths("half_away", coregistered=30, derotated=30, beam=30)
    again = len(compiled().items() - first.items())
    with_widths("floor", fft=29, twiddle=29, beam=23)  # this compiles the transforms in integers
    first = compiled()
    with_widths("floor", fft=27, twiddle=27, beam=21)
    again += len(compiled().items() - first.items())
    yield Figure(
        "kernels compiled later, new widths too", str(again), "0", bool(first) and not again
    )
    yield Figure(
        f"process, {SHORT}, {MIDDLE} and {LONG} lines",
        f"{short.seconds:.1f}, {middle.seconds:.1f}, {long.seconds:.1f} s",
    )
    yield Figure(
        f"peak memory, {SHORT} and {LONG} lines",
        f"{short.megabytes:.0f}, {long.megabytes:.0f} MB",
        "1 GB; within 10%",
        long.megabytes < min(1000, 1.1 * short.megabytes),
    )
