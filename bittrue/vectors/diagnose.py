"""Names the usual mistakes that would explain a dump. It has no say in the verdict."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bittrue.hardware.words import Words, bytes_in, widened
from bittrue.vectors.align import (
    Alignment,
    Sizes,
    exact_slips,
    latencies,
    magnitudes,
    orders,
    weights,
    with_slips,
)
from bittrue.vectors.causes import ENOUGH, Cause, Evidence, explain
from bittrue.vectors.lanes import Extension, from_lanes, laned_width

__all__ = ["Cause", "Diagnosis", "Evidence", "diagnose", "diagnose_lanes"]

#: An alignment that the magnitudes do not bear out is first tried on so many beats.
_PROBE = 256
_LANES = (32, 16, 8, 64, 24, 18, 20, 40, 48)


class Diagnosis(NamedTuple):
    causes: list[Cause]  #: that explain all the evidence together
    partly: list[Cause]  #: failing those, an alignment that fits most of it


class _View(NamedTuple):
    """The evidence, with the expected beats in one of the orders that a dump may have."""

    causes: list[Cause]
    evidence: Evidence
    known: NDArray[np.bool_]  #: the places whose beat the set holds
    sizes: Sizes


def _views(e: Evidence) -> list[_View]:
    sizes = magnitudes(e)
    views = [_View([], e, np.ones(len(e.expected), bool), sizes)]
    for cause, sources in orders(e):
        reordered = replace(e, expected=e.expected[sources])
        views.append(
            _View([cause], reordered, sources >= 0, replace(sizes, want=sizes.want[sources]))
        )
    return views


def _alignments(e: Evidence) -> Iterator[tuple[_View, Alignment]]:
    """The simplest first."""
    views = _views(e)
    yield from ((view, with_slips(e, [])) for view in views)
    yield from ((view, found) for view in views for found in exact_slips(view.evidence))
    yield from ((view, found) for found in latencies(e) for view in views)
    views.append(views[0]._replace(sizes=weights(e)))
    followed = [(view, slips) for view in views if (slips := view.sizes.slips())]
    for view, slips in sorted(followed, key=lambda entry: len(entry[1])):
        yield view, with_slips(view.evidence, slips)


def _rest(e: Evidence, alignment: Alignment, count: int | None = None) -> list[Cause] | None:
    """What explains the aligned beats: nothing if they are right, and None if nothing does."""
    places, taken = alignment.places[:count], alignment.taken[:count]
    expected, actual = e.expected[places], e.actual[taken]
    # A run of equal words, zeros above all, fits anywhere.
    if alignment.causes and (
        len(places) < ENOUGH or (count is None and (expected == expected[0]).all())
    ):
        return None
    if np.array_equal(expected, actual):
        return []
    return explain(replace(e, expected=expected, actual=actual, last=e.last[places])) or None


def diagnose(e: Evidence) -> Diagnosis:
    """Align the dump with what is expected, and then explain what still differs."""
    if not e.count:
        return Diagnosis([], [])
    partly: list[Cause] = []
    right = int((e.expected[: e.count] == e.actual[: e.count]).all(axis=1).sum())
    for view, (slips, places, taken) in _alignments(e):
        known = view.known[places]
        alignment = Alignment(slips + view.causes, places[known], taken[known])
        # Slips can undo an order, and so step over the few beats that are wrong.
        if slips and view.causes and len(places) < max(e.count / 2, right):
            continue
        fits = bool(alignment.causes) and view.sizes.fit(alignment)
        if alignment.causes and not fits:
            probe = _rest(view.evidence, alignment, _PROBE)
            if probe is None or (probe and view.causes):
                continue
        if (rest := _rest(view.evidence, alignment)) is not None:
            return Diagnosis(alignment.causes + rest, [])
        if fits and not partly and 2 * len(alignment.places) > e.count:
            partly = alignment.causes
    return Diagnosis([], partly)


def diagnose_lanes(e: Evidence, raw: Words | None) -> Diagnosis | None:
    """If the dump makes sense with its fields in lanes. `raw` has all of a binary file's bytes."""
    widths = {laned_width(e.stream, bits): bits for bits in reversed(_LANES)}
    for bits in (bits for bits in _LANES if widths[laned_width(e.stream, bits)] == bits):
        width, words = laned_width(e.stream, bits), e.actual
        if raw is None and bits % 8 == 0 and bits < width and not words[:, bits // 8 :].any():
            # A memory with a lane in each word.
            data = widened(words[: len(words) - len(words) % (width // bits)], bits // 8)
            words = data[:, : bits // 8].reshape(-1, width // 8)
        elif raw is not None:
            size = bytes_in(width)
            data = raw[: len(e.expected) * -(-size // raw.shape[1]) + 1].ravel()
            words = data[: len(data) // size * size].reshape(-1, size)
        if width == e.stream.width or not words[:, (e.stream.width - 1) // 8 :].any():
            continue
        actual = from_lanes(words, e.stream, bits, Extension())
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
