"""Binds the valid, ready, last, clock and reset that go with a stream's data."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from bittrue.errors import InputError
from bittrue.text.binding import PLAIN, Binder
from bittrue.text.names import CONTROL, OTHERS, Name, Signal

ROLES = {"tvalid": "valid", "tready": "ready", "tlast": "last", "clock": "clock", "reset": "reset"}

_DIRECTIONS = {"i": -1, "in": -1, "o": 1, "out": 1}
_LOW = frozenset({"n", "ni", "not"})
_LOW_RESET = _LOW | {"b", "l"}
_COUNTS = frozenset(
    {"count", "cnt", "counter", "error", "err", "percent", "period", "en", "done", "event"}
)
#: Other names under which a signal may say which rows count, and whether it does so when low.
_GATES = {
    "tvalid": dict.fromkeys(("en", "ena", "enable", "we", "wr", "wen", "write", "strobe"), False)
    | dict.fromkeys(("stb", "v", "nd", "ce", "push", "fire"), False)
    | dict.fromkeys(("invalid", "nvalid", "validn", "empty"), True),
    "tready": {"ack": False, "accept": False}
    | dict.fromkeys(("stall", "full", "readyn", "backpressure", "waitrequest"), True),
    "tlast": {},
}
#: A role within a longer word, as in readyflag.
_WITHIN = {"tvalid": "valid|vld", "tready": "(?<!al)ready|rdy", "tlast": "^t?last|(?<![abe])last$"}
#: Words of flags and small numbers that say nothing of which rows count.
_STATUS = (CONTROL | OTHERS | _COUNTS) - {"valid", "n", "en"} | frozenset(
    {"overflow", "ovf", "ovfl", "ovflo", "ovr", "underflow", "sat", "saturated", "saturation"}
    | {"clip", "clipped", "busy", "idle", "locked", "lock", "irq", "state", "status", "mode", "led"}
    | {"sop", "sof", "sol", "eof", "eol", "start", "startofpacket", "first", "sync", "marker"}
    | {"user", "keep", "tstrb", "tid", "id", "tdest", "dest", "trig", "parity", "full", "stall"}
    | {"line", "frame", "row", "pulse", "block", "beam", "swath", "side", "channel", "chan", "ch"}
    | {"sample", "bin", "beat", "match", "mismatch", "pass", "fail", "unnamed"}
)
#: What a signal's values must show as well: that it has one bit, or that the data wait for it.
Shown = Literal["flag", "stall"] | None


class Doubt(NamedTuple):
    """A signal that may say which rows count, and the error if it would leave any out."""

    signal: Signal
    error: InputError
    shows: Shown = None


@dataclass
class Handshake:
    data: Sequence[Signal]
    signals: dict[str, Signal] = field(default_factory=dict)  #: by role
    doubts: list[Doubt] = field(default_factory=list)

    def flags(self) -> list[Signal]:
        return [*self.signals.values(), *(doubt.signal for doubt in self.doubts)]


def side(signal: Signal) -> int:
    """1 if the name places a signal on a stream out of a design, -1 if on one into it, else 0."""
    words = signal.words
    # In `in_ready`, the first word names the stream. In `ready_in` it is the port's direction.
    for word in words[:-1]:
        if word in ("s", "in", "m", "out") and "data" not in words[: words.index(word)]:
            return 1 if word in ("m", "out") else -1
    if words[:2] in (("data", "in"), ("data", "out")):
        return _DIRECTIONS[words[1]]
    ends = [word for word in (*words[:1], *words[-1:]) if word in _DIRECTIONS and len(words) > 1]
    return _DIRECTIONS[ends[0]] * (-1 if "ready" in words else 1) if ends else 0


def field_side(signal: Signal) -> int:
    """The same for a field, whose own i is no direction."""
    words = list(signal.words)
    if "i" in words or "q" in words:
        words[words.index("q" if "q" in words else "i")] = "x"
    return side(Signal("_".join(words)))


def _stem(signal: Signal, drop: Collection[str]) -> Name:
    others = CONTROL | PLAIN | _LOW | {"q", *_DIRECTIONS, *drop}
    return tuple(word for word in signal.words if word not in others)


def _rank(signal: Signal, data: Signal, way: int, fields: Collection[str]) -> int:
    """0 for a signal that is named like the data, up to 4 for one that may be anything's."""
    stem, own = _stem(signal, ()), _stem(data, fields)
    near = signal.scope == data.scope
    if side(signal) * way < 0 or not _is_flag(signal):
        return 4
    if stem == own:
        return 0 if near else 2
    # Vivado numbers the probes of a name that it has used.
    if near and list(filter(str.isalpha, stem)) == list(filter(str.isalpha, own)):
        return 1 if not any(map(str.isdigit, own)) or not any(map(str.isdigit, stem)) else 4
    return (1 if near else 2) if not stem else 3


def _is_flag(signal: Signal) -> bool:
    return signal.width in (None, 1)


def _named(binder: Binder, role: str) -> list[Signal]:
    """The signals that have a role's word, each active low if its name says so."""
    low = _LOW_RESET if role == "reset" else _LOW
    return [
        replace(signal, inverted=not low.isdisjoint(signal.words))
        for signal in binder.free
        if ROLES[role] in signal.words and _COUNTS.isdisjoint(signal.words)
    ]


def bind_timing(binder: Binder, role: str, data: Signal) -> list[Signal]:
    """The candidates for the clock or the reset: the plainest names in the nearest scope."""
    if role in binder.chosen:
        given = [binder.given[role]] if role in binder.given else []
        low = role == "reset" and any(not _LOW_RESET.isdisjoint(signal.words) for signal in given)
        return [replace(signal, inverted=signal.inverted or low) for signal in given]

    def rank(signal: Signal) -> tuple[bool, int, int]:
        stem, outside = _stem(signal, _LOW_RESET), data.scope[: len(signal.scope)] != signal.scope
        return outside, -len(signal.scope), 0 if stem == _stem(data, ()) else 1 + bool(stem)

    found = list(filter(_is_flag, _named(binder, role)))
    best = min(map(rank, found), default=None)
    return [signal for signal in found if rank(signal) == best]


def _twins(signal: Signal, valid: Signal) -> bool:
    """Whether two names differ only in their roles, as o_ready and o_valid do."""
    one, other = ([word for word in s.words if word not in CONTROL] for s in (signal, valid))
    return signal.scope == valid.scope and one == other and _is_flag(signal)


def _is_of_another(signal: Signal, valid: Signal | None, valids: Sequence[Signal]) -> bool:
    """Whether a ready or a last is named as that of some other stream."""
    # Only beside out_valid is the first word of in_ready sure to name a stream.
    inward = ("s", "in") if valid is not None and valid.words[0] == "out" else ("s",)
    return signal.words[0] in inward or any(
        (other.scope, _stem(other, ()), side(other))
        == (signal.scope, _stem(signal, ()), side(signal))
        for other in valids
        if valid is not None and other.column != valid.column
    )


def _unnamed(binder: Binder, role: str, found: Handshake, way: int) -> Iterator[Doubt]:
    """The flags beside the data that may play a role for which none is named."""
    # Beside fields, an I or a Q of zeros is a silent channel.
    understood = _STATUS | {"i", "q"} if found.data[1:] else _STATUS
    for signal in binder.free if binder.header.names else ():
        words, taken = signal.words, [*found.data, *found.flags()]
        if not words or not _is_flag(signal) or any(signal.column == s.column for s in taken):
            continue
        if signal.scope != found.data[0].scope or side(signal) * way < 0:
            continue
        within = ROLES[role] not in words and any(re.search(_WITHIN[role], w) for w in words)
        if words[-1] in _GATES[role] or within:
            gate = replace(signal, inverted=_GATES[role].get(words[-1], False))
            yield _doubt(binder, role, gate)
        elif role == "tvalid" and understood.isdisjoint(words):
            yield _doubt(binder, role, signal, "flag")


def bind_handshake(
    binder: Binder, data: Sequence[Signal], fields: Collection[str] = ()
) -> Handshake:
    """The valid, ready and last that go with `data`. `fields` has the words of its fields."""
    found, valids = Handshake(data), _named(binder, "tvalid")
    way = (field_side if len(data) > 1 else side)(data[0]) or 1
    for role in "tvalid", "tready", "tlast":
        if role in binder.chosen:
            found.signals |= {role: binder.given[role]} if role in binder.given else {}
            continue
        near, valid = [data[0], *found.signals.values()][:2], found.signals.get("tvalid")
        ranked = []
        for signal in _named(binder, role):
            rank = min(_rank(signal, other, way, fields) for other in near)
            # A stray valid is better than none. A stray ready or last may belong to anything.
            if rank < 3 or role == "tvalid":
                ranked.append((rank, signal))
            elif not _is_of_another(signal, valid, valids):
                ranked.append((3 if valid and _twins(signal, valid) else 4, signal))
        rank = min((rank for rank, _ in ranked), default=4)
        best = [signal for own, signal in ranked if own == rank]
        if rank < 4 and not best[0].inverted:
            found.signals[role] = binder.single(role, best) or best[0]
            continue
        doubts = [_doubt(binder, role, signal) for signal in best]
        doubts += _unnamed(binder, role, found, way)
        if role != "tlast":
            found.doubts += doubts
        elif flags := [doubt for doubt in doubts if _is_flag(doubt.signal)]:
            raise flags[0].error
    found.doubts += _other_readies(binder, found)
    return found


def _other_readies(binder: Binder, found: Handshake) -> list[Doubt]:
    """The ready of a stream is often named after what it feeds, or in another style."""
    valid, ready = found.signals.get("tvalid"), found.signals.get("tready")
    if "tready" in binder.chosen or (valid and ready and _twins(ready, valid)):
        return []
    taken = {signal.column for signal in found.flags()}
    others = (s for s in binder.listed if "ready" in s.words and s.column not in taken)
    return [_doubt(binder, "tready", s, "stall", ready) for s in others if _is_flag(s)]


def _doubt(
    binder: Binder, role: str, signal: Signal, shows: Shown = None, rival: Signal | None = None
) -> Doubt:
    named = replace(signal, label="~" * signal.inverted + signal.label)
    cause = f"{signal.name:.80} may or may not be the {role} of these data"
    return Doubt(signal, binder.refusal(cause, {role: named}, {role: rival}), shows)
