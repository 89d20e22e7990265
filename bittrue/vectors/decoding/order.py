"""Puts each packet of a run in its place in the core's order, and finds the places of those lost.

A packet's `line` fixes the places of the averages. Doppler intervals are set at run time, so the
packets that are lost beyond those averages are an interval's end, the next one's start, and so on.
"""

import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.errors import InputError
from bittrue.hardware.top.packets import BOTH, LEFT, RIGHT, STEPS, Kind
from bittrue.vectors.decoding.versions import Packet

_CALIBRATION = Kind.CAL_TX_LOOPBACK, Kind.CAL_RX, Kind.CAL_HYPERBOX
_APPLIED, _ESTIMATE = (
    STEPS.index((k, BOTH)) for k in (Kind.DOPPLER_APPLIED, Kind.DOPPLER_ESTIMATE)
)
#: The end packet's line is the first that was not taken, so it stands before all of that block.
_END = -1


class Place(NamedTuple):
    block: int
    step: int  #: in `STEPS`

    @property
    def kind(self) -> Kind:
        return STEPS[self.step][0]

    @property
    def swath(self) -> int:
        return STEPS[self.step][1]


#: A place, and its packet unless that was lost.
Slot = tuple[Place, Packet | None]


class Order:
    """Of one run, given the first packet of each kind that it has."""

    def __init__(self, config: Config, firsts: Mapping[Kind, Packet]) -> None:
        grid, section = config.multilook, config.calibration
        seen = [
            p.header["line"] % section.interval_lines
            for k, p in firsts.items()
            if k in _CALIBRATION
        ]
        line = seen[0] if seen else section.averaged_lines - 1
        image = config.mitigation.image_lines // PULSES
        #: The first block of each kind, and the blocks from one to the next.
        self._due = {
            Kind.REFERENCE: (grid.window_blocks // 2, grid.posting_blocks),
            Kind.INTERFEROGRAM: (grid.window_blocks - 1, grid.posting_blocks),
            Kind.POWER_MOMENTS: (grid.posting_blocks - 1, grid.posting_blocks),
            Kind.DOPPLER_IMAGE: (image - 1, image),
            **dict.fromkeys(_CALIBRATION, (line // PULSES, section.interval_lines // PULSES)),
        }
        #: Whether the run may have calibration. All of its packets could have been lost.
        self._calibrated = (True,) if seen else (False, True)
        self._lengths = [
            mode.lines // PULSES for mode in (config.doppler.ocean, config.doppler.land)
        ]
        self._last, self._line, self._land, self._index = Place(-1, _ESTIMATE), 0, 0, 0
        #: The first block of the interval that is open, or else of the next.
        self._interval, self._open = 0, False

    def _is_due(self, place: Place, calibrated: bool) -> bool:
        if place.kind not in self._due or (place.kind in _CALIBRATION and not calibrated):
            return False
        first, period = self._due[place.kind]
        return place.block >= first and (place.block - first) % period == 0

    def _averages(self, end: Place, calibrated: bool) -> Iterator[Place]:
        """Those due after the last packet, and before `end`."""
        for block in range(max(self._last.block, 0), end.block + 1):
            for place in (Place(block, step) for step in range(len(STEPS))):
                if self._last < place < end and self._is_due(place, calibrated):
                    yield place

    def _dopplers(self, count: int, end: Place) -> list[Place] | None:
        """Places for so many lost Doppler packets, if there are such. Hidden ones are a guess."""
        places: list[Place] = []
        interval, is_open = self._interval, self._open
        # The blocks in which an estimate, and a new interval, can have left unseen.
        earliest = self._last.block + (self._last.step >= _ESTIMATE)
        last_estimate = end.block - (end.step <= _ESTIMATE)
        last_start = end.block - (end.step <= _APPLIED)
        for left in range(count, 0, -1):
            if is_open:
                # Each later interval needs a block of its own.
                latest = last_estimate - left // 2 if left % 2 else last_start - left // 2
                low = max(earliest, interval)
                usual = latest if left == 1 else interval + self._lengths[self._land] - 1
                if latest < low:
                    return None
                interval = min(max(usual, low), latest) + 1
                places.append(Place(interval - 1, _ESTIMATE))
            elif interval <= last_start:
                places.append(Place(interval, _APPLIED))
            else:
                return None
            is_open = not is_open
        fits = end.step != _APPLIED if is_open else Place(interval, _APPLIED) >= end
        return places if fits else None

    def _lost(self, place: Place, count: int) -> list[Place]:
        if place > self._last and (place.kind not in self._due or self._is_due(place, True)):
            for calibrated in self._calibrated:
                averages = list(itertools.islice(self._averages(place, calibrated), count + 1))
                if len(averages) > count:
                    continue
                if (dopplers := self._dopplers(count - len(averages), place)) is not None:
                    return sorted(averages + dopplers)
            for due in itertools.islice(self._averages(place, self._calibrated[0]), not count):
                name = due.kind.name.lower()
                if due.swath == RIGHT and self._last.swath == LEFT:
                    raise InputError(f"a left {name} packet has no right one")
                raise InputError(f"packet {self._index}: no {name} packet came before it")
        raise InputError(
            f"packet {self._index}: a {place.kind.name.lower()} packet for line {self._line} is "
            "out of the core's order"
        )

    def take(self, packet: Packet, skipped: int) -> list[Slot]:
        """The slots up to `packet`, before which so many were `skipped`."""
        header = packet.header
        self._index += skipped
        self._line += (header["line"] - self._line) % packet.version.wrap
        if self._line % PULSES or self._line >= 2**62:
            raise InputError(f"packet {self._index}: line {header['line']} is out of order")
        step = _END if packet.kind == Kind.END else STEPS.index((packet.kind, header["swath"]))
        place = Place(self._line // PULSES, step)
        slots: list[Slot] = [(lost, None) for lost in self._lost(place, skipped)]
        slots.append((place, packet))
        for (block, step), _ in slots:
            if step in (_APPLIED, _ESTIMATE):
                self._interval, self._open = block + (step == _ESTIMATE), step == _APPLIED
        self._last, self._land, self._index = place, header.get("land", 0), self._index + 1
        return slots

    def rest(self) -> list[Slot]:
        """Without an end packet: the averages that the last block still owes."""
        end = Place(self._last.block + 1, _APPLIED)
        return [(place, None) for place in self._averages(end, self._calibrated[0])]
