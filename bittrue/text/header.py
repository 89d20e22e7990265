"""Finds the row that names a table's columns, among the titles and comments above it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from bittrue.errors import InputError
from bittrue.text.cells import split
from bittrue.text.names import TERMS, words_of

MAX_COLUMNS = 8192

_UNITS = re.compile(
    r"(?i)[(\[].*[)\]]|-*|[fpnuµmck]?[sm]|sec(onds)?|deg(rees?)?|°|rad|db\w?|lsbs?|[kmg]?hz|m?v"
    r"|counts?|codes?|hex|dec|bin|(un)?signed|bits?"
)
#: Words that a title has, and no column is called.
_TITLE_WORDS = frozenset(
    {"the", "of", "from", "for", "by", "and", "with", "is", "my", "our", "this", "new", "first"}
    | {"test", "run", "dump", "capture", "captured", "recording", "recorded", "log", "file"}
    | {"table", "vectors", "results", "samples", "values", "words", "simulation", "simulated"}
    | {"generated", "exported", "board", "design", "fft", "spectrum", "radar", "orbit", "pass"}
    | {"ephemeris", "profile", "antenna", "function", "chirp", "frame", "comment", "note", "notes"}
    | {"start", "begin", "title", "case", "signed", "decimal", "raw", "complex", "testbench"}
    | {"format", "measured"}
)
_LABEL = re.compile(r"^[^\W\d][\w ]{0,30}(?::\s|=)\s*")
_NUMBERED = re.compile(r"(?i)(?:col(?:umn)?\.? *)?(\d{1,4}) *[-:=.) ] *(\D.*)")
#: A name among blanks, with the bits or unit that follow it.
_SPACED = re.compile(r'"[^"]*"|(?:[^\s(\[]|\([^)]*\)|\[[^\]]*\]|[(\[])+(?:\s+[(\[][^)\]]*[)\]])*')


class Note(NamedTuple):
    """A line above the values."""

    line: int
    text: str
    commented: bool


@dataclass(frozen=True)
class Header:
    names: list[str]  #: empty if no row names the columns
    size: int  #: columns
    notes: Sequence[Note] = ()  #: the other lines above the values
    radixes: dict[int, str] = field(default_factory=dict)  #: as a logic analyser names them
    events: bool = False  #: a simulator's list: a row for each change, after its time and delta


def _is_radix_row(text: str) -> bool:
    return bool(re.match(r'(?i)"?radix\b', text))


def _splittings(text: str, separator: str) -> Iterator[list[str]]:
    """The ways to cut a line into names. It need not have the separator of the values."""
    for line in dict.fromkeys((text, _LABEL.sub("", text))):
        marks = [
            mark for mark in dict.fromkeys(f"{separator};\t|,") if mark != " " and mark in line
        ]
        yield from (split(line, mark) for mark in marks)
        if not set(marks) - {"\t"}:
            yield [name.strip('"') for name in _SPACED.findall(line)]
            yield re.split(r"\s{2,}", line.strip())


def _terms(names: Sequence[str]) -> int:
    """How many of the names are short, and have a word that names columns."""
    words = (words_of(re.sub(r".*[/|]|[(\[].*", "", name) or name) for name in names)
    return sum(
        len(name.split()) <= 3 and not TERMS.isdisjoint(found)
        for name, found in zip(names, words, strict=True)
    )


def _is_column_like(name: str) -> bool:
    """A word that no title has: x, col2, time, input or dB."""
    words = set(words_of(name))
    plain = bool(re.fullmatch(r"\w+(?: ?[(\[].*[)\]])?", name))
    short = re.fullmatch(r"(?i)[a-z]\d?|(?:col|column|var|ch)_?\d+", name)
    known = words & (TERMS | {"in", "data", "left", "right", "plus", "minus"})
    return plain and bool(short or known or _UNITS.fullmatch(name))


def lists_names(note: Note) -> bool:
    """Whether a line is a list of columns' names, however many columns there are."""
    lists = (names for names in _splittings(note.text, " ") if len(names) > 1)
    return any(all(map(_is_column_like, names)) for names in lists)


def numbered(notes: Sequence[Note]) -> list[Note]:
    """Lines such as `column 2: Q` as one line, in the order of their numbers."""
    found = {int(m[1]): (n.line, m[2]) for n in notes if (m := _NUMBERED.fullmatch(n.text))}
    text = ", ".join(name for _, (_, name) in sorted(found.items()))
    return [Note(min(found.values())[0], text, True)] if found else []


def _is_prose(note: Note, names: Sequence[str]) -> bool:
    """Whether a line has as many words as there are columns by mere chance."""
    single = all(len(_SPACED.findall(name)) <= 1 for name in names)
    if len(names) == 1:
        return not single or (note.commented and not _terms(names))
    if not note.commented and re.search(r"[,;|\t]", note.text):
        return False
    if 2 * _terms(names) > len(names) or not {"i", "q"}.isdisjoint(map(str.lower, names)):
        return False
    if any(not re.search(r"[^\W\d_]", name) or "=" in name for name in names if name):
        return True
    titled = any(name.lower().strip(".:!") in _TITLE_WORDS for name in names)
    if note.commented and not re.search(r"[,;|\t]", note.text):
        # GNU Radio and adc data are titles. The names of columns share one style.
        styles = {(name.islower(), name.isupper()) for name in names}
        generic = names[-1].lower() in ("data", "output")
        like = any(map(_is_column_like, names[:-1] if generic else names))
        titled |= not like and (generic or len(styles) > 1)
    return (titled or not single) if note.commented else titled and not _terms(names)


def _staggered(notes: Sequence[Note], size: int) -> list[str] | None:
    """ModelSim's list has names on several lines, each ending above its column's end."""
    starts = [n for n, note in enumerate(notes) if re.match(r"\s*(?:[fpnum]s|sec)\b", note.text)]
    rows = notes[starts[-1] :] if starts else []
    found = [(m.end(), m[0]) for row in rows for m in re.finditer(r"\S+", row.text)]
    names = [name for _, name in (found if len(rows) == 1 else sorted(found))]
    if "delta" not in names:
        return None
    if len(names) != size or names[1] != "delta":
        raise InputError(f"line {rows[0].line}: the list has {len(names)} names for {size} columns")
    return [f"time ({names[0]})", *names[1:]]


def _radixes(notes: Sequence[Note], names: list[str], separator: str) -> dict[int, str]:
    radixes: dict[int, str] = {}
    for _, text, _ in notes:
        cells = split(text, separator)
        if _is_radix_row(text):
            text = re.sub(r"(?i)radix\s*[-:]?\s*(?=\w)", "", text, count=1)
            radixes = dict(enumerate(split(text, separator)))
        elif cells and cells[0].endswith("=") and (bus := cells[0][:-1].strip()) in names:
            # SignalTap lists each bus with its bits, and then its radix.
            radixes[names.index(bus)] = cells[-1]
    return radixes


def find_header(notes: Sequence[Note], size: int, separator: str) -> Header:
    """The header of `size` columns. A plain row goes before a comment, and a near one first."""
    if size > MAX_COLUMNS:
        raise InputError(f"has {size:,} columns; the limit is {MAX_COLUMNS:,}")
    plain = [note for note in notes if not note.commented]
    if listed := _staggered(plain, size):
        return Header(listed, size, events=True)
    notes = [note._replace(text=note.text.strip(" ")) for note in notes]
    rows = [note for note in notes if not _is_radix_row(note.text)]
    nearest = next((note for note in reversed(rows) if not note.commented), None)
    found: list[tuple[Note, list[str]]] = []
    for note in reversed(rows[-50:]):
        fits = [names for names in _splittings(note.text, separator) if len(names) == size]
        # Rows may leave their last columns empty.
        longer = split(note.text, separator) if separator != " " and note is nearest else []
        if not fits and size < len(longer) <= MAX_COLUMNS and size > 1:
            fits = [longer]
        if not fits or _is_prose(note, names := max(reversed(fits), key=_terms)):
            continue
        # A title further up is a header only if it speaks of columns.
        if note is nearest or note is rows[-1] or _terms(names):
            found.append((note, names))
    units: list[str] = []
    if len(found) > 1 and all(map(_UNITS.fullmatch, found[0][1])):
        units = found.pop(0)[1]
    if not found:
        return Header([], size, notes, _radixes(notes, [], separator))
    note, names = max(found, key=lambda entry: (_terms(entry[1]) > 0, not entry[0].commented))
    radixes = _radixes(notes, names, separator)
    if len(units) == len(names):
        bare = (unit.strip("()[]-") for unit in units)
        names = [f"{n} ({unit})" if unit else n for n, unit in zip(names, bare, strict=True)]
    return Header(names, len(names), [other for other in notes if other is not note], radixes)
