"""A radar that misbehaves, for the test cases of `obp_system`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.config.schema import PULSES
from bittrue.hardware.segments import Segment
from bittrue.hardware.system.packets import BEAT_BYTES, HEADER, TRAILER, Path
from bittrue.hardware.system.run import OUTPUT, Pulse, Radar, places
from bittrue.hardware.top.packets import Kind
from bittrue.stream.chunk import Chunk, whole_blocks

#: Its line numbers wrap in the third block.
FIRST_BLOCK = 2**32 // PULSES - 2
_FIRST_TIME = 1_800_000_000 * 10**9 + 12345
_WAYS = ("absent", "short", "long", "misnumbered", "doubled", "mislabelled", "unended")


def numbered(chunks: Iterable[Chunk], first: int = FIRST_BLOCK) -> list[Chunk]:
    """A chunk for each block, with a number, a time, and masks of losses that may be changed."""
    return [
        replace(
            block,
            block_number=np.array([first + n]),
            block_time=np.array([_FIRST_TIME + n * 2_036_199]),
            pulse_lost=np.zeros((PULSES, 2, 3), bool),
            word_lost=np.zeros(1, bool),
        )
        for n, block in enumerate(whole_blocks(chunks))
    ]


def lose_at_random(blocks: Sequence[Chunk], rng: np.random.Generator) -> None:
    """Half of the blocks lose pulses, a run of lines or their word. The first begins whole."""
    for n, block in enumerate(blocks):
        lost, stale = (block.arrays()[name] for name in ("pulse_lost", "word_lost"))
        kind, line = rng.integers(8), rng.integers(PULSES)
        if kind < 2:
            lost |= rng.random(lost.shape) < 0.06
        elif kind == 2:
            lost[line : line + rng.integers(1, PULSES)] = True
        stale[0] = kind == 3 and 0 < n < len(blocks) - 1
    blocks[0].arrays()["pulse_lost"][0, 0] = False


class FaultyRadar(Radar):
    """It spoils each pulse that is marked as lost in the next of several ways.

    A `live` one leaves out the way whose effect depends on when the next pulse comes.
    """

    def __init__(self, rng: np.random.Generator, live: bool) -> None:
        self._rng, self._ways = rng, cycle(_WAYS[:-1] if live else _WAYS)

    def _spoilt(self, pulse: Pulse) -> list[Pulse]:
        way, samples = next(self._ways), pulse.samples
        at = self._rng.integers(len(samples))
        if way == "absent" or (way == "mislabelled" and pulse.path < Path.CAL_RX):
            return []
        self.strays += way in ("misnumbered", "mislabelled")
        changes: dict[str, dict[str, Any]] = {
            "short": {"samples": np.delete(samples, at, axis=0)},
            "long": {"samples": np.insert(samples, at, samples[at], axis=0)},
            "misnumbered": {"number": pulse.number ^ 1 << 20},
            "doubled": {"samples": np.tile(samples, (2, 1))},
            "mislabelled": {"path": Path(pulse.path ^ 1)},
            "unended": {"samples": samples[:-1], "ended": False},
        }
        return [pulse._replace(**changes[way])]

    def pulses(self, block: Chunk) -> list[Pulse]:
        """Whole lines that are lost are not sent at all. A few good pulses are sent twice."""
        lost, sent = block.arrays()["pulse_lost"], []
        for place, pulse in places(block):
            if not lost[place]:
                twice = pulse.path == Path.LOOPBACK and self._rng.random() < 0.05
                sent += [pulse] * (1 + twice)
                self.strays += twice
            elif not lost[place[0]].all():
                sent += self._spoilt(pulse)
        return sent


def _packets(segments: Iterable[Segment]) -> Iterable[tuple[Any, NDArray[Any]]]:
    """Each packet's header and payload."""
    head, tail = (part.itemsize // BEAT_BYTES for part in (HEADER, TRAILER))
    for segment in segments:
        if sent := segment.expected.get(OUTPUT.name):
            ends = np.flatnonzero(sent["last"])[:-1] + 1
            for packet in np.split(np.asarray(sent["word"]), ends):
                yield packet[:head].view(HEADER)[0], packet[head:-tail]


def exact_or_marked(disturbed: Iterable[Segment], calm: Iterable[Segment]) -> tuple[int, int]:
    """How many packets are as in the calm run, and how many are marked. Any other is an error."""
    wanted = {(h["kind"], h["swath"], h["line"]): payload for h, payload in _packets(calm)}
    exact = marked = 0
    for header, payload in _packets(disturbed):
        place = header["kind"], header["swath"], header["line"]
        if header["marks"]:
            marked += 1
        elif np.array_equal(payload, wanted.get(place, ())):
            exact += 1
        elif header["kind"] != Kind.END:  # its saturation counts are of the whole run
            raise AssertionError(f"the packet {place} differs from the calm run's, and has no mark")
    return exact, marked
