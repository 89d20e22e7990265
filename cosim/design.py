"""What a job tests: a unit and its files. Nothing may stand in for a user's own design."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from bittrue.errors import InputError
from bittrue.hardware.ports import Ports
from bittrue.hardware.sources import (
    LANGUAGE_OF,
    Language,
    contents,
    sources,
    with_dependencies,
    with_headers,
)

from .interface import verilog_ports, vhdl_ports
from .wiring import Pinout, Wiring, pin_out

_UNIT = {
    "verilog": r"\b(?:macro)?module\s+(?:(?:automatic|static)\s+)?([\w$]+)",
    "vhdl": r"\bentity\s+(\w+)\s+is\b",
}
_INSTANCE = {
    "verilog": r"(?<![\w$.])([\w$]+)\s*(?:#|(?<=\s)[\w$]+\s*(?:\[[^\]]*\]\s*)?\()",
    "vhdl": r":\s*(?:entity\s+(?:\w+\.)?|component\s+)?(\w+)\s*(?:\(\s*\w+\s*\))?\s*"
    r"(?:generic\s+map|port\s+map|;)",
}


@dataclass(frozen=True)
class Design:
    top: str
    language: Language
    sources: Sequence[Path]  #: in compile order
    includes: Sequence[Path]  #: where headers are looked for, in order
    pinout: Pinout | None = None  #: of a user's own
    unchecked: Sequence[str] = ()

    def files(self) -> list[Path]:
        """The sources with their headers."""
        found = (with_headers(path, self.language, self.includes) for path in self.sources)
        return list(dict.fromkeys(path for paths in found for path in paths))


def our_design(unit: str, language: Language, generated: Path, hdl: Path) -> Design:
    return Design(unit, language, sources(unit, language, generated, hdl), [generated])


def _code(files: Sequence[Path], language: Language, includes: Sequence[Path]) -> str:
    parts = (part for path in files for part in with_headers(path, language, includes))
    return "\n".join(contents(part, language).code for part in dict.fromkeys(parts))


def _instances(code: str, language: Language) -> set[str]:
    return set(re.findall(_INSTANCE[language], re.sub(_UNIT[language], " ; ", code)))


def _top(asked: str | None, ours: str, code: str, language: Language) -> str:
    """A unit that the user's own files declare."""
    units = list(dict.fromkeys(re.findall(_UNIT[language], code)))
    kind = "entity" if language == "vhdl" else "module"
    if not units:
        raise InputError(f"--source: the files declare no {kind}")
    if asked is not None:
        top = asked.lower() if language == "vhdl" else asked
        if top not in units:
            raise InputError(f"--top: your files have no {kind} {asked}, only {', '.join(units)}")
        return top
    used = _instances(code, language)
    roots = [unit for unit in units if unit not in used]
    if ours in roots:
        # A copy of our tree has units that this block does not use.
        roots = [unit for unit in roots if unit == ours or not unit.startswith("bt_")]
    if len(roots) != 1:
        raise InputError(f"--source: say with --top which to test of {', '.join(roots or units)}")
    return roots[0]


def _refuse_shadowing(own: Sequence[Path], borrowed: Sequence[Path], language: Language) -> None:
    """A user who has changed a copy of one of our files means that copy to be tested."""
    by_stem = {path.stem: path for path in borrowed}
    for folder in dict.fromkeys(path.parent for path in own):
        for path in sorted(folder.iterdir()):
            ours = by_stem.get(path.stem.lower())
            if not ours or path in own or LANGUAGE_OF.get(path.suffix.lower()) != language:
                continue
            if path.read_text("latin-1") != ours.read_text("latin-1"):
                raise InputError(
                    f"{path}: differs from our {ours.name}, which would be tested in its place; "
                    "give it with --source too, or move it away"
                )


def _refuse_ambiguous_vhdl(top: str, code: str, files: Sequence[Path]) -> None:
    architectures = re.findall(r"\barchitecture\s+(\w+)\s+of\s+(\w+)\s+is\b", code)
    if len(names := [name for name, entity in architectures if entity == top]) > 1:
        raise InputError(f"--source: {top} has the architectures {', '.join(names)}; give only one")
    bodies = [f"the architecture {name} of {entity}" for name, entity in architectures]
    bodies += [f"the body of {name}" for name in re.findall(r"\bpackage\s+body\s+(\w+)\s+is", code)]
    for body, count in Counter(bodies).items():
        if count > 1:
            raise InputError(f"--source: {body} is there twice; give only one")
    # GHDL names an object file after its source, wherever that is.
    stems: dict[str, Path] = {}
    for path in files:
        if stems.setdefault(path.stem, path) != path:
            raise InputError(f"{stems[path.stem]} and {path} cannot share a name; rename yours")


def _unused(top: str, own: Sequence[Path], design: Design) -> list[Path]:
    """Files whose units nothing under `top` mentions."""
    parts = {path: contents(path, design.language) for path in design.files()}
    names, left = {top}, dict(parts)
    while reached := [p for p, c in left.items() if not c.declared or names & set(c.declared)]:
        names.update(name for path in reached for name in left.pop(path).mentioned)
    return [path for path in own if path in left]


def own_design(
    files: Sequence[Path],
    top: str | None,
    wiring: Wiring,
    unit: str,
    ports: Ports,
    generated: Path,
    hdl: Path,
) -> Design:
    """A user's implementation of our `unit`, with what it borrows from `hdl` and `generated`."""
    own = list(dict.fromkeys(path.resolve() for path in files))
    language = LANGUAGE_OF[files[0].suffix.lower()]
    includes = [*dict.fromkeys(path.parent for path in own), generated]
    top = _top(top, unit, _code(own, language, includes), language)
    ordered = with_dependencies(own, language, [hdl / language, generated], includes)
    _refuse_shadowing(own, [path for path in ordered if path not in own], language)
    if language == "vhdl":
        _refuse_ambiguous_vhdl(top, _code(ordered, language, includes), ordered)
        theirs = vhdl_ports(top, own)
    else:
        theirs = verilog_ports(top, ordered, includes)
    pinout = pin_out(wiring, ports, top, theirs, fold=language == "vhdl")
    unchecked = ["the rate: another design may take more clocks than ours", *pinout.unchecked]
    if unused := _unused(top, own, Design(top, language, ordered, includes)):
        unchecked.append(f"{', '.join(map(str, unused))}: {top} uses nothing there")
    return Design(top, language, ordered, includes, pinout, unchecked)
