"""Where the HDL is, and which of its files a unit needs."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from bittrue.errors import InputError

Language = Literal["verilog", "vhdl"]
LANGUAGES: tuple[Language, ...] = get_args(Language)
SUFFIXES: dict[Language, str] = {"verilog": ".v", "vhdl": ".vhd"}
#: By every suffix that a file may have.
LANGUAGE_OF: dict[str, Language] = {
    ".v": "verilog",
    ".sv": "verilog",
    ".vhd": "vhdl",
    ".vhdl": "vhdl",
}

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel has hdl/ and cosim/ inside the package; a checkout has them beside it.
_INSTALLED = (_PACKAGE / "hdl").is_dir()
HDL = (_PACKAGE if _INSTALLED else _PACKAGE.parent) / "hdl"
#: The name under which the testbenches are imported.
COSIM = "bittrue.cosim" if _INSTALLED else "cosim"

_COMMENT_OR_STRING = {
    "verilog": r'//.*|/\*(?s:.*?)\*/|`include\s*"(?P<header>[^"\n]+)"|"(?:\\.|[^"\\\n])*"',
    "vhdl": r"""--.*|/\*(?s:.*?)\*/|'"'|"[^"\n]*"|(?P<header>(?!))""",
}
_DECLARATION = {
    "verilog": r"\b(?:(?:macro)?module|package)\s+(?:(?:automatic|static)\s+)?([A-Za-z_][\w$]*)",
    "vhdl": r"\b(?:entity|package|context)\s+(\w+)\s+is\b",
}


class Contents(NamedTuple):
    """What a file holds. VHDL is in lower case throughout."""

    code: str  #: without comments and strings
    declared: tuple[str, ...]  #: units and packages
    mentioned: tuple[str, ...]  #: every name
    headers: tuple[str, ...]  #: as written in each `include


@lru_cache(maxsize=512)
def _parsed(text: str, language: Language) -> Contents:
    hidden = re.compile(_COMMENT_OR_STRING[language])
    headers = tuple(match["header"] for match in hidden.finditer(text) if match["header"])
    code = hidden.sub(" ", text.lower() if language == "vhdl" else text)
    declared, mentioned = (
        tuple(dict.fromkeys(re.findall(pattern, code)))
        for pattern in (_DECLARATION[language], r"\b[A-Za-z_][\w$]*")
    )
    return Contents(code, declared, mentioned, headers)


def contents(path: Path, language: Language) -> Contents:
    return _parsed(path.read_text("utf-8", errors="replace"), language)


def with_headers(path: Path, language: Language, includes: Sequence[Path] = ()) -> list[Path]:
    """A file, then all that it includes: each from the first of `includes` that has it."""
    found = [path]
    for file in found:
        for name in contents(file, language).headers:
            header = next((p.resolve() for f in includes if (p := f / name).is_file()), None)
            if header is not None and header not in found:
                found.append(header)
    return found


def _by_unit(claims: Iterable[tuple[str, Path]]) -> dict[str, Path]:
    """A simulator would take one of two files for a unit, and never say which."""
    known: dict[str, Path] = {}
    for name, path in claims:
        if known.setdefault(name, path) != path:
            raise InputError(f"{known[name]} and {path} both stand for {name}; keep only one")
    return known


def _claims(folders: Iterable[Path], language: Language) -> Iterator[tuple[str, Path]]:
    """A file stands for the unit that it is named after, and for each that it declares."""
    for folder in folders:
        for path in sorted(folder.rglob("*")):
            if LANGUAGE_OF.get(path.suffix.lower()) == language and path.is_file():
                names = path.stem.lower(), *contents(path, language).declared
                yield from ((name, path) for name in names if name.startswith("bt_"))


def with_dependencies(
    files: Iterable[Path],
    language: Language,
    folders: Iterable[Path],
    includes: Sequence[Path] = (),
) -> list[Path]:
    """`files` and all that they use from `folders`, each after whatever it needs.

    A unit or package `bt_x` of `folders` lives in a file `bt_x`, so its name alone finds it. One
    that `files` declare takes its place. Two files for one unit are refused.
    """
    files = list(files)

    def parts(path: Path) -> list[Contents]:
        return [contents(part, language) for part in with_headers(path, language, includes)]

    given = {path.resolve() for path in files}
    known = _by_unit(c for c in _claims(folders, language) if c[1].resolve() not in given)
    known |= _by_unit((name, f) for f in files for name in contents(f, language).declared)
    # A header with a guard may bring one unit into several files.
    known |= {name: f for f in files for part in parts(f)[1:] for name in part.declared}
    seen: set[Path] = set()
    ordered: list[Path] = []

    def visit(path: Path) -> None:
        if path not in seen:
            seen.add(path)
            for name in (name for part in parts(path) for name in part.mentioned if name in known):
                visit(known[name])
            ordered.append(path)

    for path in files:
        visit(path)
    _by_unit((name, path) for path in ordered for name in contents(path, language).declared)
    return ordered


def unit_file(unit: str, language: Language, hdl: Path = HDL) -> Path:
    path = _by_unit(_claims([hdl / language], language)).get(unit)
    if path is None:
        raise InputError(f"{hdl / language}: has no file {unit}{SUFFIXES[language]}")
    return path


def sources(unit: str, language: Language, generated: Path, hdl: Path = HDL) -> list[Path]:
    """The files of `unit` in compile order. Verilog also needs `generated` as an include folder."""
    top = unit_file(unit, language, hdl)
    return with_dependencies([top], language, [hdl / language, generated])
