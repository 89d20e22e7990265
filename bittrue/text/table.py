"""Tables of numbers in text files. What could be read in two ways is an error, never a guess."""

import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.text.binding import Binder
from bittrue.text.cells import split
from bittrue.text.files import naming
from bittrue.text.logic import Bus, collect, read_beats, settle_radixes
from bittrue.text.names import CONTROL, OTHERS, Signal, words_of
from bittrue.text.sheet import Sheet, open_sheet
from bittrue.text.values import Column, named_radix

MAX_BYTES = 128 << 20
#: Each number takes 8 bytes of memory, however short it is in the file.
MAX_NUMBERS = 1 << 26

Floats = NDArray[np.float64]

_DECIMAL = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?", re.I | re.A)
_HEX = re.compile(r"[+-]?0x[0-9a-f]{1,13}", re.I)
#: A number whose mark may be a decimal one, or may part the thousands.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_FIX = "correct it, or start the line with # if it is a note"
#: Each unit that a header may state, with its other spellings.
_UNITS = {
    **{"s": "s sec secs second seconds", "m": "m metre metres meter meters", "dB": "db dbi"},
    **{"degrees": "deg degree degrees °"},
    "other": "ms us ns min minutes h hours day days km cm mm ft feet rad radians linear",
}


class Quantity(NamedTuple):
    """A column that a table of physical values may have."""

    name: str
    unit: str = ""  #: a key of `_UNITS`. A header that states another is refused
    also: str = ""  #: other words that name it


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


def _check_top(sheet: Sheet) -> None:
    """Refuse what stands just above the numbers if it may be a spoiled row of them."""
    if not sheet.first:
        raise InputError("holds no numbers")
    headings, columns = [note for note in sheet.notes if not note.commented], len(sheet.first)
    if not headings:
        return
    number, text = headings[-1].line, headings[-1].text.strip(" ")
    names = split(text, sheet.separator)
    numbers = any(_DECIMAL.fullmatch(name) for name in names[sheet.separator == " " :])
    if len(headings) > 1 and columns == 1:
        numbers = bool(_DECIMAL.fullmatch(text.split()[-1]))
    elif len(names) != columns:
        numbers = False
    if numbers or text.startswith("#"):
        raise InputError(
            f"line {number}: {text!r:.40} is neither a header nor a row of numbers; {_FIX}"
        )
    if sheet.separator == "," and 1 < len(names) == columns / 2:
        raise InputError(
            f"line {number}: has {len(names)} names over {columns} values; "
            "with decimal commas, part the columns with semicolons"
        )


class _Decimals:
    """Reads columns of one table, which must agree on their decimal mark."""

    def __init__(self) -> None:
        self.marks: dict[str, tuple[int, str]] = {}
        self.settled = False

    def read(self, column: Column, place: int) -> Iterator[list[float]]:
        for lines, cells in column:
            known = {cell: _number(cell) for cell in dict.fromkeys(cells)}
            for cell, value in known.items():
                if not math.isfinite(value):
                    cause = f"{cell!r:.40} is not a plain, finite number" if cell else "is empty"
                    line = lines[cells.index(cell)]
                    raise InputError(f"line {line}, column {place + 1}: {cause}; {_FIX}")
                if mark := "," if "," in cell else "." if "." in cell else "":
                    if mark not in self.marks:
                        self.marks[mark] = lines[cells.index(cell)], cell
                    self.settled = self.settled or not _GROUPED.fullmatch(cell)
            yield list(map(known.__getitem__, cells))


def _codes(sheet: Sheet, bus: Bus) -> Iterator[list[int]]:
    """A bus in two's complement, unless the file shows it as unsigned."""
    signal, done = bus.signal, 0
    whole = not signal.part and len(signal.pieces) == 1
    half = 0 if whole and sheet.is_unsigned(signal) else 1 << bus.width - 1
    for values in bus.blocks():
        if None in values:
            line = bus.columns[signal.column].line(done + values.index(None))
            raise InputError(f"line {line}: {signal.name:.80} is unknown (X or U)")
        done += len(values)
        yield [(value or 0) - 2 * ((value or 0) & half) for value in values]


def _bus(sheet: Sheet, columns: dict[int, Column], signal: Signal) -> Bus | None:
    """None for a column of plain numbers."""
    radix = named_radix(sheet.radixes.get(signal.column, ""))
    if signal.width and not signal.part and len(signal.pieces) == 1:
        radix = radix or columns[signal.column].evident_radix(signal.width)
    if not signal.part and len(signal.pieces) == 1 and radix in (None, "decimal"):
        return None
    if not signal.width or signal.width > 53:
        raise InputError(
            f"{signal.name:.80} needs a width of up to 53 bits to be read as a signed number; "
            f"give its bits, as in {signal.name:.80}[11:0]"
        )
    bus = Bus(columns, signal, signal.width, sheet.radixes)
    settle_radixes([bus], None)
    return bus


def read_numbers(sheet: Sheet, signals: Sequence[Signal], binder: Binder | None = None) -> Floats:
    """[row, signal]. With a `binder`, only the rows in which any valid and ready are 1."""
    _check_top(sheet)
    if binder is None:
        columns = collect(sheet, signals)
    else:
        columns, unsure, _ = read_beats(sheet, binder, signals)
        if unsure.any():
            line = columns[signals[0].column].line(int(unsure.argmax()))
            raise InputError(f"line {line}: its valid or ready is neither 0 nor 1")
    count = len(columns[signals[0].column])
    if not count:
        raise InputError("has no row in which valid and ready are 1")
    if count * len(signals) > MAX_NUMBERS:
        raise InputError(f"has {count * len(signals):,} numbers; the limit is {MAX_NUMBERS:,}")
    values, decimals = np.empty((count, len(signals))), _Decimals()
    for n, signal in enumerate(signals):
        bus, start = _bus(sheet, columns, signal), 0
        blocks = _codes(sheet, bus) if bus else decimals.read(columns[signal.column], signal.column)
        for block in blocks:
            values[start : start + len(block), n] = block
            start += len(block)
    _check_marks(decimals.marks, decimals.settled, sheet.separator)
    return values


def open_table(path: str | os.PathLike[str]) -> tuple[Sheet, Binder]:
    """A table that no option applies to, without the empty columns that it may start with."""
    sheet = open_sheet(path, MAX_BYTES)
    _check_top(sheet)
    binder = Binder(sheet.header)
    rows = (split(text, sheet.separator) for _, text in sheet.sample)
    margin = min(next((n for n, cell in enumerate(row) if cell), 0) for row in rows)
    binder.signals = [signal for signal in binder.signals if signal.column >= margin]
    # Nothing is compared with these tables, so "reference" is a name like any other.
    binder.free = binder.listed = list(binder.signals)
    return sheet, binder


def read_table(path: str | os.PathLike[str]) -> Floats:
    """Every column of a text file, whatever its name, as [row, column]."""
    with naming(path):
        sheet, binder = open_table(path)
        return read_numbers(sheet, binder.signals)


def _check_unit(signal: Signal, quantity: Quantity) -> None:
    said = {signal.unit.lower(), *re.split(r"[\W_]+", signal.name.lower())[1:]}
    for unit, spellings in _UNITS.items():
        if quantity.unit not in ("", unit) and (wrong := said & set(spellings.split())):
            raise InputError(
                f"{signal.name:.80} is in {min(wrong)}, and the {quantity.name} must be in "
                f"{quantity.unit}; convert it"
            )


def _by_name(binder: Binder, layouts: Sequence[Sequence[Quantity]]) -> list[Signal]:
    quantities = {quantity.name: quantity for layout in layouts for quantity in layout}
    found: dict[str, Signal] = {}
    for name, quantity in quantities.items():
        # Its own name goes before any other, and a column with another's own name is that one's.
        free = [s for s in binder.signals if (quantities.keys() - {name}).isdisjoint(s.words)]
        also = set(words_of(quantity.also))
        own = [signal for signal in free if name in signal.words]
        others = [s for s in free if also & {*s.words[:1], *s.words[-1:], s.unit.lower()}]
        if signal := binder.single(name, own or [s for s in others if s not in found.values()]):
            found[name] = signal
    whole = [layout for layout in layouts if all(q.name in found for q in layout)]
    layout = max(whole, key=len, default=layouts[0])
    # A further column under a name that is not understood may be one that was meant to be read.
    spare = [s for s in binder.signals if s not in found.values() and OTHERS.isdisjoint(s.words)]
    longer = [other for other in layouts if len(other) == len(binder.signals) > len(layout)]
    if not whole or (spare and longer and len(longer[0]) == len(layout) + 1):
        names = [q.name for q in (longer[0] if whole else layout) if q.name not in found]
        raise binder.missing(names)
    for quantity in layout:
        _check_unit(found[quantity.name], quantity)
    return [found[quantity.name] for quantity in layout]


def read_quantities(path: str | os.PathLike[str], *layouts: Sequence[Quantity]) -> Floats:
    """[row, quantity] of the longest layout that the header names, in the layout's order.

    With no header, the layout is the one with as many quantities as there are columns.
    """
    with naming(path):
        sheet, binder = open_table(path)
        if sheet.names:
            return read_numbers(sheet, _by_name(binder, layouts))
        sizes: Mapping[int, list[str]] = {len(one): [q.name for q in one] for one in layouts}
        if len(binder.signals) not in sizes:
            wanted = " or ".join(f"{size} ({', '.join(names)})" for size, names in sizes.items())
            raise InputError(f"has {len(binder.signals)} columns, not {wanted}")
        return read_numbers(sheet, list(binder.by_position(sizes[len(binder.signals)]).values()))


def read_list(path: str | os.PathLike[str], quantity: Quantity) -> Floats:
    """The numbers of one quantity: a column under any name but another's, or a single row."""
    with naming(path):
        sheet, binder = open_table(path)
        signals = binder.signals
        if sheet.names and len(signals) > 1:
            signals = _by_name(binder, [[quantity]])
        elif sheet.names:
            own = set(words_of(f"{quantity.name} {quantity.also}"))
            words = set(signals[0].words)
            if not words & own and words & (CONTROL | OTHERS | {"i", "q"}):
                raise binder.missing([quantity.name])
            _check_unit(signals[0], quantity)
        values = read_numbers(sheet, signals)
        if min(values.shape) > 1:
            raise InputError(f"the {quantity.name} needs one column, but there are {len(signals)}")
        return values.ravel()
