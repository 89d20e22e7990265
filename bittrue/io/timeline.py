"""A capture's pulse numbers, times and gaps, on the regular grid that the core makes of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.config.schema import PULSES
from bittrue.errors import InputError
from bittrue.stream.chunk import ECHO
from bittrue.stream.losses import LONGEST_GAP, NANOSECONDS, WRAP

Indexes = NDArray[np.int64]

#: A block's time may be off a steady PRF by this part of a line's period, and of the whole run.
_JITTER, _WANDER = 0.05, 1e-6
#: An oscillator may be off its nominal rate by this part.
_RATE_ERROR = 1e-4


def _unwrapped(name: str, numbers: Indexes, lines: int) -> Indexes:
    """Counted from the first. Each number is worth so many `lines`."""
    steps = np.diff(numbers)
    steps += WRAP * (steps < -WRAP // 2)
    for at in np.flatnonzero(steps <= 0)[:1]:
        cause = "goes back" if steps[at] else "repeats"
        raise InputError(f"{name}: {cause} at entry {at + 1}: {numbers[at]}, {numbers[at + 1]}")
    _check_gaps(name, (steps - 1) * lines, np.arange(1, len(numbers)))
    return np.concatenate([[0], np.cumsum(steps)])


def _check_gaps(name: str, gaps: Indexes, ends: Indexes) -> None:
    """Lines from what is due to what comes next, and the file's entry for that."""
    for at in np.flatnonzero(gaps > LONGEST_GAP)[:1]:
        raise InputError(
            f"{name}: nothing comes for {gaps[at]} lines before entry {ends[at]}, and the core "
            f"fills at most {LONGEST_GAP}; cut the capture there"
        )


class Timeline:
    """The run that the core would make: from the block that it locks on to, to the last that comes.

    Its lines and blocks are counted from the run's first. `variables` are those of the file.
    """

    def __init__(self, variables: Mapping[str, Indexes], lines: int, calibration: bool) -> None:
        line, block, origin = self._numbers(variables, lines)
        lost = variables.get("pulse_lost", np.zeros((lines, 2, 3), np.int8)).astype(bool)
        lost[..., :ECHO] &= calibration
        slots = slice(0 if calibration else ECHO, None)
        came = ~lost[..., slots].reshape(lines, -1)
        words = np.flatnonzero(variables.get("word_lost", 0 * block) == 0)

        # calRx is on even lines, so a run with calibration begins on one.
        locks = np.isin(PULSES * block[words], line[came[:, 0]])
        locks &= (origin + block[words]) % (1 + calibration) == 0
        if not locks.any():
            raise InputError(
                f"has no {'even ' * calibration}block with both its word and its first pulse, so "
                "the core could not lock on"
            )
        words = words[locks.argmax() :]
        heard = np.isin(block[words], line[came.any(axis=1)] // PULSES)
        words = words[: np.flatnonzero(heard)[-1] + 1]
        first, end = PULSES * block[words[0]], PULSES * (block[words[-1]] + 1)
        #: The lines of the file that the run takes.
        self.taken = range(*np.searchsorted(line, [first, end]))
        #: The radar's number of the first block.
        self.first_block = int(origin + block[words[0]])
        # Where absent lines are lost, so is the rest of the last block.
        self.lines = int(end - first) if "pulse_number" in variables else len(self.taken)

        taken = slice(self.taken.start, self.taken.stop)
        self._line, self._lost = line[taken] - first, lost[taken]
        self._block, self._words = block[words] - block[words[0]], words
        self._calibration = calibration
        own, place = np.nonzero(came[taken])
        name = "pulse_lost" if "pulse_lost" in variables else "pulse_number"
        due = self._line[own] + (place + 1 == came.shape[1])
        _check_gaps(name, self._line[own[1:]] - due[:-1], taken.start + own[1:])
        _check_gaps("word_lost", PULSES * (np.diff(self._block) - 1), words[1:])
        absent = 2 * (self.lines - len(self.taken))
        whole = self._lost[self._line < self.lines // PULSES * PULSES]
        #: What the core would count.
        self.losses = {
            "filled_echoes": int(whole[..., ECHO].sum()) + absent,
            "filled_calibration": int(whole[..., :ECHO].sum()) + 2 * absent * calibration,
            "stale_words": int(self._block[-1]) + 1 - len(words),
        }
        self._times = variables["block_time"][words] if "block_time" in variables else None
        self._check_times()

    @staticmethod
    def _numbers(variables: Mapping[str, Indexes], lines: int) -> tuple[Indexes, Indexes, int]:
        """Of the file's lines and blocks, counted from its first block; and that block's own."""
        given, pulses = variables.get("block_number"), variables.get("pulse_number")
        if given is None:
            return np.arange(lines), np.arange(-(-lines // PULSES)), 0
        block, origin = _unwrapped("block_number", given, PULSES), int(given[0])
        if pulses is None:
            for at in np.flatnonzero(np.diff(block) != 1)[:1]:
                raise InputError(
                    f"block_number: goes from {given[at]} to {given[at + 1]}; a capture with "
                    "absent blocks needs pulse_number"
                )
            return np.arange(lines), block, origin
        offset = (int(pulses[0]) - PULSES * origin + WRAP // 2) % WRAP - WRAP // 2
        return offset + _unwrapped("pulse_number", pulses, 1), block, origin

    def _steadiness(self, times: Indexes) -> tuple[float, float, NDArray[np.float64]]:
        """The mean period of a line and what a time may be off by, ns; and what each is off by."""
        elapsed = times - times[0]
        period = int(elapsed[-1]) / int(PULSES * self._block[-1])
        allowed = _JITTER * period + _WANDER * int(elapsed[-1])
        return period, allowed, np.abs(elapsed - PULSES * period * self._block)

    def _check_times(self) -> None:
        if self._times is None or len(self._times) < 2:
            return
        for at in np.flatnonzero(np.diff(self._times) <= 0)[:1]:
            raise InputError(f"block_time: does not increase at entry {self._words[at + 1]}")
        _, allowed, off = self._steadiness(self._times)
        if off.max() > allowed:
            entry = self._words[off.argmax()]
            raise InputError(
                f"block_time: the PRF changes, or the clock jumps: entry {entry} is "
                f"{off.max() / 1000:.0f} µs off a steady PRF; cut the capture there"
            )

    def prf_hz(self, stated: float) -> float:
        """`stated`, unless the times clearly disagree. Then the roundest PRF that fits them."""
        if self._times is None or len(self._times) < 2:
            return stated
        period, allowed, off = self._steadiness(self._times)
        prf, duration = NANOSECONDS / period, int(self._times[-1] - self._times[0])
        if abs(prf / stated - 1) <= _RATE_ERROR + 2 * allowed / duration:
            return stated
        doubt = 2 * prf * max(off.max(), 1) / duration
        fits = (round(prf, digits) for digits in range(3) if abs(round(prf, digits) - prf) <= doubt)
        return next(fits, round(prf, 3))

    def pulses(self, first: int, end: int) -> tuple[range, Indexes, NDArray[np.bool_]]:
        """For lines `first` up to `end`: those of the file, where each goes, and `pulse_lost`."""
        start, stop = np.searchsorted(self._line, [first, end])
        places, lost = self._line[start:stop] - first, np.ones((end - first, 2, 3), bool)
        lost[..., :ECHO] = self._calibration
        lost[places] = self._lost[start:stop]
        return self.taken[start:stop], places, lost

    def words(self, first: int, end: int) -> tuple[Indexes, dict[str, NDArray[Any]]]:
        """For blocks `first` up to `end`: the file's entry that each uses, and their timeline."""
        blocks = np.arange(first, end)
        last = np.searchsorted(self._block, blocks, side="right") - 1
        own = {"word_lost": self._block[last] != blocks, "block_number": self.first_block + blocks}
        if self._times is not None:
            own["block_time"] = self._times[last]
        return self._words[last], own

    def between_words(self) -> tuple[Indexes, NDArray[np.float64]]:
        """The file's entries that have a word, and each block's fractional place among them."""
        blocks = np.arange(self._block[-1] + 1)
        return self._words, np.interp(blocks, self._block, np.arange(len(self._words)))
