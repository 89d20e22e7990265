"""Reads what came back from hardware or a simulator, as the beats of one stream.

How a file is read never depends on the expected values, so no reading can be picked for passing.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bittrue.errors import InputError
from bittrue.hardware.words import bytes_in, decode_hex, digits_in, widened
from bittrue.text.binding import Binder
from bittrue.text.files import check_file, detect_encoding, naming, read_text
from bittrue.text.logic import read_beats
from bittrue.text.sheet import Block, Sheet, open_sheet
from bittrue.text.values import Column, Radix
from bittrue.vectors.beats import Dump, Reading, Target, from_beats, same_beats
from bittrue.vectors.manifest import StreamEntry
from bittrue.vectors.memories import coe_words, is_intel_mif, mif_words
from bittrue.vectors.signals import bind_data, field_words
from bittrue.vectors.waveform import is_waveform, read_waveform

__all__ = ["Dump", "Reading", "read_dump"]

#: Raw binary, waveforms, and hex with one word of equal length on every line.
MAX_BYTES = 1 << 30
#: Any other text, which is parsed cell by cell.
MAX_TEXT_BYTES = 128 << 20
#: More lines than this with no values among them are no title of an empty dump.
_LONGEST_TITLE = 8
#: So many different words share no trait by chance.
_MANY = 32


def _joined_lanes(dump: Dump, target: Target) -> Dump:
    """A memory with a lane in each word, as a DMA buffer is read back."""
    bits = target.reading.lane_bits or 8
    count, line_of = target.width // bits, dump.line_of
    spare = -len(dump.words) % count
    words = np.pad(dump.words[:, : bits // 8], ((0, spare), (0, 0))).reshape(-1, target.width // 8)
    unknown = np.pad(dump.unknown, (0, spare), constant_values=True).reshape(-1, count).max(axis=1)
    return Dump(words, unknown, dump.how, line_of and (lambda beat: line_of(beat * count)))


def _from_words(words: Column, radix: Radix, target: Target) -> Dump:
    bits = target.reading.lane_bits or 1
    lanes = bits % 8 == 0 and bits < target.width
    if lanes and radix == "decimal":
        lanes = all((v or 0) >> bits == 0 for block in words.bits(radix, bits) for v in block)
    else:
        lanes = lanes and words.room(radix) == bits
    blocks = target.words(words.bits(radix, bits if lanes else target.width))
    dump = replace(target, most=None if lanes else target.most).gather(
        blocks, len(words), f"{radix} words"
    )
    dump = replace(dump, line_of=words.line)
    return target.unpadded(_joined_lanes(dump, target) if lanes else dump)


def _addressed(blocks: Iterator[Block]) -> Iterator[tuple[Sequence[int], list[str]]]:
    """The syntax of $readmemh: any number of words on a line, and @ addresses."""
    count = 0
    for lines, (cells,) in blocks:
        if "@" in "".join(cells):
            kept = []
            for n, cell in enumerate(cells):
                if not cell.startswith("@"):
                    kept.append(n)
                elif not re.fullmatch(f"(?i)@0*{count + len(kept):x}", cell.replace("_", "")):
                    raise InputError(
                        f"line {lines[n]}: {cell:.40} is not the next address, "
                        f"@{count + len(kept):x}"
                    )
            lines, cells = [lines[n] for n in kept], [cells[n] for n in kept]
        count += len(cells)
        yield lines, cells


def _is_word_list(sheet: Sheet, target: Target) -> bool:
    """Whether every cell is a whole word, with nothing to tell one column from another."""
    cells, fields = sheet.first, target.stream.fields
    if any(cell.startswith("@") for cell in cells):
        return True
    if sheet.names or sheet.radixes or target.reading.columns:
        return False
    stated = [int(found[1]) for cell in cells if (found := re.match(r"(\d{1,5})'", cell))]
    if len(cells) > 1 and min(stated, default=target.width) < target.stream.width:
        return False
    if len(cells) == len(fields) > 1:
        bits = all(re.fullmatch(r"(?i)(0b)?[01xuzwlh_-]+", cell) for cell in cells)
        sizes = [len(cell.removeprefix("0b").replace("_", "")) for cell in cells]
        # Twelve digits of hex may happen to be all 0 and 1, but then they have a word's length.
        whole = {target.width, digits_in(target.width)} - {entry.width for entry in fields}
        if bits and all(
            n >= f.width and n not in whole for n, f in zip(sizes, fields, strict=True)
        ):
            return False
    plain = not any(re.search(r"[.+]|^-\d", cell) for cell in cells)
    return len(cells) == 1 or (plain and min(map(len, cells)) >= digits_in(target.width))


def _list_radix(words: Column, target: Target) -> Radix:
    """A list is hex unless it shows otherwise."""
    reading = target.reading
    radix = reading.radix or words.evident_radix(target.width)
    radix = radix or words.evident_radix(reading.lane_bits or target.width)
    lines, cells = next(iter(words), ([0], []))
    if len(set(cells)) > _MANY and radix is None:
        raise InputError(f"line {lines[0]}: these words could be hex or decimal; give --radix")
    if not reading.lane_bits and _holds_fields(words, target):
        raise InputError("seems to list fields one by one, and not words; give --lane-bits 32")
    return radix or "hex"


def _holds_fields(words: Column, target: Target) -> bool:
    """Whether many signed numbers are all too small to be words of several fields."""
    fields, (_, cells) = target.stream.fields, next(iter(words), ([0], []))
    if len(set(cells)) <= _MANY or not fields[1:] or not words.negative:
        return False
    half, radix = 1 << max(entry.width for entry in fields) - 1, target.reading.radix or "decimal"
    return all(abs(v or 0) <= half for block in words.values(radix, 0) for v in block)


def _check_form(sheet: Sheet) -> None:
    """Refuse the kinds of text that would be misread as a table or a list."""
    top = [note.text for note in sheet.notes[:1]] + [text for _, text in sheet.sample[:1]]
    if any(re.fullmatch(r":[0-9A-Fa-f]{10,}", text) for text in top):
        raise InputError("is Intel HEX; export the memory as MIF, or as one hex word a line")
    if any(re.fullmatch(r"@\d+ \+\d+", text) for text in top):
        raise InputError("lists events one by one; write the list as a table, or give a VCD")
    if not sheet.first and len(sheet.notes) > _LONGEST_TITLE:
        line, text, _ = sheet.notes[-2]
        raise InputError(
            f"has only titles and comments, such as {text.strip()!r:.60} in line {line}; "
            "a row holds nothing but values"
        )


def _from_text(path: Path, target: Target, others: Collection[str]) -> Dump:
    widths, digits = {target.width, 8 * bytes_in(target.width)}, digits_in(target.width)
    sheet = open_sheet(path, MAX_TEXT_BYTES, word_lengths={*widths, *map(digits_in, widths), 1})
    _check_form(sheet)
    if not sheet.first:
        return target.gather([], 0, "text with no values")
    if _is_word_list(sheet, target):
        words = Column("the list", _addressed(sheet.words()))
        return _from_words(words, _list_radix(words, target), target)
    binder, radixes = Binder(sheet.header, target.reading.columns), sheet.radixes
    whole = [bool(re.fullmatch(rf"(?i)(0x)?[0-9a-f]{{{digits}}}", cell)) for cell in sheet.first]
    # A field in decimal may have as many digits as a narrow word has in hex.
    if not (sheet.names or binder.given) and sum(whole) == 1 < len(whole) and digits > 8:
        cause = "has no header to say what stands beside its words"
        raise binder.refusal(cause, {"tdata": binder.signals[whole.index(True)]})
    families, dumps = bind_data(binder, target.stream, others, sheet.lengths), []
    for data in families:
        beats = read_beats(sheet, binder, list(data.values()), field_words(target.stream))
        if sheet.size == 1 and not (radixes or binder.given):
            radixes = {0: _list_radix(beats.columns[0], target)}
        word = None if binder.given else data.get("tdata")
        if word and not word.width and _holds_fields(beats.columns[word.column], target):
            names = [entry.name for entry in target.stream.fields]
            raise binder.missing(names, f"{word.name:.80} seems to hold one field, and not words")
        dumps.append(from_beats(beats, data, radixes, target))
    return same_beats(dumps, families, binder)


def _from_binary(data: bytes, target: Target) -> Dump:
    reading, lane = target.reading, target.reading.lane_bits or 1
    size = reading.word_bytes or bytes_in(target.width)
    if size < bytes_in(target.width):
        raise InputError(f"--word-bytes: {size} is too few for a word of {target.width} bits")
    words = np.frombuffer(data + bytes(-len(data) % size), np.uint8).reshape(-1, size)
    unknown = np.arange(len(words)) >= len(data) // size
    how = f"raw binary, {size} bytes a word, {reading.byte_order}-endian"
    if reading.byte_order == "big":
        # A buffer of big-endian integers keeps their order, unless --word-bytes makes it one.
        group = lane // 8 if lane % 8 == 0 and lane > 8 and not reading.word_bytes else size
        words = words.reshape(len(words), size // group, group)[..., ::-1].reshape(words.shape)
        how += " in each lane" * (group < size)
    return target.unpadded(Dump(words, unknown, how))


def _kind(path: Path, head: bytes) -> str:
    suffix = path.suffix.lower().removeprefix(".")
    if is_waveform(suffix, head):
        return "waveform"
    if suffix in ("coe", "mif"):
        return suffix
    if suffix in ("bin", "raw"):
        # $writememb's output is often called .bin too.
        return "text" if re.fullmatch(rb"(//.*\n|[01xz]{2,}\r?\n)+[01xz/]*.*", head) else "bin"
    return "bin" if "\0" in head.decode(detect_encoding(head), errors="replace") else "text"


def _read(path: Path, target: Target, others: Collection[str]) -> Dump:
    check_file(path, MAX_BYTES)
    with path.open("rb") as file:
        head = file.read(1 << 14)
    reading = target.reading
    kind = reading.kind or _kind(path, head)
    bare_mif = kind == "mif" and not is_intel_mif(head.decode(detect_encoding(head), "replace"))
    unused = {
        "--word-bytes and --byte-order do": kind != "bin"
        and (reading.word_bytes or reading.byte_order != "little"),
        "--scope does": kind != "waveform" and reading.scope is not None,
        "--column does": kind not in ("text", "waveform") and reading.columns,
        "--radix does": kind == "waveform" and reading.radix,
    }
    for option in filter(unused.get, unused):
        raise InputError(f"is read as {kind}, to which {option} not apply")
    if kind == "waveform":
        return read_waveform(path, target, others)
    if kind == "bin":
        return _from_binary(path.read_bytes(), target)
    if kind != "text" and not bare_mif:
        text = read_text(path, MAX_TEXT_BYTES)
        return _from_words(*(coe_words if kind == "coe" else mif_words)(text), target)
    first = head.partition(b"\n")[0].strip()
    # So many digits may be bits, and so few a single lane.
    plain = digits_in(target.width) <= len(first) < target.width and not bare_mif
    if plain and reading.radix in (None, "hex") and not reading.columns:
        words = None if decode_hex(first + b"\n") is None else decode_hex(path.read_bytes())
        if words is not None:
            words, unknown = widened(words, bytes_in(target.width)), np.zeros(len(words), bool)
            return target.unpadded(Dump(words, unknown, "hex words", lambda beat: beat + 1))
    return _from_text(path, target, others)


def read_dump(
    path: Path,
    stream: StreamEntry,
    reading: Reading,
    others: Collection[str] = (),
    most: int | None = None,
) -> Dump:
    """`others` names the block's other outputs. Beats after the first `most` are only counted."""
    with naming(path):
        return _read(path, Target(stream, reading, most), others)
