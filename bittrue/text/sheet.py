"""A text file as a header and rows of cells, read piece by piece."""

import os
import re
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import islice, zip_longest
from pathlib import Path
from typing import NamedTuple

from bittrue.errors import InputError
from bittrue.text.cells import (
    DASHES,
    Line,
    separator_of,
    split,
    uncommented,
    without_block_comments,
)
from bittrue.text.files import read_pieces
from bittrue.text.header import Header, Note, find_header
from bittrue.text.names import Signal
from bittrue.text.values import is_value, looks_numeric

_MAX_NOTES = 2000
_SAMPLE = 100
_MARKS = re.compile(r"\s*(-{2,}+|#{3,}+)(?![^\s,;|])")
_PAIR = re.compile(r"[+-]?\d+(?:,\d+(?:e[+-]?\d+)?)?", re.I)


class Block(NamedTuple):
    """Consecutive rows."""

    lines: Sequence[int]
    columns: list[list[str]]  #: a cell that a row lacks is empty


def _is_title(text: str) -> bool:
    """Above numbers. A mistyped first row must not pass for one, so numbers need words too."""
    cells = [cell for cell in re.split(r'[\s,;|"]+', text) if cell]
    # A row of units may have a dash where there is none. Dashes alone are unknown values.
    unknown = not "".join(cells).strip("-?")
    numeric = [unknown or looks_numeric(cell) for cell in cells]
    return not any(numeric) or (not numeric[0] and bool(re.search(r"[^\W\d_]{2} |: |\]", text)))


def _is_logic_title(text: str) -> bool:
    """The same above values in any radix."""
    cells = [cell.strip('"') for cell in re.findall(r"[^\s,;|]+", text)]
    values = [is_value(cell.removeprefix("@")) for cell in cells]
    if not cells or 2 * sum(values) + (values[0] and cells[0][:1].isdigit()) > len(cells):
        return False
    words = (cell for cell, value in zip(cells, values, strict=True) if not value)
    return any(re.search(r"[^\W\d_]{3}|^[^\W\d]+($|[\[(<.])|^[g-tG-T]\d$", word) for word in words)


def _is_remark(line: str) -> bool:
    """A comment with words in it, which marks above or below it may frame."""
    return bool(re.match(r"\s*(?:#|--)", line) and re.search(r"[^\W\d_]{2}", line))


class Sheet:
    """Get one from `open_sheet`."""

    def __init__(
        self, path: Path, limit: int, pairs: bool, word_lengths: Collection[int] | None
    ) -> None:
        self._path, self._limit, self._word_lengths = path, limit, word_lengths or ()
        notes, self.sample = self._top(word_lengths is not None)
        rows = [row for row in self.sample if not DASHES.fullmatch(row[1])] or self.sample
        marks = (separator_of(text) for _, text in rows)
        self.separator = next((mark for mark in marks if mark != " "), " ")
        named = any("," in note.text for note in notes[-1:])
        if self.separator == "," and word_lengths is None and not (pairs or named):
            self.separator = self._comma_or_decimal()
        #: The cells of the first row.
        self.first = split(rows[0][1], self.separator) if rows else []
        self.header = find_header(notes, len(self.first), self.separator) if rows else Header([], 0)
        self.notes, self.names, self.size = notes, self.header.names, self.header.size
        self.radixes = self.header.radixes
        self._start = self._first_line(rows[0][0]) if rows else 0

    def _pieces(self) -> Iterator[tuple[int, str]]:
        number = 1
        for text in without_block_comments(read_pieces(self._path, self._limit)):
            yield number, text
            number += text.count("\n")

    def _lines(self) -> Iterator[Line]:
        for first, text in self._pieces():
            yield from enumerate(text.split("\n")[:-1], first)

    def _top(self, logic: bool) -> tuple[list[Note], list[Line]]:
        """The lines above the values, and the first rows, with any dashes just above those."""
        notes, rows, lines = deque[Note](maxlen=_MAX_NOTES), list[Line](), self._lines()
        for number, line in lines:
            text, comment = uncommented(line)
            if DASHES.fullmatch(text):
                rows = [*rows[-_MAX_NOTES:], (number, text)]
            elif comment:
                notes.append(Note(number, comment, True))
            elif text and (_is_logic_title if logic else _is_title)(text):
                # The blanks before a name place it in a simulator's list.
                indent = " " * (len(line) - len(line.lstrip(" ")))
                notes.append(Note(number, indent + text, False))
                rows = []
                # SignalTap's rows have more X and hex than numbers.
                logic = logic or text.lower().startswith(("time unit", "radix"))
            elif text:
                rest = ((n, held) for n, line in lines if (held := uncommented(line)[0]))
                return list(notes), [*rows, (number, text), *islice(rest, _SAMPLE)]
        return list(notes), []

    def _comma_or_decimal(self) -> str:
        doubt, decimal = None, False
        for number, line in self._lines():
            if number >= self.sample[0][0] and (text := uncommented(line)[0]):
                if not _PAIR.fullmatch(text):
                    return ","
                doubt = doubt or ((number, text) if "," in text else None)
                # No integer is written with a leading zero, so 0,05 has a decimal comma.
                decimal = decimal or bool(re.search(r",0\d", text))
        if decimal or doubt is None:
            return " "
        raise InputError(
            f"line {doubt[0]}: {doubt[1]:.40} may be one number with a decimal comma, or two; "
            "use decimal points, or name the two columns in a header row"
        )

    def _is_row(self, text: str) -> bool:
        """Dashes are don't-cares if they have the shape of a row, and else a rule or a comment."""
        if not DASHES.fullmatch(text):
            return bool(text)
        cells = split(text, self.separator)
        if len(cells) == 1 and " " not in cells[0]:
            lengths = {*self._word_lengths, len(self.first[0]) if len(self.first) == 1 else 0}
            return len(cells[0]) in lengths
        if len(self.first) == 1:
            return sum(map(len, cells)) in self._word_lengths and cells[0] != "--"
        comment = cells[0] == "--" and self.separator == " " and re.search(r"(?i)[a-fhl]", text)
        return len(cells) == len(self.first) and not (comment and len(self.first[0]) != 2)

    def _first_line(self, start: int) -> int:
        for number, text in self.sample:
            if number < start and self._is_row(text):
                if not self.notes or self.notes[-1].line != number - 1 or text.strip("- ,;|\t"):
                    return number
                if list(map(len, split(text, self.separator))) != list(map(len, self.first)):
                    continue
                if self._word_lengths:
                    raise InputError(
                        f"line {number}: its dashes may be a rule or a beat of don't-cares; "
                        "start the line with # if it is a rule"
                    )
        return start

    def _rows(self, first: int, text: str) -> list[Line]:
        lines, rows = text.split("\n"), []
        for n, line in enumerate(lines):
            if self._is_row(held := uncommented(line)[0]):
                rows.append((first + n, held))
            elif self._may_be_row(line) and not any(map(_is_remark, lines[max(n - 1, 0) : n + 2])):
                raise InputError(
                    f"line {first + n}: {line.strip()!r:.40} may be a rule or a row of unknowns; "
                    "start the line with // if it is a rule"
                )
        return rows

    def _may_be_row(self, line: str) -> bool:
        """Marks no longer than a value, as for don't-cares or a cell that was too narrow."""
        if not (marks := _MARKS.match(line)):
            return False
        values = [cell for cell in split(line.strip(), self.separator) if cell.strip("-# ")]
        if values and (len(values) != len(self.first) - 1 or not all(map(is_value, values))):
            return False
        return len(marks[1]) <= max(8, *self.lengths)

    @cached_property
    def lengths(self) -> list[int]:
        """Of the longest value of each column in the first rows."""
        rows = (split(text, self.separator) for _, text in self.sample)
        columns = zip_longest([""] * self.size, *rows, fillvalue="")
        return [max(len(cell.strip("-")) for cell in column) for column in columns]

    def _body(self) -> Iterator[tuple[int, str]]:
        for first, text in self._pieces() if self._start else ():
            above = max(self._start - first, 0)
            if above < text.count("\n"):
                yield first + above, text.split("\n", above)[-1]

    def blocks(self) -> Iterator[Block]:
        """Every row, by column."""
        size, mark = self.size, self.separator
        cell, gap = r"(?!--)[\w.+'-]++", r"[ \t]++" if mark == " " else f" *+[{mark}] *+"
        regular = re.compile(rf"(?: *+{cell}(?:{gap}{cell}){{{max(size - 1, 0)}}} *+\n)*+", re.A)
        for first, text in self._body():
            # Most of a long file needs none of the care that is taken row by row.
            if regular.fullmatch(text):
                cells = text.replace(mark, " ").split()
                lines = range(first, first + len(cells) // size)
                yield Block(lines, [cells[column::size] for column in range(size)])
                continue
            rows = self._rows(first, text)
            step = max((1 << 20) // size, 1)
            for part in (rows[n : n + step] for n in range(0, len(rows), step)):
                table = [split(row, mark) for _, row in part]
                for (number, _), row in zip(part, table, strict=True):
                    if len(row) > size:
                        raise InputError(
                            f"line {number}: has {len(row)} values for {size} columns; every row "
                            "needs as many, and commas cannot both part them and mark decimals"
                        )
                    if len(row) < size and not self.names:
                        raise InputError(f"line {number}: has {len(row)} columns, not {size}")
                    row += [""] * (size - len(row))
                yield Block([n for n, _ in part], list(map(list, zip(*table, strict=True))))

    def words(self) -> Iterator[Block]:
        """Every cell as one column, for a list with any number of words on a line."""
        for first, text in self._body():
            if re.fullmatch(r"(?a)(?:\w++\n)*+", text):
                cells = text.split()
                yield Block(range(first, first + len(cells)), [cells])
            elif rows := self._rows(first, text):
                found = [(n, re.findall(r"[^\s,;]+", row)) for n, row in rows]
                cells = [cell.strip('"') for _, row in found for cell in row]
                yield Block([n for n, row in found for _ in row], [cells])

    def is_unsigned(self, signal: Signal) -> bool:
        """Whether the file says so."""
        return self.radixes.get(signal.column, "").lower().startswith("uns")


def open_sheet(
    path: str | os.PathLike[str],
    limit: int,
    *,
    pairs: bool = False,
    word_lengths: Collection[int] | None = None,
) -> Sheet:
    """Find the header and the separator of a file of at most `limit` bytes.

    `pairs` says that `1,5` is two values, not one. `word_lengths` says that the values are a
    simulator's, in any radix, and how many digits a whole word may have.
    """
    return Sheet(Path(path), limit, pairs, word_lengths)
