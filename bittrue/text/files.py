"""Text files as people save them: with or without a byte-order mark, in UTF-8, 16 or 32."""

import codecs
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bittrue.errors import InputError

MAX_LINE = 1 << 23
_PIECE = 1 << 19

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def detect_encoding(head: bytes) -> str:
    """The codec for a file that starts with `head`."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Our formats are mostly ASCII, so unmarked UTF-16 has a zero in every other byte.
    even, odd = head[0:256:2], head[1:256:2]
    if odd.count(0) > len(odd) / 2 and 0 not in even:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and 0 not in odd:
        return "utf-16-be"
    return "utf-8"


def check_file(path: Path, limit: int | None = None) -> None:
    """Raise unless `path` is a regular file of at most `limit` bytes."""
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    if not stat.S_ISREG(status.st_mode):
        kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
        raise InputError(f"{path}: is {kind}, not a file")
    if limit is not None and status.st_size > limit:
        raise InputError(f"{path}: has {status.st_size:,} bytes; the limit is {limit:,}")


def read_text(path: str | os.PathLike[str], limit: int) -> str:
    """A whole file of at most `limit` bytes, with every line ending as a newline.

    Bytes of a legacy code page become U+FFFD: harmless in a comment or a title, and an error from
    the parser anywhere else.
    """
    path = Path(path)
    check_file(path, limit)
    data = path.read_bytes()
    text = data.decode(detect_encoding(data), errors="replace")
    if "\0" in text:
        raise InputError(f"{path}: is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def read_pieces(path: Path, limit: int) -> Iterator[str]:
    """The text of `read_text` in pieces of whole lines, each with its newline."""
    check_file(path, limit)
    with path.open("rb") as raw:
        encoding = detect_encoding(raw.read(256))
    with path.open(encoding=encoding, errors="replace") as file:
        while text := file.read(_PIECE):
            rest = file.readline(MAX_LINE)
            if len(rest) == MAX_LINE:
                raise InputError(f"{path}: has a line of more than {MAX_LINE:,} characters")
            text = (text + rest).removesuffix("\x1a")
            if "\0" in text:
                raise InputError(f"{path}: is not a text file")
            yield text if text.endswith("\n") else f"{text}\n"


@contextmanager
def naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Start each message with the file's name."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
