"""One digest of all that decides how a job ends, and the record of those that have passed."""

import ast
import hashlib
import inspect
import re
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from importlib.util import resolve_name
from pathlib import Path

import numpy as np

import bittrue
from bittrue.system.atomic import atomic_file

from .ghdl import QUICK_MULTIPLY
from .trials import Trial

# The longest name first: a wheel has the testbenches inside bittrue.
_PACKAGES = {str(__package__): Path(__file__).parent, "bittrue": Path(bittrue.__file__).parent}
#: What the blocks' cases take from these reaches a job as its recording, which is digested itself.
_MODEL = re.compile(r"bittrue\.(blocks|definition|golden|processing|scenes|stream)\b")
_LIBRARIES = ("cocotb", "cocotb-test", "cocotbext-axi")


def digest(parts: Iterable[bytes | str | Path]) -> str:
    """A path stands for its file's name and contents, wherever that is."""
    whole = hashlib.sha256()
    for part in parts:
        if isinstance(part, Path):
            with part.open("rb") as file:
                whole.update(hashlib.file_digest(file, "sha256").digest())
            part = part.name
        data = part.encode(errors="surrogateescape") if isinstance(part, str) else part
        whole.update(hashlib.sha256(data).digest())
    return whole.hexdigest()


def described(*things: object) -> str:
    """In full, and the same in every process."""
    with np.printoptions(threshold=sys.maxsize):
        return re.sub(r" at 0x\w+", "", repr(things))


def _file_of(module: str) -> Path | None:
    for package, folder in _PACKAGES.items():
        if module == package or module.startswith(f"{package}."):
            path = folder.joinpath(*module.removeprefix(package).split("."))
            return next(
                (p for p in (path / "__init__.py", path.with_suffix(".py")) if p.is_file()), None
            )
    return None


@cache
def _imports(source: bytes, package: str) -> list[str]:
    """Whatever could be a module, even if it is imported inside a function."""
    names = [package]
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names += [base, *(f"{base}.{alias.name}" for alias in node.names)]
    return names


def bench_code(trials: Iterable[Trial]) -> Iterator[str | Path]:
    """What runs and judges `trials`: the driver, their scripts, and all that those import."""
    yield from (metadata.version(library) for library in _LIBRARIES)
    yield QUICK_MULTIPLY
    modules = [f"{__package__}.entry", f"{__package__}.jobs"]
    for script in (getattr(trial.script, "func", trial.script) for trial in trials):
        if script is not None:
            yield Path(inspect.getfile(script))
            modules.append(script.__module__)
    for module in modules:
        if (path := _file_of(module)) is not None:
            yield path
            package = module if path.stem == "__init__" else module.rpartition(".")[0]
            for name in _imports(path.read_bytes(), package):
                recorded = module.startswith("bittrue.hardware.") and _MODEL.match(name)
                if name not in modules and not recorded:
                    modules.append(name)


class History:
    """A folder with a file for each fingerprint whose last run passed."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder

    def __contains__(self, fingerprint: str) -> bool:
        return (self._folder / fingerprint).is_file()

    def add(self, fingerprint: str, job: str) -> None:
        with atomic_file(self._folder / fingerprint) as partial:
            partial.write_text(f"{job}\n", encoding="utf-8")

    def discard(self, fingerprint: str) -> None:
        (self._folder / fingerprint).unlink(missing_ok=True)
