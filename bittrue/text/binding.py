"""Which column plays which role. Names decide, and doubt is refused with what would settle it."""

import shlex
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from bittrue.errors import InputError
from bittrue.text.header import Header, Note, lists_names, numbered
from bittrue.text.names import (
    CONTROL,
    DECORATION,
    OTHERS,
    REFERENCE,
    Name,
    Signal,
    signals_in,
    without_range,
    words_of,
)

Family = dict[str, Signal]  #: by role

#: Words that tell no signal from another.
PLAIN = frozenset({"data", "out", "o", "sample", "samples", "signed", "hex", "dec", "lsb", "bits"})
_POLAR = {"magnitude", "phase"}


def parse_choices(options: Iterable[str]) -> dict[str, str]:
    """The names that `--column ROLE=NAME` gives."""
    chosen: dict[str, str] = {}
    for option in options:
        role, equals, name = option.partition("=")
        if not equals:
            raise InputError(f"--column: should be ROLE=NAME, such as tvalid=vld, not {option!r}")
        if chosen.setdefault(role, name) != name:
            raise InputError(f"--column: {role} is given twice")
    return chosen


def _rests(words: Name, role: Name) -> list[Name]:
    """What is left of `words` without those of `role`, in each way that they can be taken out."""
    if not role:
        return [words]
    places = (n for n, word in enumerate(words[:12]) if word == role[0])
    return [rest for n in places for rest in _rests(words[:n] + words[n + 1 :], role[1:])]


def _role_words(role: str) -> Name:
    return tuple(word for word in words_of(role) if word not in DECORATION) or words_of(role)


def _contradicts(note: Note, roles: Sequence[str]) -> bool:
    """Whether a title or comment speaks of other columns than `roles`, or in another order."""
    words, own = words_of(note.text), [_role_words(role) for role in roles]
    expected = [name[-1] for name in own]
    # The swaths, the antennas and the parts each have their order.
    for order in (expected, ("plus", "minus"), ("left", "right")):
        wanted = [w for w in dict.fromkeys(order) if w in words and any(w in name for name in own)]
        if wanted != sorted(wanted, key=words.index):
            return True
    foreign = set(words) & (CONTROL | OTHERS | REFERENCE) - set(expected)
    named = foreign and len(words) > 1 and set(words) <= foreign | PLAIN | set(expected)
    listed = lists_names(note) and not set(words) >= set(expected)
    return bool(named) or listed or foreign >= _POLAR or words == ("q",)


class Binder:
    """Binds the columns under a header to roles.

    `chosen` names columns by role, and an empty name says that there is none. It is None for a
    file that no option applies to, so that messages ask for a change to the header.
    """

    def __init__(self, header: Header, chosen: Mapping[str, str] | None = None) -> None:
        self.header, self.has_option = header, chosen is not None
        self.signals = signals_in(header.names or [str(n + 1) for n in range(header.size)])
        self.listed = self.signals  #: what a message offers
        #: What may be bound without being asked for.
        self.free = [signal for signal in self.signals if not signal.is_reference]
        self.choose(chosen or {})

    def choose(self, chosen: Mapping[str, str], scope: Name | None = None) -> None:
        """Bind roles as the user says. A name that several scopes have means the one in `scope`."""
        self.chosen = dict(chosen)
        self.given = {role: self._named(role, name, scope) for role, name in chosen.items() if name}
        taken = {signal.column for signal in self.given.values()}
        self.free = [signal for signal in self.free if signal.column not in taken]

    def allow(self, roles: Collection[str]) -> None:
        """Refuse a choice for any other role."""
        for role in self.chosen.keys() - roles:
            raise InputError(f"--column: {role!r} is not one of {', '.join(roles)}")

    def listing(self) -> str:
        names = [signal.name or signal.label for signal in self.listed]
        return ", ".join(f"{name:.80}" for name in names[:24]) + (", ..." if names[24:] else "")

    def option(self, role: str, signal: Signal | None = None) -> str:
        return "--column " + shlex.quote(f"{role}={signal.label[:200] if signal else ''}")

    def refusal(self, cause: str, *ways: Mapping[str, Signal | None]) -> InputError:
        """An error that ends with the options for each way to settle it."""
        if not self.has_option:
            roles = ", ".join(dict.fromkeys(role for way in ways for role in way))
            return InputError(f"{cause}; in a header row, name one column each {roles}")
        options = (" ".join(self.option(*entry) for entry in way.items()) for way in ways[:4])
        return InputError(f"{cause}; choose with {' or '.join(options)}")

    def spare(self) -> list[Signal]:
        """What a message may suggest for the data."""
        taken = {signal.column for signal in self.given.values()}
        data = [s for s in self.listed if CONTROL.isdisjoint(s.words) and s.column not in taken]
        return [signal for signal in data if signal in self.free] or data

    def missing(self, roles: Sequence[str], cause: str = "") -> InputError:
        """The error for roles that no column's name fits."""
        cause = cause or f"has no column for {', '.join(roles)}"
        references = [signal for signal in self.listed if signal.is_reference]
        if references and self.has_option:
            cause += f" ({references[0].name:.80} looks like a reference)"
        spare = self.spare()
        exact = len(spare) == len(roles)
        way = {r: spare[n] if exact else Signal("", label="NAME") for n, r in enumerate(roles)}
        return self.refusal(f"{cause}; its columns are {self.listing()}", way)

    def single(self, role: str, found: Sequence[Signal]) -> Signal | None:
        if len(found) > 1:
            cause = f"{found[0].name:.80} and {found[1].name:.80} could both be {role}"
            raise self.refusal(cause, *({role: signal} for signal in found))
        return found[0] if found else None

    def _named(self, role: str, text: str, scope: Name | None) -> Signal:
        """By its whole name, the end of its path or its number, and perhaps only some bits."""
        inverted, text = text[0] in "~!", text.lstrip("~!").strip()
        name, bits = without_range(text)
        wanted, names = name.lower(), self.header.names
        tests: list[Callable[[Signal], bool]] = [
            lambda s: s.name == name,
            lambda s: s.name.lower() == wanted,
            lambda s: bool(names) and names[s.column].lower() == text.lower(),
            lambda s: s.name.lower().endswith(tuple(mark + wanted for mark in "/|:.")),
            lambda s: any(str(piece.column + 1) == name for piece in s.pieces),
        ]
        found = next((found for test in tests if (found := list(filter(test, self.signals)))), [])
        found = [signal for signal in found if signal.scope == scope] or found
        holders = [s for s in found if not bits or not s.bits() or s.bits().issuperset(bits)]
        if found and not holders:
            raise InputError(f"--column {role}: {found[0].name:.80} lacks some of the bits {text}")
        if (signal := self.single(role, holders)) is None:
            raise InputError(f"has no column {text!r:.80}; it has {self.listing()}")
        if bits and signal.bits():
            pieces = [
                p for p in signal.pieces if p.lsb < bits.stop and bits[0] < p.lsb + (p.width or 0)
            ]
            signal = replace(signal, pieces=pieces)
        whole = bits is not None and set(bits) == signal.bits()
        return replace(signal, part=None if whole else bits, inverted=inverted)

    def _matches(self, role: str) -> list[tuple[Signal, Name]]:
        """Each signal that has the role's words, with its other words."""
        words = _role_words(role)
        return [
            (signal, rest)
            for signal in self.free
            for rest in dict.fromkeys(_rests(signal.words, words))
            if CONTROL.isdisjoint(rest) and _POLAR.isdisjoint(rest)
        ]

    def families(self, roles: Sequence[str]) -> list[Family]:
        """Each set of columns whose names differ only in their roles, as adc_i and adc_q do.

        That tells an I from the i of a port's direction or the q of a register.
        """
        open_roles = [role for role in roles if role not in self.given]
        groups: dict[tuple[Name, Name], dict[str, list[Signal]]] = {}
        for role in open_roles:
            for signal, rest in self._matches(role):
                groups.setdefault((signal.scope, rest), {}).setdefault(role, []).append(signal)
        whole = [group for group in groups.values() if len(group) == len(open_roles)]
        if not whole:
            # Names may differ by more, as out_i and q do, if nothing sets them apart.
            stems = {tuple(w for w in rest if w not in PLAIN and w.isalpha()) for _, rest in groups}
            numbers = {tuple(filter(str.isdigit, rest)) for _, rest in groups}
            merged = {role: [signal for signal, _ in self._matches(role)] for role in open_roles}
            if max(len(stems - {()}), len(numbers - {()})) < 2 and all(merged.values()):
                whole = [merged]
        found = []
        for group in whole:
            family = {r: self.given.get(r) or self.single(r, group[r]) or Signal("") for r in roles}
            if len(set(family.values())) == len(roles):
                found.append(family)
        return found

    def by_position(self, roles: Sequence[str]) -> Family:
        """The columns of a table with no header in order, unless a line above says otherwise."""
        family = dict(zip(roles, self.signals, strict=True))
        for note in *self.header.notes, *numbered(self.header.notes):
            if _contradicts(note, roles):
                said = [word for word in dict.fromkeys(words_of(note.text)) if word in roles]
                raise self.refusal(
                    f"line {note.line}: {note.text!r:.60} seems to name the columns, but not as "
                    f"{', '.join(roles)} in turn",
                    *[dict(zip(roles, self.signals[::-1], strict=True))] * (said == [*roles][::-1]),
                    family,
                )
        return family

    def only(self, role: str) -> Signal:
        """The column of a table that should have just one, unless its name says otherwise."""
        if role in self.given:
            return self.given[role]
        if len(self.signals) > 1:
            found = self.single(role, [signal for signal, _ in self._matches(role)])
        else:
            rivals = (CONTROL | OTHERS | {"i", "q"}) - set(_role_words(role))
            named = self._matches(role) or all(rivals.isdisjoint(s.words) for s in self.free)
            found = self.free[0] if self.free and named else None
        if found is None:
            raise self.missing([role])
        return found
