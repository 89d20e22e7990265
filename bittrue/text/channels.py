"""Binds the I and Q columns of a radar's channels, and puts them in a capture's order."""

from typing import NamedTuple

from bittrue.text.binding import Binder, Family
from bittrue.text.handshake import ROLES
from bittrue.text.names import CONTROL, Name, Signal, words_of

_ANTENNAS = ("plus_y", "minus_y")
_PREFIXES = {
    1: [""],
    2: [f"{antenna}_" for antenna in _ANTENNAS],
    4: [f"{swath}_{antenna}_" for swath in ("left", "right") for antenna in _ANTENNAS],
}
_ROLES = {count: [p + part for p in names for part in "iq"] for count, names in _PREFIXES.items()}


class Channel(NamedTuple):
    i: Signal
    q: Signal
    swath: int | None  #: 0 if the names say left, and 1 if right
    antenna: int | None  #: 0 if they say plus_y, and 1 if minus_y


def place_of(words: Name) -> tuple[int | None, int | None]:
    """The swath and the antenna that a name states."""

    def which(*names: str) -> int | None:
        found = [n for n, name in enumerate(names) if name in words]
        return found[0] if len(found) == 1 else None

    return which("left", "right"), which("plus", "minus")


def _in_turn(family: Family) -> list[Channel]:
    roles, signals = list(family), list(family.values())
    return [
        Channel(signals[n], signals[n + 1], *place_of(words_of(roles[n])))
        for n in range(0, len(roles), 2)
    ]


def _ordered(channels: list[Channel]) -> list[Channel] | None:
    """By swath and antenna, and by the numbers or letters that stand in for those."""
    names = [[w for w in words_of(c.i.name) if place_of((w,)) == (None, None)] for c in channels]
    shared = set.intersection(*map(set, names))
    keys = []
    for channel, name in zip(channels, names, strict=True):
        own = [word for word in name if word not in shared or word.isdigit()]
        # A letter counts only in the alphabet's own order: l and r, or p and m, may be anything.
        if not all(word.isdigit() or word in ("a", "b", "c", "d") for word in own):
            return None
        keys.append((channel.swath, channel.antenna, [word.zfill(20) for word in own]))
    swaths, antennas = ({key[n] for key in keys} for n in (0, 1))
    if any(None in said and len(said) > 1 for said in (swaths, antennas)):
        return None
    if len(swaths) > len(channels) // 2 or any(keys.count(key) > 1 for key in keys):
        return None
    if None not in antennas and len({key[:2] for key in keys}) < len(keys) and None not in swaths:
        return None
    if len(antennas) == 1 and None not in antennas:
        return None
    # A number beside an antenna's name can only be the swath.
    order = [(s or 0, own, a or 0) if s is None else (s, [str(a)], own) for s, a, own in keys]
    return [channels[n] for n in sorted(range(len(keys)), key=order.__getitem__)]


def _is_silent(channel: Channel) -> bool:
    """Whether a name such as hh_i says nothing of a place, not even by a letter or a number."""
    words = [word for word in words_of(channel.i.name) if word != "i"]
    return channel[2:] == (None, None) and all(len(w) > 1 and w.isalpha() for w in words)


def bind_channels(binder: Binder, count: int | None = None) -> list[Channel]:
    """One, two or four channels: left then right, and plus_y then minus_y.

    `count` says how many a table with no header has. With a header, it must agree, and says that
    pairs whose names give no order are in turn.
    """
    binder.allow([*(role for roles in _ROLES.values() for role in roles), *ROLES])
    for roles in _ROLES.values():
        if chosen := binder.given.keys() & roles:
            binder.allow([*roles, *ROLES])
            families = binder.families(roles)
            if len(families) != 1:
                raise binder.missing([role for role in roles if role not in chosen])
            return _in_turn(families[0])
    roles = _ROLES.get(count or 1, _ROLES[1])
    if not binder.header.names:
        if len(binder.signals) != len(roles):
            cause = f"has no header, and not {len(roles)} columns (--channels says how many pairs)"
            raise binder.missing(roles, cause if binder.has_option else "has not 2 or 8 columns")
        return _in_turn(binder.by_position(roles))
    pairs = binder.families("iq")
    channels = [Channel(p["i"], p["q"], *place_of(words_of(p["i"].name))) for p in pairs]
    paired = {signal for pair in pairs for signal in pair.values()}
    for signal in binder.free:
        words = set(signal.words)
        placed = place_of(signal.words) != (None, None) or any(map(str.isdigit, words))
        if pairs and signal not in paired and placed and words & {"i", "q"} and not words & CONTROL:
            raise binder.missing(roles, f"has {signal.name:.80} without its I or Q")
    if not channels:
        raise binder.missing(roles)
    ordered = _ordered(channels) if len(channels) in (2, 4) else None
    if count and not ordered and all(map(_is_silent, channels)):
        ordered = channels
    if count not in (None, len(channels)) or not (ordered or len(channels) == 1):
        signals = [signal for channel in channels for signal in channel[:2]]
        ways = [dict(zip(_ROLES.get(len(channels), ()), signals, strict=False)), *pairs]
        raise binder.refusal(
            f"the names of its {len(channels)} I and Q pairs do not say which channel each is",
            *filter(None, ways),
        )
    return ordered or channels
