"""Every fault that can be injected into one HDL file."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from bittrue.hardware.sources import Language

from .losses import dropped_or_term, lost_top_bits
from .views import Edit, Views, closing, names_a_signal, views


@dataclass(frozen=True)
class Mutant:
    """One fault. Its identity has no line number, so it outlasts edits elsewhere in the file."""

    file: str  #: below the HDL folder
    line: str  #: the text that it changes, with single spaces
    becomes: str
    occurrence: int = 0  #: tells apart lines of one file that read the same
    kind: str = field(default="", compare=False)
    number: int = field(default=0, compare=False)  #: of the line
    edit: Edit = field(default=Edit(0, 0, ""), compare=False)

    @property
    def name(self) -> str:
        identity = repr((self.file, self.line, self.becomes, self.occurrence))
        return hashlib.sha256(identity.encode()).hexdigest()[:8]

    def __str__(self) -> str:
        repeat = f" (occurrence {self.occurrence})" if self.occurrence else ""
        return f"{self.file}:{self.number}: `{self.line}` becomes `{self.becomes}`{repeat}"

    def inject(self, hdl: Path) -> None:
        text, (start, end, new) = (hdl / self.file).read_text(encoding="utf-8"), self.edit
        (hdl / self.file).write_text(text[:start] + new + text[end:], encoding="utf-8")


def _replace(view: str, pattern: str, template: str) -> Iterator[Edit]:
    for found in re.finditer(pattern, view):
        yield Edit(*found.span(), found.expand(template))


def _binary(logic: str, swaps: dict[str, str]) -> Iterator[Edit]:
    """Swaps of operators with a signal on either side. VHDL's `= '1'` is no operator here."""
    choices = "|".join(map(re.escape, swaps))
    for found in re.finditer(rf"(?<=\s)(?:{choices})(?=\s)(?! ')", logic):
        left, right = logic[: found.start()].split()[-1], logic[found.end() :].split()[0]
        left, right = re.split(r"[({,]", left)[-1], re.split(r"[)},;]", right)[0]
        if names_a_signal(f"{left} {right}") or left.endswith((")", "}")):
            yield Edit(*found.span(), swaps[found[0]])


def _operator(seen: Views, verilog: bool) -> Iterator[Edit]:
    swaps = {"+": "-", "-": "+", "*": "+", "<": ">=", ">=": "<", ">": "<"}
    if verilog:
        swaps |= {"==": "!=", "!=": "==", "&&": "||", "||": "&&", "&": "|", "|": "&", "^": "|"}
        yield from _binary(seen.logic, swaps | {"<<": ">>", ">>": "<<"})
        yield from _replace(seen.logic, r"[!~](?=[a-z(])", "")
    else:
        swaps |= {"=": "/=", "/=": "=", "and": "or", "or": "and", "xor": "or"}
        yield from _binary(seen.logic, swaps)
        yield from _replace(seen.logic, r"\bnot ", "")
        yield from _replace(seen.logic, r"\bshift_left\b", "shift_right")
        for one, other in ("plus", "minus"), ("any_set", "all_set"):
            yield from _replace(seen.logic, rf"\b{one}(?=\()", other)
            yield from _replace(seen.logic, rf"\b{other}(?=\()", one)


def _rounding(seen: Views, verilog: bool) -> Iterator[Edit]:
    """The next rounding mode down, truncation for rounding, or half of the rounding constant."""
    half = r"\b(HALF|HALF_LSB|ROUND)(?=[; ])(?! =)"
    if verilog:
        yield from _replace(seen.code, r"\.ROUNDING *\(([`\w]+)\)", r".ROUNDING((\1 + 3) % 4)")
        yield from _replace(seen.code, r"\.ROUND *\(1\)", ".ROUND(0)")
        yield from _replace(seen.statements, half, r"(\1 >> 1)")
    else:
        yield from _replace(seen.code, r"\bROUNDING => (\w+)", r"ROUNDING => (\1 + 3) mod 4")
        yield from _replace(seen.code, r"\bROUND => 1", "ROUND => 0")
        yield from _replace(seen.statements, half, r"shift_right(\1, 1)")


def _saturation(seen: Views, verilog: bool) -> Iterator[Edit]:
    """A limit that is one too low, or a wrap in place of the limit."""
    if verilog:
        yield from _replace(seen.statements, r"\bHIGHEST\b|\{[^{};]+\{1'b1\}\}", r"(\g<0> - 1'b1)")
    else:
        yield from _replace(seen.statements, r"\bHIGHEST\b(?!')", "(HIGHEST - 1)")
        yield from _replace(seen.statements, r"\(others => '1'\)", "(0 => '0', others => '1')")
    for found in re.finditer(r"\bbt_round_saturate\b[^;]*?(\.?IN_WIDTH)[^;]*;", seen.code):
        if "SATURATE" not in found[0]:
            wraps = ".SATURATE(0), " if verilog else "SATURATE => 0, "
            yield Edit(found.start(1), found.start(1), wraps)


def _is_signed(code: str, value: str) -> bool:
    """Whether a VHDL expression starts with a cast to `signed`, or with a name of that type."""
    name = re.split(r"\W", value.lstrip("-("))[0]
    if name in ("signed", "unsigned"):
        return name == "signed"
    declared = re.search(rf"\b{name}\b[\w, ]*:(?!=) *(?:in |out )?(\w+)", code) or re.search(
        rf"\btype {name} is (?:array .* of )?(\w+)", code
    )
    return declared is not None and declared[1] != name and _is_signed(code, declared[1])


def _sign_extension(seen: Views, verilog: bool) -> Iterator[Edit]:
    """Zeros in place of copies of the sign."""
    if verilog:
        bit = r"\w+\[[^\]:]+\]"
        yield from _replace(seen.statements, rf"(?<=[\w) ]\{{){bit}(?=\}}\}},)", "1'b0")
        yield from _replace(seen.statements, r"(?<=\{)(\w+)\[[^\]:]+\](?=, \1\})", "1'b0")
        yield from _replace(seen.statements, r"\$signed\b", "$unsigned")
        yield from _replace(seen.statements, r">>>", ">>")
        return
    for found in re.finditer(r"\b(resize|shift_right)\(", seen.statements):
        end = closing(seen.statements, found.end() - 1)
        arguments = seen.statements[found.end() : end - 1]
        value, _, size = arguments.rpartition(", ")
        if _is_signed(seen.text, value) and value.count("(") == value.count(")"):
            yield Edit(found.start(), end, f"signed({found[1]}(unsigned({value}), {size}))")


def _bound(seen: Views, verilog: bool) -> Iterator[Edit]:
    """An index, a limit, a step or a delay that is off by one."""
    yield from _binary(seen.logic, {"<": "<=", ">": ">=", ">=": ">"})
    for found in re.finditer(r"(\w+)\[(\d+)\]" if verilog else r"(\w+)\((\d+)\)", seen.statements):
        name, old = found[1], int(found[2])
        new = old - 1 if old else 1
        # Verilog reads X below a vector's range, which any testbench would notice.
        lowest = re.search(rf":(\d+)\][\w\s,]*\b{name}\b", seen.text)
        if not (lowest and new < int(lowest[1])):
            yield Edit(*found.span(2), str(new))
    limit = r"(?:[A-Z]\w*(?:\[[^\]]*\])?|[1-9]\d*(?:'d[1-9]\d*)?)(?![\w'(]| \*)"
    equality = "[=!]=" if verilog else "/?="
    for found in re.finditer(rf"(\S+) {equality} {limit}", seen.statements):
        if names_a_signal(seen.logic[slice(*found.span(1))].rpartition("(")[2]):
            yield Edit(found.end(), found.end(), " - 1'b1" if verilog else " - 1")
    if verilog:
        yield from _replace(seen.logic, r"(?<=[a-z\d] \+ )1'b1", "2'd2")
        delays = r"\bbt_delay\b[^;]*?\.DEPTH *\("
    else:
        yield from _replace(seen.statements, r"\b(\w+)( +<= .*\b\1 \+ )1\b", r"\1\g<2>2")
        delays = r"\bbt_delay\b[^;]*?DEPTH => "
    for found in re.finditer(delays, seen.code):
        yield Edit(found.end(), found.end(), "1 + ")


def _reset(seen: Views, verilog: bool) -> Iterator[Edit]:
    """One register, or one instance, that reset does not reach."""
    if verilog:
        branch = r"\bif \((?:rst|clear)\b.*\) begin\n((?s:.*?))\bend\b"
        yield from _replace(seen.statements, r"\bif \((rst|clear)\)(?! begin)", "if (1'b0)")
        yield from _replace(seen.statements, r"\b(rst|clear) \|\| ", "")
        yield from _replace(seen.statements, r"\.rst *\((rst|clear)\)", ".rst(1'b0)")
    else:
        branch = r"\bif (?:rst|clear) = '1'.* then\n((?s:.*?))\b(?:end|else|elsif)\b"
        yield from _replace(seen.statements, r"\b(rst|clear)( = '1')? or ", "")
        yield from _replace(seen.statements, r"\brst => (rst|clear)\b", "rst => '0'")
    for found in re.finditer(branch, seen.statements):
        for assignment in re.finditer(r"(?m)^ *([^\s;][^;\n]* [<:]= [^;\n]*;)", found[1]):
            start, end = (found.start(1) + offset for offset in assignment.span(1))
            yield Edit(start, end, ";" if verilog else "null;")


def _handshake(seen: Views, verilog: bool) -> Iterator[Edit]:
    """A condition without one of its ready, valid or enable terms."""
    term = r"\b(?:\w*ready|\w+_t?valid|en|take)(?:_int)?\b(?![\[(])"
    if verilog:
        term, joint = rf"!?{term}", r"(?:&&|\|\|)"
        yield from _replace(seen.statements, r"\bif \(en\)", "if (1'b1)")
        yield from _replace(seen.statements, r"\.en *\(en\)", ".en(1'b1)")
    else:
        term, joint = rf"(?:not )?{term}(?: = '[01]')?", r"(?:and|or)"
        yield from _replace(seen.statements, r"(?:(?<=if )|(?<=  ))en = '1'(?= then)", "true")
        yield from _replace(seen.statements, r"\ben => en(?=[,)\n])", "en => '1'")
    yield from _replace(seen.statements, rf"{term} {joint} ", "")
    yield from _replace(seen.statements, rf" {joint} {term}(?! {joint} )", "")


LOST_TOP_BITS = "lost top bits"
KINDS: dict[str, Callable[[Views, bool], Iterator[Edit]]] = {
    "operator": _operator,
    "rounding constant": _rounding,
    "saturation limit": _saturation,
    "sign extension": _sign_extension,
    "index or bound": _bound,
    "dropped reset": _reset,
    "dropped handshake": _handshake,
    LOST_TOP_BITS: lost_top_bits,
    "dropped OR term": dropped_or_term,
}


def mutants(file: str, text: str, language: Language) -> list[Mutant]:
    """Every mutant of `text`, which is the content of `file`."""
    seen = views(Path(file).stem, text, language)
    found: dict[str, Mutant] = {}  # by the text that it leaves: two edits can leave the same
    repeats: Counter[tuple[str, str]] = Counter()
    for kind, edits in KINDS.items():
        for edit in sorted(set(edits(seen, language == "verilog"))):
            mutated = " ".join((text[: edit.start] + edit.text + text[edit.end :]).split())
            if mutated in found:
                continue
            before = text[: edit.start].rpartition("\n")[2]
            after = seen.code[edit.end :].partition("\n")[0]
            line, becomes = (
                " ".join((before + middle + after).split())
                for middle in (text[edit.start : edit.end], edit.text)
            )
            number = text.count("\n", 0, edit.start) + 1
            found[mutated] = Mutant(file, line, becomes, repeats[line, becomes], kind, number, edit)
            repeats[line, becomes] += 1
    return list(found.values())
