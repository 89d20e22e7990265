"""The runs in a recording: where each is, which packets are its own, and what is wrong with it."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import BinaryIO, NamedTuple

from bittrue.config.schema import PULSES
from bittrue.errors import InputError
from bittrue.hardware.top.packets import MAGIC, Kind
from bittrue.vectors.decoding.recording import find, only_zeros
from bittrue.vectors.decoding.versions import CUT_SHORT, Packet, Version, read_packet


class Damage(NamedTuple):
    """Bytes that are no packet."""

    size: int
    cause: str
    blank: bool = False  #: they are all zero
    cut: bool = False  #: they are a packet that an abort has ended early


def scan(
    file: BinaryIO, known: Mapping[int, Version], start: int = 0
) -> Iterator[tuple[int, Packet | Damage]]:
    """All that is in the file, each with its offset. After damage a packet may be at any byte."""
    size, is_first = file.seek(0, os.SEEK_END), True
    while start < size:
        file.seek(start)
        found: Packet | Damage
        try:
            found, is_first = read_packet(file, known, is_first), False
        except InputError as error:
            file.seek(start)
            if cut := known[max(known)].cut(file):
                found = Damage(cut, str(error), cut=True)
            else:
                end = find(file, start + 1) or size
                found = Damage(end - start, str(error), only_zeros(file, start, end))
        yield start, found
        start += found.size


def _identity(packet: Packet) -> tuple[int, ...]:
    """What all of a run's packets share. Version 2 shows the radar's number of its first line."""
    header = packet.header
    if "block" not in header:
        return ()
    # The end packet repeats the last block's number.
    line = header["line"] - PULSES * (packet.kind == Kind.END)
    return header["run"], (PULSES * header["block"] - line) % packet.version.wrap


class Sequence:
    """Takes one run's packets in turn."""

    def __init__(self, first: Packet) -> None:
        self._identity, self._wrap = _identity(first), first.version.wrap
        self._prf, self.index = first.header.get("prf_millihertz"), 0
        self._begun = False

    def skipped(self, packet: Packet) -> int:
        """Packets that should have come before this one. It is negative if the index goes back."""
        ahead = int(packet.header["index"] - self.index) % self._wrap
        return ahead - self._wrap * (self._begun and ahead >= self._wrap // 2)

    def is_over(self, packet: Packet) -> bool:
        """Whether `packet` is of a later run."""
        restarts = self.skipped(packet) < 0 and not (self._identity and packet.header["index"])
        return restarts or _identity(packet) != self._identity

    def refusal(self, packet: Packet) -> str | None:
        """Why a packet of this run cannot be used."""
        if self.skipped(packet) < 0:
            return out_of_order(packet)
        # The PRF gives the Doppler's codes their value, and the end packet has none.
        if packet.header.get("prf_millihertz") != self._prf and packet.kind != Kind.END:
            return "has another PRF than the run began with"
        return None

    def take(self, packet: Packet) -> int:
        skipped, self._begun = self.skipped(packet), True
        self.index += skipped + 1
        return skipped


def out_of_order(packet: Packet) -> str:
    return f"has index {packet.header['index']}: packets are missing or out of order"


@dataclass
class Run:
    """What a first pass finds."""

    start: int  #: the offset of its first good packet
    end: int  #: and of the end of its last
    firsts: dict[Kind, Packet] = field(default_factory=dict)  #: of each kind that it has
    packets: int = 0
    lost_packets: int = 0  #: up to the last good one
    damaged_bytes: int = 0
    problem: str | None = None  #: the first

    @property
    def first(self) -> Packet:
        return next(iter(self.firsts.values()))

    @property
    def ended(self) -> bool:
        return Kind.END in self.firsts


class Survey:
    """One pass over a recording. If it is `strict`, it raises at the first problem."""

    def __init__(self, file: BinaryIO, known: Mapping[int, Version], strict: bool) -> None:
        self.runs: list[Run] = []
        self._strict = strict
        #: Of the last run, while that is open.
        self._sequence: Sequence | None = None
        file.seek(len(MAGIC))
        self._beat_bytes = known.get(sum(file.read(1)), known[min(known)]).beat_bytes
        #: Holds the damage that lies before a run's first good packet.
        self._next = Run(0, 0)
        offset = 0
        for start, found in scan(file, known):
            if isinstance(found, Packet):
                self._packet(start, found)
            else:
                self._damage(start, found)
            offset = start + found.size
        if self._sequence is not None or not self.runs:
            self._note(offset, CUT_SHORT)
        if not self.runs:
            raise InputError(str(self._next.problem))
        self.runs[-1].damaged_bytes += self._next.damaged_bytes

    def _note(self, offset: int, cause: str, size: int = 0) -> None:
        run = self._next if self._sequence is None else self.runs[-1]
        index = 0 if self._sequence is None else self._sequence.index
        problem = f"packet {index}, at beat {offset // self._beat_bytes}: {cause}"
        if self._strict and self.runs and self._sequence is None:
            problem = "goes on after its end packet; give one run at a time"
        run.problem, run.damaged_bytes = run.problem or problem, run.damaged_bytes + size
        if self._strict:
            hint = "; --salvage keeps what is good" * bool(self.runs and self.runs[-1].packets)
            raise InputError(problem + hint)

    def _damage(self, offset: int, damage: Damage) -> None:
        if damage.cut and self._sequence is not None:
            self._sequence = None
        # A DMA buffer may be longer than its run, and an abort may cut a run's first packet.
        elif not (damage.cut or (damage.blank and self.runs and self._sequence is None)):
            self._note(offset, damage.cause, damage.size)

    def _packet(self, offset: int, packet: Packet) -> None:
        self._beat_bytes = packet.version.beat_bytes
        if self._sequence is not None and self._sequence.is_over(packet):
            # Only an abort leaves a run without its end, and version 1 has none.
            if packet.header["index"] or packet.version.number == 1:
                self._note(offset, out_of_order(packet))
            self._sequence = None
        if self._sequence is None:
            self._sequence, self._next.start = Sequence(packet), offset
            self.runs.append(self._next)
            self._next = Run(0, 0)
        run = self.runs[-1]
        if cause := self._sequence.refusal(packet):
            self._note(offset, cause, packet.size)
            return
        if self._sequence.skipped(packet):
            self._note(offset, out_of_order(packet))
        run.lost_packets += self._sequence.take(packet)
        run.firsts.setdefault(packet.kind, packet)
        run.packets, run.end = run.packets + 1, offset + packet.size
        if packet.kind == Kind.END:
            self._sequence = None


def packets_of(
    file: BinaryIO, known: Mapping[int, Version], run: Run
) -> Iterator[tuple[Packet, int]]:
    """A second pass: each good packet of `run`, and how many were lost just before it."""
    sequence = Sequence(run.first)
    for offset, found in scan(file, known, run.start):
        if isinstance(found, Packet) and not sequence.refusal(found):
            yield found, sequence.take(found)
        if offset + found.size >= run.end:
            return
