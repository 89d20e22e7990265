"""Which beat of the set each beat of a dump may be: after a latency, slips, or another order."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from bittrue.vectors.causes import ENOUGH, Cause, Evidence

Index = NDArray[np.intp]

_OFFSETS_TRIED = 64
_MOST_SLIPS = 16
#: So many beats in a row show where a dump goes on.
_WINDOW = 24
#: Each time that no slip fits, the search goes on a window later.
_MOST_MISSES = 3


class Alignment(NamedTuple):
    """Beat `taken[n]` of the dump stands for beat `places[n]` of those expected."""

    causes: list[Cause]
    places: Index
    taken: Index


def _slip(e: Evidence, place: int, shift: int, at_start: bool) -> Cause:
    where = "at its start" if at_start else f"at beat {e.start + place}"
    kind, lead = ("latency", "a latency offset") if at_start else ("slip", "a slip")
    if shift > 0:
        hint = f" (--skip {shift} drops them)" if at_start else ""
        return Cause(kind, f"{lead}: the dump has {shift} extra beats {where}{hint}")
    hint = f" (--window {e.start - shift} compares from there)" if at_start else ""
    return Cause(kind, f"{lead}: the dump lacks {-shift} beats {where}{hint}")


def with_slips(e: Evidence, slips: list[tuple[int, int]]) -> Alignment:
    """Each slip is an expected beat, and how many beats the dump gains just before it."""
    places = np.arange(len(e.expected))
    taken, kept, causes = places.copy(), np.ones(len(places), bool), list[Cause]()
    for place, shift in slips:
        taken[place:] += shift
        kept[place : place + max(-shift, 0)] = False
        # Equal words at the start, such as zeros, hide where the slip was.
        at_start = e.from_top and not causes and (e.expected[:place] == e.expected[0]).all()
        causes.append(_slip(e, place, shift, bool(at_start)))
    if len(causes) > ENOUGH:
        more = Cause("slip", f"{len(causes) - ENOUGH + 1} more slips after those")
        causes[ENOUGH - 1 :] = [more]
    kept &= taken < len(e.actual)
    return Alignment(causes, places[kept], taken[kept])


def _shifts(haystack: NDArray[np.uint8], needle: NDArray[np.uint8]) -> Iterator[int]:
    """Each count of beats above zero after which `haystack` goes on as `needle` does."""
    data, size, probe = haystack.tobytes(), haystack.shape[1], needle[:ENOUGH].tobytes()
    position = size - 1
    for _ in range(_OFFSETS_TRIED if len(needle) >= ENOUGH else 0):
        if (position := data.find(probe, position + 1)) < 0:
            return
        shift, rest = divmod(position, size)
        overlap = needle[: len(haystack) - shift]
        # A run of equal words, zeros above all, fits anywhere.
        varied = (overlap != overlap[0]).any()
        if not rest and varied and np.array_equal(haystack[shift:][: len(overlap)], overlap):
            yield shift


def exact_slips(e: Evidence) -> Iterator[Alignment]:
    """One slip, after which every bit is right."""
    first = int((e.expected[: e.count] != e.actual[: e.count]).any(axis=1).argmax())
    # A few beats that recur are no sign that all between them were lost.
    least = min(_WINDOW, (e.count - first) // 2)
    for shift in _shifts(e.actual[first:], e.expected[first:]):
        yield with_slips(e, [(first, shift)])
    for shift in _shifts(e.expected[first:], e.actual[first:]):
        if len(e.expected) - first - shift >= least:
            yield with_slips(e, [(first, -shift)])


def latencies(e: Evidence) -> Iterator[Alignment]:
    """Those that the counts or a run of idle words suggest, and the shortest."""
    idle = int((e.actual != e.actual[0]).any(axis=1).argmax())
    likely = (len(e.actual) - len(e.expected), idle, *(n * s for n in range(1, 9) for s in (1, -1)))
    for shift in dict.fromkeys(likely):
        if e.from_top and 0 < abs(shift) < max(len(e.actual) - e.count // 2, e.count // 2):
            yield with_slips(e, [(0, shift)])


@dataclass(frozen=True)
class Sizes:
    """A measure of each beat that some mistakes leave nearly as it is."""

    want: NDArray[np.float64]
    got: NDArray[np.float64]
    slack: float

    def near(self, places: Any, taken: Any) -> NDArray[np.bool_]:
        return np.asarray(abs(self.want[places] - self.got[taken]) <= self.slack)

    def fit(self, alignment: Alignment) -> bool:
        """Whether nearly all beats are near, and not just because they are all alike."""
        _, places, taken = alignment
        varied = len(places) > ENOUGH and self.near(places[1:], taken[:-1]).mean() < 0.8
        return bool(varied and self.near(places, taken).mean() > 0.9)

    def _resumed(self, ahead: NDArray[Any], window: NDArray[Any]) -> int | None:
        """The nearest place in `ahead` where `window` fits."""
        if not _WINDOW // 2 <= len(window) < len(ahead) or np.ptp(window) <= 2 * self.slack:
            return None
        near = abs(sliding_window_view(ahead[1:], len(window)) - window) <= self.slack
        found = np.flatnonzero(near.mean(axis=1) > 0.9)
        return int(found[0]) + 1 if len(found) else None

    def slips(self) -> list[tuple[int, int]]:
        """Follow the dump, and wherever it is lost, find where it goes on."""
        slips: list[tuple[int, int]] = []
        place = taken = misses = 0
        while misses < _MOST_MISSES:
            want, got = self.want[place:], self.got[taken:]
            count = min(len(want), len(got))
            far = abs(want[:count] - got[:count]) > self.slack
            lost = np.flatnonzero(far & (np.convolve(np.r_[far, 0], np.ones(8))[7:-1] >= 4))
            if not len(lost) or len(slips) == _MOST_SLIPS:
                break
            at = int(lost[0])
            gained = self._resumed(got[at:], want[at : at + _WINDOW])
            dropped = self._resumed(want[at:], got[at : at + _WINDOW])
            shifts = [shift for shift in (gained, dropped and -dropped) if shift]
            if not shifts:
                place, taken = place + at + _WINDOW, taken + at + _WINDOW
                misses += 1
                continue
            shift = min(shifts, key=abs)
            # Beats just before may be near by chance, and nearer still after the slip.
            e, a = at + max(-shift, 0), at + max(shift, 0)
            before = np.arange(1, min(at, ENOUGH) + 1)
            gain = abs(want[at - before] - got[at - before]) - abs(
                want[e - before] - got[a - before]
            )
            back = int(np.r_[0, np.cumsum(gain)].argmax())
            slips.append((place + at - back, shift))
            place, taken = place + e, taken + a
        return slips


def magnitudes(e: Evidence) -> Sizes:
    """They outlast mistakes of sign, rounding, scale and low bits."""
    want, got = (
        np.sum([abs(codes.astype(float)) for codes in e.codes(words).values()], axis=0)
        for words in (e.expected, e.actual)
    )
    typical, found = (np.median(x[x > 0]) if x.any() else 1.0 for x in (want, got))
    scale, steps = 2.0 ** round(np.log2(typical / found)), abs(np.diff(want))
    spread = float(np.median(steps[steps > 0])) if steps.any() else 0
    return Sizes(want, got * scale, spread / 8 + len(e.stream.fields) * scale * (scale > 1))


def weights(e: Evidence) -> Sizes:
    """The count of ones in a word outlasts any order of its bits and bytes."""
    want, got = (np.bitwise_count(w).sum(axis=1, dtype=float) for w in (e.expected, e.actual))
    return Sizes(want, got, 0)


def _bit_reversed(index: Index, size: int) -> Index:
    bits = (size - 1).bit_length()
    return sum(((index >> bit) & 1) << bits - 1 - bit for bit in range(bits)) + 0 * index


_SHIFTED = Cause("fftshift", "an fftshift: the two halves of each line are exchanged")
_ORDERS: tuple[tuple[Cause, Callable[[Index, int], Index]], ...] = (
    (Cause("bit_reversed", "the samples of each line are in bit-reversed order"), _bit_reversed),
    (_SHIFTED, lambda index, size: (index + (size + 1) // 2) % size),
    (_SHIFTED, lambda index, size: (index + size // 2) % size),
    (
        Cause(
            "reversed",
            "a reversed spectrum: bins k and N - k are exchanged, as by a transform in the "
            "other direction",
        ),
        lambda index, size: -index % size,
    ),
    (
        Cause("reversed", "a reversed spectrum: each line runs from its last sample to its first"),
        lambda index, size: size - 1 - index,
    ),
)


def orders(e: Evidence) -> Iterator[tuple[Cause, Index]]:
    """For each usual order within a line, the expected beat that each place then holds, or -1."""
    ends = np.flatnonzero(e.last) + 1
    starts = np.r_[0, ends[:-1]][: len(ends)]
    for cause, order in _ORDERS:
        sources = np.full(len(e.expected), -1)
        for size in np.unique(ends - starts).tolist():
            index, first = np.arange(size), starts[ends - starts == size, None]
            # A line cut from a longer transform holds bins that the set does not.
            source = order(index, size)
            sources[first + index] = np.where(source < size, first + source, -1)
        known = np.flatnonzero(sources >= 0)
        if (e.expected[sources[known]] != e.expected[known]).any():
            yield cause, sources
