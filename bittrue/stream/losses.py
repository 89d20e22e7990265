"""What a free-running radar loses: how it is filled, and which products that touches.

`bt_obp_system` does the same. docs/blocks/obp_system.md gives the rules.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from enum import IntFlag
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.errors import InputError
from bittrue.stream.chunk import ECHO, Chunk


class Mark(IntFlag):
    """Why a product may differ from that of an undisturbed run."""

    FILLED = 1  #: zeros stand in for some of its pulses
    STALE_WORD = 2  #: a block word was lost, and the one before was used again
    DOPPLER = 4  #: it is right for the Doppler that is recorded, which a loss may have changed
    TABLE = 8  #: an upset table entry had been found
    MEMORY = 16  #: the external memory had replied with an error
    MISSING = 32  #: its packet was lost or damaged, and zeros stand in for it
    UNKNOWN_DOPPLER = 64  #: the packet with the Doppler that steered it was lost


#: Each has `<name>_flags`, of `Mark`, and `<name>_filled`, a count of pulses, with its own leading
#: axes. True if there is one for each swath.
MARKED = {
    "interferogram": True,
    "power_miti": True,
    "doppler_miti": True,
    "doppler_applied": False,
    "doppler_estimate": False,
    "cal_tx_loopback": True,
    "cal_rx": True,
    "cal_hyperbox": False,
}
#: For each row of the interferogram: the number, time and land flag of its middle block.
STAMPS = ("reference_block", "reference_time", "reference_land")
NANOSECONDS = 10**9
#: The radar's numbers of lines and of blocks wrap here.
WRAP = 2**32
#: The most lines in a row that the core fills, unless it is told otherwise.
LONGEST_GAP = 1023

_WORD = ("altitude", "topography", "window_start", "land", "doppler_prediction", "block_time")


class Filler:
    """Gives chunks as the chain gets them, with every variable of `TIMELINE`."""

    def __init__(self, config: Config) -> None:
        self._block_ns = PULSES * NANOSECONDS / config.radar.prf_hz
        self._word: dict[str, NDArray[Any]] = {}
        self._next: int | None = None

    def _numbers(self, chunk: Chunk) -> NDArray[np.int64]:
        given, count = chunk.block_number, len(chunk.altitude)
        first = self._next if self._next is not None else 0 if given is None else int(given[0])
        numbers = first + np.arange(count)
        for wrong in np.flatnonzero(numbers != given) if given is not None else ():
            raise InputError(f"block_number: block {numbers[wrong]} is due, but another comes")
        self._next = first + count
        return numbers

    def __call__(self, chunk: Chunk) -> Chunk:
        numbers = self._numbers(chunk)
        defaults: dict[str, NDArray[Any]] = {
            "block_time": np.rint(numbers * self._block_ns).astype(np.int64),
            "word_lost": np.zeros(len(numbers), bool),
            "pulse_lost": np.zeros((chunk.lines, 2, 3), bool),
        }
        arrays: dict[str, Any] = defaults | chunk.arrays() | {"block_number": numbers}
        lost = arrays["pulse_lost"] = arrays["pulse_lost"].astype(bool)
        stale = arrays["word_lost"] = arrays["word_lost"].astype(bool)
        for name, gone in ("echo", lost[..., ECHO]), ("calibration", lost[..., :ECHO]):
            if name in arrays and gone.any():
                arrays[name] = arrays[name].copy()
                arrays[name][gone] = 0
        if stale[0] and not self._word:
            raise InputError("word_lost: a run cannot begin with a block that has no word")
        for name in arrays.keys() & _WORD:
            values = arrays[name] = arrays[name].copy()
            for block in np.flatnonzero(stale):
                values[block] = values[block - 1] if block else self._word[name]
            self._word[name] = values[-1]
        return replace(chunk, **arrays)


def _marked(name: str, filled: Any, marks: Any = 0) -> dict[str, NDArray[Any]]:
    count = np.asarray(filled, np.int64)
    flags = np.where(count > 0, int(Mark.FILLED), 0) | np.asarray(marks, np.int64)
    return {f"{name}_filled": count[None], f"{name}_flags": flags[None]}


class Ledger:
    """Follows the blocks that `Filler` gives, and marks each product as it falls due."""

    def __init__(self, config: Config) -> None:
        window = config.multilook.window_blocks
        self._block = self._interval_end = self._interval_lines = 0
        self._recent: deque[NDArray[np.int64]] = deque(maxlen=window)  # [(filled, marks), swath]
        self._stamps: deque[tuple[int, int, int]] = deque(maxlen=window)
        self._in_image = np.zeros(2, np.int64)
        self._in_interval = np.zeros(2, np.int64)
        self._in_calibration = np.zeros((3, 2), np.int64)
        self._steered = np.zeros(2, bool)
        self._began_stale = self._in_doubt = self._adrift = self._land = False
        #: [swath]: the interval before this one had too few pulses, so its Doppler is kept.
        self.held = np.zeros(2, bool)

    def _doppler(self, config: Config, echoes: Any, stale: bool, land: bool) -> Iterator[Any]:
        if not stale:
            # The word that began an interval was lost as the mode changed: its length is a guess.
            self._adrift |= self._in_doubt and land != self._land
            self._in_doubt = False
        self._land = land
        if self._block == self._interval_end:
            self.held = 4 * self._in_interval > self._interval_lines
            self._steered = (self._in_interval > 0) | self._began_stale | stale
            self._interval_lines = (config.doppler.land if land else config.doppler.ocean).lines
            self._interval_end += self._interval_lines // PULSES
            self._in_interval = np.zeros(2, np.int64)
            self._began_stale = self._in_doubt = stale
            steered = self._steered.any() or self._adrift
            yield _marked("doppler_applied", 0, Mark.DOPPLER * steered)
        self._in_interval += echoes
        if self._block + 1 == self._interval_end:
            marks = Mark.STALE_WORD * self._began_stale | Mark.DOPPLER * self._adrift
            yield _marked("doppler_estimate", self._in_interval.sum(), marks)

    def _averages(self, config: Config, echoes: Any, stale: bool) -> Iterator[Any]:
        done, section = self._block + 1, config.multilook
        marks = Mark.STALE_WORD * stale | Mark.DOPPLER * (self._steered | self._adrift)
        self._recent.append(np.stack([echoes, marks]))
        for name, blocks in (
            ("power_miti", section.posting_blocks),
            ("interferogram", section.window_blocks),
        ):
            if done % section.posting_blocks == 0 and done >= blocks:
                span = np.array(self._recent)[-blocks:]
                yield _marked(name, span[:, 0].sum(axis=0), np.bitwise_or.reduce(span[:, 1]))
                if name == "interferogram":
                    middle = np.array(self._stamps[blocks // 2], np.int64)
                    yield dict(zip(STAMPS, middle[:, None], strict=True))
        self._in_image += echoes
        if done % (config.mitigation.image_lines // PULSES) == 0:
            yield _marked("doppler_miti", self._in_image)
            self._in_image = np.zeros(2, np.int64)

    def _calibration(self, config: Config, lost: NDArray[np.bool_]) -> Iterator[Any]:
        section = config.calibration
        for line, pulses in enumerate(lost, self._block * PULSES % section.interval_lines):
            if line < section.averaged_lines:
                self._in_calibration[[0, 1 + line % 2]] += pulses.T
            if line + 1 == section.averaged_lines:
                loopback, receiver, hyperbox = self._in_calibration
                yield _marked("cal_tx_loopback", loopback) | _marked("cal_rx", receiver)
                yield _marked("cal_hyperbox", hyperbox.sum())
                self._in_calibration = np.zeros((3, 2), np.int64)

    def push(self, block: Chunk, config: Config) -> dict[str, NDArray[np.int64]]:
        """The marks of the products that one block completes. `config` is as last uploaded."""
        arrays = block.arrays()
        lost, stale = arrays["pulse_lost"], bool(arrays["word_lost"][0])
        land = block.land is not None and bool(block.land[0])
        echoes = lost[..., ECHO].sum(axis=0)
        number = int(arrays["block_number"][0]) % WRAP
        self._stamps.append((number, int(arrays["block_time"][0]), land))
        parts = [*self._doppler(config, echoes, stale, land)]
        parts += self._averages(config, echoes, stale)
        if block.calibration is not None:
            parts += self._calibration(config, lost[..., :ECHO])
        self._block += 1
        return {name: value for part in parts for name, value in part.items()}
