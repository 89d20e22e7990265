"""Range compression alone, for recordings that the rest of the chain does not suit."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bittrue.blocks.common import Saturation
from bittrue.blocks.range_compressor import RangeCompressor
from bittrue.config import Config
from bittrue.errors import InputError
from bittrue.io.capture import Capture
from bittrue.system.atomic import atomic_file, refuse_overwriting


class Compressed(NamedTuple):
    shape: tuple[int, ...]
    saturations: int


def _lines(
    capture: Capture, config: Config, saturation: Saturation
) -> Iterator[NDArray[np.cdouble]]:
    """Each line of the capture as [swath, channel, bin], in units of the ADC's full scale."""
    compress = RangeCompressor(config)
    for chunk in capture.chunks(config, blocks=1):
        codes = compress(chunk.echo.reshape(-1, *chunk.echo.shape[-2:]), saturation)
        values = (codes[..., 0] + 1j * codes[..., 1]) * config.words.compressed.format.lsb
        yield from values.reshape(chunk.lines, 2, 2, -1)


def compress_capture(path: Path, output: Path, config: Config) -> Compressed:
    """Write the bit-true model's compressed lines as a complex .npy array, segments joined.

    The axes are line, swath, channel and bin; for a recording of one channel, line and bin.
    """
    refuse_overwriting(output, path)
    saturation = Saturation()
    with Capture(path) as capture, atomic_file(output) as partial, partial.open("wb") as file:
        capture.check(config)
        if lost := capture.losses.get("filled_echoes"):
            warnings.warn(f"{path}: {lost} echoes were lost, and are zeros", stacklevel=2)
        attributes, bins = capture.attributes, config.radar.bins
        segments = int(attributes.get("segments_per_line", 1))
        if segments > 1:
            bins = int(attributes.get("imported_samples", 0)) - config.radar.pulse_samples + 1
        if segments < 1 or capture.lines % segments or -(-bins // config.radar.bins) != segments:
            raise InputError(f"{path}: its segments were cut for another pulse length")
        single = attributes.get("imported_channels") == 1
        shape = (capture.lines // segments, *(() if single else (2, 2)), bins)
        header = {"descr": "<c16", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)
        lines = _lines(capture, config, saturation)
        for pieces in zip(*[lines] * segments, strict=True):
            line = np.concatenate(pieces, axis=-1)[..., :bins]
            file.write((line[0, 0] if single else line).astype("<c16").tobytes())
    return Compressed(shape, sum(saturation.values()))
