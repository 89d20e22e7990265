"""Compares what a block gives with what the model gave, and says where they differ."""

from collections.abc import Iterator

import numpy as np

from bittrue.hardware.ports import Stream, to_integers, unpack
from bittrue.hardware.segments import Recording

from .trials import Outcome

_REPORTED = 8
_BEATS_READ_AT_ONCE = 4096


class Fault(AssertionError):
    """Something after which the trial cannot go on."""


def note_mismatch(outcome: Outcome, message: str) -> None:
    outcome.mismatches += 1
    if len(outcome.failures) < _REPORTED:
        outcome.failures.append(message)


class Beats:
    """One stream of a recording."""

    def __init__(self, stream: Stream, recording: Recording) -> None:
        self._data, self._last = recording.beats(stream)
        #: The first beat of each line, then the number of beats.
        self.edges = np.union1d([0, len(self._last)], np.flatnonzero(self._last) + 1)

    def between(self, first: int, end: int) -> Iterator[tuple[int, int]]:
        """(tdata, tlast) of each beat."""
        for start in range(first, end, _BEATS_READ_AT_ONCE):
            part = slice(start, min(start + _BEATS_READ_AT_ONCE, end))
            yield from zip(to_integers(self._data[part]), self._last[part].tolist(), strict=True)


class Scoreboard:
    """The expected beats of one output stream."""

    def __init__(
        self, stream: Stream, beats: Beats, outcome: Outcome, counted: bool, packed: Stream
    ) -> None:
        self.stream = stream
        self._widths = {field.name: field.format.width for field in packed.fields}  # without lanes
        self._outcome = outcome
        self._counted = counted
        self.seen = 0
        self.due = 0  #: beats that may have come by now
        self.line = self.sample = 0  #: of the next beat
        self._expected = beats.between(0, int(beats.edges[-1]))

    @property
    def place(self) -> str:
        return f"{self.stream.name} line {self.line}, sample {self.sample}"

    def _difference(self, name: str, expected: int, actual: int) -> str:
        only_padding = name in self._widths and not (expected - actual) % (1 << self._widths[name])
        cause = " (only the padding of its lane is wrong)" if only_padding else ""
        return f"field {name}: expected {expected}, actual {actual}{cause}"

    def check(self, word: int, last: int | None) -> None:
        """Take the next beat. `last` is None if the design has no tlast."""
        if self.seen >= self.due:
            raise Fault(f"{self.place}: extra beat {word:#x} after the {self.due} expected")
        expected, expected_last = next(self._expected)
        last = expected_last if last is None else last
        self.seen += 1
        self._outcome.words += self._counted
        if word != expected or last != expected_last:
            wanted = unpack(self.stream.fields, expected) | {"tlast": expected_last}
            actual = unpack(self.stream.fields, word) | {"tlast": last}
            differences = "; ".join(
                self._difference(name, code, actual[name])
                for name, code in wanted.items()
                if code != actual[name]
            )
            note_mismatch(self._outcome, f"{self.place}, {differences}")
        self.sample += 1
        if expected_last:
            self.line, self.sample = self.line + 1, 0
