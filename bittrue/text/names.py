"""What a column's name says: its scope, its words, its bits and its unit."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

Name = tuple[str, ...]  #: words, each in its standard spelling

_SPELLINGS = {
    "i": "re real inphase",
    "q": "im imag imaginary quad quadrature",
    "data": "tdata dat word value payload result",
    "valid": "tvalid vld dv dval",
    "ready": "tready rdy",
    "last": "tlast eop endofpacket",
    "clock": "clk aclk",
    "reset": "rst areset arst srst",
    "in": "input",
    "out": "output",
    "plus": "pos positive",
    "minus": "neg negative",
    "time": "t sec secs second seconds timestamp epoch utc",
    "altitude": "alt",
    "longitude": "lon long",
    "latitude": "lat",
    "magnitude": "mag abs amp ampl amplitude modulus",
    "phase": "arg phi",
    "index": "idx",
    "frequency": "freq",
}
_STANDARD: dict[str, Name] = {
    **{other: (word,) for word, others in _SPELLINGS.items() for other in others.split()},
    **{f"{r}n": ("reset", "n") for r in ("rst", "reset", "areset", "arst")},
    **{"nrst": ("reset", "n"), "nreset": ("reset", "n"), "val": ("data",)},
    **{"py": ("plus", "y"), "my": ("minus", "y"), "plusy": ("plus", "y"), "minusy": ("minus", "y")},
}
#: Two words without a break between them, as in dout, idata and outvalid.
_JOINED = re.compile(
    r"(d|data|adc|valid|ready)(in|out|i|q|o|re|im)"
    r"|(i|q|o|re|im|in(?!valid)|out|d|exp|ref|gold|dut)(t?data|t?valid|t?ready|t?last|out|clk|rst)"
    r"|(?!invalid|already)([a-z]{2,}?)(t?data|t?valid|t?ready|tlast|real|imag)"
    r"|([a-z]+)(model)"
)

#: What synthesis and coding styles add to a name without changing what it names.
DECORATION = frozenset(
    {"obuf", "ibuf", "buf", "bufg", "reg", "r", "ff", "sig", "w", "wire", "net", "dbg", "debug"}
    | {"tb", "probe", "part", "component", "d", "int"}
)
#: Words that mark a column as what the design is compared with.
REFERENCE = frozenset(
    {"exp", "expect", "expected", "gold", "golden", "ref", "reference", "model", "ideal"}
    | {"want", "wanted", "truth", "predicted", "pred", "correct", "desired", "target"}
    | {"matlab", "python", "sw", "scoreboard", "oracle", "mdl"}
)
#: And those that mark it as the design's own.
DESIGN = frozenset({"dut", "uut", "actual", "act", "got", "hw", "rtl", "observed", "measured"})
HANDSHAKE = frozenset({"valid", "ready", "last"})
CONTROL = HANDSHAKE | {"clock", "reset"}
#: Quantities that are no sample and no word of a stream.
OTHERS = frozenset(
    {"time", "index", "n", "cycle", "delta", "trigger", "gap", "magnitude", "phase", "angle"}
    | {"frequency", "longitude", "latitude", "altitude", "height", "gain", "land", "power"}
    | {"sin", "cos", "addr", "address", "count", "cnt", "error", "err", "diff", "tuser", "tkeep"}
)
#: Words that name a column, where a title's words could be anything.
TERMS = CONTROL | OTHERS | REFERENCE | {"i", "q"}

_RANGE = re.compile(
    r"\s*(?:[\[<](\d{1,5})(?:(?::|\.\.)(\d{1,5}))?[\]>]"
    r"|\((\d{1,5})(?:(?::| +downto +)(\d{1,5}))?\))$",
    re.I,
)
_UNIT = re.compile(r"\s*[(\[{]([^()\[\]{}]*)[)\]}]$")


@lru_cache(1 << 14)
def words_of(name: str) -> Name:
    """The words of a name in any style: `rxMinusY_im` has rx, minus, y and q."""
    name = re.sub(r"(?i)(?<![a-z])in[ _-]?phase", " i ", name[:400])
    # The antennas, as in +y_i and I-.
    antenna = r"(?i)[+-]y(?![a-z])|(?<=^[iq])[+-]$"
    name = re.sub(antenna, lambda m: " plus y " if m[0][0] == "+" else " minus y ", name)
    # Vivado names a net after the pin of the cell that drives it.
    name = re.sub(r"_n_\d+$", "", name)
    words: list[str] = []
    for run in re.findall(r"[^\W\d_]+|\d+", name):
        # TValid, tValid and dB are one word, and IData is two.
        whole = run.lower() in _STANDARD or run in ("dB", "dBi") or not run.isascii()
        for word in [run] if whole else re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", run):
            joined = _JOINED.fullmatch(word := word.lower())
            parts = [p for p in joined.groups() if p] if joined else [word]
            for part in ["data", parts[1]] if joined and joined[1] == "d" else parts:
                words += _STANDARD.get(part, (part,))
    # The t of t_valid is no time.
    return tuple(
        word
        for word, after in zip(words, [*words[1:], ""], strict=False)
        if not (word == "time" and after in (*HANDSHAKE, "data"))
    )


def without_range(name: str) -> tuple[str, range | None]:
    """A name, and the bits that it ends with: [45:0], [45..0], <45:0>, (45 downto 0) or [3]."""
    if not (found := _RANGE.search(name := name.strip()[-400:])):
        return name, None
    ends = [int(end) for end in found.groups() if end]
    return name[: found.start()], range(min(ends), max(ends) + 1)


class Piece(NamedTuple):
    """One column: a whole signal, a slice of a bus, or one bit of it."""

    column: int
    lsb: int
    width: int | None  #: None if the column's name does not say


@dataclass(eq=False)
class Signal:
    name: str  #: as the file has it, without its bits and unit
    pieces: list[Piece] = field(default_factory=list)
    unit: str = ""
    label: str = ""  #: what tells it from every other signal in --column
    part: range | None = None  #: the only bits that are wanted
    inverted: bool = False  #: a flag that is active when 0

    @cached_property
    def path(self) -> list[str]:
        # A title such as "Time: s" has no hierarchy.
        return [p for p in re.split(r"[/|]|[:.](?! )", self.name.lstrip("\\")) if p] or [""]

    @cached_property
    def scope(self) -> Name:
        return tuple(part.lower() for part in self.path[:-1])

    @cached_property
    def words(self) -> Name:
        # In y (real), the brackets hold a part and no unit.
        part = words_of(self.unit)
        words = words_of(self.path[-1]) + (part if part in (("i",), ("q",)) else ())
        return tuple(word for word in words if word not in DECORATION) or words

    @cached_property
    def is_reference(self) -> bool:
        scopes = (set(words_of(part)) for part in self.path[:-1])
        # A vendor's "reference design" is what the user's own is built in.
        words = [words for words in scopes if words.isdisjoint(("design", "top", "tb", "bd"))]
        return bool(REFERENCE & set(words_of(f"{self.path[-1]} {self.unit}")).union(*words))

    @property
    def column(self) -> int:
        return self.pieces[0].column

    @property
    def shown(self) -> str:
        bits = f"[{self.part[-1]}:{self.part[0]}]" if self.part else ""
        return f"{'~' * self.inverted}{self.name[-80:]}{bits}"

    def bits(self) -> set[int]:
        return {p.lsb + bit for p in self.pieces for bit in range(p.width or 0)}

    @property
    def width(self) -> int | None:
        return len(self.part) if self.part else sum(p.width or 0 for p in self.pieces) or None


def _overlap(one: Piece, other: Piece) -> bool:
    return one.lsb < other.lsb + (other.width or 0) and other.lsb < one.lsb + (one.width or 0)


def signals_in(names: Sequence[str]) -> list[Signal]:
    """The columns, with the slices and bits of each bus gathered."""
    entries = []
    for column, text in enumerate(names):
        (name, bits), unit = without_range(text), ""
        if bits is None and (found := _UNIT.search(name)) and found.start():
            (name, bits), unit = without_range(name[: found.start()]), found[1].strip()
        entries.append(
            (name, unit, Piece(column, bits[0] if bits else 0, (bits and len(bits)) or None))
        )
    buses: dict[str, Signal] = {}
    signals = []
    for name, unit, piece in sorted(entries, key=lambda entry: -(entry[2].width or 0)):
        bus = buses.get(name.lower()) if piece.width else None
        shared = [other for other in bus.pieces if _overlap(piece, other)] if bus else []
        if bus and not shared:
            bus.pieces.append(piece)
        # SignalTap lists a bus and then its bits. Any other repeat is a rival.
        elif not (shared and piece.width == 1 and shared[0].width != 1):
            signals.append(Signal(name, [piece], unit))
            if piece.width:
                buses.setdefault(name.lower(), signals[-1])
    # Vivado numbers the further slices of a net that it has split: tdata[15:0], tdata_1[31:16].
    for name, signal in buses.items():
        whole = buses.get(re.sub(r"_\d+$", "", name), signal)
        if not any(_overlap(a, b) for a in whole.pieces for b in signal.pieces):
            whole.pieces += signal.pieces
            signals.remove(signal)
    uses = Counter(signal.name.lower() for signal in signals)
    for signal in signals:
        unique = signal.name and uses[signal.name.lower()] == 1
        signal.label = signal.name if unique else str(signal.column + 1)
    return sorted(signals, key=lambda signal: signal.column)
