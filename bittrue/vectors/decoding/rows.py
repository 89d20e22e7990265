"""From a run's slots to the rows of a product, with zeros and marks for what was lost."""

from collections import deque
from collections.abc import Mapping

import numpy as np

from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.fixed.arrays import Codes
from bittrue.hardware.system.packets import MARKS_OF
from bittrue.hardware.top.packets import LANES, LEFT, RIGHT, Kind, payloads
from bittrue.stream.losses import STAMPS, WRAP, Mark
from bittrue.stream.model import Arrays, one_row
from bittrue.vectors.decoding.order import Place
from bittrue.vectors.decoding.versions import Packet

Values = dict[str, Codes]


class Rows:
    """`firsts` has the run's first packet of each kind. Only `marked` rows have flags."""

    def __init__(self, config: Config, firsts: Mapping[Kind, Packet], marked: bool) -> None:
        self._payloads, self._marked = payloads(config), marked
        grid = config.multilook
        self._spans = {
            Kind.INTERFEROGRAM: grid.window_blocks,
            Kind.POWER_MOMENTS: grid.posting_blocks,
        }
        first = next(iter(firsts.values())).header
        #: The radar's number of the run's first block, if the packets have one.
        self._origin = None
        if "block" in first:
            self._origin = first["block"] - first["line"] // PULSES + (first["kind"] == Kind.END)
        # A left half waits for its right, and a reference for the row that it is the middle of.
        self._halves: dict[Kind, Values] = {}
        self._references: deque[tuple[Values, int]] = deque()
        self._neighbour = firsts.get(Kind.REFERENCE)
        #: The end of the blocks that a lost Doppler steered; None while they go on.
        self._unknown_until: int | None = 0

    def _values(self, kind: Kind, packet: Packet | None) -> Values:
        payload = self._payloads[kind]
        if packet is None:
            return payload.unpack(np.zeros((payload.beats, LANES), np.int64))
        return packet.values()

    def _reference(self, block: int, packet: Packet | None) -> tuple[Values, int]:
        source = self._neighbour = packet or self._neighbour
        values, header = self._values(Kind.REFERENCE, source), source.header if source else {}
        if self._origin is not None:
            stamps = (self._origin + block) % WRAP, header.get("time", 0), header.get("land", 0)
            values |= dict(zip(STAMPS, np.array(stamps, np.int64), strict=True))
        return values, header.get("marks", 0) if packet else Mark.STALE_WORD

    def _own(self, place: Place, packet: Packet | None) -> Values:
        values, name = self._values(place.kind, packet), MARKS_OF[place.kind]
        header = packet.header if packet else {"marks": Mark.MISSING}
        marks, until = header.get("marks", 0), self._unknown_until
        if packet and place.kind in self._spans:
            unknown = until is None or place.block + 1 - self._spans[place.kind] < until
            marks |= Mark.UNKNOWN_DOPPLER * unknown
        if place.kind == Kind.INTERFEROGRAM:
            marks |= self._references[0][1]
        if self._marked:
            values[f"{name}_flags"] = np.array(marks, np.int64)
            values[f"{name}_filled"] = np.array(header.get("filled", 0), np.int64)
        return values

    def take(self, place: Place, packet: Packet | None) -> Arrays:
        """The row that this slot completes, if any."""
        kind = place.kind
        if kind == Kind.REFERENCE:
            self._references.append(self._reference(place.block, packet))
            return {}
        values = self._own(place, packet)
        if place.swath == LEFT:
            self._halves[kind] = values
            return {}
        if place.swath == RIGHT:
            values = {name: np.stack([v, values[name]]) for name, v in self._halves[kind].items()}
        if kind == Kind.INTERFEROGRAM:
            values |= self._references.popleft()[0]
        elif kind == Kind.DOPPLER_APPLIED:
            values["doppler_first_line"] = np.array(PULSES * place.block)
            if packet is None:
                self._unknown_until = None
            elif self._unknown_until is None:
                self._unknown_until = place.block
        return one_row(**values)
