"""The beats in a logic analyser's export or a simulator's table, and the bits of their signals."""

import operator
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.text.binding import Binder
from bittrue.text.handshake import Handshake, bind_handshake, bind_timing
from bittrue.text.names import Signal
from bittrue.text.sheet import Sheet
from bittrue.text.values import Column, Radix, Values, named_radix

Columns = dict[int, Column]  #: by their place in the table
Flags = NDArray[np.bool_]


class Beats(NamedTuple):
    columns: Columns  #: only the rows that are beats
    unsure: Flags  #: those whose valid or ready is unknown
    signals: dict[str, Signal]  #: the handshake, clock and reset that chose them


def collect(sheet: Sheet, signals: Iterable[Signal]) -> Columns:
    """The columns of these signals, without the slots that SignalTap has not sampled."""
    names = sheet.names or [f"column {n + 1}" for n in range(sheet.size)]
    columns = {p.column: Column(names[p.column]) for signal in signals for p in signal.pieces}
    for lines, cells in sheet.blocks():
        if names[0].lower().startswith("time unit"):
            rows = zip(*cells[1:], strict=True)
            kept = [n for n, row in enumerate(rows) if "".join(row).strip("Xx")]
            lines, cells = [lines[n] for n in kept], [[c[n] for n in kept] for c in cells]
        for place, column in columns.items():
            column.add(lines, cells[place])
    return columns


def levels(columns: Columns, signal: Signal) -> NDArray[np.int8]:
    """In each row, 1 if a flag is active, 0 if it is not, and -1 if that is unknown."""
    if signal.part:
        bus = Bus(columns, signal, 1, {})
        settle_radixes([bus], None)
        bits = (-1 if bit is None else bit for block in bus.blocks() for bit in block)
        found = np.fromiter((bit if bit < 2 else -1 for bit in bits), np.int8)
    else:
        found = columns[signal.column].levels()
    return np.where(found < 0, found, 1 - found) if signal.inverted else found


def out_of_reset(columns: Columns, reset: Signal | None, valid: Signal | None) -> Flags:
    """The clocks that count: not those in reset, nor those before the design is known."""
    count = len(next(iter(columns.values())))
    held = np.zeros(count, np.int8) if reset is None else levels(columns, reset)
    if reset is not None and count and (held == 1).all():
        raise InputError(
            f"{reset.name:.80} never leaves reset; if it is active low give --column "
            f"'reset=~{reset.label:.200}', or if it is no reset, --column reset="
        )
    unknown = np.zeros(count, bool) if valid is None else levels(columns, valid) < 0
    awake = (held == 1) if (held == 1).any() else ~unknown
    return np.asarray((held != 1) & ~(unknown & ~np.logical_or.accumulate(awake)))


def transfers(columns: Columns, handshake: Handshake, counted: Flags) -> tuple[Flags, Flags]:
    """Which of the `counted` rows are beats, and which of those only may be."""
    moved, unsure = counted.copy(), np.zeros(len(counted), bool)
    for role in handshake.signals.keys() & {"tvalid", "tready"}:
        level = levels(columns, handshake.signals[role])
        moved &= level != 0
        unsure |= level < 0
    for signal, error, shows in handshake.doubts:
        if shows and not columns[signal.column].is_flag():
            continue
        try:
            held = moved & (levels(columns, signal) != 1)
        except InputError:
            continue
        if held.any() and (shows != "stall" or _waits(columns, handshake.data, held, counted)):
            raise error
    return moved, unsure[moved]


def _waits(columns: Columns, data: Sequence[Signal], held: Flags, counted: Flags) -> bool:
    """Whether data that do change stay as they are after each `held` row, as in a stall."""
    changes = np.zeros(np.count_nonzero(counted) - 1, bool)
    for place in {piece.column for signal in data for piece in signal.pieces}:
        cells = (cell for _, block in columns[place].take(counted) for cell in block)
        changes |= np.fromiter(starmap(operator.ne, pairwise(cells)), bool, len(changes))
    stalled = held[counted][:-1]
    return bool(stalled.any() and changes.any() and not changes[stalled].any())


def _steps(column: Column) -> NDArray[np.float64]:
    """The time from each row to the next."""
    try:
        parts = [np.array([c.rstrip("fpnums ") for c in cells], float) for _, cells in column]
    except ValueError:
        raise InputError(f"{column.name:.80} has a value that is not a time") from None
    steps = np.diff(np.concatenate([np.zeros(0), *parts]))
    if (steps < 0).any():
        raise InputError(f"line {column.line(int(steps.argmin()) + 1)}: the time goes back")
    return steps


def _before_edges(clock: NDArray[np.int8], settled: Flags) -> Flags:
    """The last settled row before each rise of the clock."""
    rows = np.flatnonzero(settled)
    wanted = np.zeros(len(clock), bool)
    wanted[rows[:-1][(clock[rows[:-1]] == 0) & (clock[rows[1:]] == 1)]] = True
    return wanted


def read_beats(
    sheet: Sheet, binder: Binder, data: Sequence[Signal], fields: Collection[str] = ()
) -> Beats:
    """The rows in which `data` moves. A row is a clock, unless the table draws its clock."""
    handshake = bind_handshake(binder, data, fields)
    clocks, resets = (bind_timing(binder, role, data[0]) for role in ("clock", "reset"))
    times = [signal for signal in binder.signals[:1] if sheet.header.events]
    columns = collect(sheet, [*data, *handshake.flags(), *clocks, *resets, *times])
    counted = np.ones(len(columns[data[0].column]), bool)
    signals = dict(handshake.signals)
    if times and len(counted):
        counted[:-1] = (steps := _steps(columns[0])) > 0
    clock = binder.single("clock", [c for c in clocks if _toggles(columns, c)])
    drawn = False
    if clock is not None:
        level, signals["clock"] = levels(columns, clock), clock
        # An export that draws its clock has two rows for each sample, and both hold it.
        drawn = not times and bool((level >= 0).all() and (np.diff(level) != 0).all())
        counted = level == 1 if drawn else _before_edges(level, counted)
    if times or (clock is not None and not drawn) or "reset" in binder.given:
        if reset := binder.single("reset", resets):
            signals["reset"] = reset
        counted &= out_of_reset(columns, reset, signals.get("tvalid"))
    moved, unsure = transfers(columns, handshake, counted)
    if times and clock is None and "clock" not in binder.chosen and moved[:-1].any():
        lasting = steps[moved[:-1]]
        if lasting.max() > 1.01 * steps[steps > 0].min():
            raise InputError(
                "lists only changes, and has no clock to count the beats by; list the clock too, "
                "name it with --column clock=NAME, or give --column clock= if each row is a clock"
            )
    return Beats({place: column.take(moved) for place, column in columns.items()}, unsure, signals)


def _toggles(columns: Columns, clock: Signal) -> bool:
    """A column named clk may also count the clocks."""
    if not columns[clock.column].is_flag():
        return False
    level = levels(columns, clock)
    return len(level) > 2 and bool((level == 0).any() and (level == 1).any())


class Bus:
    """A signal of at least `width` bits, put together from its columns."""

    def __init__(
        self, columns: Columns, signal: Signal, width: int, stated: Mapping[int, str]
    ) -> None:
        self.columns, self.signal, self.width = columns, signal, width
        bits = signal.bits()
        self._low = min(bits, default=0)
        if (signal.width or width) < width or (bits and max(bits) - self._low >= len(bits)):
            raise InputError(
                f"{signal.name:.80} has {signal.width} bits, and all {width} are needed"
                if (signal.width or width) < width
                else f"{signal.name:.80} has gaps among its bits; pick slices of it with --column"
            )
        whole = signal.part.stop if signal.part else width
        self.sizes = {piece.column: piece.width or whole for piece in signal.pieces}
        self.radixes = {place: named_radix(stated.get(place, "")) for place in self.sizes}

    @property
    def radix(self) -> Radix:
        return self.radixes[self.signal.column] or "hex"

    def _piece(self, place: int, stated: int | None) -> Iterator[Values]:
        column, radix, done = self.columns[place], self.radixes[place] or "hex", 0
        for values in column.bits(radix, self.sizes[place]):
            if stated and max(filter(None, values), default=0) >> stated:
                row = next(n for n, value in enumerate(values) if value and value >> stated)
                raise InputError(
                    f"line {column.line(done + row)}: the value does not fit the {stated} bits "
                    f"of {column.name:.80} as a {radix} number"
                )
            done += len(values)
            yield values

    def blocks(self) -> Iterator[Values]:
        """The bits in each row."""
        pieces, part = self.signal.pieces, self.signal.part
        for blocks in zip(*(self._piece(p.column, p.width) for p in pieces), strict=True):
            totals = blocks[0]
            if len(pieces) > 1:
                totals = [0] * len(totals)
                for piece, values in zip(pieces, blocks, strict=True):
                    totals = [
                        None if None in (a, b) else (a or 0) | (b or 0) << piece.lsb - self._low
                        for a, b in zip(totals, values, strict=True)
                    ]
            if part:
                shift, mask = part.start - self._low, (1 << len(part)) - 1
                totals = [total and total >> shift & mask for total in totals]
            yield totals


def settle_radixes(buses: Sequence[Bus], given: Radix | None) -> None:
    """By the option, the file's word or the spelling. Columns in doubt follow the others."""
    places = [(bus, place) for bus in buses for place in bus.sizes]
    for bus, place in places:
        size, column = bus.sizes[place], bus.columns[place]
        stated = "decimal" if size == 1 else given or bus.radixes[place]
        bus.radixes[place] = stated or column.evident_radix(size)
    others = {bus.radixes[place] for bus, place in places if bus.sizes[place] > 1} - {None}
    for bus, place in places:
        if bus.radixes[place] is None and len(column := bus.columns[place]):
            if len(others) != 1:
                lines, cells = next(iter(column))
                raise InputError(
                    f"line {lines[0]}: {cells[0]:.40} and the rest of {column.name:.80} could be "
                    "hex or decimal; give --radix"
                )
            bus.radixes[place] = next(iter(others))
