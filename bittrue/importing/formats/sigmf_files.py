"""Where the recordings of SigMF are: a pair of files, or the members of an archive."""

import json
import re
import tarfile
import zipfile
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from bittrue.errors import InputError
from bittrue.importing.arrays import asked_for, variable_options
from bittrue.importing.recording import Layout, place_in, unpacked
from bittrue.text.files import check_file, detect_encoding

META, DATA, COLLECTION = ".sigmf-meta", ".sigmf-data", ".sigmf-collection"
_MAX_METADATA_BYTES = 32 << 20
_NUMBERED = re.compile(r"(?i)(.*(?:ch|chan|channel|rx|ant|antenna)[_-]?)\d")


class Bytes(NamedTuple):
    """A stretch of a file."""

    path: Path
    start: int
    size: int


class Stored(NamedTuple):
    """One recording."""

    name: str  #: within an archive
    metadata: Any
    data: Bytes


def _json(where: Bytes) -> Any:
    if where.size > _MAX_METADATA_BYTES:
        raise InputError(f"has {where.size:,} bytes of metadata; the limit is 32 MiB")
    with where.path.open("rb") as file:
        file.seek(where.start)
        data = file.read(where.size)
    return json.loads(data.decode(detect_encoding(data), errors="replace"))


def _whole(path: Path) -> Bytes:
    check_file(path)
    return Bytes(path, 0, path.stat().st_size)


def _data_name(meta_name: str, metadata: Any) -> str:
    name = metadata["global"].get("core:dataset") or meta_name[: -len(META)] + DATA
    if not isinstance(name, str) or re.search(r"[/\\]", name):
        raise InputError("core:dataset: should be the name of a file beside the metadata")
    return name


def _members(path: Path, stack: ExitStack) -> dict[PurePosixPath, Callable[[], Bytes]]:
    def copy(open_member: Callable[[], IO[bytes] | None], size: int) -> Callable[[], Bytes]:
        def get() -> Bytes:
            member = open_member()
            assert member is not None
            return _whole(unpacked(member, size, stack))

        return get

    def in_zip(entry: zipfile.ZipInfo) -> Callable[[], Bytes]:
        return copy(lambda: archive.open(entry), entry.file_size)

    def in_tar(entry: tarfile.TarInfo) -> Callable[[], Bytes]:
        if plain and not entry.issparse():
            return lambda: Bytes(path, entry.offset_data, entry.size)
        return copy(lambda: tar.extractfile(entry), entry.size)

    with path.open("rb") as file:
        head = file.read(262)
    if head.startswith(b"PK\x03\x04"):
        archive = stack.enter_context(zipfile.ZipFile(path))
        return {PurePosixPath(entry.filename): in_zip(entry) for entry in archive.infolist()}
    tar, plain = stack.enter_context(tarfile.TarFile.open(path)), head.endswith(b"ustar")
    return {PurePosixPath(entry.name): in_tar(entry) for entry in tar if entry.isfile()}


def _in_order(names: list[str], collections: list[Any], layout: Layout) -> list[str]:
    """All of an archive's recordings, if something says that they are channels, and which."""
    if len(names) == 1 or layout.split_iq or all(place_in(n) != (None, None) for n in names):
        return names
    if len(collections) == 1:
        streams = collections[0]["collection"].get("core:streams", [])
        listed = [each["name"] if isinstance(each, dict) else each[0] for each in streams]
        if sorted(listed) == names:
            return listed
    stems = {match and match[1] for match in map(_NUMBERED.fullmatch, names)}
    if len(stems) == 1 and None not in stems:
        return names
    raise InputError(
        f"holds {len(names)} recordings; give {variable_options(names[:1])} for one, or "
        f"{variable_options(names[:4])} if they are channels, plus_y first"
    )


def recordings_in(path: Path, layout: Layout, stack: ExitStack) -> list[Stored]:
    if path.suffix.lower() in (META, DATA):
        if layout.variables:
            raise InputError("is a single recording, so --variable does not apply")
        meta = path if path.suffix.lower() == META else path.with_suffix(META)
        metadata = _json(_whole(meta))
        data = meta.with_name(_data_name(meta.name, metadata))
        if not data.exists():
            raise InputError(f"has no {data.name} beside it")
        return [Stored("", metadata, _whole(data))]
    # macOS adds a ._ file beside each that it archives.
    members = {n: get for n, get in _members(path, stack).items() if not n.name.startswith("._")}
    paths = [name for name in members if name.suffix == META]
    unique = len({name.stem for name in paths}) == len(paths)
    metas = {name.stem if unique else str(name.with_suffix("")): name for name in paths}
    if not metas:
        raise InputError(f"holds no {META} file")
    collections = [_json(get()) for name, get in members.items() if name.suffix == COLLECTION]
    found = []
    for name in asked_for(layout, metas, "recording") or _in_order(
        sorted(metas), collections, layout
    ):
        metadata = _json(members[metas[name]]())
        member = metas[name].with_name(_data_name(metas[name].name, metadata))
        if member not in members:
            raise InputError(f"holds no {member.name} for the recording {name}")
        found.append(Stored(name, metadata, members[member]()))
    return found
