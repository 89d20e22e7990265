"""Binds the valid, ready, last, clock and reset that go with a stream's data."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

from bittrue.errors import InputError
from bittrue.text.binding import PLAIN, Binder
from bittrue.text.names import CONTROL, Name, Signal

ROLES = {"tvalid": "valid", "tready": "ready", "tlast": "last", "clock": "clock", "reset": "reset"}

_DIRECTIONS = {"i": -1, "in": -1, "o": 1, "out": 1}
_LOW = frozenset({"n", "ni", "not"})
_LOW_RESET = _LOW | {"b", "l"}
_COUNTS = frozenset({"count", "cnt", "counter", "error", "err", "percent", "period", "en", "done"})
#: Other names under which a signal may say which rows count, and whether it does so when low.
_GATES = {
    "tvalid": dict.fromkeys(("en", "ena", "enable", "we", "wr", "wen", "write", "strobe"), False)
    | dict.fromkeys(("stb", "v", "nd", "ce", "push", "fire"), False)
    | {"invalid": True, "nvalid": True, "validn": True},
    "tready": {"ack": False, "accept": False, "stall": True, "full": True, "readyn": True},
}


@dataclass
class Handshake:
    signals: dict[str, Signal] = field(default_factory=dict)  #: by role
    #: Signals that may be the stream's valid or ready, and the error if that makes a difference.
    doubts: list[tuple[Signal, InputError]] = field(default_factory=list)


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


def bind_handshake(
    binder: Binder, data: Sequence[Signal], fields: Collection[str] = ()
) -> Handshake:
    """The valid, ready and last that go with `data`. `fields` has the words of its fields."""
    found, beside = Handshake(), data[0]
    way = (field_side if len(data) > 1 else side)(beside) or 1
    for role in "tvalid", "tready", "tlast":
        if role in binder.chosen:
            found.signals |= {role: binder.given[role]} if role in binder.given else {}
            continue
        near = [beside, *found.signals.values()][:2]
        ranked = [(min(_rank(s, n, way, fields) for n in near), s) for s in _named(binder, role)]
        rank = min((rank for rank, _ in ranked), default=4)
        best = [signal for own, signal in ranked if own == rank]
        strays = [s for s in best if rank < 4 or role == "tvalid" or s.words[0] not in ("s", "in")]
        # A stray ready or last may belong to anything. A stray valid is better than none.
        if rank < (4 if role == "tvalid" else 3) and not best[0].inverted:
            found.signals[role] = binder.single(role, best) or best[0]
        elif role == "tlast":
            for signal in filter(_is_flag, strays):
                raise _doubt(binder, role, signal)
        else:
            gates = [
                replace(signal, inverted=_GATES[role][word])
                for signal in binder.free
                for word in signal.words[-1:]
                if word in _GATES[role] and _is_flag(signal) and signal not in data
                if signal.scope == beside.scope and side(signal) * way >= 0
            ]
            found.doubts += [(signal, _doubt(binder, role, signal)) for signal in strays + gates]
    return found


def _doubt(binder: Binder, role: str, signal: Signal) -> InputError:
    named = replace(signal, label="~" * signal.inverted + signal.label)
    cause = f"{signal.name:.80} may or may not be the {role} of these data"
    return binder.refusal(cause, {role: named}, {role: None})
