"""The values in a dump, as simulators and logic analysers spell them."""

import re
from collections.abc import Sequence
from typing import Literal, get_args

from bittrue.errors import InputError
from bittrue.hardware.words import digits_in

Radix = Literal["hex", "decimal", "binary", "octal"]
RADIXES: tuple[Radix, ...] = get_args(Radix)

_BASES: dict[str, int] = {"hex": 16, "decimal": 10, "binary": 2, "octal": 8}
_LETTERS: dict[str, Radix] = {"h": "hex", "x": "hex", "d": "decimal", "b": "binary", "o": "octal"}
_DIGITS = {
    "hex": re.compile(r"[0-9a-f]{1,20000}"),
    # A spreadsheet may have given whole numbers one or two decimals.
    "decimal": re.compile(r"[+-]?[0-9]{1,4000}(?=(?:[.,]00?)?$)"),
    "binary": re.compile(r"[01]{1,80000}"),
    "octal": re.compile(r"[0-7]{1,30000}"),
}
#: Verilog's 48'h…, VHDL's x"…", and a trailing h.
_MARKED = re.compile(r"\d*'s?([hdbo])(.+)|\d*([xbo])\"(.+?)\"?|()([0-9a-fxuzw]+)h")
_UNKNOWN = re.compile(r"[0-9a-fxuzw]*[xuzw][0-9a-fxuzw]*")
_VALUE = re.compile(r"[+-]?[0-9a-fxuzw_]+(?:[.,]\d+)?(?:e[+-]\d+)?")


def is_value(cell: str) -> bool:
    """Whether a cell could be a value in some radix."""
    return bool(_VALUE.fullmatch(cell.lower()) or _MARKED.fullmatch(cell.lower()))


def named_radix(name: str) -> Radix | None:
    """The radix that a vendor's file calls `name`."""
    for pattern, radix in zip(("hex", "uns|sign|dec|two", "bin", "oct"), RADIXES, strict=True):
        if re.match(pattern, name.strip(), re.IGNORECASE):
            return radix
    return None


def evident_radix(cells: Sequence[str], width: int) -> Radix | None:
    """The radix of a column of `width`-bit values, if their spelling leaves no doubt."""
    text = f" {' '.join(cells).lower()} "
    lengths = set(map(len, cells))
    if width == 1 or (lengths == {width} and re.fullmatch(r"[01xuzw ]*", text)):
        return "binary"
    if re.search(r" -\d", text):
        return "decimal"
    if re.search(r"[a-f'h]| 0x", text) or (lengths == {digits_in(width)} and " 0" in text):
        return "hex"
    return None


def parse_values(
    cells: Sequence[str], lines: Sequence[int], radix: Radix, width: int
) -> list[int | None]:
    """Each cell's value, or None where it has an X, U, Z or W digit."""
    # Unless all have it, the 0x of a word of just the right length is a 0 and an unknown digit.
    all_prefixed = all(cell[:2] in ("0x", "0X") for cell in cells)
    values: list[int | None] = []
    for cell, line in zip(cells, lines, strict=True):
        text, base = cell.lower().replace("_", ""), radix
        if text.startswith("0x") and radix != "binary":
            if all_prefixed or len(text) != digits_in(width):
                text, base = text[2:] or "x", "hex"
        elif radix == "binary" and text.startswith("0b"):
            text = text[2:]
        elif not _DIGITS[radix].fullmatch(text) and (marked := _MARKED.fullmatch(text)):
            letter, text = (group for group in marked.groups() if group is not None)
            base = _LETTERS[letter or "h"]
        digits = _DIGITS[base].match(text)
        if digits and (base == "decimal" or digits.end() == len(text)):
            values.append(int(digits[0], _BASES[base]))
        elif _UNKNOWN.fullmatch(text):
            values.append(None)
        else:
            raise InputError(
                f"line {line}: {cell!r:.40} is not a whole {base} number; "
                "correct it, or give the right --radix"
            )
    return values
