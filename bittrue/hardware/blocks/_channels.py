"""What the blocks that carry both channels in one beat have in common."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from bittrue.blocks.obp import BitTrueModel
from bittrue.config import Config
from bittrue.config.schema import CHANNELS
from bittrue.fixed.arrays import Codes
from bittrue.fixed.format import Format
from bittrue.hardware.ports import Field, iq, iq_fields
from bittrue.hardware.variants import SMALL_FFT_SIZE
from bittrue.stream.chunk import Chunk


def channel_fields(fmt: Format) -> tuple[Field, ...]:
    return tuple(field for name in CHANNELS for field in iq_fields(fmt, name))


def channel_columns(codes: Codes) -> dict[str, ArrayLike]:
    """The columns of `channel_fields`, from [..., channel, sample, iq]."""
    plus_y, minus_y = (iq(codes[..., n, :, :], name) for n, name in enumerate(CHANNELS))
    return plus_y | minus_y


def has_long_lines(config: Config) -> bool:
    """Whether the built-in cases must keep to as few lines as will do."""
    return config.range_compression.fft_size > SMALL_FFT_SIZE


def any_codes(rng: np.random.Generator, shape: tuple[int, ...], fmt: Format) -> Codes:
    """Real codes, evenly over the whole format."""
    return rng.integers(fmt.min_code, fmt.max_code, shape, endpoint=True)


def coarse(rng: np.random.Generator, shape: tuple[int, ...], fmt: Format) -> Codes:
    """A signal whose samples have few significant bits, so that sums of products fall on ties."""
    shifts = rng.integers(0, fmt.width - 2, (*shape[:-1], 1, 1))
    return rng.integers(-3, 4, (*shape, 2)) * (rng.random((*shape, 1)) < 0.4) << shifts


def tapped(config: Config, chunks: Iterable[Chunk], *taps: str) -> Iterator[list[Codes]]:
    """For each whole block, those stages of the model's chain."""
    for arrays in BitTrueModel(config, taps, threads=1).run(chunks):
        yield [arrays[name][0] for name in taps]
