"""A definition's boundary: each `Fxp` is in the very word that its port has in the hardware."""

import numpy as np
from fxpmath import Fxp

from bittrue.definition.exact import Exact
from bittrue.errors import InputError
from bittrue.fixed.format import Format
from bittrue.fixed.fxp import from_fxp, to_fxp


def take(name: str, value: Fxp, word: Format, *shape: int | None) -> Exact:
    """An input, which must have this word and shape. None is any length but zero."""
    if not isinstance(value, Fxp):
        raise InputError(f"{name}: needs an fxpmath.Fxp in {word}, not {type(value).__name__}")
    if Format.from_fxp(value) != word:
        raise InputError(f"{name}: is in {Format.from_fxp(value)}, but its word is {word}")
    if value.scaled:
        raise InputError(f"{name}: has a scale or a bias, which a word of the hardware has not")
    codes, _ = from_fxp(value)
    sizes = zip(shape, codes.shape, strict=False)
    if codes.ndim != len(shape) or not codes.size or any(a not in (None, b) for a, b in sizes):
        wanted = ", ".join("1 or more" if size is None else str(size) for size in shape)
        raise InputError(f"{name}: has shape {codes.shape}, not ({wanted})")
    return Exact(codes, word.frac)


def give(x: Exact, word: Format) -> Fxp:
    """An output. Nothing is rounded or clipped here: a value that `word` cannot hold raises."""
    if x.codes.size:
        return to_fxp(x.codes_at(word.frac), word)
    nothing = word.to_fxp()  # fxpmath cannot take an empty array
    nothing.val = np.zeros(x.shape, np.int64)
    return nothing


def give_rows(rows: list[Exact], word: Format, *shape: int) -> Fxp:
    """[row, *shape]: an output that leaves now and then, and in a short run never."""
    codes = np.array([row.codes_at(word.frac) for row in rows], object)
    return give(Exact(codes.reshape(len(rows), *shape), word.frac), word)
