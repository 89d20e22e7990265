"""The beats of a dump, and how its values become words of a stream."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.fixed.format import Format
from bittrue.hardware.ports import Field, lane_width, pack
from bittrue.hardware.words import Words, bytes_in, digits_in, from_integers, widened
from bittrue.text.binding import Binder, Family
from bittrue.text.logic import Beats, Bus, levels, settle_radixes
from bittrue.text.names import Signal
from bittrue.text.values import Radix, Values
from bittrue.vectors.lanes import Extension, from_lanes, laned_width
from bittrue.vectors.manifest import FieldEntry, StreamEntry

#: A short cell may stand for a wide word.
MAX_WORD_BYTES = 400 << 20

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Reading:
    """What the user says about a dump. All of it is optional."""

    kind: Literal["text", "coe", "mif", "bin", "waveform"] | None = None
    radix: Radix | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  #: column names, by role
    word_bytes: int | None = None  #: of raw binary
    byte_order: Literal["little", "big"] = "little"
    lane_bits: int | None = None  #: each field is extended to whole lanes of so many bits
    scope: str | None = None  #: of a waveform: the instance that has the stream
    signs_only: bool = False  #: zeros may not pad a signed field's lane


@dataclass(frozen=True)
class Dump:
    #: At least as wide as the stream's, and with any bits above those. Wrong padding sets one.
    words: Words
    unknown: Flags  #: beats with an X or a U, or cut short
    how: str  #: for people: how the file was understood
    line_of: Callable[[int], int] | None = None  #: where a beat is in a text file
    time_of: Callable[[int], str] | None = None  #: or in a waveform
    last: NDArray[Any] | None = None  #: tlast, or -1 where it is unknown
    beyond: int = 0  #: further beats, which were only counted


@dataclass(frozen=True)
class Target:
    """The stream that a dump is read as."""

    stream: StreamEntry  #: with its fields side by side
    reading: Reading
    most: int | None = None  #: beats that are of any use

    @property
    def width(self) -> int:
        """Of a word in the dump."""
        return laned_width(self.stream, self.reading.lane_bits)

    def extension(self) -> Extension:
        return Extension(False if self.reading.signs_only else None)

    def in_lanes(self, dump: Dump, extension: Extension) -> Dump:
        """Say so in the report."""
        lanes = f"{'zero-extended ' * bool(extension.zeros)}lanes of {self.reading.lane_bits} bits"
        return replace(dump, how=f"{dump.how}, in {lanes}") if self.reading.lane_bits else dump

    def unpadded(self, dump: Dump) -> Dump:
        if not (bits := self.reading.lane_bits):
            return dump
        words = from_lanes(dump.words, self.stream, bits, extension := self.extension())
        return self.in_lanes(replace(dump, words=words), extension)

    def gather(self, blocks: Iterable[tuple[Words, Flags]], count: int, how: str) -> Dump:
        """The first of `count` beats, as far as they are of use."""
        words = np.zeros((kept := min(count, self.most or count), 0), np.uint8)
        unknown, done = np.zeros(kept, bool), 0
        for part, flags in blocks:
            if kept * part.shape[1] > MAX_WORD_BYTES:
                raise InputError(f"has {count:,} beats, too many for text; give it as raw binary")
            words, size = widened(words, part.shape[1]), min(len(part), kept - done)
            words[done : done + size, : part.shape[1]] = part[:size]
            unknown[done : done + size] = flags[:size]
            if (done := done + size) == kept:
                break
        return Dump(widened(words, bytes_in(self.stream.width)), unknown, how, beyond=count - kept)

    def words(self, blocks: Iterable[Values]) -> Iterator[tuple[Words, Flags]]:
        # One absurd word must not widen them all, so bits that are far too high become one.
        widest = max(self.width, laned_width(self.stream, 64))
        for values in blocks:
            longest = max(filter(None, values), default=0).bit_length()
            size = bytes_in(min(max(longest, self.width), widest + 64))
            top = 1 << 8 * size - 1
            codes = [v % top | top if v and v >= top else v or 0 for v in values]
            yield from_integers(codes, size), _unknown(values)


def _unknown(values: Values) -> Flags:
    return np.array([v is None for v in values]) if None in values else np.zeros(len(values), bool)


def _field_bits(values: Values, entry: FieldEntry, bus: Bus, lane: int | None) -> tuple[Any, Flags]:
    """A field's bits, and where those above them in its column are not its sign, or not zeros."""
    column, width = bus.columns[bus.signal.column], entry.width
    known = [value or 0 for value in values] if None in values else values
    wide = max(width, max(filter(None, known), default=0).bit_length()) > 60
    codes = np.array(known, object if wide else np.int64)
    upper = codes >> width - 1
    # Only digits that stand for bits can show a width that the name does not state.
    room = bus.signal.width or (width if column.negative else lane or column.room(bus.radix))
    if not room:
        longest = max(filter(None, known), default=0).bit_length()
        room = width if bus.radix == "decimal" else 4 * digits_in(longest)
    ones = (1 << min(max(room - width + 1, 1), 1 << 20 if wide else 62)) - 1
    zeros = upper <= 1
    sign = (upper == 0) | (upper == ones) if entry.signed else zeros
    return codes % (1 << width), ~np.array([sign, zeros], bool)


def _packed(
    buses: Sequence[Bus], target: Target, lanes: Extension
) -> Iterator[tuple[Words, Flags]]:
    entries, bits = target.stream.fields, target.reading.lane_bits
    fields = [Field(e.name, Format(e.width, 0, signed=False)) for e in entries]
    fields.append(Field("", Format(1, 0, signed=False)))
    # Without lanes, each column is a signal of its own width.
    own = [Extension() for _ in entries]
    for blocks in zip(*(bus.blocks() for bus in buses), strict=True):
        found = [
            _field_bits(values, entry, bus, bits and lane_width(entry.width, bits))
            for values, entry, bus in zip(blocks, entries, buses, strict=True)
        ]
        codes = {entry.name: codes for entry, (codes, _) in zip(entries, found, strict=True)}
        faults = np.array([faults for _, faults in found])
        if bits:
            spill = lanes.wrong(np.logical_or.reduce(faults))
        else:
            spill = np.any(list(map(Extension.wrong, own, faults)), axis=0)
        yield pack(fields, codes | {"": spill}), np.any(list(map(_unknown, blocks)), axis=0)


def from_beats(
    beats: Beats, data: Mapping[str, Signal], radixes: Mapping[int, str], target: Target
) -> Dump:
    """`data` has the signal for tdata, or one for each field."""
    widths = {"tdata": target.width} | {entry.name: entry.width for entry in target.stream.fields}
    buses = [Bus(beats.columns, signal, widths[role], radixes) for role, signal in data.items()]
    settle_radixes(buses, target.reading.radix)
    read = [f"{r} = {b.signal.shown} ({b.radix})" for r, b in zip(data, buses, strict=True)]
    read += [f"{role} = {s.shown}" for role, s in beats.signals.items()]
    whole, lanes = "tdata" in data, target.extension()
    blocks = target.words(buses[0].blocks()) if whole else _packed(buses, target, lanes)
    dump = target.gather(blocks, len(beats.unsure), f"columns {', '.join(read)}")
    last, kept = beats.signals.get("tlast"), len(dump.words)
    dump = replace(
        dump,
        # A row whose handshake is unknown may have been a beat, so it counts as an unknown one.
        unknown=dump.unknown | beats.unsure[:kept],
        line_of=beats.columns[buses[0].signal.column].line,
        last=None if last is None else levels(beats.columns, last)[:kept],
    )
    return target.unpadded(dump) if whole else target.in_lanes(dump, lanes)


def same_words(one: Dump, other: Dump) -> bool:
    size = max(one.words.shape[1], other.words.shape[1])
    return np.array_equal(widened(one.words, size), widened(other.words, size))


def same_beats(dumps: Sequence[Dump], families: Sequence[Family], binder: Binder) -> Dump:
    """A file that has both the word and its fields is in no doubt as long as they agree."""
    for other in dumps[1:]:
        if not same_words(dumps[0], other):
            names = (", ".join(f"{s.name:.80}" for s in family.values()) for family in families)
            raise binder.refusal(f"{' differs from '.join(names)}", *families)
    return dumps[0]
