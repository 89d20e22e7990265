"""Which columns of a table, or signals of a waveform, hold a stream's data."""

from collections.abc import Collection, Sequence

from bittrue.errors import InputError
from bittrue.text.binding import PLAIN, Binder, Family
from bittrue.text.handshake import ROLES, field_side, side
from bittrue.text.names import CONTROL, DESIGN, OTHERS, Name, Signal, words_of
from bittrue.vectors.manifest import StreamEntry


def field_words(stream: StreamEntry) -> set[str]:
    return {word for entry in stream.fields for word in words_of(entry.name)}


def _port(signal: Signal) -> Name:
    """The name of the AXI-Stream port that a signal is named after, if any."""
    words = tuple(word for word in signal.words if word.isalpha())
    start = next((n for n in range(len(words)) if words[n + 1 : n + 2] == ("axis",)), len(words))
    return words[start:-1] if words[-1:] and words[-1] in CONTROL | {"data"} else words[start:]


def is_foreign(signal: Signal, others: Collection[str]) -> bool:
    """Whether a signal is of an input, or of one of the block's `others` outputs."""
    # An interface or a record has the port's name in its scope.
    port = _port(signal) or _port(Signal("_".join(signal.path[-2:])))
    return port[:1] == ("s",) or port in map(words_of, others)


def _is_own(signal: Signal, stream: StreamEntry) -> bool:
    words = tuple(word for word in signal.words if word.isalpha() and word not in ("o", "q"))
    return words == (*words_of(stream.name), "data")


def word_signals(
    binder: Binder, stream: StreamEntry, apart: Collection[Signal] = ()
) -> list[Signal]:
    """The candidates for tdata. The port's own name goes before any other."""
    fields = field_words(stream)
    free = [
        signal
        for signal in binder.free
        if signal not in apart and (CONTROL | OTHERS - fields).isdisjoint(signal.words)
    ]
    marks = {"data"} if apart else {"data", "out"}
    named = [s for s in free if marks & set(s.words) or (s.words and DESIGN.issuperset(s.words))]
    wide = [signal for signal in free if (signal.width or 0) >= stream.width]
    found = [signal for signal in named if not signal.width or signal in wide]
    found = [signal for signal in found if _is_own(signal, stream)] or found
    found = found or ([] if apart else wide)
    outputs = [signal for signal in found if side(signal) >= 0]
    if not found and len(binder.signals) == 1 and free and not fields & set(free[0].words):
        return free
    return outputs or found or ([] if apart else [s for s in named if s.width != 1][:1])


def _bind(binder: Binder, stream: StreamEntry, others: Collection[str]) -> list[Family]:
    names = [entry.name for entry in stream.fields]
    binder.allow(["tdata", *names, *ROLES])
    if "tdata" in binder.given:
        if both := binder.given.keys() & names:
            raise InputError(f"--column: tdata holds {min(both)}; give the word or the fields")
        return [{"tdata": binder.given["tdata"]}]
    if not binder.header.names and not binder.given.keys() & names:
        spare = len(binder.free)
        if spare == len(names) == binder.header.size:
            return [binder.by_position(names)]
        if spare == 1:
            return [{"tdata": binder.free[0]}]
    binder.free = [s for s in binder.free if not is_foreign(s, others)]
    families = [] if "" in map(binder.chosen.get, names) else binder.families(names)
    families = [f for f in families if min(map(field_side, f.values())) >= 0] or families
    if len(families) > 1:
        cause = f"{families[0][names[0]].name:.80} and {families[1][names[0]].name:.80}"
        raise binder.refusal(f"{cause} could both be {names[0]}", *families)
    if binder.given.keys() & names:
        if not families:
            raise binder.missing([name for name in names if name not in binder.given])
        return families
    apart = [signal for family in families for signal in family.values()]
    words = [] if "tdata" in binder.chosen else word_signals(binder, stream, apart)
    if families and words and min(map(side, words)) < 0 <= min(map(field_side, apart)):
        words = []
    if word := binder.single("tdata", words):
        inputs = any(field_side(signal) < 0 for signal in apart) and side(word) >= 0
        return [{"tdata": word}, *([] if inputs else families)]
    if not families:
        cause = f"has no column for tdata, nor one for each of {', '.join(names)}"
        raise binder.missing(names if len(binder.spare()) == len(names) else ["tdata"], cause)
    return families


def _is_designs(signal: Signal) -> bool:
    return not DESIGN.isdisjoint(signal.words)


def is_output(data: Sequence[Signal]) -> bool:
    """Whether the name of a word, or of fields, says that the design gives them."""
    return _outward(data) > 0 or "out" in data[0].words or any(map(_is_designs, data))


def _outward(data: Sequence[Signal]) -> int:
    return (field_side if len(data) > 1 else side)(data[0])


def _rivals(binder: Binder, data: list[Signal], lengths: Sequence[int]) -> list[Signal]:
    """Other columns that may be the design's output, while `data` is not."""
    first = data[0]
    alike = [
        signal
        for signal in binder.free
        if signal not in data and signal.width == first.width and side(signal) >= 0
        if (CONTROL | OTHERS).isdisjoint(signal.words)
    ]
    # Beside a column that is called the design's, one with a plain name may be the reference.
    if found := list(filter(_is_designs, alike)):
        return found
    # And rom_data or din may be anything, unless the only valid is named after it.
    stem = {word for word in first.words if word not in PLAIN | {"i", "q"} and word.isalpha()}
    valids = [set(signal.words) for signal in binder.free if "valid" in signal.words]
    anchored = not stem or (len(valids) == 1 and stem <= valids[0])
    if is_output(data) or (anchored and not _outward(data)):
        return []
    found = [s for s in alike if first.width or lengths[s.column] >= lengths[first.column] - 1]
    return found if len(found) >= len(data) else []


def bind_data(
    binder: Binder, stream: StreamEntry, others: Collection[str], lengths: Sequence[int] = ()
) -> list[Family]:
    """The signal for tdata, or one for each field. A file that has both gives both.

    Where names may state no width, `lengths` has the longest cell of each column.
    """
    families = _bind(binder, stream, others)
    bound = [signal for family in families for signal in family.values()]
    if binder.given.keys() & families[0] or any(map(_is_designs, bound)):
        return families
    if rivals := _rivals(binder, bound, lengths):
        roles = families[0] if len(rivals) >= len(families[0]) else ["tdata"]
        cause = f"{rivals[0].name:.80}, and not {bound[0].name:.80}, may be the design's"
        raise binder.refusal(cause, families[0], dict(zip(roles, rivals, strict=False)))
    return families
