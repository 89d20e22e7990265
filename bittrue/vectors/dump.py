"""Reads what came back from hardware or a simulator, as the beats of one stream.

How a file is read never depends on the expected values, so no reading can be picked for passing.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.hardware.words import Words, bytes_in, decode_hex, digits_in, from_integers, widened
from bittrue.text.cells import Line, content, separator_of, split
from bittrue.text.files import check_file, detect_encoding, read_text
from bittrue.vectors.manifest import FieldEntry, StreamEntry
from bittrue.vectors.memories import Cells, coe_cells, mif_cells
from bittrue.vectors.signals import HANDSHAKE, Signal, assign_roles
from bittrue.vectors.values import Radix, evident_radix, is_value, named_radix, parse_values

#: Raw binary, and hex with one word of equal length on every line.
MAX_BYTES = 1 << 30
#: Any other text, which is parsed cell by cell.
MAX_TEXT_BYTES = 128 << 20
MAX_COLUMNS = 8192

Values = list[int | None]


@dataclass(frozen=True)
class Reading:
    """What the user says about a dump. All of it is optional."""

    kind: Literal["text", "coe", "mif", "bin"] | None = None
    radix: Radix | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  #: column names, by role
    word_bytes: int | None = None  #: of raw binary
    byte_order: Literal["little", "big"] = "little"


@dataclass(frozen=True)
class Dump:
    words: Words  #: at least as wide as the stream's, and with any bits above those
    unknown: NDArray[np.bool_]  #: beats with an X or a U, or cut short
    lines: Sequence[int] | None  #: where each beat is in a text file
    how: str  #: for people: how the file was understood
    last: NDArray[Any] | None = None  #: tlast, or -1 where it is unknown


def _from_values(values: Values, lines: Sequence[int], stream: StreamEntry, how: str) -> Dump:
    # One absurd word must not widen them all, so bits that are far too high become one.
    longest = max((value.bit_length() for value in values if value), default=0)
    size = min(bytes_in(max(longest, stream.width)), 2 * bytes_in(stream.width) + 8)
    top = 1 << 8 * size - 1
    codes = [value % top | top if value and value >= top else value or 0 for value in values]
    unknown = np.array([value is None for value in values], bool)
    return Dump(from_integers(codes, size), unknown, lines, how)


def _bits(values: Values, width: int) -> Values:
    """Two's complement, if any value is negative and so shows that all are signed.

    One that does not fit gets a bit above `width`, with a gap that no sign extension has.
    """
    if all(value is None or value >= 0 for value in values):
        return values
    half = 1 << width - 1
    return [
        None if value is None else value % (2 * half) | (not -half <= value < half) << width + 1
        for value in values
    ]


def _from_cells(found: Cells, stream: StreamEntry) -> Dump:
    cells, lines, radix = found
    values = parse_values(cells, lines, radix, stream.width)
    return _from_values(_bits(values, stream.width), lines, stream, f"{radix} words")


def _word_list(rows: list[Line], stream: StreamEntry, reading: Reading) -> Dump:
    """The syntax of $readmemh: any number of words on a line, and @ addresses."""
    cells: list[str] = []
    lines: list[int] = []
    for number, text in rows:
        for cell in re.findall(r"[^\s,;]+", text):
            if not cell.startswith("@"):
                cells.append(cell.strip('"'))
                lines.append(number)
            elif parse_values([cell[1:]], [number], "hex", 0) != [len(cells)]:
                raise InputError(
                    f"line {number}: {cell:.40} is not the next address, @{len(cells):x}"
                )
    radix = reading.radix or evident_radix(cells, stream.width) or "hex"
    return _from_cells((cells, lines, radix), stream)


class _Table:
    """Rows of values under a header: a Vivado ILA or SignalTap export, or anyone's CSV."""

    def __init__(self, headings: list[Line], rows: list[Line], names: list[str]) -> None:
        self.names, self.lines = names, [number for number, _ in rows]
        self.radixes: dict[int, Radix | None] = {}
        separator = _separator(rows)
        self.rows = [split(text, separator) for _, text in rows]
        for number, cells in zip(self.lines, self.rows, strict=True):
            if len(cells) > len(names):
                raise InputError(f"line {number}: has {len(cells)} values for {len(names)} columns")
        for _, text in headings:
            cells = split(text, separator)
            if _is_radix_row(text):
                cells = split(re.sub(r"(?i)radix\s*[-:]?\s*(?=\w)", "", text, count=1), separator)
                self.radixes = dict(enumerate(map(named_radix, cells)))
            elif cells and cells[0].endswith("=") and (bus := cells[0][:-1].strip()) in names:
                # SignalTap lists each bus with its bits, and then its radix.
                self.radixes[names.index(bus)] = named_radix(cells[-1])
        if names[0].lower().startswith("time unit"):
            # SignalTap fills the slots that it has not sampled with X.
            self.keep([bool("".join(cells[1:]).strip("Xx")) for cells in self.rows])
        for column, name in enumerate(names):
            if re.search(r"(?i)(^|[/|:._])(a?clk|clock)(_\d+)?$", name) and len(self.rows) > 1:
                # An export that draws its clock has two rows for each sample.
                levels = "".join(cells[column] for cells in self.rows if column < len(cells))
                if len(levels) == len(self.rows) and re.fullmatch(r"1?(01)*0?", levels):
                    self.keep([level == "1" for level in levels])
                    break

    def keep(self, wanted: Sequence[bool]) -> None:
        self.rows = [cells for cells, keep in zip(self.rows, wanted, strict=True) if keep]
        self.lines = [line for line, keep in zip(self.lines, wanted, strict=True) if keep]

    def cells(self, column: int) -> list[str]:
        for number, cells in zip(self.lines, self.rows, strict=True):
            if column >= len(cells) or not cells[column]:
                raise InputError(f"line {number}: has no value for {self.names[column]:.80}")
        return [cells[column] for cells in self.rows]

    def settle_radixes(self, widths: Mapping[int, int], given: Radix | None) -> None:
        """Columns that leave doubt follow the others, if those agree."""
        for column, width in widths.items():
            stated = "decimal" if width == 1 else given or self.radixes.get(column)
            self.radixes[column] = stated or evident_radix(self.cells(column), width)
        others = {self.radixes[column] for column, width in widths.items() if width > 1} - {None}
        for column in widths:
            if self.radixes[column] is None and self.rows:
                if len(others) != 1:
                    raise InputError(
                        f"line {self.lines[0]}: {self.cells(column)[0]:.40} and the rest of "
                        f"{self.names[column]:.80} could be hex or decimal; give --radix"
                    )
                self.radixes[column] = next(iter(others))

    def read(self, signal: Signal, width: int) -> tuple[Values, int]:
        """The bits of a signal in each row, and how many the columns have room for."""
        bits = signal.bits()
        low = min(bits, default=0)
        if bits and (len(bits) < width or max(bits) - low + 1 != len(bits)):
            raise InputError(f"{signal.name:.80} has {len(bits)} bits, and all {width} are needed")
        totals: Values = [0] * len(self.rows)
        for column, lsb, stated in signal.pieces:
            cells, radix, size = self.cells(column), self.radixes[column] or "hex", stated or width
            for row, value in enumerate(_bits(parse_values(cells, self.lines, radix, size), size)):
                if value is None or (total := totals[row]) is None:
                    totals[row] = None
                    continue
                if stated and value >> size:
                    raise InputError(
                        f"line {self.lines[row]}: {cells[row]:.40} does not fit the {size} bits "
                        f"of {self.names[column]:.80} as a {radix} number"
                    )
                totals[row] = total | value << lsb - low
        # Only digits that stand for bits can show a width that the name does not state.
        return totals, len(bits) or (width if radix == "decimal" else 0)


def _field_bits(value: int, entry: FieldEntry, room: int, spill: int) -> int:
    """A field in its place. Its column may be wider, but only by zeros or copies of the sign."""
    upper = value >> entry.width - 1
    room = room or 4 * digits_in(value.bit_length())
    extended = entry.signed and room >= entry.width and upper == (1 << room - entry.width + 1) - 1
    return (value % (1 << entry.width)) << entry.lsb | (0 if upper <= 1 or extended else spill)


def _from_table(table: _Table, stream: StreamEntry, reading: Reading) -> Dump:
    roles = assign_roles(table.names, stream, reading.columns)
    widths = {"tdata": stream.width} | {entry.name: entry.width for entry in stream.fields}
    widths |= dict.fromkeys(HANDSHAKE, 1)

    def read(*names: str) -> list[tuple[Values, int]]:
        pieces = {p.column: p.width or widths[n] for n in names for p in roles[n].pieces}
        table.settle_radixes(pieces, reading.radix)
        return [table.read(roles[name], widths[name]) for name in names]

    # A row whose handshake is unknown may have been a beat, so it counts as an unknown one.
    flags = [values for values, _ in read(*(r for r in ("tvalid", "tready") if r in roles))]
    moved = [[column[row] for column in flags] for row in range(len(table.rows))]
    table.keep([0 not in flags for flags in moved])
    values: Values = [0 if set(flags) <= {1} else None for flags in moved if 0 not in flags]
    if "tdata" in roles:
        words = read("tdata")[0][0]
        values = [
            None if known is None else word for known, word in zip(values, words, strict=True)
        ]
    else:
        columns = read(*(entry.name for entry in stream.fields))
        for entry, (column, room) in zip(stream.fields, columns, strict=True):
            values = [
                None
                if word is None or value is None
                else word | _field_bits(value, entry, room, 1 << stream.width)
                for word, value in zip(values, column, strict=True)
            ]
    how = ", ".join(
        f"{role} = {signal.name:.80}"
        + ("" if role in HANDSHAKE else f" ({table.radixes[signal.pieces[0].column]})")
        for role, signal in roles.items()
    )
    dump = _from_values(values, table.lines, stream, f"columns {how}")
    if "tlast" not in roles:
        return dump
    last = [value if value in (0, 1) else -1 for value in read("tlast")[0][0]]
    return Dump(dump.words, dump.unknown, dump.lines, dump.how, np.array(last, np.int8))


def _is_radix_row(text: str) -> bool:
    return bool(re.match(r'(?i)"?radix\b', text))


def _is_heading(text: str) -> bool:
    """A spoiled first word must not pass for a title, so a heading needs a word of its own."""
    cells = [cell.strip('"') for cell in re.findall(r"[^\s,;]+", text)]
    values = [is_value(cell.removeprefix("@")) for cell in cells]
    if not cells or 2 * sum(values) + (values[0] and cells[0][:1].isdigit()) > len(cells):
        return False
    words = (cell for cell, value in zip(cells, values, strict=True) if not value)
    return any(re.search(r"[^\W\d_]{3}|^[^\W\d]+($|\[)", word) for word in words)


def _separator(rows: list[Line]) -> str:
    return next((s for _, text in rows[:100] if (s := separator_of(text)) != " "), " ")


def _from_text(text: str, stream: StreamEntry, reading: Reading) -> Dump:
    if "/*" in text and "*/" in text:
        text = re.sub(r"(?s)/\*.*?(\*/|$)", lambda comment: "\n" * comment[0].count("\n"), text)
    lines = list(content(text.split("\n")))
    if lines and re.fullmatch(r":[0-9A-Fa-f]{10,}", lines[0][1]):
        raise InputError("is Intel HEX; export the memory as MIF, or as one hex word a line")
    start = next((n for n, (_, row) in enumerate(lines) if not _is_heading(row)), len(lines))
    headings, rows = lines[:start], lines[start:]
    if not rows:
        return _from_values([], [], stream, "text with no values")
    separator = _separator(rows)
    cells = split(rows[0][1], separator)
    header = next((row for _, row in reversed(headings) if not _is_radix_row(row)), "")
    names = split(header, separator)
    if len(names) > MAX_COLUMNS:
        raise InputError(f"has {len(names):,} columns; the limit is {MAX_COLUMNS:,}")
    whole_words = all(len(cell) >= digits_in(stream.width) or cell[:1] == "@" for cell in cells)
    several = len(cells) > 1 and not whole_words
    stated = reading.columns or any(_is_radix_row(row) for _, row in headings)
    if not (several or stated):
        return _word_list(rows, stream, reading)
    # A title over rows with blanks between their values may happen to have as many words.
    if len(names) < len(cells) or (separator == " " and len(names) > len(cells)):
        names = [str(number + 1) for number in range(len(cells))]
        if len(cells) == len(stream.fields) and not reading.columns:
            names = [entry.name for entry in stream.fields]
    return _from_table(_Table(headings, rows, names), stream, reading)


def _from_binary(data: bytes, stream: StreamEntry, reading: Reading) -> Dump:
    size = reading.word_bytes or bytes_in(stream.width)
    if size < bytes_in(stream.width):
        raise InputError(f"--word-bytes: {size} is too few for a word of {stream.width} bits")
    words = np.frombuffer(data + bytes(-len(data) % size), np.uint8).reshape(-1, size)
    unknown = np.arange(len(words)) >= len(data) // size
    how = f"raw binary, {size} bytes a word, {reading.byte_order}-endian"
    return Dump(words[:, ::-1] if reading.byte_order == "big" else words, unknown, None, how)


def _kind(path: Path, head: bytes) -> str:
    suffix = path.suffix.lower().removeprefix(".")
    if suffix in ("coe", "mif"):
        return suffix
    if suffix in ("bin", "raw"):
        # $writememb's output is often called .bin too.
        return "text" if re.fullmatch(rb"(//.*\n|[01xz]{2,}\r?\n)+[01xz/]*.*", head) else "bin"
    return "bin" if "\0" in head.decode(detect_encoding(head), errors="replace") else "text"


def _read(path: Path, stream: StreamEntry, reading: Reading) -> Dump:
    check_file(path, MAX_BYTES)
    with path.open("rb") as file:
        head = file.read(1 << 14)
    kind = reading.kind or _kind(path, head)
    if kind == "bin":
        return _from_binary(path.read_bytes(), stream, reading)
    if reading.word_bytes or reading.byte_order != "little":
        raise InputError("is text, to which --word-bytes and --byte-order do not apply")
    first = decode_hex(head[: head.find(b"\n") + 1])
    plain = first is not None and len(head.split()[0]) != stream.width
    if kind == "text" and plain and reading.radix in (None, "hex") and not reading.columns:
        words = decode_hex(path.read_bytes())
        if words is not None:
            words = widened(words, bytes_in(stream.width))
            return Dump(words, np.zeros(len(words), bool), range(1, len(words) + 1), "hex words")
    text = read_text(path, MAX_TEXT_BYTES)
    if kind == "text":
        return _from_text(text, stream, reading)
    return _from_cells((coe_cells if kind == "coe" else mif_cells)(text), stream)


def read_dump(path: Path, stream: StreamEntry, reading: Reading) -> Dump:
    try:
        return _read(path, stream, reading)
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
