"""Text in rows and cells, as people and spreadsheets save it: comments, quotes and separators."""

import csv
import re
from collections.abc import Iterable, Iterator

#: A line's number in its file, from 1, and its text.
Line = tuple[int, str]

# A spreadsheet's error value starts with # too, and must not pass for a comment.
_HASH = r"#(?!DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|#+(?:[,;\t]))"
_COMMENT_LINE = re.compile(rf'\s*"?(?:{_HASH}|[%!]|//|--|;+\s*[^\W\d_]{{2,}}\s+\w)')
_COMMENT = re.compile(rf"\s{_HASH}|\s(?:%|--)\s|//")
_PADDING = " \t\n\xa0\u200b\ufeff"
_EMPTY = _PADDING + ',;|"\x1a'
_QUOTED = re.compile(r'"[^"]*"')


def content(lines: Iterable[str]) -> Iterator[Line]:
    """The lines that hold something, numbered, without their comments."""
    for number, line in enumerate(lines, 1):
        # A leading tab is kept, since it may stand for an empty cell.
        text = line.rstrip(_PADDING).lstrip(_PADDING.replace("\t", ""))
        if not text.isalnum():
            if _COMMENT_LINE.match(text):
                continue
            if comment := _COMMENT.search(text):
                text = text[: comment.start()].rstrip()
            if not text.strip(_EMPTY):
                continue
        yield number, text


def separator_of(text: str) -> str:
    """What parts the cells of a row of values. A space stands for any run of blanks."""
    bare = _QUOTED.sub("0", text).strip()
    for separator in ";\t":
        if separator in bare and f",{separator}" not in bare:
            return separator
    if "|" in bare:
        return "|"
    return "," if "," in bare and not re.search(r"[^,\s]\s+[^,\s]", bare) else " "


def split(text: str, separator: str) -> list[str]:
    """The cells of a row, trimmed and unquoted, without the empty ones at its end."""
    if separator == " ":
        cells = [cell.strip('"') for cell in text.split()]
    elif '"' in text and len(text) < csv.field_size_limit():
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    else:
        cells = text.split(separator)
    cells = [cell.strip(_PADDING).replace("\u2212", "-") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
