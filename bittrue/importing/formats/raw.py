"""Raw binary: interleaved samples, perhaps with other bytes round each line."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.importing.recording import Channel, Layout, Word, read_bytes


def whole_samples(size: int, sample_bytes: int) -> int:
    """How many samples `size` bytes hold."""
    if size <= 0 or size % sample_bytes:
        raise InputError(
            f"has {max(size, 0):,} bytes of samples, which is not a whole number of "
            f"{sample_bytes}-byte samples; is the file cut short, or the sample type wrong?"
        )
    return size // sample_bytes


def read_raw(path: Path, layout: Layout, _: ExitStack) -> list[Channel]:
    if layout.sample_type is None:
        raise InputError("raw binary does not state its sample type; give --sample-type")
    dtype = np.dtype(layout.sample_type).newbyteorder("<" if layout.byte_order == "little" else ">")
    real, size = bool(layout.split_iq), path.stat().st_size - layout.header_bytes
    shape = (layout.channels,) if real else (layout.channels, 2)
    step = dtype.itemsize * int(np.prod(shape))
    prefix, extra = layout.line_prefix_bytes, layout.line_prefix_bytes + layout.line_suffix_bytes
    samples = layout.samples if extra and layout.samples else whole_samples(size, step)
    record = extra + samples * step
    if size <= 0 or size % record:
        raise InputError(
            f"has {max(size, 0):,} bytes after its header, which is not a whole number of lines of "
            f"{extra} bytes and {samples} samples; check --samples, --header-bytes and "
            "--line-prefix-bytes"
        )

    def channel(number: int) -> Channel:
        def fetch(lines: slice, part: slice) -> NDArray[Any]:
            first, count = layout.header_bytes + prefix + part.start * step, part.stop - part.start
            rows = [
                read_bytes(path, first + line * record, count * step)
                for line in range(lines.start, lines.stop)
            ]
            return np.stack(rows).view(dtype).reshape(len(rows), count, *shape)[:, :, number]

        return Channel(path, size // record, samples, fetch, Word.of(dtype), real, framed=extra > 0)

    return [channel(number) for number in range(layout.channels)]
