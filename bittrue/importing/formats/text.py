"""Text: columns of I and Q, a logic analyser's export, or complex numbers such as 3-4i."""

import re
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.importing.arrays import Array, from_array
from bittrue.importing.recording import Channel, Layout, Place, Word, scratch_file
from bittrue.text.binding import Binder, parse_choices
from bittrue.text.cells import split, uncommented
from bittrue.text.channels import bind_channels
from bittrue.text.files import read_pieces
from bittrue.text.header import Header
from bittrue.text.names import TERMS, Signal
from bittrue.text.sheet import Sheet, open_sheet
from bittrue.text.table import MAX_BYTES, MAX_NUMBERS, read_numbers

_NUMBER = r"(?:\d{1,400}+(?:[.,]\d{1,400}+|\.)?+|\.\d{1,400}+)(?:e[+-]?\d{1,4}+)?+"
#: The blanks within one number, as MATLAB prints it, and NumPy's +- before a negative part.
_LOOSE = re.compile(rf"(?<=[\d.]) {{0,8}}(?:\+ ?(?=-))?([+-]) {{0,8}}({_NUMBER}) ?\*?[ij]\b", re.I)
_BRACKETS = re.compile(r"\(([-+.\de]{1,900}[ij])\)", re.I)
_COMPLEX = re.compile(rf"(?:([+-]?{_NUMBER})(?=[+-]|$))?(?:([+-]?{_NUMBER})[ij])?", re.I)
_UNRECORDED = re.compile(r"\s*+-?\d++\s*+,(?:\s*+X++h?\s*+,?)++\s*+", re.I)
_TOP_LINES = 2100
_NUMBERED = "its first row, {}, is read as a sample; if it numbers the columns, name them instead"


def _tidied(text: str) -> str:
    return _BRACKETS.sub(r"\1", _LOOSE.sub(r"\1\2j", text.replace("\u2212", "-")))


def _has_complex(path: Path) -> bool:
    """Whether the first rows hold a number with both parts."""
    lines = (line for text in read_pieces(path, MAX_BYTES) for line in text.split("\n"))
    rows = (uncommented(line)[0][:4000] for line in islice(lines, _TOP_LINES))
    return any(_LOOSE.search(row) for row in rows if re.match(r'[\s"(+.-]*\d', row))


def _complex(cell: str, line: int) -> complex:
    match = _COMPLEX.fullmatch(cell)
    if not cell or not match or re.search(r"(?<![\d.])[1-9]\d{0,2},\d{3}(?!\d)", cell):
        raise InputError(
            f"line {line}: {cell!r:.40} is not plainly a complex number such as 3-4.5i"
        )
    return complex(*(float((part or "0").replace(",", ".")) for part in match.groups()))


def _complex_columns(sheet: Sheet, columns: list[int]) -> NDArray[np.complex128]:
    pieces, count = [], 0
    for block in sheet.blocks():
        if (count := count + 2 * len(block.lines) * len(columns)) > MAX_NUMBERS:
            raise InputError(f"has over {MAX_NUMBERS:,} numbers, which is the limit")
        pieces.append(
            np.array([list(map(_complex, block.columns[n], block.lines)) for n in columns])
        )
    return np.concatenate(pieces, axis=1).T


def _binder(header: Header, layout: Layout) -> Binder:
    binder = Binder(header, parse_choices(layout.columns))
    if binder.chosen:
        return binder
    if not any({"i", "q"} & set(signal.words) for signal in binder.free):
        # Nothing else is there, so a column named as a reference is the recording.
        binder.free = list(binder.signals)
    words = {word for signal in binder.signals for word in signal.words}
    silent = TERMS.isdisjoint(words) and {"left", "right", "plus", "minus"}.isdisjoint(words)
    if layout.channels > 1 and silent and header.size == 2 * layout.channels:
        # --channels states the order, and no name says otherwise.
        return Binder(replace(header, names=[]), {})
    return binder


def _run(path: Path, values: NDArray[np.float64], word: Word, place: Place) -> Channel:
    def fetch(_: slice, part: slice) -> NDArray[np.float64]:
        return values[None, part]

    return Channel(path, 1, len(values), fetch, word, values.ndim == 1, place=place)


def _read_complex(path: Path, layout: Layout, stack: ExitStack) -> list[Channel]:
    tidy = scratch_file(stack)
    with tidy.open("w", encoding="utf-8") as file:
        file.writelines(map(_tidied, read_pieces(path, MAX_BYTES)))
    sheet = open_sheet(tidy, 2 * MAX_BYTES, pairs=True)
    if layout.split_iq or not sheet.first:
        raise InputError("holds complex numbers, so --split-iq does not apply")
    for note in sheet.notes:
        if not note.commented and _LOOSE.search(note.text):
            raise InputError(
                f"line {note.line}: {note.text!r:.40} is neither a header nor a row of numbers"
            )
    if sheet.names:
        # Each complex column stands for two, NAME_i and NAME_q, which are bound like any others.
        rows = [split(text, sheet.separator) for _, text in sheet.sample]
        found = sorted({n for row in rows for n, cell in enumerate(row) if cell[-1:] in ("i", "j")})
        found = [n for n in found if n < sheet.size]
        names = [f"{sheet.names[n]}_{part}" for n in found for part in "iq"]
        bound = bind_channels(_binder(Header(names, len(names)), layout))
        if any((c.i.column % 2, c.q.column - c.i.column) != (0, 1) for c in bound):
            raise InputError("--column: I and Q must be the _i and the _q of one complex column")
        values = _complex_columns(sheet, [found[c.i.column // 2] for c in bound])
        places = [(c.swath, c.antenna) for c in bound]
    else:
        values = _complex_columns(sheet, list(range(sheet.size)))
        places = [(None, None)] * sheet.size
        if sheet.size != layout.channels:
            if layout.channels > 1 or (sheet.size <= 4 and not layout.transpose):
                raise InputError(
                    f"has {sheet.size} complex columns and no header; give --channels {sheet.size} "
                    "if they are channels, or --transpose if they are lines"
                )
            return from_array(path, Array.held(values), layout)
    pairs = np.stack([values.real, values.imag], axis=-1)
    return [_run(path, pairs[:, n], Word(), place) for n, place in enumerate(places)]


def _word(sheet: Sheet, i: Signal, q: Signal) -> Word:
    words = {
        Word(s.width, "unsigned" if sheet.is_unsigned(s) and not s.part else None) for s in (i, q)
    }
    if len({word.coding for word in words}) > 1:
        raise InputError(f"only one of {i.name:.80} and {q.name:.80} is unsigned")
    return words.pop() if len(words) == 1 else Word(None, words.pop().coding)


def _read_part(path: Path, sheet: Sheet, binder: Binder, layout: Layout) -> list[Channel]:
    """I or Q alone: one column, or with no header a row for each line."""
    binder.allow(["i", "q", "tvalid", "tready", "clock"])
    if not sheet.names and sheet.size > 1 and not binder.given:
        return from_array(path, Array.held(read_numbers(sheet, binder.signals)), layout)
    said = [part for part in "iq" if any(part in signal.words for signal in binder.free)]
    if len(said) > 1 and not binder.given:
        raise InputError("holds both I and Q, so --split-iq does not apply")
    signal = binder.only(next(iter(binder.given.keys() & {"i", "q"}), (*said, "i")[0]))
    values = read_numbers(sheet, [signal], binder)[:, 0]
    channel = _run(path, values, _word(sheet, signal, signal), (None, None))
    return [replace(channel, variable=signal.name if said else "")]


def _recorded_rows(path: Path, stack: ExitStack) -> Path:
    """A copy of a SignalTap export without the rows of X before and after what it recorded."""
    copy, started, waiting = scratch_file(stack), False, 0
    with copy.open("w", encoding="utf-8") as file:
        for text in read_pieces(path, MAX_BYTES):
            for line in text.splitlines(keepends=True):
                if _UNRECORDED.fullmatch(line):
                    waiting += started
                    line = "\n"
                elif re.match(r"\s*-?\d+\s*,", line):
                    if waiting:
                        raise InputError(f"has {waiting:,} rows of X among its samples")
                    started = True
                file.write(line)
    return copy


def read_text_file(path: Path, layout: Layout, stack: ExitStack) -> list[Channel]:
    if _has_complex(path):
        return _read_complex(path, layout, stack)
    sheet = open_sheet(path, MAX_BYTES, pairs=not layout.split_iq)
    if sheet.names and sheet.names[0].lower().startswith("time unit"):
        sheet = open_sheet(_recorded_rows(path, stack), 2 * MAX_BYTES, pairs=True)
    if not sheet.first:
        raise InputError("holds no numbers")
    binder = _binder(sheet.header, layout)
    for signal in binder.signals if layout.radix else ():
        for piece in signal.pieces:
            sheet.radixes.setdefault(piece.column, str(layout.radix))
    if layout.split_iq:
        return _read_part(path, sheet, binder, layout)
    if layout.transpose:
        raise InputError("holds columns of I and Q, to which --transpose does not apply")
    bound = bind_channels(binder, layout.channels if layout.channels > 1 else None)
    signals = [signal for channel in bound for signal in (channel.i, channel.q)]
    values = read_numbers(sheet, signals, binder).reshape(-1, len(bound), 2)
    first, *others = (
        _run(path, values[:, n], _word(sheet, c.i, c.q), (c.swath, c.antenna))
        for n, c in enumerate(bound)
    )
    if not sheet.names and sheet.first == [str(n) for n in range(sheet.size)]:
        first = replace(first, notes=(_NUMBERED.format(", ".join(sheet.first)),))
    return [first, *others]
