"""An analysis in plain sentences. Each follows from its numbers alone."""

import math
from collections.abc import Iterator

from bittrue.analysis.budget import ATBD_RANDOM_MM, ATBD_SYSTEMATIC_MM
from bittrue.analysis.heights import Error, in_science_span
from bittrue.analysis.quantizers import key, rounding_of
from bittrue.analysis.study.attribution import Attribution
from bittrue.analysis.study.coverage import Coverage
from bittrue.analysis.study.findings import Findings
from bittrue.analysis.study.one_channel import Doppler
from bittrue.analysis.study.stages import SIDE_PRODUCTS, Stage
from bittrue.analysis.ties import significant

#: Stages that hold samples with a mean of zero, so that a bias can only come from rounding.
SAMPLE_STAGES = ("spectrum", "compressed", "coregistered", "derotated", "beams")
#: A bias counts when it is this many standard errors, and this many LSBs.
_SIGNIFICANT, _LEAST_BIAS_LSB = 5, 0.02
#: A side product with a lower SQNR is worth a remark.
_POOR_SQNR_DB = 30
#: So is an offset of I and Q that moves the Doppler by this share of the PRF.
_OFFSET_SHARE = 0.002


def _envelope(coverage: Coverage) -> Iterator[str]:
    worst, tried = coverage.worst, list(coverage.by_level)
    found = f"{worst.datapath.height_rms_mm:.3g} mm RMS" if worst.datapath else "no signal"
    yield f"The envelope is {coverage.envelope}."
    yield f"Its worst corner has {found}: {worst.name}."
    if saturating := sum(bool(point.saturations) for point in coverage.corners):
        yield f"The datapath saturates at {saturating} of {len(coverage.corners)} points inside it."
    rms, mean = coverage.limit.rms_mm, coverage.limit.mean_mm
    limits = [f"{mm:g} mm {name}" for name, mm in (("RMS", rms), ("mean", mean)) if mm]
    without, clipping = (
        "none" if ends is None else f"{ends[0]:g} to {ends[1]:g} dBFS"
        for ends in map(coverage.usable_dbfs, (False, True))
    )
    yield (
        f"The usable levels, within {' and '.join(limits)} and with no saturation, are {without} "
        f"without the ADC's clipping, and {clipping} with it. {len(tried)} levels were tried, from "
        f"{tried[0]:g} to {tried[-1]:g} dBFS."
    )
    yield "What follows is of the worst corner alone."


def _headline(analysis: Findings, error: Error) -> Iterator[str]:
    near, far = analysis.span_km
    yield (
        f"Quantization moves the height by {error.height_rms_mm:.3g} mm RMS, with a mean of "
        f"{error.height_mean_mm:+.2g} mm, per pixel and beam from {near:g} to {far:g} km."
    )
    if not in_science_span(near * 1e3):
        yield "This configuration has no pixel within 10 to 60 km, so its own pixels are used."
    if analysis.empty_samples:
        share = analysis.empty_samples / (analysis.empty_samples + error.samples)
        yield f"{share:.1%} of the pixels have no signal in the golden model, and are left out."
    yield (
        f"The random part, {error.height_random_mm:.2g} mm, is "
        f"{error.height_random_mm / ATBD_RANDOM_MM:.1%} of the ATBD's {ATBD_RANDOM_MM} mm for the "
        f"whole OBP. The systematic part, at most {error.height_systematic_mm:.2g} mm, is "
        f"{error.height_systematic_mm / ATBD_SYSTEMATIC_MM:.1%} of its {ATBD_SYSTEMATIC_MM:g} mm."
    )


def _sources(found: Attribution) -> Iterator[str]:
    first = found.dominant
    rms = first.rms_mm or 0
    remedy = f"Raising {key(first.name)} does the most good."
    if first.saturations:
        remedy = "It saturates: give it more integer bits."
    yield (
        f"The dominant source is {first.name} ({first.description}, {first.bits} bits): "
        f"{rms:.3g} mm by itself, {(rms / (found.sum_mm or 1)) ** 2:.0%} of the summed variance. "
        + remedy
    )
    if rms < 2 * found.floor_mm:
        yield f"That is too near the method's floor, {found.floor_mm:.2g} mm, to rank the sources."
    adc = found.adc.predicted_mm if found.adc.rms_mm is None else found.adc.rms_mm
    yield (
        f"The {found.adc.bits}-bit ADC, which both models share, "
        f"{'is predicted to add' if found.adc.rms_mm is None else 'adds'} a further {adc:.3g} mm: "
        f"{'more' if (adc or 0) > found.total_mm else 'less'} than the whole datapath."
    )
    if measured := [(v.total_mm, v.level_dbfs) for v in found.levels if v.total_mm is not None]:
        least, level = min(measured, key=lambda pair: significant(pair[0]))
        yield (
            f"Of the levels tried, the ADC and the datapath together do best at {level:g} dBFS, "
            f"with {least:.3g} mm."
        )


def _biased(stage: Stage) -> bool:
    if stage.bias_lsb is None or stage.rms_lsb is None:
        return False
    standard_error = stage.rms_lsb / stage.values**0.5
    return abs(stage.bias_lsb) > max(_SIGNIFICANT * standard_error, _LEAST_BIAS_LSB)


def _largest_bias(stages: list[Stage]) -> Iterator[str]:
    """In the measure of the report's chart: over all its stages, then over the sample stages."""
    charted = [stage for stage in stages if stage.values and stage.bias_share is not None]
    samples = [stage for stage in charted if stage.name in SAMPLE_STAGES]
    for which, among in ("all stages", charted), ("the stages that hold samples", samples):
        if among:
            most = max(among, key=lambda stage: significant(abs(stage.bias_share or 0)))
            yield (
                f"Of {which}, {most.name} has the largest bias for its RMS error: "
                f"{most.bias_share:+.2g} of it, or {most.bias_lsb:+.2g} LSB."
            )


def _rounding(analysis: Findings) -> Iterator[str]:
    twin = analysis.convergent
    if twin is None:
        yield " ".join(["All rounding is convergent.", *_largest_bias(analysis.stages)])
        return
    modes = rounding_of(analysis.config)
    cause = "Truncation" if "floor" in modes.values() else "Rounding"
    after = {stage.name: stage.bias_lsb or 0 for stage in twin.stages}
    removed = [
        stage
        for stage in analysis.stages
        if modes.get(stage.word, "half_even") != "half_even"
        and _biased(stage)
        and abs(after[stage.name]) < abs(stage.bias_lsb or 0) / 4
    ]
    if removed:
        biases = ", ".join(f"{stage.name} by {stage.bias_lsb:+.2f}" for stage in removed)
        left = max(abs(after[stage.name]) for stage in removed)
        yield (
            f"{cause} biases {biases} LSB. Convergent rounding (half_even) removes that: it leaves "
            f"at most {left:.2g} LSB."
        )
    else:
        yield "No stage has a bias that convergent rounding would remove."
    if twin.error and analysis.error:
        yield (
            f"With convergent rounding the RMS height error goes from "
            f"{analysis.error.height_rms_mm:.3g} to {twin.error.height_rms_mm:.3g} mm, and the "
            f"worse swath's mean from {analysis.error.worst_mean_mm:.2g} to "
            f"{twin.error.worst_mean_mm:.2g} mm."
        )


def _one_channel(analysis: Findings, doppler: Doppler | str) -> Iterator[str]:
    yield (
        f"Only {analysis.channels[0]} holds data. A height needs the phase between two antennas, "
        "so only range compression and the Doppler estimator are analysed."
    )
    for stage in analysis.stages:
        if stage.name == "compressed" and stage.sqnr_db is not None:
            yield (
                f"Range compression has an SQNR of {stage.sqnr_db:.1f} dB, with "
                f"{stage.headroom_bits} bits of headroom."
            )
    if isinstance(doppler, str):
        yield f"There is no Doppler estimate: {doppler}."
        return

    def hertz(swaths: list[float]) -> str:
        left, right = (f"{value:.1f} Hz" for value in swaths)
        return left if left == right else f"{left} on the left and {right} on the right"

    prf = analysis.config.radar.prf_hz
    yield (
        f"The Doppler is {hertz(doppler.hz)}, but for a multiple of the PRF, {prf:g} Hz. It comes "
        f"from {doppler.intervals * doppler.interval_lines} lines, in intervals of "
        f"{doppler.interval_lines}."
    )
    moved = (a - b for a, b in zip(doppler.golden_hz, doppler.without_offset_hz, strict=True))
    if any(abs(math.remainder(shift, prf)) > _OFFSET_SHARE * prf for shift in moved):
        yield (
            f"An offset of I and Q pulls that estimate towards zero: without it the Doppler is "
            f"{hertz(doppler.without_offset_hz)}. `bittrue import --bias mean` removes it."
        )


def _limits(analysis: Findings) -> Iterator[str]:
    adc, *stages = analysis.stages
    if clipped := {name: count for name, count in analysis.saturation.items() if count}:
        counts = ", ".join(f"{count} in {name}" for name, count in clipped.items())
        yield f"Values saturated: {counts}."
    else:
        yield "Nothing in the datapath saturated."
    if adc.saturations:
        yield (
            f"{adc.saturations} of {adc.values} ADC codes are at a limit of its range. Clipping "
            "adds to the ADC's error, and the noise model leaves it out."
        )
    for stage in stages:
        sqnr = stage.sqnr_db
        if stage.name in SIDE_PRODUCTS and sqnr is not None and sqnr < _POOR_SQNR_DB:
            yield (f"{stage.name} has an SQNR of only {sqnr:.0f} dB, which no height error shows.")


def conclusions(analysis: Findings) -> list[str]:
    """The verdict first, if there is a budget."""
    found = list(analysis.failures)
    if analysis.budget and not found:
        found.append("The budget is met.")
    if analysis.envelope is not None:
        found += _envelope(analysis.envelope)
    if analysis._doppler is not None:
        found += _one_channel(analysis, analysis._doppler)
    elif analysis.error is None:
        found.append("No pixel has any signal, so there is no height error to measure.")
    else:
        found += _headline(analysis, analysis.error)
        if analysis.attribution is not None:
            found += _sources(analysis.attribution)
        found += _rounding(analysis)
    return [*found, *_limits(analysis)]
