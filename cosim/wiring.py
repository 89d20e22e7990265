"""How the ports of a user's own design differ from ours, and which of theirs stands for which."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from bittrue.errors import InputError
from bittrue.hardware.ports import Ports
from bittrue.text.files import read_text

NAME = r"[A-Za-z_][A-Za-z0-9_$]*"
_LARGEST_FILE = 1 << 20
#: Inputs of AXI4-Lite that our top lacks. They are driven if a design has them.
_PROTECTION = ("s_axil_awprot", "s_axil_arprot")


@dataclass(frozen=True)
class Wiring:
    """What the user says of their design."""

    #: Their name for a port, or for a stream's or bus's prefix. An empty one: they have none.
    names: Mapping[str, str] = field(default_factory=dict)
    ties: Mapping[str, int] = field(default_factory=dict)  #: further inputs, and their values
    reset_active_low: bool = False
    lane_bits: int | None = None
    no_backpressure: bool = False
    line_clocks: int | None = None  #: the least between the starts of the first input's lines

    @property
    def runs_scripts(self) -> bool:
        """A trial's script may stall an output, look at any tlast, or demand our rate."""
        lacks_tlast = any(n.endswith("_tlast") and not theirs for n, theirs in self.names.items())
        return not (self.no_backpressure or lacks_tlast or self.line_clocks)

    def arguments(self) -> Iterator[str]:
        """The options of `bittrue sim` that say the same."""
        for flag, pairs in ("--port", self.names), ("--tie", self.ties):
            for name, value in pairs.items():
                yield from (flag, f"{name}={value}")
        for flag, count in ("--lane-bits", self.lane_bits), ("--line-clocks", self.line_clocks):
            if count is not None:
                yield from (flag, str(count))
        if self.reset_active_low:
            yield "--reset-active-low"
        if self.no_backpressure:
            yield "--no-backpressure"


def _pairs(entries: Iterable[tuple[str, str]], form: str, value: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for place, text in entries:
        match = re.fullmatch(rf"\s*({NAME})\s*=\s*({value})\s*", text)
        if match is None:
            raise InputError(f"{place}: {text.strip()[:80]!r} should be {form}")
        name, given = match.groups()
        if pairs.setdefault(name, given) != given:
            raise InputError(f"{place}: {name} is given as both {pairs[name]!r} and {given!r}")
    return pairs


def read_names(options: Sequence[str], file: Path | None) -> dict[str, str]:
    """From each `--port`, and from a file with one on each line."""
    entries = [("--port", text) for text in options]
    if file is not None:
        lines = [line.partition("#")[0] for line in read_text(file, _LARGEST_FILE).split("\n")]
        if not any(map(str.strip, lines)):
            raise InputError(f"{file}: names no port; each line should be OURS=THEIRS")
        entries += [(f"{file}, line {n}", line) for n, line in enumerate(lines, 1) if line.strip()]
    return _pairs(entries, "OURS=THEIRS", f"(?:{NAME})?")


def read_ties(options: Sequence[str]) -> dict[str, int]:
    entries = (("--tie", text) for text in options)
    form, number = (
        "NAME=VALUE, such as aclken=1 or keep=0xff",
        "0x[0-9a-fA-F]+|0b[01]+|0|[1-9][0-9]*",
    )
    return {name: int(text, 0) for name, text in _pairs(entries, form, number).items()}


@dataclass(frozen=True)
class Pinout:
    """A wiring, checked against the ports that the design has."""

    wiring: Wiring
    names: Mapping[str, str | None]  #: theirs for each of ours, or None if they have none
    ties: Mapping[str, int]
    unchecked: Sequence[str]


def _asked(names: Mapping[str, str], ours: Sequence[str]) -> dict[str, str]:
    """By port. A port's own entry goes before that of its prefix."""
    asked: dict[str, str] = {}
    for name, theirs in names.items():
        group = [p for p in ours if "_axi" in p and p.rpartition("_")[0] == name and theirs]
        if name not in ours and not group:
            raise InputError(f"--port: the block has no port {name}; it has {', '.join(ours)}")
        asked |= {port: theirs + port.removeprefix(name) for port in group}
    return asked | {name: theirs for name, theirs in names.items() if name in ours}


def _without(port: str, direction: str, wiring: Wiring) -> str | None:
    """What it means that a design lacks `port`, or None if it cannot do without."""
    stream, _, signal = port.rpartition("_")
    if port == "saturation_count":
        return "the saturation count: the design has no such port"
    if signal == "tlast" and wiring.names.get(port) == "":
        return f"the framing of {stream}: the design has no {port}"
    if signal == "tready" and wiring.no_backpressure:
        return f"whether {stream} is ready: the design has no {port}" if direction == "out" else ""
    return None


def _remedy(port: str) -> str:
    remedy = f"name yours with --port {port}=NAME"
    if port.endswith("_tlast"):
        return f"{remedy}, or say that there is none with --port {port}="
    return f"{remedy}, or give --no-backpressure" if port.endswith("_tready") else remedy


def pin_out(
    wiring: Wiring, ports: Ports, top: str, theirs: Mapping[str, str], fold: bool
) -> Pinout:
    """Match `theirs`, the direction of each port of `top`, with ours. `fold` ignores case."""
    spelt = str.lower if fold else str
    ours = {name: direction for name, (direction, _) in ports.all_signals().items()}
    optional = dict.fromkeys(_PROTECTION if ports.registers else (), "in")
    asked = _asked(wiring.names, [*ours, *optional])
    names: dict[str, str | None] = {}
    unchecked, missing = [], []
    for port, direction in (ours | optional).items():
        name = spelt(asked.get(port, port))
        if name in theirs:
            if theirs[name] not in (direction, "inout"):
                raise InputError(
                    f"{top}: {name} stands for {port}, so it should be an {direction}put"
                )
            if other := next((p for p, taken in names.items() if taken == name), None):
                raise InputError(f"--port: {name} cannot stand for both {other} and {port}")
            names[port] = name
        elif wiring.names.get(port):
            missing.append((port, name))
        elif (meaning := _without(port, direction, wiring)) is not None:
            names[port] = None
            unchecked.append(meaning)
        elif port not in optional:
            missing.append((port, name or port))
    spare = {name: direction for name, direction in theirs.items() if name not in names.values()}
    if missing:
        raise InputError(
            f"{top} has no port {', '.join(name for _, name in missing)}; {_remedy(missing[0][0])}"
            + (f". Its other ports are {', '.join(spare)}" if spare else "")
        )
    ties = {spelt(name): value for name, value in wiring.ties.items()}
    for name in ties:
        if spare.pop(name, "out") == "out":
            raise InputError(f"--tie: {top} has no spare input {name}")
    if wiring.no_backpressure:
        unchecked.append("back-pressure: no output is ever stalled")
    if not wiring.runs_scripts:
        unchecked.append(
            "scripted traffic, such as a held output: those trials only play their case"
        )
    if inputs := [name for name, direction in spare.items() if direction != "out"]:
        unchecked.append(f"the inputs {', '.join(inputs)}: nothing drives them; see --tie")
    if outputs := [name for name, direction in spare.items() if direction == "out"]:
        unchecked.append(f"the outputs {', '.join(outputs)}: the block has none like them")
    return Pinout(wiring, names, ties, list(filter(None, unchecked)))
