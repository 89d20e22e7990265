"""The signals of the standard cases, as complex codes [..., sample, iq] in any signed format."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.fixed import portable
from bittrue.fixed.format import Format
from bittrue.hardware.block import Case
from bittrue.hardware.segments import Segment
from bittrue.stream.chunk import PER_LINE, Chunk

Codes = NDArray[np.int64]
#: Takes a generator, the shape without its iq axis, and the format.
Signal = Callable[[np.random.Generator, tuple[int, ...], Format], Codes]


def _codes(values: NDArray[np.float64], fmt: Format) -> Codes:
    """From fractions of full scale."""
    return np.rint(np.clip(values, -1, 1) * fmt.max_code).astype(np.int64)


def zeros(rng: np.random.Generator, shape: tuple[int, ...], fmt: Format) -> Codes:
    return np.zeros((*shape, 2), np.int64)


def impulse(rng: np.random.Generator, shape: tuple[int, ...], fmt: Format) -> Codes:
    """One large sample somewhere in each line."""
    codes = zeros(rng, shape, fmt)
    for line in codes.reshape(-1, shape[-1], 2):
        line[rng.integers(shape[-1])] = fmt.max_code, fmt.min_code // 2
    return codes


def tone(rng: np.random.Generator, shape: tuple[int, ...], fmt: Format) -> Codes:
    """Half of full scale, with a frequency and phase of its own in each line."""
    frequency, phase = rng.uniform(-0.3, 0.3, (2, *shape[:-1], 1))
    wave = portable.phasor(frequency * np.arange(shape[-1]) + phase)
    return _codes(np.stack([wave.real, wave.imag], axis=-1) / 2, fmt)


def noise(rng: np.random.Generator, shape: tuple[int, ...], fmt: Format) -> Codes:
    """Gaussian, at -15 dB of full scale in each component."""
    return _codes(rng.normal(0, portable.from_decibels(-15 / 2), (*shape, 2)), fmt)


def corners(rng: np.random.Generator, shape: tuple[int, ...], fmt: Format) -> Codes:
    """Each component at one of its limits: at random, but all at the lowest in the first line."""
    codes = rng.choice(np.array([fmt.min_code, fmt.max_code]), (*shape, 2))
    codes.reshape(-1, shape[-1], 2)[0] = fmt.min_code
    return codes


def loud(rng: np.random.Generator, shape: tuple[int, ...], fmt: Format) -> Codes:
    """I in the top quarter of its range and Q in the bottom one, so that long sums grow large."""
    codes = rng.integers(fmt.max_code // 2, fmt.max_code, (*shape, 2), endpoint=True)
    codes[..., 1] *= -1
    return codes


SIGNALS: dict[str, Signal] = {
    signal.__name__: signal for signal in (impulse, tone, noise, corners, zeros)
}


def signal_cases(
    run: Callable[[Config, np.random.Generator, Signal], Iterator[Segment]],
) -> dict[str, Case]:
    """Every standard case but `scene`, from one function that feeds a signal to the model."""

    def case(signal: Signal) -> Case:
        return lambda config, rng: run(config, rng, signal)

    return {name: case(signal) for name, signal in SIGNALS.items()}


def scene(config: Config, rng: np.random.Generator, lines: int, **keys: Any) -> Iterator[Chunk]:
    """Simulated echoes of a flat sea with thermal noise. `keys` change the `Scene`."""
    from bittrue.scenes import Scene, chunks

    chosen = Scene(**{"noise": True, **keys})
    return chunks(config, chosen, lines, seed=int(rng.integers(1 << 31)))


def first_lines(chunks: Iterable[Chunk], lines: int) -> Iterator[Chunk]:
    """The chunks that hold the first `lines` lines, the last one cut to length."""
    for chunk in chunks:
        head = chunk.blocks(0, -(-lines // PULSES))
        yield replace(head, **{n: v[:lines] for n, v in head.arrays().items() if n in PER_LINE})
        lines -= chunk.lines
        if lines <= 0:
            return
