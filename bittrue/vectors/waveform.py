"""Reads a stream from a VCD, FST or GHW waveform, just before each rising edge of its clock."""

import json
import os
import re
import shlex
import subprocess
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bittrue.errors import InputError
from bittrue.text.binding import Binder
from bittrue.text.handshake import bind_handshake, bind_timing
from bittrue.text.header import Header
from bittrue.text.logic import Beats, out_of_reset, transfers
from bittrue.text.names import Name, Signal
from bittrue.text.values import Column
from bittrue.vectors import sampler
from bittrue.vectors.beats import Dump, Target, from_beats, same_beats, same_words
from bittrue.vectors.signals import bind_data, field_words, is_foreign, is_output, word_signals

_VCD = re.compile(rb"\s*\$(?:date|version|timescale|comment|scope|var)\s")
#: An FST file starts with its header block, of type 0 and 329 bytes.
_FST = b"\0" + (329).to_bytes(8, "big")
#: The library can loop for ever on a damaged file. It reads a sound one far faster than this.
_SECONDS, _SECONDS_A_MEGABYTE = 30, 20


class _Variable(NamedTuple):
    name: str
    width: int  #: 0 for a real or a string
    source: str  #: shared by the names of one net


def is_waveform(suffix: str, head: bytes) -> bool:
    known = head.startswith((b"GHDLwave", _FST)) or _VCD.match(head)
    return bool(known) or suffix in ("vcd", "fst", "ghw")


def _ask(path: Path, clock: int | None = None, wanted: Collection[int] = ()) -> dict[str, Any]:
    request = json.dumps({"path": os.fspath(path), "clock": clock, "wanted": list(wanted)})
    seconds = _SECONDS + _SECONDS_A_MEGABYTE * path.stat().st_size / 1e6
    try:
        done = subprocess.run(
            [sys.executable, "-P", sampler.__file__],
            input=request.encode(),
            capture_output=True,
            timeout=seconds,
            check=False,
        )
        *warnings, text = done.stdout.strip().split(b"\n")
        answer: dict[str, Any] = json.loads(text)
    except (subprocess.TimeoutExpired, ValueError):
        answer, warnings = {"error": "its reader gave up"}, []
    # The library warns of a time that goes back, and leaves out what follows.
    warning = b" ".join(warnings).decode(errors="replace").strip()
    if cause := answer.get("error") or " ".join(warning.split())[:200]:
        raise InputError(f"is cut short, damaged, or no VCD, FST or GHW waveform ({cause})")
    return answer


def _check_end(path: Path) -> None:
    """A VCD has no mark at its end, but a simulator ends every line."""
    with path.open("rb") as file:
        if _VCD.match(file.read(4096)):
            file.seek(-1, os.SEEK_END)
            if not file.read().isspace():
                raise InputError("is cut short within a line; let the simulator close the file")


def _binder(variables: list[_Variable], others: Collection[str]) -> Binder:
    """For every signal with bits, but those of the block's `others` ports."""
    # A bit of a bus has its index in its name. The library gives a bus without its bits.
    names = [
        re.sub(r"\.(\[\d+\])$", r"\1", v.name) + (f"[{v.width - 1}:0]" if v.width > 1 else "")
        for v in variables
    ]
    binder = Binder(Header(names, len(names)), {})
    for signal in binder.signals:
        if signal.width is None:
            signal.pieces[0] = signal.pieces[0]._replace(width=1)
    binder.free = [
        s for s in binder.free if variables[s.column].width and not is_foreign(s, others)
    ]
    return binder


def _scopes(binder: Binder, target: Target) -> dict[Name, list[Signal]]:
    """The scopes that seem to have the stream, with the data in each."""
    members: dict[Name, list[Signal]] = {}
    for signal in binder.free:
        members.setdefault(signal.scope, []).append(signal)
    found, everything, stream = {}, binder.free, target.stream
    for scope, binder.free in members.items():
        data = [s for s in word_signals(binder, stream) if (s.width or 0) >= stream.width]
        try:
            families = binder.families([entry.name for entry in stream.fields])
        except InputError:
            families = [{"": binder.free[0]}]
        data += [signal for family in families for signal in family.values()]
        if data:
            found[scope] = data
    binder.free = everything
    valid = {s.scope for s in everything if "valid" in s.words and s.width == 1}
    return {scope: data for scope, data in found.items() if scope in valid} or found


def _outer(found: Mapping[Name, list[Signal]]) -> dict[Name, list[Signal]]:
    return {s: data for s, data in found.items() if not any(s[:n] in found for n in range(len(s)))}


def _scope_options(places: Iterable[list[Signal]]) -> str:
    paths = (shlex.quote(".".join(data[0].path[:-1])) for data in islice(places, 8))
    return "choose with " + " or ".join(f"--scope {path}" for path in paths)


def _outermost(binder: Binder, target: Target, variables: list[_Variable]) -> Name | None:
    """A unit's own ports count, and not those of the units inside it."""
    outer = _outer(_scopes(binder, target))
    if len({frozenset(variables[s.column].source for s in data) for data in outer.values()}) > 1:
        raise InputError(f"has the stream in {len(outer)} places; {_scope_options(outer.values())}")
    return next(iter(outer), None)


def _named_scope(binder: Binder, text: str) -> Name:
    wanted = Signal(f"{text}.x").scope
    scopes = dict.fromkeys(signal.scope for signal in binder.signals)
    found = [s for s in scopes if s == wanted] or [s for s in scopes if s[-len(wanted) :] == wanted]
    if len(found) != 1:
        known = ", ".join(".".join(scope) for scope in list(found or scopes)[:24])
        raise InputError(f"--scope: {text!r:.80} should be one of {known:.1000}")
    return found[0]


def _bound(variables: list[_Variable], target: Target, others: Collection[str]) -> Binder:
    """A binder for the stream's own scope."""
    reading, binder = target.reading, _binder(variables, others)
    scope = None if reading.scope is None else _named_scope(binder, reading.scope)
    if scope is not None:
        # A name that the user gives is no reference, whatever it looks like.
        own = [s for s in binder.signals if s.scope == scope and s not in binder.free]
        binder.free += [
            s for s in own if not (Signal(s.path[-1]).is_reference or is_foreign(s, others))
        ]
    binder.choose(reading.columns, scope)
    roles = ["tdata", *(entry.name for entry in target.stream.fields)]
    given = [binder.given[role].scope for role in roles if role in binder.given]
    scope = (
        given[0] if given else scope if scope is not None else _outermost(binder, target, variables)
    )
    if scope is not None:
        streams = {signal.scope for signal in binder.free if "valid" in signal.words}
        binder.free = [s for s in binder.free if s.scope == scope or _serves(s, scope, streams)]
        binder.listed = [signal for signal in binder.signals if signal.scope == scope]
    return binder


def _serves(signal: Signal, scope: Name, streams: Collection[Name]) -> bool:
    """A record or an interface may have its clock and reset above it, and its ready beside it."""
    if "ready" in signal.words:
        return signal.scope[:-1] == scope[:-1] and signal.scope not in streams
    above = signal.scope == scope[: len(signal.scope)]
    return above and not {"clock", "reset"}.isdisjoint(signal.words)


def _sampled(
    path: Path, variables: list[_Variable], scale: str, target: Target, others: Collection[str]
) -> tuple[Dump, list[Signal]]:
    """The stream, and the signals of its data."""
    binder = _bound(variables, target, others)
    families = bind_data(binder, target.stream, others)
    data = list(families[0].values())
    handshake = bind_handshake(binder, data, field_words(target.stream))
    timing = {}
    for role in "clock", "reset":
        found = bind_timing(binder, role, data[0])
        nets = {(variables[signal.column].source, signal.inverted): signal for signal in found}
        if signal := binder.single(role, list(nets.values())):
            timing[role] = signal
    for role, known in ("clock", timing), ("tvalid", {*handshake.signals, *binder.chosen}):
        if role not in known:
            hint = ", or --column tvalid= if every clock is a beat" * (role == "tvalid")
            raise InputError(
                f"has no signal that is named as the {role} of {data[0].name:.80}; give --column "
                f"{role}=NAME{hint}; beside it are {binder.listing()}"
            )
    if timing["clock"].inverted or timing["clock"].width != 1 or timing["clock"].part:
        raise InputError("--column clock: should be a signal of one bit, whose rise counts")
    used = [s for family in (*families, timing) for s in family.values()] + handshake.flags()
    places = list(dict.fromkeys(piece.column for signal in used for piece in signal.pieces))
    answer = _ask(path, timing["clock"].column, places)
    if not (edges := answer["edges"]):
        raise InputError(
            f"{timing['clock'].name:.80} never rises; is the file cut short? If it is not the "
            "clock, give --column clock=NAME"
        )
    columns = {
        place: Column.of_text(variables[place].name, text)
        for place, text in zip(places, answer["columns"], strict=True)
    }
    counted = out_of_reset(columns, timing.get("reset"), handshake.signals.get("tvalid"))
    moved, unsure = transfers(columns, handshake, counted)
    columns = {place: column.take(moved) for place, column in columns.items()}
    beats = Beats(columns, unsure, handshake.signals | timing)
    dumps = [from_beats(beats, one, dict.fromkeys(places, "hex"), target) for one in families]
    dump, times = same_beats(dumps, families, binder), np.array(edges, np.uint64)[moved]
    factor, unit = re.findall(r"(\d*)\s*(.*)", scale)[0]
    dump = replace(
        dump,
        how=dump.how.replace("columns", "signals", 1).replace(" (hex)", ""),
        line_of=None,
        time_of=lambda beat: f"{int(times[beat]) * int(factor or 1)} {unit}".strip(),
    )
    return dump, data


def read_waveform(path: Path, target: Target, others: Collection[str]) -> Dump:
    _check_end(path)
    listing, reading = _ask(path), target.reading
    variables, scale = [_Variable(*entry) for entry in listing["variables"]], listing["timescale"]
    if not variables:
        raise InputError("has no signals; is it cut short, or was $dumpvars never called?")
    dump, data = _sampled(path, variables, scale, target, others)
    roles = {"tdata", *(entry.name for entry in target.stream.fields)}
    if reading.scope is not None or roles & reading.columns.keys() or is_output(data):
        return dump
    # A testbench's plain `data` may be what it expects, so a unit inside must give the same.
    scope, found = data[0].scope, _scopes(_binder(variables, others), target)
    inner = _outer({s: each for s, each in found.items() if s[: len(scope)] == scope != s})

    def agreeing() -> Iterator[bool]:
        for signals in islice(inner.values(), 8):
            within = replace(target, reading=replace(reading, scope=".".join(signals[0].scope)))
            with suppress(InputError):
                yield same_words(dump, _sampled(path, variables, scale, within, others)[0])

    if (agree := list(agreeing())) and not any(agree):
        raise InputError(
            f"{data[0].name:.80} is not named as an output, and the units inside give other "
            f"data; {_scope_options([data, *inner.values()])}"
        )
    return dump
