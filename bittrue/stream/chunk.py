"""What the processor takes in: raw echoes, and the geometry from flight software."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.errors import InputError

CODES = ("echo", "calibration")
PER_LINE = (*CODES, "pulse_lost")
#: What only a free-running radar's chunks have.
TIMELINE = ("pulse_lost", "word_lost", "block_number", "block_time")
#: On the last axis of `pulse_lost`, after the two calibration pulses.
ECHO = 2


Extremes = Callable[[NDArray[Any]], tuple[int, int]]


def extremes(codes: NDArray[Any]) -> tuple[int, int]:
    """The least and the greatest code."""
    return int(codes.min()), int(codes.max())


class CodeError(InputError):
    """A code is outside the ADC's range."""


@dataclass(frozen=True)
class Chunk:
    """Consecutive lines of a capture. Every chunk but the last holds whole 9-line blocks."""

    echo: NDArray[Any]  #: ADC codes [line, swath, channel, sample, iq]
    altitude: NDArray[np.float64]  #: [block], m above the reference sphere
    topography: NDArray[np.float64]  #: [block], m above the reference sphere
    window_start: NDArray[np.float64]  #: [block], range of sample 0, m
    #: [block], non-zero over land. An interval takes the mode of its first block.
    land: NDArray[Any] | None = None
    #: [block, swath, coefficient]: the canned Doppler, Hz at ground range 0 and Hz/m
    doppler_prediction: NDArray[np.float64] | None = None
    #: ADC codes [line, swath, path, channel, sample, iq]. Path 0 is the transmit loopback; path 1
    #: is calRx on even lines and calHB on odd ones.
    calibration: NDArray[Any] | None = None
    #: [line, swath, (loopback, calRx or calHB, echo)], non-zero where zeros replace the pulse
    pulse_lost: NDArray[Any] | None = None
    #: [block], non-zero where the block before gives its geometry, mode, prediction and time
    word_lost: NDArray[Any] | None = None
    #: [block], consecutive. Block b has the radar's lines 9b to 9b + 8.
    block_number: NDArray[Any] | None = None
    block_time: NDArray[Any] | None = None  #: [block], ns

    @property
    def lines(self) -> int:
        return len(self.echo)

    @property
    def has_timeline(self) -> bool:
        return any(getattr(self, name) is not None for name in TIMELINE)

    def without_timeline(self) -> "Chunk":
        """For a processor that is not told of losses."""
        return Chunk(**{n: v for n, v in self.arrays().items() if n not in TIMELINE})

    def arrays(self) -> dict[str, NDArray[Any]]:
        """The variables that are present, by name."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: value for name, value in values.items() if value is not None}

    def blocks(self, first: int, end: int) -> "Chunk":
        """A view of blocks `first` up to `end`."""
        return Chunk(
            **{
                name: value[first * PULSES : end * PULSES] if name in PER_LINE else value[first:end]
                for name, value in self.arrays().items()
            }
        )

    def check(self, config: Config, first_line: int = 0, find: Extremes = extremes) -> None:
        """Raise `InputError` for anything that the processor could not take."""
        arrays = self.arrays()
        check_shapes({name: value.shape for name, value in arrays.items()}, config)
        for name in CODES:
            if name in arrays:
                _check_codes(name, arrays[name], config, first_line, find)
        check_geometry(arrays, config, first_line // PULSES)


def whole_blocks(chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """A view of each block that has all nine of its lines."""
    return (chunk.blocks(n, n + 1) for chunk in chunks for n in range(chunk.lines // PULSES))


def check_shapes(shapes: dict[str, tuple[int, ...]], config: Config | None) -> None:
    """Check a capture's variables against each other and, if given, the configuration."""
    echo = shapes["echo"]
    if len(echo) != 5 or echo[1:3] != (2, 2) or echo[4] != 2:
        raise InputError(f"echo: has shape {echo}, not (line, 2 swaths, 2 channels, sample, 2)")
    if config is not None and echo[3] != config.radar.samples:
        raise InputError(
            f"echo: has {echo[3]} samples in a line, but radar.samples is {config.radar.samples}; "
            "is this the right --config?"
        )
    lines, blocks = echo[0], -(-echo[0] // PULSES)
    owner = f"{lines} lines"
    if "pulse_number" in shapes:  # a recorder's file, which has only what came
        if len(shapes.get("block_number", ())) != 1:
            raise InputError("pulse_number: needs block_number, to say which blocks have a word")
        blocks = shapes["block_number"][0]
        owner += f" and {blocks} block numbers"
    for name, shape in shapes.items():
        expected: tuple[int, ...] = (blocks, 2, 2) if name == "doppler_prediction" else (blocks,)
        if name == "calibration":
            samples = shape[-2:-1] if config is None else (config.calibration.samples,)
            expected = (lines, 2, 2, 2, *samples, 2)
        if name == "pulse_lost":
            expected = (lines, 2, 3)
        if name == "pulse_number":
            expected = (lines,)
        if name != "echo" and shape != expected:
            raise InputError(f"{name}: has shape {shape}, but {owner} need {expected}")


def _check_codes(
    name: str, codes: NDArray[Any], config: Config, first_line: int, find: Extremes
) -> None:
    if codes.dtype.kind not in "iu":
        raise InputError(f"{name}: holds {codes.dtype}, not integer ADC codes")
    low, high = config.adc.min_code, config.adc.max_code
    least, greatest = find(codes) if codes.size else (low, high)
    if least < low or greatest > high:
        where = tuple(np.argwhere((codes < low) | (codes > high))[0])
        raise CodeError(
            f"{name}: code {codes[where]} at line {first_line + where[0]}, sample {where[-2]} is "
            f"outside the range of the {config.adc.width}-bit ADC ({low} to {high})"
        )


def check_geometry(arrays: dict[str, NDArray[Any]], config: Config, first_block: int = 0) -> None:
    """Check that the per-block values are finite and fit their words."""
    w = config.words
    doppler_limit = config.radar.prf_hz * 2.0 ** (w.doppler.integer - 1)
    for name, low, high, unit in (
        ("altitude", 0, 2**20 - 1, "m"),
        ("topography", -16383, 16383, "m"),
        ("window_start", 0, 2**20 - 1, "m"),
        ("doppler_prediction", -doppler_limit / 2, doppler_limit / 2, "Hz"),
        ("land", 0, 1, "(ocean, land)"),
        ("word_lost", 0, 1, "(received, lost)"),
    ):
        values = arrays.get(name)
        if values is not None and not (inside := (values >= low) & (values <= high)).all():
            bad = np.argwhere(~inside)
            value = values[tuple(bad[0])]
            cause = "NaN" if np.isnan(value) else f"{value:g}, outside {low:g} to {high:.7g} {unit}"
            raise InputError(f"{name}: block {first_block + bad[0][0]} is {cause}")
    below = np.flatnonzero(arrays["altitude"] <= arrays["topography"])
    if len(below):
        raise InputError(f"altitude: block {first_block + below[0]} is not above the topography")
