"""Reads the words of Xilinx COE and Intel MIF files, as memory editors export them."""

import re
from array import array

import numpy as np

from bittrue.errors import InputError
from bittrue.text.values import Column, Radix, named_radix, parse_value

#: A range of addresses in a MIF costs a few bytes of file, but memory for every word.
MAX_WORDS = 1 << 24

_COE_RADIXES: dict[str, Radix] = {"2": "binary", "10": "decimal", "16": "hex"}
_AT_ONCE = 1 << 18
_CELL = re.compile(r"\S+")


def is_intel_mif(head: str) -> bool:
    """Xilinx's file of the same suffix is a bare list of words in binary."""
    return bool(re.search(r"(?i)\b(?:WIDTH|DEPTH|\w+_RADIX)\s*=|\bCONTENT\b|^\s*%", head))


def coe_words(text: str) -> tuple[Column, Radix]:
    # Whatever follows a semicolon on its line is a comment.
    text = re.sub(r";.*", ";", text)
    text = re.sub(r"(?m)^[ \t]*;(?=[\s;]*[^\s;])", "", text)
    radix = re.search(r"memory_initialization_radix\s*=\s*(\d+)\s*;", text, re.IGNORECASE)
    vector = re.search(r"memory_initialization_vector\s*=([^;]*);", text, re.IGNORECASE)
    if radix is None or radix[1] not in _COE_RADIXES or vector is None:
        raise InputError(
            "needs memory_initialization_radix (2, 10 or 16) and memory_initialization_vector, "
            "each ended by a semicolon; is it cut short?"
        )
    words, line = Column("the memory"), text.count("\n", 0, vector.start(1)) + 1
    pieces = re.compile(rf"(?s).{{1,{_AT_ONCE}}}[^\s,]*")
    for piece in pieces.finditer(text, *vector.span(1)):
        rows = [row.split() for row in piece[0].replace(",", " ").split("\n")]
        lines = array("i", (number for number, row in enumerate(rows, line) for _ in row))
        words.add(lines, [cell for row in rows for cell in row])
        line += len(rows) - 1
    return words, _COE_RADIXES[radix[1]]


def _addresses(place: str, count: int, radix: Radix) -> range | None:
    try:
        bounds = [parse_value(b.strip(), radix) for b in place.strip().strip("[]").split("..")]
    except ValueError:
        return None
    first, last = bounds[0], bounds[-1]
    if first is None or last is None or not count or len(bounds) > 2 or not 0 <= first <= last:
        return None
    return range(first, first + count if len(bounds) == 1 else last + 1)


def mif_words(text: str) -> tuple[Column, Radix]:
    text = re.sub(r"--.*|%[^%]*%", lambda comment: "\n" * comment[0].count("\n"), text)
    begin = re.search(r"\bCONTENT\s+BEGIN\b", text, re.IGNORECASE)
    end = re.search(r"\bEND\s*;\s*$", text, re.IGNORECASE)
    if begin is None or end is None:
        raise InputError("needs CONTENT BEGIN, and END; at its end; is it cut short?")
    keys = dict(re.findall(r"\b(\w+)\s*=\s*(\w+)\s*;", text[: begin.start()].upper()))
    address_radix = named_radix(keys.get("ADDRESS_RADIX", "HEX"))
    data_radix = named_radix(keys.get("DATA_RADIX", "HEX"))
    if address_radix is None or data_radix is None:
        raise InputError("ADDRESS_RADIX and DATA_RADIX should be BIN, HEX, OCT, DEC or UNS")
    # For each address: where its word starts and ends in the text, and its line.
    places = np.zeros((MAX_WORDS, 3), np.int32)
    line, budget, depth = text.count("\n", 0, begin.end()) + 1, MAX_WORDS, 0
    for entry in re.compile(r"[^;]+").finditer(text, begin.end(), end.start()):
        line += entry[0].count("\n")
        if not entry[0].strip():
            continue
        place, colon, _ = entry[0].partition(":")
        cells = _CELL.finditer(text, entry.start() + len(place) + len(colon), entry.end())
        spans = array("i", (n for cell in cells for n in (*cell.span(), line)))
        if (addresses := _addresses(place, len(spans) // 3, address_radix)) is None:
            raise InputError(f"line {line}: should be ADDRESS : DATA; or [FIRST..LAST] : DATA;")
        if addresses.stop > MAX_WORDS or (budget := budget - len(addresses)) < 0:
            raise InputError(f"line {line}: goes beyond the limit of {MAX_WORDS:,} words")
        filled = spans if len(addresses) == len(spans) // 3 == 1 else None
        places[addresses.start : addresses.stop] = filled or np.resize(spans, (len(addresses), 3))
        depth = max(depth, addresses.stop)
    for gap in np.flatnonzero(places[:depth, 2] == 0)[:1]:
        raise InputError(f"has no word for address {gap}")
    words, longest = Column("the memory"), int(np.diff(places[:depth, :2]).max(initial=1))
    if longest * depth > 16 * MAX_WORDS:
        raise InputError(f"fills {depth:,} addresses with words of up to {longest:,} digits")
    for first in range(0, depth, _AT_ONCE):
        starts, ends, lines = places[first : min(first + _AT_ONCE, depth)].T.tolist()
        words.add(array("i", lines), [text[a:b] for a, b in zip(starts, ends, strict=True)])
    return words, data_radix
