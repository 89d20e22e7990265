"""Puts the channels of all the files together: I with Q, lines, antennas and swaths."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.importing.recording import Channel, Layout, Place, place_in
from bittrue.text.names import Name, words_of

LONGEST_LINE = 65536  # the largest FFT

_OTHER_PART = {"i": "q", "q": "i"}


def _names(channel: Channel) -> list[Name]:
    """Its variable with more and more of its path: the file's stem, its suffix, its folder."""
    path = channel.path.absolute()
    places = path.stem, path.name, f"{path.parent.name} {path.name}"
    return [words_of(f"{place} {channel.variable}") for place in places]


def _are_parts(one: str, other: str) -> bool:
    """Whether two words name an I and its Q, as capi and capq do."""
    letters = {pair for pair in itertools.zip_longest(one, other) if pair[0] != pair[1]}
    return (one, other) == ("cos", "sin") or letters == {("i", "q")}


def _parts(channels: Sequence[Channel]) -> list[tuple[int, int]] | None:
    """Each I with its Q, if the names of all differ in pairs by just that."""
    # Beside r, an i is the imaginary part.
    tests = _are_parts, lambda *pair: pair == ("r", "i")
    for names, are_parts in itertools.product(zip(*map(_names, channels), strict=True), tests):
        pairs, free = [], list(range(len(names)))
        for first, second in itertools.permutations(range(len(names)), 2):
            if first in free and second in free and len(names[first]) == len(names[second]):
                words = zip(names[first], names[second], strict=True)
                if {are_parts(*pair) for pair in words if pair[0] != pair[1]} == {True}:
                    pairs.append((first, second))
                    free = [n for n in free if n not in (first, second)]
        if not free:
            return pairs
    return None


def _in_turn(channels: Sequence[Channel]) -> list[tuple[int, int]]:
    """I, Q, I, Q: by file and variable, and unless a name says otherwise."""
    groups = [
        list(g) for _, g in itertools.groupby(range(len(channels)), lambda n: channels[n].name)
    ]
    if len(groups) % 2 or len({len(group) for group in groups}) > 1:
        raise InputError(
            f"{channels[-1].name}: --split-iq needs a Q for each I, as a second file or --variable"
        )
    pairs = [
        p for i, q in zip(groups[::2], groups[1::2], strict=True) for p in zip(i, q, strict=True)
    ]
    for pair in pairs:
        names = [set(_names(channels[n])[1]) for n in pair]
        for part, n, own in zip(
            "iq", pair, (names[0] - names[1], names[1] - names[0]), strict=True
        ):
            if wrong := own & {_OTHER_PART[part], "magnitude", "phase"}:
                raise InputError(
                    f"{channels[n].name}: stands where {part.upper()} should, but its name says "
                    f"{min(wrong)}; --split-iq takes each I and then its Q"
                )
    return pairs


def _joined(i: Channel, q: Channel) -> Channel:
    for what in "lines", "samples", "word", "gaps", "sampling_hz":
        if getattr(i, what) != getattr(q, what):
            raise InputError(f"{q.name}: differs from its I, {i.name}, in its {what}")

    def fetch(lines: slice, part: slice) -> NDArray[Any]:
        return np.stack([i.read(lines, part), q.read(lines, part)], axis=-1)

    return replace(i, fetch=fetch, real=False)


def complex_channels(channels: list[Channel], layout: Layout) -> list[Channel]:
    """With each I joined to its Q, if they are apart."""
    pairs = _parts(channels)
    if layout.split_iq:
        return [_joined(channels[i], channels[q]) for i, q in pairs or _in_turn(channels)]
    if pairs and layout.split_iq is None:
        i, q = (channels[n].name for n in pairs[0])
        raise InputError(
            f"{i}: it and {q} are named as I and Q; give --split-iq, or --no-split-iq if each "
            "holds both for an antenna"
        )
    return channels


def in_lines(channel: Channel, layout: Layout, configured: int | None) -> Channel:
    """Lines of the file's own length, the layout's or `configured`. With none, a run is one."""
    found, samples = channel.samples, layout.samples
    if channel.framed:
        if samples not in (None, found):
            raise InputError(
                f"{channel.name}: has lines of {found} samples, not {samples}; "
                "--transpose reads a matrix that has a column for each line"
            )
        return channel
    if samples is None:
        samples = configured or found
        if found % samples and channel.whole and found <= LONGEST_LINE:
            samples = found
    channel = _with_gaps(channel, layout, samples)
    if found % samples:
        raise InputError(
            f"{channel.name}: has {found:,} samples, which is {found // samples} lines of "
            f"{samples} and {found % samples} over; is it cut short? If not, give the length of "
            "a line with --samples"
        )
    return channel.cut(samples)


def _with_gaps(channel: Channel, layout: Layout, samples: int) -> Channel:
    """Lost samples shift every later line, unless as many are left out between all lines."""
    if not (gaps := channel.gaps):
        return channel
    first = min(gaps)
    jump = f"{gaps[first]:,} samples are lost" if gaps[first] > 0 else f"{-gaps[first]:,} repeat"
    cause = f"core:global_index shows that {jump} before sample {first:,}"
    cause += f", and {len(gaps) - 1:,} more gaps" * (len(gaps) > 1)
    between = list(gaps) == list(range(samples, channel.samples, samples)[: len(gaps) + 1])
    if layout.gaps is None and not (between and len(set(gaps.values())) == 1):
        raise InputError(
            f"{channel.name}: {cause}; give --gaps zeros to fill them, --gaps join to close them "
            "up, or --samples if each segment is a line"
        )
    done = {"zeros": "filled with zeros", "join": "closed up", None: "all between lines"}
    return replace(channel, notes=(*channel.notes, f"{cause}: {done[layout.gaps]}"))


def _place(channel: Channel, paths: Collection[Path]) -> Place:
    """What the channel's own name says, or else its file's, or else a folder that not all share."""
    own = channel.path.absolute()
    folders = [f.name for f in own.parents if not all(f in path.parents for path in paths)]
    said = [channel.place, *map(place_in, [own.stem, *folders] if len(paths) > 1 else [])]
    swath, antenna = (next((p[n] for p in said if p[n] is not None), None) for n in (0, 1))
    return swath, antenna


def _ordered(channels: list[Channel], places: list[Place], slots: list[Place]) -> list[Channel]:
    """The order as given, or the nearest to it that the names allow."""
    for order in itertools.permutations(range(len(channels))):
        pairs = (zip(places[n], slot, strict=True) for n, slot in zip(order, slots, strict=True))
        if all(None in pair or pair[0] == pair[1] for both in pairs for pair in both):
            return [channels[n] for n in order]
    raise InputError(
        f"{channels[-1].name}: the names of the {len(channels)} channels do not make a plus_y "
        "and a minus_y of each swath; import them one at a time, or rename them"
    )


def arranged(channels: list[Channel], alternate_swaths: bool) -> tuple[list[Channel], list[int]]:
    """The different channels, and which of them fills each [swath, antenna] of a capture."""
    first = channels[0]
    for channel in channels:
        if (channel.lines, channel.samples) != (first.lines, first.samples):
            raise InputError(
                f"{channel.name}: has {channel.lines} lines of {channel.samples} samples, but "
                f"{first.name} has {first.lines} of {first.samples}; the files are the channels"
            )
    if len({channel.sampling_hz for channel in channels} - {None}) > 1:
        raise InputError(f"{first.name}: the channels have different sample rates")
    if len(channels) not in ((1, 2) if alternate_swaths else (1, 2, 4)):
        raise InputError(
            f"{channels[-1].path}: makes {len(channels)} channels; a capture takes 1, 2 "
            "(plus_y, minus_y) or, without --alternate-swaths, 4 (the left two, then the right)"
        )
    paths = {channel.path.absolute() for channel in channels}
    places = [_place(channel, paths) for channel in channels]
    swaths, antennas = ({place[n] for place in places} for n in (0, 1))
    if len(channels) == 4:
        return _ordered(channels, places, [(0, 0), (0, 1), (1, 0), (1, 1)]), [0, 1, 2, 3]
    if swaths == {0, 1}:
        if alternate_swaths or antennas == {0, 1}:
            raise InputError(
                f"{first.name}: the channels are named left and right, so they are one antenna's "
                "two swaths, with no --alternate-swaths; rename them if they are not"
            )
        return _ordered(channels, places, [(0, None), (1, None)]), [0, 0, 1, 1]
    if len(channels) == 2:
        channels = _ordered(channels, places, [(None, 0), (None, 1)])
    pair = [0, len(channels) - 1]
    if not alternate_swaths:
        return channels, pair * 2
    if first.lines % 2:
        raise InputError(f"{first.name}: --alternate-swaths needs an even number of lines")
    halves = [channel.every_other(swath) for swath in (0, 1) for channel in channels]
    return halves, [*pair, *(n + len(channels) for n in pair)]
