"""An output folder appears whole or not at all, and only ever replaces one of its own kind."""

import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from bittrue.errors import InputError
from bittrue.system import interrupts

#: Gives the files of an earlier output in a folder, relative to it. It raises `InputError` if the
#: folder is somebody else's.
OwnFiles = Callable[[Path], set[str]]


def _others(old: Path, new: Path, own: set[str]) -> Iterator[Path]:
    """What the user keeps in an output folder, such as dumps, relative to it."""
    folders = {str(Path(name).parent) for name in own}
    folders |= {entry.name for entry in new.iterdir() if entry.is_dir()}
    for entry in old.iterdir():
        if entry.name in folders and entry.is_dir() and not entry.is_symlink():
            inner = (path.relative_to(old) for path in entry.iterdir())
            yield from (path for path in inner if path.as_posix() not in own)
        elif entry.name not in own or entry.is_dir():
            yield Path(entry.name)


def _swap(new: Path, target: Path, own_files: OwnFiles) -> None:
    if not target.exists():
        new.rename(target)
        return
    others = list(_others(target, new, own_files(target)))
    for path in others:
        if (new / path).exists():
            raise InputError(f"{target / path}: is in the way, and bittrue did not write it")
    old = new.with_suffix(".old")
    try:
        target.rename(old)
        new.rename(target)
    finally:
        if not target.exists():
            old.rename(target)
    for path in others:
        (target / path).parent.mkdir(exist_ok=True)
        (old / path).rename(target / path)
    shutil.rmtree(old)


@contextmanager
def replacing(folder: Path, own_files: OwnFiles) -> Iterator[Path]:
    """Yield a hidden folder, which becomes `folder` if the block succeeds.

    Files in the folder that are no part of the earlier output are carried over.
    """
    own_files(folder)
    target = folder.resolve()
    partial = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.partial")
    try:
        partial.mkdir(parents=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot write there: {error.strerror}") from error
    try:
        yield partial
        interrupts.check()
        _swap(partial, target, own_files)
    except OSError as error:
        if error.filename is None or Path(error.filename).is_relative_to(partial):
            error.filename = str(folder)
        raise
    finally:
        shutil.rmtree(partial, ignore_errors=True)
