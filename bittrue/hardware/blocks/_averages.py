"""What the blocks after the beamformer share: the pixel grid, and inputs that try an average."""

from collections.abc import Callable, Iterator

import numpy as np

from bittrue.blocks.interferometer import FIELDS
from bittrue.config import Config
from bittrue.fixed.arrays import Codes
from bittrue.fixed.format import Format
from bittrue.hardware import stimulus
from bittrue.hardware.block import Bits, Case
from bittrue.hardware.blocks._channels import any_codes, has_long_lines
from bittrue.hardware.ports import Columns, Field
from bittrue.hardware.segments import Segment
from bittrue.tables.pixels import PixelGrid


def look_fields(fmt: Format) -> tuple[Field, ...]:
    return tuple(Field(name, fmt) for name in FIELDS)


def look_columns(looks: Codes) -> Columns:
    """[swath, beam, place, field] as a line for each swath: for each place, its beams."""
    lines = looks.swapaxes(1, 2).reshape(len(looks), -1, len(FIELDS))
    return {name: lines[..., n] for n, name in enumerate(FIELDS)}


def grid_constants(config: Config, block: str, grid: PixelGrid) -> dict[str, int | Bits]:
    """For `bt_pixel_position`. Only the origin differs between blocks."""
    return {
        "PIXELS": config.multilook.pixels,
        "POSTING_BLOCKS": config.multilook.posting_blocks,
        "POSITION_SCALE": grid.scale,
        "POSITION_DROP": grid.drop,
        "POSITION_FRAC": grid.frac,
        f"{block.upper()}_ORIGIN": Bits(grid.origin, config.words.ground_range.width + 2),
    }


def mean_clocks(fmt: Format) -> int:
    """No less than the latency of a `bt_mean` that gives this format."""
    return fmt.width + 5


def case_rows(config: Config) -> int:
    """Rows, intervals or blocks in a built-in case: one where the lines are long."""
    return 1 if has_long_lines(config) else 2


def ground_ranges(
    config: Config, grid: PixelGrid, rng: np.random.Generator, signal: stimulus.Signal
) -> Iterator[Codes]:
    """Endless lines of ground range that meet the grid in every way, in a random order.

    With the signal `lowest`, every bin lies on one pixel, which fills its sums to their bound.
    """
    bins, pixels = config.radar.bins, config.multilook.pixels
    fmt = config.words.ground_range.format
    posting = config.multilook.posting_m / fmt.lsb

    def ramp(first: float, last: float) -> Codes:
        return np.linspace(first + rng.random(), last + rng.random(), bins)

    while True:
        # In postings from the origin.
        lines = [
            ramp(-4, pixels + 2),
            ramp(-1, pixels / 2 - 1),  # ends early
            ramp(pixels / 2, pixels - 1),  # starts late
            ramp(-2, pixels) + rng.normal(0, 0.7, bins),  # moves back
            np.sort(rng.choice(rng.uniform(-3, pixels + 2, 3), bins)),  # jumps
            np.rint(2 * ramp(-3, pixels + 1)) / 2 + np.sort(rng.integers(-1, 2, bins)) / posting,
            # From the least code, over the grid, to the greatest.
            np.concatenate([[-np.inf], ramp(-2, pixels - 2)[1:-1], [np.inf]]),
            np.full(bins, rng.choice([-np.inf, np.inf])),  # misses the grid
        ]
        if signal is lowest:
            lines = [np.full(bins, 1.0)]
        for n in rng.permutation(len(lines)):
            codes = np.clip(np.rint(grid.origin + lines[n] * posting), 0, fmt.max_code)
            yield codes.astype(np.int64)


def fading(rng: np.random.Generator, shape: tuple[int, ...], fmt: Format) -> Codes:
    """Uniform noise that grows along each line from one code to full scale."""
    shifts = np.linspace(fmt.width - 1, 0, shape[-1]).astype(np.int64)
    return any_codes(rng, (*shape, 2), fmt) >> shifts[:, None]


def sparse(rng: np.random.Generator, shape: tuple[int, ...], fmt: Format) -> Codes:
    """Two significant bits anywhere in the word, so that products often round from a tie."""
    return rng.integers(-3, 4, (*shape, 2)) << rng.integers(0, fmt.width - 2, (*shape, 2))


def lowest(rng: np.random.Generator, shape: tuple[int, ...], fmt: Format) -> Codes:
    """The most negative code throughout, which makes the largest sums."""
    return np.full((*shape, 2), fmt.min_code)


def signal_cases(
    run: Callable[[Config, np.random.Generator, stimulus.Signal], Iterator[Segment]],
) -> dict[str, Case]:
    """The standard signal cases, then `fading`, `sparse` and `lowest`."""

    def case(signal: stimulus.Signal) -> Case:
        return lambda config, rng: run(config, rng, signal)

    return stimulus.signal_cases(run) | {s.__name__: case(s) for s in (fading, sparse, lowest)}
