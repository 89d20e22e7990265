"""Outputs appear whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bittrue.errors import InputError
from bittrue.system import interrupts


@contextmanager
def atomic_file(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a hidden path beside `path`, and rename it to `path` if the block succeeds."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path}: is a folder, not a file")
    if path.exists() and not path.is_file():
        # A rename would replace the device or pipe itself.
        raise InputError(f"{path}: is not a regular file")
    target = path.resolve()
    partial = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        partial.touch(exist_ok=False)
    except OSError as error:
        raise InputError(f"{path}: cannot write there: {error.strerror}") from error
    try:
        yield partial
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        interrupts.check()
        partial.replace(target)
    except OSError as error:
        if error.filename is None or str(error.filename) == str(partial):
            error.filename = str(path)
        raise
    finally:
        partial.unlink(missing_ok=True)


def refuse_overwriting(output: str | os.PathLike[str], *inputs: str | os.PathLike[str]) -> None:
    """Raise if writing `output` would destroy one of the `inputs`."""
    for source in inputs:
        if Path(output).resolve() == Path(source).resolve():
            raise InputError(f"{output}: is named twice; choose another name for the output")
