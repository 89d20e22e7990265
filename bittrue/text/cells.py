"""Text in rows and cells, as people and spreadsheets save it: comments, quotes and separators."""

import csv
import re
from collections.abc import Iterable, Iterator

from bittrue.errors import InputError

#: A line's number in its file, from 1, and its text.
Line = tuple[int, str]

# A spreadsheet's error value starts with # too, and must not pass for a comment.
_HASH = r"#(?!DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|#+(?:[,;\t]))"
_COMMENT_LINE = re.compile(rf'\s*"?(?:{_HASH}|[%!]|//|--|;+\s*[^\W\d_]{{2,}}\s+\w)')
_COMMENT = re.compile(rf"\s{_HASH}|\s(?:%|--)\s|//")
_MARKER = re.compile(r'^\s*"?[#%!/;*-]+\s*')
_BLOCK = re.compile(r"(?s)/\*(.*?)(\*/|\Z)")
#: Either a comment or a rule, or values that start with don't-cares.
DASHES = re.compile(r'[\s"|]*--[-0-9a-fxuzwlh\s,;|"]*', re.I)
_PADDING = " \t\n\xa0\u200b\ufeff"
_EMPTY = _PADDING + ',;|"\x1a'
#: The blank in a time such as 10 ns parts no cells.
_TIME_UNIT = re.compile(r"(?<=\d) (?=[fpnum]s\b)")
_QUOTED = re.compile(r'"[^"]*"')


def uncommented(line: str) -> tuple[str, str]:
    """What a line holds, and the text of its comment if it is nothing else.

    A line of dashes and bits counts as content, since a dash is also a don't-care.
    """
    # A leading tab is kept, since it may stand for an empty cell.
    text = line.rstrip(_PADDING).lstrip(_PADDING.replace("\t", ""))
    if text.isalnum():
        return text, ""
    held = text[: comment.start()].rstrip() if (comment := _COMMENT.search(text)) else text
    if _COMMENT_LINE.match(text) and not DASHES.fullmatch(held):
        return "", _MARKER.sub("", text)
    return held if held.strip(_EMPTY) else "", ""


def without_block_comments(pieces: Iterable[str]) -> Iterator[str]:
    """Text with /* */ comments left as // ones where they fill a line, and else blanked."""

    def replace(found: re.Match[str]) -> str:
        before, after = text[found.start() - 1 : found.start()], text[found.end() : found.end() + 1]
        if before in "\n" and after in "\n":
            return re.sub(r"(?m)^(?=.)", "//", found[1])
        return "\n" * found[0].count("\n")

    inside = False
    for piece in pieces:
        text = f"/*{piece}" if inside else piece
        if "/*" in text:
            # A path such as /tb/* opens no comment, and nor does anything in a line's comment.
            text = re.sub(r"(?m)^([ \t]*(?:#|%|//|--).*?)/\*", r"\1", text)
            found = list(_BLOCK.finditer(text))
            inside = bool(found) and not found[-1][2]
            text = _BLOCK.sub(replace, text)
        yield text
    if inside:
        raise InputError("has a /* comment that never ends")


def separator_of(text: str) -> str:
    """What parts the cells of a row of values. A space stands for any run of blanks."""
    bare = _TIME_UNIT.sub("", _QUOTED.sub("0", text)).strip()
    for separator in ";\t":
        if separator in bare and f",{separator}" not in bare:
            return separator
    if "|" in bare:
        return "|"
    return "," if "," in bare and not re.search(r"[^,\s]\s+[^,\s]", bare) else " "


def split(text: str, separator: str) -> list[str]:
    """The cells of a row, trimmed and unquoted, without the empty ones at its end."""
    if separator == " ":
        cells = [cell.strip('"') for cell in _TIME_UNIT.sub("", text).split()]
    elif '"' in text and len(text) < csv.field_size_limit():
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    else:
        cells = text.split(separator)
    cells = [cell.strip(_PADDING).replace("\u2212", "-") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells
