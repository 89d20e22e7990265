"""Faults that short or simple trials pass: lost top bits, and a lost term of an OR."""

import re
from collections.abc import Iterator

from ..counters import flight_counts
from .views import Edit, Views

_OPERAND = r"(?:[`\w']+(?:\[[^\]]*\]|\([^()]*\))?|\([^()]*\))"
_SUM = rf"{_OPERAND}(?: (?:[-+*/]|\*\*|mod) {_OPERAND})*"
_BEFORE_A_CONDITION = r"(?:[({,?]|&& |\|\| |= |\b(?:if|elsif|when|and|or) )"
#: What ends a term, besides a bracket around it.
_VERILOG_ENDS = r"[,;?:]|\|\||(?<=\s)\|(?=\s)"
_VHDL_ENDS = r"[,;]|=>|:=|\b(?:or|if|elsif|then|when|else)\b"


def lost_top_bits(seen: Views, verilog: bool) -> Iterator[Edit]:
    """A counter, or a comparison of one, keeps one bit fewer than flight needs."""
    modulo, compares = ("%", r"[=!<>]=(?<!<=)|[<>]") if verilog else ("mod", r"/?=|>=|[<>]")
    for counter, largest in flight_counts().get(seen.unit, {}).items():
        name = rf"\b{counter}(?:_int)?\b"

        def kept(value: str, most: int = largest) -> str:
            return f"({value}) {modulo} {1 << most.bit_length() - 1}"

        for found in re.finditer(rf"{name} +<= ([^;]* [-+] [^;]*);", seen.statements):
            # A step down never gives the largest value.
            most = largest - (" + " not in found[1])
            if most > 1 and " when " not in found[1]:
                yield Edit(*found.span(1), kept(found[1], most))
        comparison = rf"{_BEFORE_A_CONDITION}(({name}) ({compares}) ({_SUM}))"
        for found in re.finditer(comparison, seen.statements):
            yield Edit(*found.span(1), f"{kept(found[2])} {found[3]} {kept(found[4])}")


def _extent(logic: str, offset: int, step: int, ends: set[int]) -> int:
    """The offset of the first character that is no part of the term, going by `step`."""
    depth = 0
    while depth or offset not in ends:
        depth += step * ((logic[offset] in "({[") - (logic[offset] in ")}]"))
        if depth < 0:
            break
        offset += step
    return offset


def dropped_or_term(seen: Views, verilog: bool) -> Iterator[Edit]:
    """An OR without one of its terms, be that a signal or a whole condition."""
    logic = seen.logic
    for joint in re.finditer(r"(?<=\s)(\|\|?)\s+" if verilog else r"(?<=\s)(or)\s+", logic):
        ends = (_VERILOG_ENDS + "|&&" * (joint[1] == "|")) if verilog else _VHDL_ENDS
        assigns = r"(?<=\s)<?=(?=\s)" if verilog else r"(?<=\s)<=(?=\s)"
        before = {found.end() - 1 for found in re.finditer(f"{ends}|{assigns}", logic)}
        after = {found.start() for found in re.finditer(ends, logic)}
        start = _extent(logic, joint.start() - 1, -1, before) + 1
        end = _extent(logic, joint.end(), 1, after)
        left, right = logic[start : joint.start()], logic[joint.end() : end]
        yield Edit(joint.start() - len(left.lstrip()), joint.end(), "")
        yield Edit(start + len(left.rstrip()), joint.end() + len(right.rstrip()), "")
