"""Words of any width as rows of bytes, least significant first, and their files."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from bittrue.fixed.format import Format

Words = NDArray[np.uint8]  #: [word, byte]
FileFormat = Literal["hex", "coe", "mif", "bin"]
FILE_FORMATS: tuple[FileFormat, ...] = get_args(FileFormat)

_DIGITS = np.frombuffer(b"0123456789abcdef", np.uint8)
_VALUES = np.full(256, 16, np.uint8)
_VALUES[_DIGITS] = _VALUES[np.frombuffer(b"0123456789ABCDEF", np.uint8)] = range(16)


def bytes_in(width: int) -> int:
    return (width + 7) // 8


def digits_in(width: int) -> int:
    return (width + 3) // 4


def from_integers(values: Sequence[int], size: int) -> Words:
    """Non-negative integers as words of `size` bytes."""
    data = b"".join(int(value).to_bytes(size, "little") for value in values)
    return np.frombuffer(data, np.uint8).reshape(-1, size)


def widened(words: Words, size: int) -> Words:
    """With zero bytes on top, up to `size`."""
    if words.shape[1] >= size:
        return words
    return np.concatenate([words, np.zeros((len(words), size - words.shape[1]), np.uint8)], axis=1)


def field_codes(words: Words, lsb: int, fmt: Format) -> NDArray[Any]:
    """One field of each word. Fields too wide to subtract in int64 come as Python integers."""
    dtype = np.int64 if fmt.width <= 62 else object
    bits = np.zeros(len(words), dtype)
    for byte in range(lsb // 8, bytes_in(lsb + fmt.width)):
        column, shift = words[:, byte].astype(dtype), 8 * byte - lsb
        bits |= column << shift if shift >= 0 else column >> -shift
    return ((bits - fmt.min_code) & ((1 << fmt.width) - 1)) + fmt.min_code


def _digits(words: Words, width: int) -> NDArray[np.uint8]:
    """[word, character]: exactly as many digits as the word needs, since $readmemh minds more."""
    nibbles = np.stack([words & 15, words >> 4], axis=-1).reshape(len(words), -1)
    return _DIGITS[nibbles[:, digits_in(width) - 1 :: -1]]


def _rows(*columns: NDArray[np.uint8] | bytes) -> bytes:
    count = max(len(column) for column in columns if not isinstance(column, bytes))
    parts = [
        np.tile(np.frombuffer(column, np.uint8), (count, 1))
        if isinstance(column, bytes)
        else column
        for column in columns
    ]
    return np.hstack(parts).tobytes()


def encode(pieces: Iterable[Words], width: int, count: int, kind: FileFormat) -> Iterator[bytes]:
    """A file of `count` words, piece by piece."""
    if kind == "coe":
        yield b"memory_initialization_radix=16;\nmemory_initialization_vector=\n"
    if kind == "mif":
        header = f"DEPTH = {count};\nWIDTH = {width};\nADDRESS_RADIX = HEX;\nDATA_RADIX = HEX;\n"
        yield f"{header}CONTENT\nBEGIN\n".encode()
    done = 0
    for words in filter(len, pieces):
        first, done = done, done + len(words)
        if kind == "bin":
            yield words.tobytes()
        elif kind == "hex":
            yield _rows(_digits(words, width), b"\n")
        elif kind == "coe":
            text = _rows(_digits(words, width), b",\n")
            yield text[:-2] + b";\n" if done == count else text
        else:
            addresses = np.arange(first, done, dtype="<u8").view(np.uint8).reshape(-1, 8)
            bits = max((count - 1).bit_length(), 1)
            yield _rows(_digits(addresses, bits), b" : ", _digits(words, width), b";\n")
    if kind == "mif":
        yield b"END;\n"


def decode_hex(data: bytes) -> Words | None:
    """The words of a file that is nothing but lines of equally many hex digits, else None."""
    size = data.find(b"\n", 0, 4096) + 1
    ending = b"\r\n" if data[max(size - 2, 0) : size] == b"\r\n" else b"\n"
    digits = size - len(ending)
    if digits < 1 or len(data) % size:
        return None
    rows = np.frombuffer(data, np.uint8).reshape(-1, size)
    words = np.zeros((len(rows), (digits + 1) // 2), np.uint8)
    if (rows[:, digits:] != list(ending)).any():
        return None
    for place in range(digits):
        nibbles = _VALUES[rows[:, digits - 1 - place]]
        if nibbles.max() > 15:
            return None
        words[:, place // 2] |= nibbles << 4 * (place % 2)
    return words
