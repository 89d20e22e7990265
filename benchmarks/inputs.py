"""What the benchmarks process: one chunk of sea, with calibration pulses, repeated."""

from pathlib import Path

from bittrue.config import Config
from bittrue.io.capture import write_capture
from bittrue.scenes import Scene, chunks
from bittrue.stream.chunk import Chunk

#: The lines of each capture. Every product leaves at least once in the middle one.
SHORT, MIDDLE, LONG = 648, 3240, 6480


def sea(config: Config) -> Chunk:
    return next(iter(chunks(config, Scene(), 54)))


def capture(folder: Path, lines: int) -> Path:
    return folder / f"{lines}.nc"


def write_captures(folder: Path, chunk: Chunk) -> None:
    for lines in SHORT, MIDDLE, LONG:
        with write_capture(capture(folder, lines), lines) as writer:
            for _ in range(lines // chunk.lines):
                writer.write(chunk)
