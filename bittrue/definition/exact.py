"""The arithmetic of the definitions. Sums and products keep every bit.

So a block loses bits only where it calls `rounded`, `wrapped`, `mean` or a method of `Limiter`.
Codes are Python integers, because fxpmath's own operations pass through doubles and 64-bit words.
A complex array has a last axis of two: I, then Q.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bittrue.config.words import RoundedWord
from bittrue.fixed.format import Format, Rounding


class Exact:
    """The values `codes * 2**-frac`, with no limit on their size."""

    def __init__(self, codes: ArrayLike, frac: int = 0) -> None:
        self.codes, self.frac = np.array(codes, dtype=object), frac
        self.shape = self.codes.shape

    def codes_at(self, frac: int) -> Any:
        """The codes of the same values with as many fraction bits, or more."""
        return self.codes << (frac - self.frac) if frac != self.frac else self.codes

    def __add__(self, other: "Exact") -> "Exact":
        frac = max(self.frac, other.frac)
        return Exact(self.codes_at(frac) + other.codes_at(frac), frac)

    def __neg__(self) -> "Exact":
        return Exact(-self.codes, self.frac)

    def __sub__(self, other: "Exact") -> "Exact":
        return self + -other

    def __mul__(self, other: "Exact") -> "Exact":
        return Exact(self.codes * other.codes, self.frac + other.frac)

    def __matmul__(self, other: "Exact") -> "Exact":
        return Exact(self.codes @ other.codes, self.frac + other.frac)

    def scaled(self, power: int) -> "Exact":
        """Times 2**power: only the binary point moves."""
        return Exact(self.codes, self.frac - power)

    def sum(self, axis: int | tuple[int, ...]) -> "Exact":
        return Exact(self.codes.sum(axis), self.frac)

    def __getitem__(self, index: Any) -> "Exact":
        return Exact(self.codes[index], self.frac)

    def reshape(self, *shape: int) -> "Exact":
        return Exact(self.codes.reshape(shape), self.frac)

    def swapaxes(self, a: int, b: int) -> "Exact":
        return Exact(self.codes.swapaxes(a, b), self.frac)


def stack(parts: Sequence[Exact], axis: int = -1) -> Exact:
    frac = max(part.frac for part in parts)
    return Exact(np.stack([part.codes_at(frac) for part in parts], axis), frac)


def where(condition: ArrayLike, a: Exact, b: Exact) -> Exact:
    frac = max(a.frac, b.frac)
    return Exact(np.where(condition, a.codes_at(frac), b.codes_at(frac)), frac)


def padded(x: Exact, before: int, after: int) -> Exact:
    """[..., sample, iq] with zeros at both ends."""
    codes = np.zeros((*x.shape[:-2], before + x.shape[-2] + after, 2), object)
    codes[..., before : before + x.shape[-2], :] = x.codes
    return Exact(codes, x.frac)


def multiply(a: Exact, b: Exact) -> Exact:
    """The complex product."""
    a_i, a_q, b_i, b_q = a[..., 0], a[..., 1], b[..., 0], b[..., 1]
    return stack([a_i * b_i - a_q * b_q, a_i * b_q + a_q * b_i])


def conjugate(a: Exact) -> Exact:
    return stack([a[..., 0], -a[..., 1]])


def rounded(x: Exact, frac: int, rounding: Rounding) -> Exact:
    """With `frac` fraction bits. The three nearest modes differ only on a tie."""
    if frac >= x.frac:
        return Exact(x.codes_at(frac), frac)
    step = 2 ** (x.frac - frac)
    floor, rest = x.codes // step, x.codes % step
    if rounding == "floor":
        return Exact(floor, frac)
    tie_goes_up = {"half_up": True, "half_away": floor >= 0, "half_even": floor % 2 == 1}[rounding]
    return Exact(floor + ((rest > step // 2) | (rest == step // 2) & tie_goes_up), frac)


def mean(total: Exact, count: Exact, frac: int) -> Exact:
    """total / count with `frac` fraction bits, to nearest, ties away from zero. 0 / 0 is 0."""
    shift = frac - total.frac + count.frac
    dividend = abs(total.codes) * 2 ** max(shift, 0)
    divisor = np.maximum(count.codes * 2 ** max(-shift, 0), 1)
    magnitude = (2 * dividend + divisor) // (2 * divisor)
    return Exact(np.where(total.codes < 0, -magnitude, magnitude), frac)


def wrapped(x: Exact, word: Format) -> Exact:
    """The low bits that `word` holds. A phase is in turns, so this loses only whole turns."""
    codes = (x.codes_at(word.frac) - word.min_code) % 2**word.width + word.min_code
    return Exact(codes, word.frac)


class Limiter:
    """A block's saturations. `counts` has the real values that were clipped, by "block.stage"."""

    def __init__(self, block: str) -> None:
        self._block = block
        self.counts: Counter[str] = Counter()

    def saturate(self, stage: str, x: Exact, word: Format) -> Exact:
        codes = x.codes_at(word.frac)
        limited = np.minimum(np.maximum(codes, word.min_code), word.max_code)
        self.counts[f"{self._block}.{stage}"] += int(np.count_nonzero(limited != codes))
        return Exact(limited, word.frac)

    def resize(self, stage: str, x: Exact, word: RoundedWord) -> Exact:
        """`bt_round_saturate`: round in the word's own mode, and then saturate."""
        return self.saturate(stage, rounded(x, word.frac, word.rounding), word.format)
