"""Names the usual mistakes that would explain a dump. It has no say in the verdict."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bittrue.hardware.words import Words, bytes_in, widened
from bittrue.vectors.align import Alignment, Sizes, exact_slips, latencies, orders, with_slips
from bittrue.vectors.causes import ENOUGH, Cause, Evidence, explain
from bittrue.vectors.lanes import from_lanes, laned_width

__all__ = ["Cause", "Diagnosis", "Evidence", "diagnose", "diagnose_lanes"]

#: An alignment that the magnitudes do not bear out is first tried on so many beats.
_PROBE = 256
_LANES = (32, 16, 8, 64, 24, 18, 20, 40, 48)


class Diagnosis(NamedTuple):
    causes: list[Cause]  #: that explain all the evidence together
    partly: list[Cause]  #: failing those, an alignment that fits most of it


def _alignments(e: Evidence, sizes: Sizes) -> Iterator[Alignment]:
    """The simplest first."""
    reorderings = list(orders(e))
    shifted = list(latencies(e))
    for group in [with_slips(e, [])], shifted:
        yield from group
        for causes, places, taken in group:
            for cause, sources in reorderings:
                known = sources[places] >= 0
                found = Alignment([*causes, cause], sources[places][known], taken[known])
                if sizes.fit(found) or (not causes and _rest(e, found) == []):
                    yield found
        if group is not shifted:
            yield from exact_slips(e)
            if slips := sizes.slips():
                yield with_slips(e, slips)


def _rest(e: Evidence, alignment: Alignment, count: int | None = None) -> list[Cause] | None:
    """What explains the aligned beats: nothing if they are right, and None if nothing does."""
    places, taken = alignment.places[:count], alignment.taken[:count]
    expected, actual = e.expected[places], e.actual[taken]
    # A run of equal words, zeros above all, fits anywhere.
    if alignment.causes and (len(places) < ENOUGH or (expected == expected[0]).all()):
        return None
    if np.array_equal(expected, actual):
        return []
    return explain(replace(e, expected=expected, actual=actual, last=e.last[places])) or None


def diagnose(e: Evidence) -> Diagnosis:
    """Align the dump with what is expected, and then explain what still differs."""
    if not e.count:
        return Diagnosis([], [])
    sizes, partly = Sizes(e), list[Cause]()
    for alignment in _alignments(e, sizes):
        fits = bool(alignment.causes) and sizes.fit(alignment)
        if alignment.causes and not fits and _rest(e, alignment, _PROBE) is None:
            continue
        if (rest := _rest(e, alignment)) is not None:
            return Diagnosis(alignment.causes + rest, [])
        if fits and not partly and 2 * len(alignment.places) > e.count:
            partly = alignment.causes
    return Diagnosis([], partly)


def diagnose_lanes(e: Evidence, raw: Words | None) -> Diagnosis | None:
    """If the dump makes sense with its fields in lanes. `raw` has all of a binary file's bytes."""
    widths = {laned_width(e.stream, bits): bits for bits in reversed(_LANES)}
    for bits in (bits for bits in _LANES if widths[laned_width(e.stream, bits)] == bits):
        width, words = laned_width(e.stream, bits), e.actual
        if raw is not None:
            size = bytes_in(width)
            data = raw[: len(e.expected) * -(-size // raw.shape[1]) + 1].ravel()
            words = data[: len(data) // size * size].reshape(-1, size)
        if width == e.stream.width or not words[:, (e.stream.width - 1) // 8 :].any():
            continue
        actual = from_lanes(words, e.stream, bits)
        spill = (actual[:, e.stream.width // 8] >> e.stream.width % 8).astype(bool)
        actual[:, e.stream.width // 8] &= (1 << e.stream.width % 8) - 1
        expected = widened(e.expected[:, : bytes_in(e.stream.width)], actual.shape[1])
        count = min(len(expected), len(actual))
        lead = f"padding: each field is extended to lanes of {bits} bits (--lane-bits {bits}"
        if count and np.array_equal(expected[:count], actual[:count]):
            hint = "; the padding is not its extension, so add --ignore-upper-bits" * bool(
                spill.any()
            )
            return Diagnosis([Cause("padding", f"{lead}{hint})")], [])
        if count and not spill.any():
            found = diagnose(replace(e, expected=expected, actual=actual))
            if found.causes:
                return Diagnosis([Cause("padding", f"{lead})"), *found.causes], [])
    return None
