"""Values, as simulators, logic analysers and spreadsheets spell them."""

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import compress
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError

Radix = Literal["hex", "decimal", "binary", "octal"]
RADIXES: tuple[Radix, ...] = get_args(Radix)
Values = list[int | None]  #: None where a digit is unknown

_BASES: dict[str, int] = {"hex": 16, "decimal": 10, "binary": 2, "octal": 8}
_LETTERS: dict[str, Radix] = {"h": "hex", "x": "hex", "d": "decimal", "b": "binary", "o": "octal"}
_DIGITS = {
    "hex": re.compile(r"[0-9a-f]{1,20000}"),
    "decimal": re.compile(r"[+-]?[0-9]{1,4000}"),
    "binary": re.compile(r"[01]{1,80000}"),
    "octal": re.compile(r"[0-7]{1,30000}"),
}
#: Three decimals alone may be thousands.
_REAL = re.compile(r"[+-]?\d{1,400}(?:[.,](?!\d{3}$)\d{0,400})?(?:e[+-]?\d{1,3})?", re.A)
#: Verilog's 48'h…, VHDL's x"…", and a trailing h.
_MARKED = re.compile(r"(-?)\d*'s?([hdbo])(.+)|()\d*([xbo])\"(.+?)\"?|()()([0-9a-fxuzw]+)h")
_UNKNOWN = re.compile(
    r"(?=.*[xuzw?*])[0-9a-fxuzw?*-]+|(?=.+-|-$)[01lh-]+|(?=.*--)[0-9a-f-]+|(?=.*[xuzw])[01lhxuzw-]+"
    r"|[+-]?(?:nan|inf)|n/a|none|null|undef(?:ined)?|unknown"
)
_VALUE = re.compile(r"[+-]?[0-9a-fxuzw_]+(?:[.,]\d*)?(?:e[+-]\d+)?|[01lh]+|'.'|true|false")
_LEVELS = {"true": "1", "false": "0", "st1": "1", "st0": "0", "stx": "x", "h": "1", "l": "0"}
_WEAK = str.maketrans("lh", "01")


def is_value(cell: str) -> bool:
    """Whether a cell could be a value in some radix."""
    return any(pattern.fullmatch(cell.lower()) for pattern in (_VALUE, _MARKED, _UNKNOWN))


def looks_numeric(cell: str) -> bool:
    """Whether a cell is a number, or a spoiled one, and not a name."""
    if re.fullmatch(r"(?i)[+-]?(?:0x[0-9a-f]+|nan|inf|infinity|n/?a|null)", cell):
        return True
    digits, letters = sum(map(str.isdigit, cell)), sum(map(str.isalpha, cell))
    name = re.fullmatch(r"[A-NP-Za-km-z]_?\d+|[^\W\d]\w*\[[\d:.]+\]|[a-zA-Z]+\d+_?[IQiq]", cell)
    return digits >= max(letters, 1) and not name


def named_radix(name: str) -> Radix | None:
    """The radix that a vendor's file calls `name`."""
    for pattern, radix in zip(("hex", "uns|sign|dec|two", "bin", "oct"), RADIXES, strict=True):
        if re.match(pattern, name.strip(), re.IGNORECASE):
            return radix
    return None


def parse_value(cell: str, radix: Radix, bare_length: int = 0) -> int | None:
    """A cell's value, or None if it has an unknown digit. Raises ValueError for anything else.

    In a cell of `bare_length` characters, 0x is a 0 and an unknown digit.
    """
    text, base = cell.lower().replace("_", ""), radix
    if _DIGITS[radix].fullmatch(text):
        return int(text, _BASES[radix])
    if len(text) == 3 and text[0] == text[2] == "'":
        text = text[1]
    if text.startswith("0x") and radix != "binary":
        if len(text) != bare_length:
            text, base = text[2:] or "x", "hex"
    elif radix == "binary" and text.startswith("0b"):
        text = text[2:]
    elif radix == "binary" and re.fullmatch(r"[01lh]+", text) and not re.fullmatch("[01]+h", text):
        text = text.translate(_WEAK)
    elif marked := _MARKED.fullmatch(text):
        sign, letter, text = (group for group in marked.groups() if group is not None)
        base = _LETTERS[letter or "h"]
        text = sign + text
    if _DIGITS[base].fullmatch(text):
        return int(text, _BASES[base])
    if base == "decimal" and _REAL.fullmatch(text):
        number = Decimal(text.replace(",", "."))
        if number == int(number):
            # 1.23457E+11 is how a spreadsheet shows a number whose last digits it has dropped.
            if int(number.as_tuple().exponent) > 0 and len(number.as_tuple().digits) > 3:
                raise ValueError("has lost its last digits to its exponent; write them all")
            return int(number)
    elif _UNKNOWN.fullmatch(text):
        return None
    raise ValueError(f"is not a whole {base} number; correct it, or give the right --radix")


def _level(cell: str) -> int | None:
    return parse_value(_LEVELS.get(cell.lower(), cell), "decimal")


class Column:
    """The cells of a column with their lines, in about as much memory as they have in the file."""

    def __init__(self, name: str, blocks: Iterable[tuple[Sequence[int], list[str]]] = ()) -> None:
        self.name = name
        self._blocks: list[tuple[Sequence[int], str]] = []
        for lines, cells in blocks:
            self.add(lines, cells)

    @classmethod
    def of_text(cls, name: str, text: str) -> "Column":
        """Cells with spaces between them, numbered from 0."""
        column = cls(name)
        for piece in re.finditer(r"\S.{0,200000}\S*", text):
            cells = piece[0].split()
            column.add(range(len(column), len(column) + len(cells)), cells)
        return column

    def add(self, lines: Sequence[int], cells: list[str]) -> None:
        if cells:
            kept = lines if isinstance(lines, range | array) else array("i", lines)
            self._blocks.append((kept, "\n".join(cells)))

    def __len__(self) -> int:
        return sum(len(lines) for lines, _ in self._blocks)

    def __iter__(self) -> Iterator[tuple[Sequence[int], list[str]]]:
        return ((lines, text.split("\n")) for lines, text in self._blocks)

    def line(self, row: int) -> int:
        for lines, _ in self._blocks:
            if row < len(lines):
                return lines[row]
            row -= len(lines)
        raise IndexError(row)

    def take(self, wanted: NDArray[np.bool_]) -> "Column":
        """Some of the rows."""
        taken, start = Column(self.name), 0
        for lines, text in self._blocks:
            keep, start = wanted[start : start + len(lines)], start + len(lines)
            if keep.all():
                taken._blocks.append((lines, text))
            elif keep.any():
                flags = keep.tolist()
                taken.add(list(compress(lines, flags)), list(compress(text.split("\n"), flags)))
        return taken

    def _any(self, pattern: str) -> bool:
        return any(re.search(pattern, f"\n{text}\n", re.I) for _, text in self._blocks)

    @cached_property
    def negative(self) -> bool:
        return self._any(r"\n-(?=[\d.,'hds]*[1-9])\d[^\n-]*(?:e-\d+)?\n")

    @cached_property
    def _lengths(self) -> set[int]:
        """Of the cells that have any known digit."""
        known = (cell for _, cells in self for cell in set(cells) if cell.strip("xXuUzZ-?"))
        return {len(cell) - cell.count("_") for cell in known}

    def room(self, radix: Radix) -> int | None:
        """How many bits the cells show, if they all have as many plain digits."""
        bits = {"hex": 4, "binary": 1}.get(radix)
        return bits * max(self._lengths) if bits and self._uniform else None

    @cached_property
    def _uniform(self) -> bool:
        return len(self._lengths) == 1 and not self._any(r"['\"]|h\n|\n0x")

    def evident_radix(self, width: int) -> Radix | None:
        """The radix of `width`-bit values, if their spelling leaves no doubt."""
        lengths = self._lengths or {width}
        size = max(lengths)
        # Bits may be padded to a lane. No hex or decimal number has that many digits.
        bits = len(lengths) == 1 and size >= width
        if width == 1 or (bits and not self._any(r"[^01xuzwlh?_\n-]")):
            return "binary"
        if not self._any(r"\n(?!0b[01_]{3}|\Z)") and size != -(-width // 4):
            return "binary"
        if self.negative or self._any(r"\d[.,]\d|e[+-]\d"):
            return "decimal"
        padded = lengths == {-(-width // 4)} or (len(lengths) == 1 and size in (8, 16))
        if self._any(r"\n(?!nan\n)[^\n]*[a-f'h]|\n0x") or (padded and self._any(r"\n0")):
            return "hex"
        return None

    def values(self, radix: Radix, width: int) -> Iterator[Values]:
        """Each block's values."""
        # Unless all have it, the 0x of a word of just the right length is a 0 and an unknown digit.
        bare_length = -(-width // 4) if self._any(r"\n(?!0x|\Z)") else 0
        for lines, cells in self:
            known = dict.fromkeys(cells)
            for cell in known:
                try:
                    known[cell] = parse_value(cell, radix, bare_length)
                except ValueError as error:
                    cause = f"{cell!r:.40} {error}" if cell else f"has no value for {self.name:.80}"
                    raise InputError(f"line {lines[cells.index(cell)]}: {cause}") from None
            yield list(map(known.__getitem__, cells))

    def bits(self, radix: Radix, width: int) -> Iterator[Values]:
        """The same in two's complement, if any is negative and so shows that all are signed.

        One that does not fit gets a bit above `width`, with a gap that no sign extension has.
        """
        half = 1 << width - 1
        for values in self.values(radix, width):
            if not self.negative:
                yield values
                continue
            yield [
                None if v is None else v % (2 * half) | (not -half <= v < half) << width + 1
                for v in values
            ]

    def is_flag(self) -> bool:
        """Whether every cell is 0, 1 or unknown."""
        for _, cells in self:
            for cell in set(cells):
                try:
                    if _level(cell) not in (0, 1, None):
                        return False
                except ValueError:
                    return False
        return True

    def levels(self) -> NDArray[np.int8]:
        """A flag in each row: 0, 1, or -1 for anything else."""
        parts = [np.zeros(0, np.int8)]
        for lines, cells in self:
            known = {}
            for cell in dict.fromkeys(cells):
                try:
                    value = _level(cell)
                except ValueError:
                    what = f"{cell!r:.40} is no level of" if cell else "has no value for"
                    line = lines[cells.index(cell)]
                    raise InputError(f"line {line}: {what} {self.name:.80}") from None
                known[cell] = value if value in (0, 1) else -1
            parts.append(np.fromiter(map(known.__getitem__, cells), np.int8, len(cells)))
        return np.concatenate(parts)
