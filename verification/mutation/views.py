"""An HDL file with all that must not be mutated painted over. Every offset stays as it was."""

import re
from typing import NamedTuple

from bittrue.hardware.sources import Language

#: Stands for an expression that elaboration fixes, such as a width or the range of a slice.
CONSTANT = "K"

_NOT_CODE: dict[Language, tuple[str, ...]] = {
    "verilog": (
        r"//.*|/\*(?s:.*?)\*/|\(\*.*?\*\)",
        r"\A(?s:.*?)^\);",  # the parameters and ports
        r"\bif \([^;]*?\) begin : g_\w+|\bbt_error_\w+",  # generate conditions and their checks
        r"\bfor \(.*\)(?= begin)",
    ),
    "vhdl": (
        r"--.*",
        r"\A(?s:.*?)^(architecture|package body) ",
        r"\bassert\b[^;]*;|\brising_edge\(clk\)( and)?",
        r"\b(if|for) .* generate$|\bfor .* loop$",
    ),
}
_DECLARATIONS: dict[Language, str] = {
    "verilog": r"\blocalparam\b[^;]*;",
    "vhdl": r"\b(constant|signal|variable|alias|type|subtype|attribute)\b[^;]*;",
}
_PARAMETER_MAP: dict[Language, str] = {"verilog": r"#\(", "vhdl": r"\bgeneric map \("}
_LOOP_VARIABLE = r"\bfor \(?(\w+) (?:=|in) "


class Edit(NamedTuple):
    start: int
    end: int
    text: str


class Views(NamedTuple):
    unit: str
    text: str
    code: str  #: without comments, ports, elaboration checks, and the heads of loops and generates
    statements: str  #: also without constants, parameter maps and VHDL's declarations
    logic: str  #: also with `CONSTANT` over ranges, indices and brackets that hold no signal


def _paint(text: str, start: int, end: int, paint: str = " ") -> str:
    return text[:start] + re.sub(r".", paint, text[start:end]) + text[end:]


def _without(pattern: str, text: str, paint: str = " ") -> str:
    return re.sub(pattern, lambda found: re.sub(r".", paint, found[0]), text, flags=re.M)


def closing(text: str, opening: int) -> int:
    """The offset just after the parenthesis that closes the one at `opening`."""
    depth = 0
    for offset in range(opening, len(text)):
        depth += {"(": 1, ")": -1}.get(text[offset], 0)
        if not depth:
            return offset + 1
    return len(text)


def names_a_signal(logic: str) -> bool:
    """Constants are in capitals, and signals are not."""
    return bool(re.search(r"(?<![\w'`$])[a-z]\w*\b(?!')", logic))


def views(unit: str, text: str, language: Language) -> Views:
    code = text
    for pattern in _NOT_CODE[language]:
        code = _without(pattern, code)
    statements = _without(_DECLARATIONS[language], code)
    for found in re.finditer(_PARAMETER_MAP[language], statements):
        statements = _paint(statements, found.start(), closing(statements, found.end() - 1))
    logic = _without(r"\[[^\[\]]*\]", statements, CONSTANT)
    for name in set(re.findall(_LOOP_VARIABLE, text)):
        logic = _without(rf"\b{name}\b", logic, CONSTANT)
    # From the last parenthesis back, so that inner ones are painted first.
    for start in reversed([found.start() for found in re.finditer(r"\(", logic)]):
        end = closing(logic, start)
        outer = re.sub(r"\(.*\)", "", logic[start + 1 : end - 1], flags=re.S)
        is_range = language == "vhdl" and re.search(r"\s(down)?to\s", outer)
        if is_range or not names_a_signal(logic[start:end]):
            logic = _paint(logic, start, end, CONSTANT)
    return Views(unit, text, code, statements, logic)
