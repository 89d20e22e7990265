"""The usual mistakes that change a beat's value, and the pattern that each leaves."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bittrue.fixed.format import Format
from bittrue.hardware.words import Words, bytes_in, field_codes, widened
from bittrue.vectors.manifest import FieldEntry, StreamEntry

Codes = NDArray[Any]

#: Fewer beats or mismatches than this could fit a pattern by chance.
ENOUGH = 4
_MOST_STUCK_BITS = 4


class Cause(NamedTuple):
    kind: str
    text: str


@dataclass(frozen=True)
class Evidence:
    """Expected and actual words of one size, from the start of a line. Their counts may differ."""

    stream: StreamEntry
    expected: Words
    actual: Words
    last: NDArray[np.bool_]  #: of the expected words
    start: int  #: the set's number for the first of them
    from_top: bool  #: whether that is the dump's first beat too

    @cached_property
    def count(self) -> int:
        return min(len(self.expected), len(self.actual))

    def codes(self, words: Words) -> dict[str, Codes]:
        return {f.name: field_codes(words, f.lsb, f.format) for f in self.stream.fields}

    @cached_property
    def want(self) -> dict[str, Codes]:
        return self.codes(self.expected[: self.count])

    @cached_property
    def got(self) -> dict[str, Codes]:
        return self.codes(self.actual[: self.count])

    @cached_property
    def errors(self) -> dict[str, Codes]:
        return {name: self.got[name] - codes for name, codes in self.want.items()}

    @cached_property
    def wrong(self) -> list[FieldEntry]:
        return [entry for entry in self.stream.fields if self.errors[entry.name].any()]

    @cached_property
    def pairs(self) -> list[tuple[str, str]]:
        """The names of each complex value's I and Q."""
        names = [name for name in self.want if name == "i" or name.endswith("_i")]
        return [(name, f"{name[:-1]}q") for name in names if f"{name[:-1]}q" in self.want]

    def explained_by(self, changed: dict[str, Codes]) -> bool:
        """Whether the dump is the expected output with these fields changed."""
        worst = max(abs(error).max() for error in self.errors.values())
        # A mistake upstream of a rounding may move the result by one more LSB.
        slack = 1 if worst > 16 else 0
        return bool(worst) and all(
            abs(self.got[name] - changed.get(name, codes)).max()
            <= (slack if name in changed else 0)
            for name, codes in self.want.items()
        )


def _field_offset(e: Evidence) -> Iterator[Cause]:
    for shift in (1, -1, 2, -2, 3, -3, 4, -4) if e.count > 4 * ENOUGH else ():
        if 0 < len(e.wrong) < len(e.want) and all(
            (np.roll(e.want[f.name], shift) == e.got[f.name])[ENOUGH:-ENOUGH].all()
            and e.errors[f.name][ENOUGH:-ENOUGH].any()
            for f in e.wrong
        ):
            names, way = ", ".join(f.name for f in e.wrong), "late" if shift > 0 else "early"
            yield Cause("latency", f"a latency offset: {names} is {abs(shift)} beats {way}")
            return


def _complex_parts(e: Evidence) -> Iterator[Cause]:
    pairs = [(i, q) for i, q in e.pairs if e.errors[i].any() or e.errors[q].any()]
    swapped = {a: e.want[b] for i, q in pairs for a, b in ((i, q), (q, i))}
    if e.explained_by(swapped):
        yield Cause("iq_swap", "I and Q are swapped")

    def negated(name: str) -> Codes:
        # The most negative code may wrap to itself.
        lowest = next(f.format.min_code for f in e.stream.fields if f.name == name)
        return np.where((e.want[name] == lowest) & (e.got[name] == lowest), lowest, -e.want[name])

    if e.explained_by({q: negated(q) for _, q in pairs}):
        yield Cause("conjugate", "the dump is the complex conjugate: Q has the opposite sign")
    elif e.explained_by({entry.name: negated(entry.name) for entry in e.wrong}):
        yield Cause("negated", f"{', '.join(f.name for f in e.wrong)} has the opposite sign")


def _byte_order(e: Evidence) -> Iterator[Cause]:
    size = bytes_in(e.stream.width)
    sizes = {size, e.actual.shape[1], 2, 4, 8, 1 << (size - 1).bit_length()}
    for group in sorted(sizes - {1}, reverse=True):
        total = -(-e.actual.shape[1] // group) * group
        expected, actual = (widened(words[: e.count], total) for words in (e.expected, e.actual))
        groups = expected.reshape(e.count, -1, group)
        if np.array_equal(groups[..., ::-1].reshape(actual.shape), actual):
            yield Cause("byte_order", f"the byte order is reversed within each {group} bytes")
            return
        if group in (2, 4, 8) and np.array_equal(groups[:, ::-1].reshape(actual.shape), actual):
            yield Cause("byte_order", f"the byte order: {8 * group}-bit words are in reverse")
            return
    expected, actual = (
        _unpacked(e, words)[:, : e.stream.width] for words in (e.expected, e.actual)
    )
    if e.wrong and np.array_equal(expected[:, ::-1], actual):
        yield Cause("bit_order", "the bits of each word are in reversed order")


def _unpacked(e: Evidence, words: Words) -> NDArray[np.uint8]:
    return np.unpackbits(words[: e.count], axis=1, bitorder="little")


def _scaled(want: Any, got: Any, fmt: Format, shift: int, wraps: bool) -> Any:
    """Whether `got` is `want` times a power of two: for Python's integers, or arrays of them."""
    if shift < 0:
        return abs((got << -shift) - want) < 1 << -shift
    # The low bits may be real ones, which the expected word rounded away.
    ideal, span, slack = want << shift, 1 << fmt.width, 1 << shift - 1
    if wraps:
        return abs((got - ideal + span // 2) % span - span // 2) <= slack
    low, high = fmt.min_code, fmt.max_code
    clipped = ideal + (ideal < low) * (low - ideal) + (ideal > high) * (high - ideal)
    return abs(got - clipped) <= slack


def _scaled_by(e: Evidence, name: str, fmt: Format, shift: int) -> bool:
    want, got, step = e.want[name], e.got[name], e.count // 64 + 1
    # A few values rule out nearly every scale, far sooner than the arrays would.
    return any(
        all(_scaled(int(want[n]), int(got[n]), fmt, shift, wraps) for n in range(0, e.count, step))
        and _scaled(want.astype(object), got.astype(object), fmt, shift, wraps).all()
        for wraps in ((True, False) if shift > 0 else (True,))
    )


def _scale(e: Evidence) -> Iterator[Cause]:
    # Nearly nothing is any power of two of anything.
    if not e.wrong or any(
        min(abs(e.got[f.name]).max(), abs(e.want[f.name]).max()) < ENOUGH for f in e.wrong
    ):
        return
    formats = {entry.name: entry.format for entry in e.wrong}
    for size in range(1, min(entry.width for entry in e.wrong) - 3):
        for shift in size, -size:
            if all(_scaled_by(e, name, fmt, shift) for name, fmt in formats.items()):
                names = ", ".join(formats)
                yield Cause("scale", f"a power-of-two scale: {names} is scaled by 2^{shift}")
                return


def _stuck_bits(e: Evidence) -> Iterator[Cause]:
    expected, actual = _unpacked(e, e.expected), _unpacked(e, e.actual)
    flips = (expected != actual).sum(axis=0)
    bits = np.flatnonzero(flips)
    if not e.actual.any() and len(bits):
        yield Cause("zeros", "the dump is all zeros")
    elif len(bits) and bits[0] >= e.stream.width:
        yield Cause(
            "upper_bits",
            f"only bits above the word's {e.stream.width} are wrong (--ignore-upper-bits if they "
            "are padding)",
        )
    elif len(bits) and (actual[:, bits] == actual[0, bits]).all() and flips.max() >= ENOUGH:
        if len(bits) > _MOST_STUCK_BITS:
            yield Cause("stuck_bit", f"{len(bits)} bits from {bits[0]} to {bits[-1]} are stuck")
            return
        for bit in bits[bits < e.stream.width].tolist():
            entry = [entry for entry in e.stream.fields if entry.lsb <= bit][-1]
            place = f"bit {bit} of the word (bit {bit - entry.lsb} of {entry.name})"
            yield Cause("stuck_bit", f"a stuck bit: {place} is stuck at {actual[0, bit]}")


def _wrap(e: Evidence) -> Iterator[Cause]:
    far = total = 0
    for entry in e.wrong:
        fmt, errors = entry.format, e.errors[entry.name]
        want, errors = e.want[entry.name][errors != 0], errors[errors != 0]
        if not ((want == fmt.max_code) | (fmt.signed & (want == fmt.min_code))).all():
            return
        far, total = far + int((abs(errors) > fmt.max_code // 4).sum()), total + len(errors)
    if 2 * far > total:
        yield Cause("wrap", "wrap instead of saturation: only values that should saturate differ")


def _truncation(e: Evidence) -> Iterator[Cause]:
    if not e.wrong:
        return
    errors = np.concatenate([e.errors[entry.name] for entry in e.wrong]).astype(float)
    want = np.concatenate([e.want[entry.name] for entry in e.wrong]).astype(float)
    # Rounding goes up about half the time, so truncation changes about half the values.
    if np.count_nonzero(errors) < max(ENOUGH, np.count_nonzero(want) / 8):
        return
    lead = "truncation instead of rounding"
    if np.isin(errors, (0, -1)).all():
        yield Cause("truncation", f"{lead}: every wrong value is 1 LSB low")
    elif np.isin(errors * np.sign(want), (0, -1)).all() and abs(errors).max() == 1:
        yield Cause("truncation", f"{lead}: every wrong value is 1 LSB nearer to zero")
    elif errors.std() <= 4 and -4 < errors.mean() < -max(
        0.25, 6 * errors.std() / len(errors) ** 0.5
    ):
        yield Cause("truncation", f"{lead}, in several stages: small errors, with a low mean")


#: The more exact patterns come first, since a looser one may fit them too.
_CHECKS: tuple[Callable[[Evidence], Iterator[Cause]], ...] = (
    *(_field_offset, _complex_parts, _byte_order),
    *(_stuck_bits, _wrap, _truncation, _scale),
)


def explain(evidence: Evidence) -> list[Cause]:
    """The first kind of mistake that accounts for all the evidence, if any does."""
    for check in _CHECKS if evidence.count else ():
        if causes := list(check(evidence)):
            return causes
    return []
