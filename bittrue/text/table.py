"""Tables of numbers in text files. What could be read in two ways is an error, never a guess."""

import math
import os
import re
from array import array
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.text.cells import Line, content, separator_of, split
from bittrue.text.files import read_text

MAX_BYTES = 32 << 20

_DECIMAL = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?", re.I | re.A)
_HEX = re.compile(r"[+-]?0x[0-9a-f]{1,13}", re.I)
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity|n/?a|null)", re.I)
#: A number whose mark may be a decimal one, or may part the thousands.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_PAIR = re.compile(r"[+-]?\d+(?:,\d+(?:e[+-]?\d+)?)?", re.I)
_FIX = "correct it, or start the line with # if it is a note"


class Table(NamedTuple):
    names: list[str]  #: from the header row; empty if there is none
    values: NDArray[np.float64]  #: [row, column]


def _looks_numeric(cell: str) -> bool:
    if _HEX.fullmatch(cell) or _NOT_FINITE.fullmatch(cell):
        return True
    digits, letters = sum(map(str.isdigit, cell)), sum(map(str.isalpha, cell))
    return digits >= max(letters, 1) and not re.fullmatch(r"[A-NP-Za-km-z]_?\d+", cell)


def _is_heading(text: str) -> bool:
    """A mistyped first row must not pass for a title, so a title with numbers needs words too."""
    cells = [cell for cell in re.split(r'[\s,;|"]+', text) if cell]
    numeric = [_looks_numeric(cell) for cell in cells]
    return not any(numeric) or (not numeric[0] and bool(re.search(r"[^\W\d_]{2} |: ", text)))


def _separator(rows: list[Line], header: str, pairs: bool) -> str:
    separator = next((s for _, text in rows[:100] if (s := separator_of(text)) != " "), " ")
    if separator != "," or pairs or "," in header:
        return separator
    if not all(_PAIR.fullmatch(text) for _, text in rows):
        return separator
    # No integer is written with a leading zero, so 0,05 has a decimal comma.
    if any(re.search(r",0\d", text) for _, text in rows):
        return " "
    number, text = next(row for row in rows if "," in row[1])
    raise InputError(
        f"line {number}: {text:.40} may be one number with a decimal comma, or two; "
        "use decimal points, or name the two columns in a header row"
    )


def _check_marks(marks: dict[str, tuple[int, str]], settled: bool, separator: str) -> None:
    if len(marks) == 2:
        (_, first), (number, second) = sorted(marks.values())
        raise InputError(
            f"line {number}: {second:.40} and the earlier {first:.40} have different decimal "
            "marks; use one, and no thousands separator"
        )
    # Semicolons come from the locales in which a point parts the thousands.
    for mark, (number, cell) in marks.items():
        if not settled and (mark == "," or separator == ";"):
            raise InputError(
                f"line {number}: in {cell} the {mark!r} may be a decimal mark or part the "
                f"thousands; write {cell}0 or {cell.replace(mark, '')}"
            )


def _number(cell: str) -> float:
    if _DECIMAL.fullmatch(cell):
        return float(cell.replace(",", "."))
    return float(int(cell, 16)) if _HEX.fullmatch(cell) else math.nan


def _check_header(headings: list[Line], names: list[str], columns: int, separator: str) -> None:
    """Refuse what stands just above the numbers if it may be a spoiled row of them."""
    number, text = headings[-1]
    numbers = any(_DECIMAL.fullmatch(name) for name in names[separator == " " :])
    if len(headings) > 1 and columns == 1:
        numbers = bool(_DECIMAL.fullmatch(text.split()[-1]))
    elif len(names) != columns:
        numbers = False
    if numbers or text.startswith("#"):
        raise InputError(
            f"line {number}: {text!r:.40} is neither a header nor a row of numbers; {_FIX}"
        )
    if separator == "," and 1 < len(names) == columns / 2:
        raise InputError(
            f"line {number}: has {len(names)} names over {columns} values; "
            "with decimal commas, part the columns with semicolons"
        )


def _parse(lines: list[Line], pairs: bool, keep: re.Pattern[str] | None) -> Table:
    start = next((n for n, (_, text) in enumerate(lines) if not _is_heading(text)), None)
    if start is None:
        raise InputError("holds no numbers")
    rows, header = lines[start:], lines[start - 1][1] if start else ""
    separator = _separator(rows, header, pairs)
    names, size = split(header, separator), len(split(rows[0][1], separator))
    if start:
        _check_header(lines[:start], names, size, separator)
    # A table may start some columns into its sheet.
    sample = (split(text, separator) for _, text in rows[:100])
    margin = min(next((n for n, cell in enumerate(cells) if cell), 0) for cells in sample)
    kept = [n for n, name in enumerate(names) if keep and keep.fullmatch(name)]
    columns = kept or range(margin, size)
    values, marks, settled = array("d"), dict[str, tuple[int, str]](), False
    for number, text in rows:
        cells = split(text, separator)
        if len(cells) > len(names) if kept else len(cells) != size or any(cells[:margin]):
            raise InputError(
                f"line {number}: has {len(cells)} columns, not {len(names) if kept else size}; "
                "every row needs as many, and commas cannot both part them and mark decimals"
            )
        for column in columns:
            cell = cells[column] if column < len(cells) else ""
            if not math.isfinite(value := _number(cell)):
                cause = f"{cell!r:.40} is not a plain, finite number" if cell else "is empty"
                raise InputError(f"line {number}, column {column + 1}: {cause}; {_FIX}")
            values.append(value)
            if mark := "," if "," in cell else "." if "." in cell else "":
                marks.setdefault(mark, (number, cell))
                settled = settled or not _GROUPED.fullmatch(cell)
    _check_marks(marks, settled, separator)
    names = [names[column] for column in columns] if kept or len(names) == size else []
    return Table(names, np.array(values).reshape(len(rows), -1))


def read_columns(
    path: str | os.PathLike[str], *, pairs: bool = False, keep: re.Pattern[str] | None = None
) -> Table:
    """A table with the names in its header.

    `pairs` says that `1,5` is two values, not one. If any names match `keep`, the other columns
    are passed over, whatever they hold.
    """
    lines = list(content(read_text(path, MAX_BYTES).split("\n")))
    try:
        return _parse(lines, pairs, keep)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_table(path: str | os.PathLike[str]) -> NDArray[np.float64]:
    """The finite numbers of a text file, as [row, column].

    Titles and a header above them, comments and blank lines are passed over. Commas, semicolons,
    tabs or spaces part the columns. Numbers may have decimal commas, or be hexadecimal after 0x.
    """
    return read_columns(path).values
