"""From the arrays of any container to channels: which array, which axes, and which fields."""

import math
import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.errors import InputError
from bittrue.importing.recording import GEOMETRY, Channel, Layout, Place, Word, place_in
from bittrue.text.binding import Binder, parse_choices
from bittrue.text.channels import bind_channels
from bittrue.text.header import Header
from bittrue.text.names import words_of

Index = tuple[int | slice, ...]

#: Smaller arrays, such as a sample rate, are not taken for samples.
_LEAST_VALUES = 3
_MOST_GEOMETRY_VALUES = 1 << 24
_NAMES_SHOWN = 30


@dataclass(frozen=True)
class Array:
    """An array in a file. `get` takes an index for every axis."""

    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    get: Callable[[Index], NDArray[Any]]
    word: Word | None = None  #: where the file says more than `dtype`
    labels: tuple[str, ...] = ()  #: of a last axis of two, if the file has them

    @classmethod
    def held(cls, values: NDArray[Any], word: Word | None = None) -> "Array":
        return cls(values.shape, values.dtype, values.__getitem__, word)

    def reversed(self) -> "Array":
        return replace(self, shape=self.shape[::-1], get=lambda index: self.get(index[::-1]).T)


def is_numeric(dtype: np.dtype[Any]) -> bool:
    """Numbers, or a compound type with some. Pickled objects can run code, so never those."""
    fields = [dtype[name] for name in dtype.names or ()] or [dtype]
    return not dtype.hasobject and any(each.kind in "iufc" for each in fields)


def _bound(names: list[str], layout: Layout) -> list[tuple[str, str, Place]]:
    """The I and Q of each channel, among the fields of a compound type or the labels of an axis."""
    short = {name.lower(): name for name in names}
    # Beside r, the name i is the imaginary part, as h5py and netCDF have it.
    if {"r", "i"} <= short.keys() and "q" not in short and not layout.columns:
        return [(short["r"], short["i"], (None, None))]
    found = bind_channels(Binder(Header(names, len(names)), parse_choices(layout.columns)))
    if any(signal.part for channel in found for signal in (channel.i, channel.q)):
        raise InputError("--column: a field is read whole; --bits N takes its low bits")
    return [(names[c.i.column], names[c.q.column], (c.swath, c.antenna)) for c in found]


def _parts(array: Array, layout: Layout) -> list[tuple[Array, Place]]:
    """Each part of an array as real values, with a last axis of I and Q unless those are split."""
    dtype, shape = array.dtype, array.shape

    def pair(take: Callable[[NDArray[Any]], list[NDArray[Any]]], kind: np.dtype[Any]) -> Array:
        def get(index: Index) -> NDArray[Any]:
            return np.stack(take(array.get(index[:-1])), axis=-1)

        return Array((*shape, 2), kind, get, array.word)

    def fields(i: str, q: str) -> Array:
        if Word.of(dtype[i]) != Word.of(dtype[q]):
            raise InputError(f"its fields {i} and {q} have different types")
        return pair(lambda values: [values[i], values[q]], dtype[i])

    if layout.columns and not (dtype.names or array.labels):
        raise InputError("has no named fields, so --column does not apply")
    if layout.split_iq and (dtype.names or dtype.kind == "c"):
        raise InputError("holds both I and Q, so --split-iq does not apply")
    if dtype.names:
        if not (names := [name for name in dtype.names if dtype[name].kind in "iuf"]):
            raise InputError(f"has no real fields for I and Q in its type {dtype}")
        return [(fields(i, q), place) for i, q, place in _bound(names, layout)]
    if dtype.kind == "c":
        return [(pair(lambda values: [values.real, values.imag], dtype), (None, None))]
    if not layout.split_iq and (len(shape) < 2 or shape[-1] != 2):
        raise InputError(
            f"holds real values of shape {shape}; I and Q need a complex array, a last axis of 2, "
            "or two arrays and --split-iq"
        )
    if array.labels and not layout.split_iq:
        ((i, q, place),) = _bound(list(array.labels), layout)
        order = [array.labels.index(i), array.labels.index(q)]
        return [(replace(array, get=lambda index: array.get(index)[..., order]), place)]
    return [(array, (None, None))]


def _axes(path: Path, array: Array, layout: Layout) -> list[Channel]:
    real = bool(layout.split_iq)
    shape, tail = (array.shape, ()) if real else (array.shape[:-1], (slice(None),))
    word = array.word or Word.of(array.dtype)
    if not shape:
        raise InputError("holds a single value, not samples")
    # MATLAB has no vectors, only matrices of one row or column.
    if len(shape) == 1 or shape[1:] == (1,):

        def run(_: slice, part: slice) -> NDArray[Any]:
            return array.get((part, *(0,) * (len(shape) - 1), *tail))[None]

        return [Channel(path, 1, shape[0], run, word, real, whole=True)]
    if shape[1:-1] not in ((), (1,), (2,), (4,), (2, 2)):
        raise InputError(
            f"has shape {array.shape}, not (line, sample), (line, channel, sample) with 1, 2 or 4 "
            "channels, or (line, 2 swaths, 2 channels, sample)"
        )
    lines, samples = (shape[-1], shape[0]) if layout.transpose else (shape[0], shape[-1])

    def channel(inner: Index) -> Channel:
        def fetch(rows: slice, part: slice) -> NDArray[Any]:
            if layout.transpose:
                return array.get((part, *inner, rows, *tail)).swapaxes(0, 1)
            return array.get((rows, *inner, part, *tail))

        return Channel(path, lines, samples, fetch, word, real, framed=lines > 1, whole=True)

    return [channel(inner) for inner in np.ndindex(shape[1:-1])]


def from_array(path: Path, array: Array, layout: Layout) -> list[Channel]:
    """The channels of one array."""
    if not is_numeric(array.dtype) or not math.prod(array.shape):
        raise InputError(
            f"holds {math.prod(array.shape)} values of type {array.dtype}, not samples"
        )
    parts = _parts(array, layout)
    return [replace(c, place=place) for part, place in parts for c in _axes(path, part, layout)]


def variable_options(names: list[str]) -> str:
    return " ".join(f"--variable {shlex.quote(name)}" for name in names)


def named(wanted: str, names: Mapping[str, Any]) -> str | None:
    """The name that `wanted` stands for. A path has slashes or points, and its end may do."""
    spelled, path = {name.replace(".", "/"): name for name in names}, wanted.replace(".", "/")
    ends = [name for full, name in spelled.items() if full.endswith(f"/{path}")]
    only = ends[0] if len(ends) == 1 else None
    return wanted if wanted in names else spelled.get(path.strip("/"), only)


def asked_for(layout: Layout, names: Mapping[str, Any], what: str) -> list[str]:
    """Those of the variables that this file has. Other files may have the rest."""
    found = [name for wanted in layout.variables if (name := named(wanted, names))]
    if layout.variables and not found:
        raise unchosen(f"has no {what} {layout.variables[0]!r}", names)
    return found


def unchosen(cause: str, names: Mapping[str, Any]) -> InputError:
    listed = ", ".join(list(names)[:_NAMES_SHOWN]) + ", ..." * (len(names) > _NAMES_SHOWN)
    return InputError(f"{cause}; choose with --variable from: {listed or 'none'}")


def _choose(sizes: Mapping[str, int], layout: Layout) -> list[str]:
    if found := asked_for(layout, sizes, "numeric array"):
        return found
    candidates = [n for n, size in sizes.items() if n not in GEOMETRY and size >= _LEAST_VALUES]
    if "echo" in sizes or len(candidates) == 1:
        return ["echo"] if "echo" in sizes else candidates
    # Beside one array, a struct of smaller ones holds its parameters.
    outer = [name for name in candidates if "." not in name]
    if len(outer) == 1 and sum(sizes[name] for name in candidates) < 2 * sizes[outer[0]]:
        return outer
    parts = [[name for name in candidates if part in words_of(name)] for part in "iq"]
    if all(len(names) == 1 for names in parts) and parts[0] != parts[1]:
        pair = [*parts[0], *parts[1]]
        if layout.split_iq:
            return pair
        raise InputError(f"seems to hold I and Q apart; give --split-iq {variable_options(pair)}")
    # The largest are the likeliest.
    ranked = dict(sorted(sizes.items(), key=lambda item: -item[1]))
    raise unchosen("has no one array of samples", ranked)


def from_variables(
    path: Path,
    sizes: Mapping[str, int],
    load: Callable[[str], Array],
    layout: Layout,
    has_geometry: bool = True,
) -> list[Channel]:
    """The channels of a container. `sizes` gives the values in each of its numeric arrays."""
    geometry = {}
    for name in sizes.keys() & GEOMETRY if has_geometry else ():
        if sizes[name] > _MOST_GEOMETRY_VALUES:
            raise InputError(f"{name}: has {sizes[name]:,} values, too many for one every 9 lines")
        array = load(name)
        geometry[name] = np.ravel(array.get((slice(None),) * len(array.shape)))
    channels = []
    for name in _choose(sizes, layout):
        try:
            found = from_array(path, load(name), layout)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        for channel in found:
            place = channel.place if channel.place != (None, None) else place_in(name)
            channels.append(replace(channel, variable=name, place=place, geometry=geometry))
    return channels
