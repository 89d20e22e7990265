"""How large the signal gets in each word, and the fewest integer bits that hold it."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.fft

from bittrue.analysis.heights import Row
from bittrue.analysis.inputs import Source, excerpt
from bittrue.analysis.runs import rows_of
from bittrue.analysis.ties import significant
from bittrue.blocks.scales import WORDS
from bittrue.config import Config, tables
from bittrue.golden import GoldenModel
from bittrue.stream.model import Arrays

#: The words whose range follows the signal, and the power of the amplitude that each holds.
SIGNAL_WORDS = {
    **dict.fromkeys(("compressed", "coregistered", "derotated", "beam"), 1),
    **dict.fromkeys(("interferogram", "product"), 2),
}
_TAPS = ("spectrum", "compressed", "coregistered", "derotated", "beams", "looks", "range_means")
#: A pass can halve its data twice.
_MOST_SHIFTS = 2
#: No word is sized for a smaller peak than this, which is far below one code of any ADC.
_LEAST_PEAK = 2.0**-32
#: The FFT's peaks are found in single precision, so only this many of their bits count.
_PEAK_BITS = 14


class Peaks(NamedTuple):
    """Largest magnitudes, in units of the ADC's full scale."""

    words: dict[str, float]
    #: With no halving: after each forward pass, after the reference, and after each inverse pass.
    fft: tuple[float, ...]

    def merged(self, other: "Peaks") -> "Peaks":
        words = {name: max(peak, other.words[name]) for name, peak in self.words.items()}
        return Peaks(words, tuple(map(max, self.fft, other.fft)))


def transform_lengths(config: Config) -> tuple[list[int], list[int]]:
    """How many samples have been summed by the end of each forward, and each inverse, pass."""
    size, passes = config.range_compression.fft_size, config.range_compression.passes
    forward = [min(4 ** (index + 1), size) for index in range(passes)]
    return forward, [size >> 2 * index for index in reversed(range(passes))]


def fft_peaks(config: Config, echo: np.ndarray) -> list[float]:
    """`Peaks.fft` of codes [line, swath, channel, sample, iq].

    After any pass the data are shorter transforms of the decimated line. A twiddle only turns
    them, so their magnitude bounds both I and Q.
    """
    size = config.range_compression.fft_size
    lines = np.zeros((*echo.shape[:3], size), np.complex64)
    lines[..., : echo.shape[3]] = (echo[..., 0] + 1j * echo[..., 1]) * config.adc.lsb
    filtered = (scipy.fft.fft(lines) * tables.reference_functions(config)).astype(np.complex64)
    forward, inverse = transform_lengths(config)
    partial = itertools.chain(
        (scipy.fft.fft(lines.reshape(-1, n, size // n), axis=1) for n in forward),
        [filtered],
        (scipy.fft.ifft(filtered.reshape(-1, n, size // n), axis=1) * n for n in inverse),
    )
    return [float(np.abs(values).max()) for values in partial]


def survey(config: Config, source: Source, threads: int | None) -> tuple[list[Row], Peaks]:
    """The golden model's rows, and the peaks on the way to them."""
    model = GoldenModel(config, _TAPS, threads)
    words = dict.fromkeys(("fft", *SIGNAL_WORDS), 0.0)
    strongest = dict.fromkeys(words, 0)

    def watched(outputs: Iterable[Arrays]) -> Iterator[Arrays]:
        for block, out in enumerate(outputs):
            for name, values in out.items():
                word = WORDS.get(name)
                if word in words and (peak := max(values.max(), -values.min())) > words[word]:
                    if significant(peak) > significant(words[word]):
                        strongest[word] = block
                    words[word] = float(peak)
            yield out

    rows = rows_of(model, watched(model.run(source())))
    # Every pass of every line would take longer than the model. These blocks peak at either end.
    inner = [
        fft_peaks(config, chunk.echo)
        for block in {strongest["fft"], strongest["compressed"]}
        for chunk in excerpt(source, block, block + 1)()
    ]
    del words["fft"]
    return rows, Peaks(words, tuple(np.max(inner, axis=0).tolist()))


def integer_bits(peak: float) -> int:
    """Bits above the binary point, sign included, of the smallest range that exceeds `peak`."""
    return math.frexp(significant(max(peak, _LEAST_PEAK), _PEAK_BITS))[1] + 1


def tightest_schedule(needed: list[int], passes: int) -> tuple[int, list[int]]:
    """The FFT word's integer bits, and the halvings of the forward then the inverse passes.

    `needed` is the integer bits for the input, then for each value of `Peaks.fft`. Rounding noise
    grows with the range that a pass is given, and this gives every pass the least that any
    schedule can, so it is the best one at every width.
    """
    most = [_MOST_SHIFTS] * passes + [0] + [_MOST_SHIFTS] * passes
    ranges = list(itertools.accumulate(needed, max))
    for step in reversed(range(len(most))):
        ranges[step] = max(ranges[step], ranges[step + 1] - most[step])
    shifts = [after - before for before, after in itertools.pairwise(ranges)]
    del shifts[passes]
    return ranges[0], shifts


def ranges_for(config: Config, peaks: Peaks, gain: float) -> dict[str, Any]:
    """The integer bits and the FFT schedule that hold a signal `gain` times as large."""
    passes = config.range_compression.passes
    # One integer bit holds any ADC code.
    needed = [1, *(integer_bits(peak * gain) for peak in peaks.fft)]
    integer, shifts = tightest_schedule(needed, passes)
    return {
        "words.fft.integer": integer,
        "range_compression.forward_shifts": shifts[:passes],
        "range_compression.inverse_shifts": shifts[passes:],
    } | {
        f"words.{name}.integer": integer_bits(peaks.words[name] * gain**power)
        for name, power in SIGNAL_WORDS.items()
    }
