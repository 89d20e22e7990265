"""`manifest.json`, which describes a vector set, and the checked reading of a set."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from bittrue.errors import InputError
from bittrue.fixed.format import Format
from bittrue.hardware import ports
from bittrue.hardware.words import Words, bytes_in, decode_hex
from bittrue.text.files import check_file, read_text

MANIFEST = "manifest.json"
KIND = "bittrue-vectors"
#: The latest. Version 2 has `lane_bits`, and a set without lanes is written as version 1.
FORMAT_VERSION = 2
MAX_BYTES = 64 << 20

#: A path that cannot leave the set's folder.
FileName = Annotated[str, Field(pattern=r"^(\w+/)?\w[\w.]{0,200}$")]
Count = Annotated[int, Field(ge=0, lt=1 << 62)]
Width = Annotated[int, Field(ge=1, le=1 << 16)]


class _Entry(BaseModel):
    # Unknown keys are let through, so that a key can be added without a new version.
    model_config = ConfigDict(frozen=True, strict=True)


class FieldEntry(_Entry):
    """A code of `width` bits from bit `lsb` up, worth code * 2**-frac."""

    name: str
    lsb: Count
    width: Width
    frac: int
    signed: bool
    meaning: str

    @property
    def format(self) -> Format:
        return Format(self.width, self.frac, self.signed)


def field_entries(fields: Sequence[ports.Field]) -> list[FieldEntry]:
    return [
        FieldEntry(name=field.name, lsb=lsb, meaning=field.meaning, **vars(field.format))
        for field, lsb in ports.layout(fields)
    ]


class _Memory(_Entry):
    name: str
    file: FileName
    width: Width
    fields: list[FieldEntry]

    def check_layout(self, key: str, lane_bits: int | None) -> None:
        ends = [0, *(f.lsb + ports.lane_width(f.width, lane_bits) for f in self.fields)]
        if ends != [*(field.lsb for field in self.fields), self.width]:
            raise ValueError(
                f"{key}: the fields of {self.name:.80} do not fill its word from bit 0"
            )


class StreamEntry(_Memory):
    last_file: FileName  #: tlast of each beat
    beats: Count
    lines: Count
    beats_per_line: Count | None  #: None if lines differ
    framing: str


class TableEntry(_Memory):
    """The file holds each upload in turn."""

    depth: Count
    first_address: Count
    uploads: Count
    meaning: str


class ReadEntry(_Entry):
    name: str
    address: Count
    value: Count
    mask: Count


class PhaseEntry(_Entry):
    """Set up, stream, wait until the block is quiet, then check the counts."""

    settings: dict[str, str]  #: in hex, since JSON readers round long integers
    tables: list[str]
    register_writes: Count
    beats: dict[str, Count]  #: of each stream since reset, by the phase's end
    saturation_count: Count | None
    reads: list[ReadEntry]


class FileEntry(_Entry):
    bytes: Count
    sha256: str


class Manifest(_Entry):
    format: Literal["bittrue-vectors"]
    format_version: Literal[1, 2]
    generator: str
    block: str
    case: str
    seed: int | None  #: None for a capture
    capture: str | None  #: its file's name
    capture_lines: Count | None  #: None if all were used
    inputs: list[StreamEntry]
    outputs: Annotated[list[StreamEntry], Field(min_length=1)]
    tables: list[TableEntry]
    settings: list[FieldEntry]
    quiet_clocks: Count
    phases: list[PhaseEntry]
    configuration: dict[str, Any]
    files: dict[FileName, FileEntry]
    #: Each field of an input or output is extended to whole lanes of so many bits.
    lane_bits: Annotated[int, Field(ge=1, le=ports.MOST_LANE_BITS)] | None = None

    @model_validator(mode="after")
    def _fields_fill_their_words(self) -> Self:
        if (self.format_version == 2) != (self.lane_bits is not None):
            raise ValueError("lane_bits goes with format_version 2, and with no other")
        for key in "inputs", "outputs", "tables":
            for number, entry in enumerate(getattr(self, key)):
                entry.check_layout(f"{key}.{number}", None if key == "tables" else self.lane_bits)
        return self


def _parse_manifest(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(read_text(path, MAX_BYTES))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path}: is truncated or corrupt ({error})") from None
    except ValueError as error:  # an InputError, or an integer of thousands of digits
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
    if not isinstance(content, dict) or content.get("format") != KIND:
        raise InputError(f"{path}: is not the manifest of a bittrue vector set")
    return content


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    if not path.exists():
        inner = sorted(found.parent.name for found in folder.glob(f"*/{MANIFEST}"))
        hint = f"; name one block's folder, such as {folder / inner[0]}" if inner else ""
        raise InputError(f"{folder}: is not a vector set, as it has no {MANIFEST}{hint}")
    content = _parse_manifest(path)
    version = content.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{path}: format_version: is {version}, and this release of bittrue reads up to "
            f"{FORMAT_VERSION}"
        )
    try:
        return Manifest.model_validate(content)
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"])) or "layout"
        raise InputError(f"{path}: is corrupt: {key:.100}: {first['msg']}") from None


def own_files(folder: Path) -> set[str]:
    """What a new set may replace in `folder`. Raises if the folder is somebody else's."""
    if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
        return set()
    try:
        return {MANIFEST, *read_manifest(folder).files}
    except InputError as error:
        raise InputError(
            f"{folder}: is in the way and is left alone; move it, or choose another -o ({error})"
        ) from None


def describe_file(path: Path) -> FileEntry:
    """Text is taken without carriage returns, which a checkout on Windows may have added."""
    digest, size = hashlib.sha256(), 0
    with path.open("rb") as file:
        while data := file.read(1 << 20):
            data = data if path.suffix == ".bin" else data.replace(b"\r", b"")
            digest.update(data)
            size += len(data)
    return FileEntry(bytes=size, sha256=digest.hexdigest())


class VectorSet:
    """A set whose data files all match their checksums. Testbenches and HDL are free to edit."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.manifest = read_manifest(folder)
        for name, entry in self.manifest.files.items():
            if name.endswith((".hex", ".coe", ".mif", ".bin")):
                self._verify(folder / name, entry)

    def _damaged(self, path: Path, cause: str) -> InputError:
        return InputError(f"{path}: {cause}; the set is damaged, so write or copy it again")

    def _verify(self, path: Path, entry: FileEntry) -> None:
        if not path.exists():
            raise self._damaged(path, "is missing")
        check_file(path)
        found = describe_file(path)
        if found.bytes != entry.bytes:
            raise self._damaged(path, f"has {found.bytes:,} bytes, not {entry.bytes:,}")
        if found.sha256 != entry.sha256:
            raise self._damaged(path, "does not match its checksum")

    def output(self, name: str | None = None) -> StreamEntry:
        """An output stream: by default, the one in expected.hex."""
        outputs = self.manifest.outputs
        for stream in outputs:
            if name in (None, stream.name, stream.name.removeprefix("m_axis_")):
                if not stream.beats:
                    raise InputError(f"{self.folder}: expects no beat on {stream.name}")
                return stream
        names = ", ".join(stream.name for stream in outputs)
        raise InputError(f"{self.folder}: has no output {name!r}; it has {names}")

    def _words(self, name: str, width: int, count: int) -> Words:
        path = self.folder / name
        if name not in self.manifest.files or path.suffix != ".hex":
            raise self._damaged(self.folder / MANIFEST, f"has no checksum for {name}")
        words = decode_hex(path.read_bytes())
        if words is None or words.shape != (count, bytes_in(width)):
            raise self._damaged(path, f"does not hold {count} words of {width} bits")
        return words

    def beats(self, stream: StreamEntry) -> tuple[Words, NDArray[np.bool_]]:
        """tdata and tlast of a stream that has beats."""
        last = self._words(stream.last_file, 1, stream.beats)
        return self._words(stream.file, stream.width, stream.beats), last[:, 0] != 0
