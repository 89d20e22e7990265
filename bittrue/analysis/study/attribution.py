"""Where the height error comes from: one quantizer at a time, and the ADC's level."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bittrue.analysis.headroom import survey
from bittrue.analysis.heights import Error, Row, difference
from bittrue.analysis.inputs import Source, digitized
from bittrue.analysis.quantizers import QUANTIZERS, isolated, widest
from bittrue.analysis.runs import run_bit_true, run_golden
from bittrue.analysis.study.noise import NoiseModel
from bittrue.analysis.ties import significant
from bittrue.config import Config
from bittrue.config.bits import bits_of
from bittrue.fixed.portable import from_decibels

#: The baseline has a spare bit above the peaks that were seen.
_BASELINE_GAIN = 2.0
#: Levels are far apart while the error is inversely proportional to them, and close near clipping.
_QUIET_LEVELS = 3
_LOUD_LEVELS_DBFS = (-22.0, -18.0, -15.0, -12.0, -6.0, 0.0)
#: How often `attribute` reports a step.
STEPS = 1 + len(QUANTIZERS) + _QUIET_LEVELS + len(_LOUD_LEVELS_DBFS)


@dataclass(frozen=True)
class Contribution:
    """The height error that one quantizer causes by itself."""

    name: str
    description: str
    bits: int
    rms_mm: float | None  #: measured. None for the ADC of a capture, whose input is not known.
    mean_mm: float | None  #: of the swath in which it is larger, without its sign
    predicted_mm: float | None  #: by the noise model, where there is one
    saturations: int = 0


@dataclass(frozen=True)
class Level:
    """RMS height errors with the same signal at another level."""

    level_dbfs: float
    adc_mm: float | None  #: golden on the codes minus golden on the ADC's input
    datapath_mm: float | None  #: bit-true minus golden, both on the codes
    total_mm: float | None
    saturations: int


@dataclass(frozen=True)
class Attribution:
    """Measurements on a stretch of the input."""

    first_line: int
    lines: int
    total_mm: float  #: bit-true minus golden on that stretch
    floor_mm: float  #: the same with every word at its widest
    adc: Contribution
    contributions: list[Contribution]  #: of the datapath, in its order
    fft_passes_mm: dict[str, float]  #: predicted
    levels: list[Level]

    @property
    def ranked(self) -> list[Contribution]:
        """The datapath's sources from the largest down. Of equal ones, the earlier comes first."""
        return sorted(self.contributions, key=lambda source: -significant(source.rms_mm or 0))

    @property
    def dominant(self) -> Contribution:
        """The largest source in the datapath."""
        return self.ranked[0]

    @property
    def sum_mm(self) -> float:
        """The root of the sum of the squared contributions."""
        return float(np.linalg.norm([source.rms_mm or 0 for source in self.contributions]))


def _rms(error: Error | None) -> float | None:
    return None if error is None else error.height_rms_mm


def _level_of(config: Config, signal: Source) -> float:
    pieces = [(np.square(c.echo, dtype=np.float64).sum(), c.echo.size) for c in signal()]
    energy, count = np.sum(pieces, axis=0)
    return float(10 * np.log10(energy / count / config.adc.max_code**2))


def _levels(
    config: Config, signal: Source, exact: list[Row], threads: int | None, step: Callable[[], None]
) -> list[Level]:
    """The golden model's phases do not depend on the level, so `exact` serves for all of them."""
    present = _level_of(config, signal)
    one_code = float(np.round(-20 * np.log10(config.adc.max_code)))
    quiet = np.linspace(one_code, _LOUD_LEVELS_DBFS[0], _QUIET_LEVELS, endpoint=False).round()
    levels = []
    for level in (*quiet.tolist(), *_LOUD_LEVELS_DBFS):
        codes = digitized(signal, config, float(from_decibels(significant(level - present) / 2)))
        golden, run = run_golden(config, codes, threads), run_bit_true(config, codes, threads)
        pairs = (golden, exact), (run.rows, golden), (run.rows, exact)
        adc, datapath, total = (_rms(difference(config, *pair)) for pair in pairs)
        levels.append(Level(level, adc, datapath, total, run.saturations))
        step()
    return levels


def attribute(
    config: Config,
    codes: Source,
    analog: Source | None,
    *,
    first_line: int,
    levels: bool,
    threads: int | None,
    step: Callable[[], None],
) -> Attribution | None:
    """Measure each quantizer alone. `analog` is the ADC's input, if known. None if no signal.

    A quantizer is put into a datapath whose other words are all at their widest, and the result is
    compared with that datapath's own, so that what little error the two share cancels.
    """
    golden, peaks = survey(config, codes, threads)
    wide = widest(config, peaks, _BASELINE_GAIN)
    baseline = run_bit_true(wide, codes, threads)
    total = difference(config, run_bit_true(config, codes, threads).rows, golden)
    floor = difference(config, baseline.rows, golden)
    if total is None or floor is None:
        return None
    noise = NoiseModel(config, golden)
    predicted, bits = noise.predictions(), bits_of(config) | {"adc": config.adc.width}
    step()

    def contribution(name: str, what: str, error: Error | None, clipped: int = 0) -> Contribution:
        mean = None if error is None else error.worst_mean_mm
        return Contribution(name, what, bits[name], _rms(error), mean, predicted.get(name), clipped)

    contributions = []
    for name, description in QUANTIZERS.items():
        run = run_bit_true(isolated(wide, config, name), codes, threads)
        error = difference(config, run.rows, baseline.rows)
        clipped = max(run.saturations - baseline.saturations, 0)
        contributions.append(contribution(name, description, error, clipped))
        step()

    exact = golden if analog is None else run_golden(config, analog, threads)
    adc = None if analog is None else difference(config, golden, exact)
    return Attribution(
        first_line=first_line,
        lines=sum(chunk.lines for chunk in codes()),
        total_mm=total.height_rms_mm,
        floor_mm=floor.height_rms_mm,
        adc=contribution("adc", "the ADC, which both models share", adc),
        contributions=contributions,
        fft_passes_mm=noise.fft_passes(),
        levels=_levels(config, analog or codes, exact, threads, step) if levels else [],
    )
