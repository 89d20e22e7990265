"""Checks a dump against a set. It passes only if every beat is there and every bit is right."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.hardware.words import Words, bytes_in, field_codes, widened
from bittrue.vectors.diagnose import Cause, Diagnosis, Evidence, diagnose, diagnose_lanes
from bittrue.vectors.dump import Dump, Reading, read_dump
from bittrue.vectors.lanes import Extension, from_lanes, without_lanes
from bittrue.vectors.manifest import StreamEntry, VectorSet

_BEATS_AT_ONCE = 1 << 18
#: A cause must explain this many beats from the line of the first mismatch.
_BEATS_DIAGNOSED = 1 << 17
_ABOVE = "bits above the word"


@dataclass(frozen=True)
class Scope:
    """Which beats and bits are compared. By default, all."""

    stream: str | None = None
    skip: int = 0  #: beats dropped from the dump's start
    first: int | None = None  #: the dump is a window that starts at this beat of the set
    count: int | None = None  #: beats in that window; by default, as many as the dump has
    ignore_upper_bits: bool = False


@dataclass(frozen=True)
class Mismatch:
    """Lines, samples and beats count from 0, and the lines of a file from 1."""

    beat: int
    line: int
    sample: int
    field: str
    expected: int | None
    actual: int | None  #: None for an unknown value
    dump_line: int | None
    dump_time: str | None = None  #: of its clock edge in a waveform


@dataclass(frozen=True)
class FieldErrors:
    """Actual minus expected, in LSBs, over all known beats."""

    field: str
    mismatches: int
    largest: int
    mean: float
    rms: float


@dataclass(frozen=True)
class Result:
    passed: bool
    block: str
    stream: str
    read_as: str
    set_beats: int
    first_beat: int
    compared: int
    mismatches: int  #: beats, the unknown ones among them
    unknown: int
    missing: int
    extra: int
    framing_checked: bool
    first_mismatch: Mismatch | None
    errors: list[FieldErrors]
    causes: list[Cause]
    other_streams: list[str]  #: outputs of the set that this says nothing about
    #: If there are no causes: an alignment that explains most beats, but not all.
    partial_causes: list[Cause] = field(default_factory=list)


def _trimmed(dump: Dump, stream: StreamEntry, scope: Scope) -> Dump:
    part = slice(scope.skip, None if scope.count is None else scope.skip + scope.count)
    words = dump.words[part]
    if scope.ignore_upper_bits:
        words = words[:, : bytes_in(stream.width)].copy()
        words[:, -1] &= 0xFF >> -stream.width % 8
    beyond = max(dump.beyond + min(len(dump.words) - scope.skip, 0), 0)
    return replace(
        dump,
        words=words,
        unknown=dump.unknown[part],
        beyond=beyond if scope.count is None else 0,
        last=None if dump.last is None else dump.last[part],
    )


def _field_errors(
    stream: StreamEntry, expected: Words, actual: Words, wrong: NDArray[np.intp], count: int
) -> Iterator[FieldErrors]:
    for entry in stream.fields:
        mismatches, largest, total, squares = 0, 0, 0.0, 0.0
        for first in range(0, len(wrong), _BEATS_AT_ONCE):
            beats = wrong[first : first + _BEATS_AT_ONCE]
            want, got = (field_codes(w[beats], entry.lsb, entry.format) for w in (expected, actual))
            errors = got - want
            mismatches += int(np.count_nonzero(errors))
            largest = max(largest, int(errors[abs(errors).argmax()]), key=abs)
            total += float(errors.astype(float).sum())
            squares += float(np.square(errors.astype(float)).sum())
        if mismatches:
            rms = math.sqrt(squares / count)
            yield FieldErrors(entry.name, mismatches, largest, total / count, rms)


def _difference(
    stream: StreamEntry, expected: Words, last: bool, dump: Dump, index: int
) -> tuple[str, int | None, int | None]:
    """The first field in which a beat is wrong, with its expected and actual codes."""
    actual = dump.words[index, None]
    if dump.unknown[index]:
        return "tdata", None, None
    for entry in stream.fields:
        want, got = (int(field_codes(w, entry.lsb, entry.format)[0]) for w in (expected, actual))
        if want != got:
            return entry.name, want, got
    if upper := int.from_bytes(actual.tobytes(), "little") >> stream.width:
        return _ABOVE, 0, upper % (1 << 64) or 1
    return "tlast", int(last), int(not last) if dump.last is None or dump.last[index] >= 0 else None


def _is_raw(dump: Dump) -> bool:
    return dump.line_of is None and dump.time_of is None


def _length_cause(dump: Dump, due: int, differs: bool) -> Cause | None:
    """What a wrong number of beats gives away."""
    count, size = dump.words.shape
    padded = 1 << (size - 1).bit_length()
    if not count:
        return Cause("empty", "the dump holds no beats")
    if not differs:
        short = Cause("short", "the dump ends early (--window 0 compares what there is)")
        return short if count < due else None
    for size_tried in {padded, -(-size // 4) * 4} if _is_raw(dump) else ():
        if count == -(-due * size_tried // size):
            return Cause("padding", f"its size suggests --word-bytes {size_tried}")
    return None


def _diagnosis(evidence: Evidence, dump: Dump, due: int, reading: Reading) -> Diagnosis:
    """Of a dump in which some known bits are wrong."""
    raw = _is_raw(dump) and evidence.from_top and reading.byte_order == "little"
    if not reading.lane_bits and (found := diagnose_lanes(evidence, dump.words if raw else None)):
        return found
    if len(dump.words) != due and (cause := _length_cause(dump, due, True)):
        return Diagnosis([cause], [])
    causes, partly = diagnose(evidence)
    padding = Cause(
        "padding",
        "only padding is wrong: zeros must fill every lane, or the sign those of all signed "
        "fields; a set with lanes has the sign (--ignore-upper-bits passes over it)",
    )
    laned = bool(reading.lane_bits)
    return Diagnosis([padding if laned and c.kind == "upper_bits" else c for c in causes], partly)


def compare(folder: Path, path: Path, reading: Reading, scope: Scope) -> Result:
    """Compare the dump at `path` with one output of the set in `folder`."""
    vectors = VectorSet(folder)
    stored, lanes = vectors.output(scope.stream), vectors.manifest.lane_bits
    stream, bits = without_lanes(stored), reading.lane_bits or lanes
    # A set with these very lanes states their padding, and its testbenches insist on it.
    reading = replace(reading, lane_bits=bits, signs_only=bool(lanes) and bits == lanes)
    start = scope.first or 0
    if start + (scope.count or 1) > stream.beats:
        raise InputError(f"--window: goes beyond the {stream.beats} beats of {folder}")
    others = [other.name for other in vectors.manifest.outputs if other != stored]
    most = scope.skip + stream.beats + _BEATS_DIAGNOSED
    dump = _trimmed(read_dump(path, stream, reading, others, most), stream, scope)
    words, all_last = vectors.beats(stored)
    if lanes:
        words = from_lanes(words, stream, lanes, Extension())[:, : bytes_in(stream.width)]
    expected, last = words[start:], all_last[start:]
    found, size = len(dump.words) + dump.beyond, dump.words.shape[1]
    # An open window takes what there is, but never nothing.
    open_window = min(max(found, 1), len(expected))
    due = len(expected) if scope.first is None else scope.count or open_window
    count = min(found, due)
    unknown, width = dump.unknown[:count], expected.shape[1]
    wrong = (dump.words[:count, :width] != expected[:count]).any(axis=1)
    wrong = (wrong | dump.words[:count, width:].any(axis=1)) & ~unknown
    bad = wrong | unknown | (False if dump.last is None else dump.last[:count] != last[:count])

    mismatch = None
    if bad.any():
        index = int(bad.argmax())
        ends = np.flatnonzero(all_last[: start + index]) + 1
        name, want, got = _difference(stream, expected[index, None], bool(last[index]), dump, index)
        mismatch = Mismatch(
            start + index,
            len(ends),
            start + index - (int(ends[-1]) if len(ends) else 0),
            "padding" if name == _ABOVE and reading.lane_bits else name,
            want,
            got,
            dump.line_of(scope.skip + index) if dump.line_of else None,
            dump.time_of(scope.skip + index) if dump.time_of else None,
        )
    partly: list[Cause] = []
    if mismatch is not None and wrong.any():
        # From the dump's start if that is near, since a cause must fit the good beats too.
        index, near = mismatch.beat - start, _BEATS_DIAGNOSED // 2
        first = 0 if index < near else index - min(mismatch.sample, near)
        part = slice(first, first + _BEATS_DIAGNOSED)
        words = widened(expected[part], size)
        evidence = Evidence(stream, words, dump.words[part], last[part], start + first, first == 0)
        causes, partly = _diagnosis(evidence, dump, due, reading)
    elif found != due and (cause := _length_cause(dump, due, bool(bad.any()))):
        causes = [cause]
    elif mismatch is not None and not unknown.any():
        causes = [Cause("framing", "the data are right, and tlast is in the wrong place")]
    else:
        causes = []
    return Result(
        passed=0 < found == due and not bad.any(),
        block=vectors.manifest.block,
        stream=stream.name,
        read_as=dump.how,
        set_beats=stream.beats,
        first_beat=start,
        compared=count,
        mismatches=int(bad.sum()),
        unknown=int(unknown.sum()),
        missing=due - count,
        extra=found - count,
        framing_checked=dump.last is not None,
        first_mismatch=mismatch,
        errors=list(
            _field_errors(
                stream, expected, dump.words, np.flatnonzero(wrong), count - int(unknown.sum())
            )
        ),
        causes=causes,
        other_streams=[s.name for s in vectors.manifest.outputs if s.beats and s != stored],
        partial_causes=partly,
    )
