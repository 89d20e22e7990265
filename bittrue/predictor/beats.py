"""Beats of one stream, as named fields and as words of tdata."""

import operator
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bittrue.errors import InputError
from bittrue.fixed.codes import Codes, as_codes
from bittrue.fixed.format import Format
from bittrue.hardware.ports import Stream, in_lanes, layout, pack, to_integers, width_of
from bittrue.hardware.words import bytes_in, field_codes, from_integers

_FLAG = Format(1, 0, signed=False)


class Beats:
    """Consecutive beats of the stream `port`. They come from a `Predictor`, and never change."""

    def __init__(self, stream: Stream, lane_bits: int | None, codes: Codes, tlast: Codes) -> None:
        self._stream, self._lane_bits = stream, lane_bits
        self._codes = codes  # [beat, field]
        self.port = stream.name
        self.tlast: NDArray[np.bool_] = tlast.astype(bool)
        codes.flags.writeable = self.tlast.flags.writeable = False

    def __len__(self) -> int:
        return len(self.tlast)

    def __repr__(self) -> str:
        return f"<{len(self)} beats of {self.port}>"

    @property
    def fields(self) -> dict[str, Codes]:
        """Each field's integer code in each beat."""
        return {field.name: self._codes[:, n] for n, field in enumerate(self._stream.fields)}

    @cached_property
    def tdata(self) -> list[int]:
        """Each beat's word, as an unsigned integer."""
        return to_integers(pack(in_lanes(self._stream.fields, self._lane_bits), self.fields))


def checked(name: str, codes: ArrayLike, fmt: Format) -> Codes:
    """Integers, or flags, within `fmt`."""
    if isinstance(codes, np.ndarray | np.generic) and codes.dtype == bool:
        codes = codes.astype(int)
    try:
        return as_codes(codes, fmt)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name}: {error}") from None


def from_fields(
    stream: Stream, lane_bits: int | None, fields: Mapping[str, Any], tlast: ArrayLike | None
) -> Beats:
    """The arrays broadcast together. With no `tlast`, each run of their last axis is a frame."""
    names = [field.name for field in stream.fields]
    if set(fields) != set(names):
        given = ", ".join(fields) or "none"
        raise InputError(f"{stream.name}: has the fields {', '.join(names)}, but got {given}")
    arrays = {
        f.name: checked(f"{stream.name}.{f.name}", fields[f.name], f.format) for f in stream.fields
    }
    if tlast is not None:
        arrays["tlast"] = checked(f"{stream.name}.tlast", tlast, _FLAG)
    try:
        columns = np.broadcast_arrays(*map(np.atleast_1d, arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"{stream.name}: the shapes do not agree: {shapes}") from None
    if tlast is None:
        last = np.zeros(columns[0].shape, bool)
        last[..., -1:] = True
    else:
        last = columns[-1]
    codes = np.stack(columns[: len(names)], axis=-1).reshape(-1, len(names))
    return Beats(stream, lane_bits, codes, last.ravel())


def from_words(stream: Stream, lane_bits: int | None, tdata: Any, tlast: ArrayLike | None) -> Beats:
    """From one word, or a sequence of them."""
    if tlast is None:
        raise InputError(f"{stream.name}: tdata needs its tlast")
    lanes = in_lanes(stream.fields, lane_bits)
    width, single = width_of(lanes), hasattr(tdata, "__index__") and not getattr(tdata, "ndim", 0)
    if isinstance(tdata, bytes | bytearray):
        raise InputError(f"{stream.name}.tdata: needs integers, one for each beat, not bytes")
    try:
        integers = [operator.index(word) for word in ([tdata] if single else tdata)]
    except (TypeError, ValueError) as error:
        raise InputError(f"{stream.name}.tdata: needs integers: {error}") from None
    for beat, word in enumerate(integers):
        if word >> width:
            cause = f"{word:#x}, which is not an unsigned word of {width} bits"
            raise InputError(f"{stream.name}.tdata: beat {beat} is {cause}")
    if np.shape(tlast) not in ((), (len(integers),)):
        raise InputError(
            f"{stream.name}.tlast: has shape {np.shape(tlast)}, for {len(integers)} words"
        )
    words = from_integers(integers, bytes_in(width))
    fields = {field.name: field_codes(words, lsb, field.format) for field, lsb in layout(lanes)}
    return from_fields(stream, lane_bits, fields, tlast)
