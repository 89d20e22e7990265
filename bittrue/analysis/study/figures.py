"""The figures of the report."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from bittrue.analysis.budget import ATBD_RANDOM_MM, ATBD_SYSTEMATIC_MM
from bittrue.analysis.drawing import BLUE, GREEN, GREY, ORANGE, RED, figure
from bittrue.analysis.study.attribution import Attribution
from bittrue.analysis.study.coverage import Coverage
from bittrue.analysis.study.findings import Findings
from bittrue.config.schema import BEAMS

#: A log axis of contributions stops this far below the largest.
_SOURCE_RANGE = 1e-4


def _floats(values: list[float | None]) -> np.ndarray:
    return np.array(values, float)


def across_the_swath(analysis: Findings) -> Figure:
    """Random and systematic error against cross-track distance, with a line for each beam."""
    drawing, axes = figure(8.2, 3, 2, sharex=True)
    colours = colormaps["viridis"](np.linspace(0, 0.92, BEAMS))
    units = {"height": "height, mm", "phase": "phase, µrad", "coherence": "coherence"}
    # Left swath, a gap at nadir, right swath.
    distance = np.r_[-analysis.bands_km[::-1], np.nan, analysis.bands_km]
    for (quantity, label), (left, right) in zip(units.items(), axes.reshape(-1, 2), strict=True):
        mean, rms = analysis.profile(quantity)
        random = np.sqrt(np.maximum(rms**2 - mean**2, 0))
        for plot, values in (left, random), (right, mean):
            for beam in range(BEAMS):
                line = np.r_[values[0, beam, ::-1], np.nan, values[1, beam]]
                plot.plot(distance, line, ".-", color=colours[beam], lw=1, ms=3, label=str(beam))
        if (random > 0).any():
            left.set_yscale("log", nonpositive="mask")
        left.set_ylabel(label)
    axes[0].axhline(ATBD_RANDOM_MM, color=RED, ls="--", label="ATBD")
    axes[0].set_title(f"Random (ATBD: {ATBD_RANDOM_MM} mm)")
    axes[1].set_title(f"Systematic (ATBD: {ATBD_SYSTEMATIC_MM:g} mm)")
    # The limit is drawn only where it would not flatten the curves.
    if np.nanmax(np.abs(analysis.profile()[0])) > ATBD_SYSTEMATIC_MM / 5:
        for sign in -1, 1:
            axes[1].axhline(sign * ATBD_SYSTEMATIC_MM, color=RED, ls="--")
    for plot in axes[-2:]:
        plot.set_xlabel("cross-track, km (left is negative)")
    handles, labels = axes[0].get_legend_handles_labels()
    drawing.legend(handles, labels, title="beam", loc="outside right center", frameon=False)
    return drawing


def sources(found: Attribution) -> Figure:
    """Each quantizer's measured contribution as a bar, and its prediction as a mark."""
    listed = [found.adc, *found.contributions]
    drawing, (plot,) = figure(5.6)
    places = np.arange(len(listed))
    measured = _floats([source.rms_mm for source in listed])
    predicted = _floats([source.predicted_mm for source in listed])
    colours = [GREY if s is found.adc else RED if s is found.dominant else BLUE for s in listed]
    plot.barh(places, measured, color=colours)
    plot.plot(predicted, places, "D", color=ORANGE, mec="black", ms=6, label="noise model")
    plot.axvline(found.total_mm, color="black", label="whole datapath")
    plot.axvline(found.floor_mm, color=GREY, ls=":", label="floor: all words widest")
    largest = np.nanmax([*measured, *predicted, found.total_mm])
    plot.set_xscale("log")
    plot.set_xlim(largest * _SOURCE_RANGE, largest * 2)
    plot.set_yticks(places, [f"{source.name} ({source.bits})" for source in listed])
    plot.set_ylim(len(listed) - 0.4, -0.6)
    plot.set_xlabel("RMS height error of that quantizer alone, mm")
    drawing.legend(loc="outside upper center", ncols=3, frameon=False)
    return drawing


def stages(analysis: Findings) -> Figure:
    """SQNR, bits in use, and bias along the chain."""
    listed = [stage for stage in analysis.stages if stage.values]
    drawing, (sqnr, bits, bias) = figure(5, 1, 3, sharey=True)
    places = np.arange(len(listed))
    sqnr.barh(places, _floats([stage.sqnr_db for stage in listed]), color=BLUE)
    sqnr.set_xlabel("SQNR, dB")
    sqnr.set_yticks(places, [stage.name for stage in listed])
    sqnr.set_ylim(len(listed) - 0.4, -0.6)

    bits.barh(places, [stage.width for stage in listed], color="#dddddd")
    colours = [RED if stage.saturations else GREEN for stage in listed]
    bits.barh(places, [stage.bits_used for stage in listed], color=colours)
    bits.set_xlabel("bits used (red if it saturated)")

    # In LSBs, the error that early stages leave would dwarf everything in the wide late ones.
    series = [("as configured", analysis.stages, "o", BLUE)]
    if analysis.convergent is not None:
        series.append(("if convergent", analysis.convergent.stages, "x", ORANGE))
    for label, found, marker, colour in series:
        ratio = {s.name: s.bias_share for s in found}
        bias.plot(
            _floats([ratio.get(s.name) for s in listed]), places, marker, c=colour, label=label
        )
    bias.set_xlim(-1.1, 1.1)
    bias.set_xlabel("bias over RMS error")
    if len(series) > 1:
        drawing.legend(loc="outside upper right", ncols=2, frameon=False)
    return drawing


def envelope(coverage: Coverage) -> Figure:
    """The worst scene's height error against the level, and where the envelope lies."""
    drawing, (plot,) = figure(3.8)
    rows = coverage.worst_by_level()
    dbfs, ends = _floats([row["level_dbfs"] for row in rows]), coverage.envelope.levels
    for label, name, style, colour in (
        ("with the whole ADC", "with_adc_mm", "o:", "black"),
        ("with its clipping", "with_clipping_mm", "s--", ORANGE),
        ("datapath", "height_rms_mm", "^-", BLUE),
    ):
        values = _floats([row[name] for row in rows])
        plot.plot(dbfs, values, style, color=colour, label=label, ms=5)
    if any(saturated := [bool(row["saturations"]) for row in rows]):
        plot.plot(dbfs[saturated], values[saturated], "x", color=RED, ms=11, label="saturates")
    if limit := coverage.limit.rms_mm:
        plot.axhline(limit, color=RED, ls="--", label=f"{limit:g} mm")
    plot.axvspan(ends[0], ends[-1], color=GREEN, alpha=0.15, label="envelope")
    plot.set_yscale("log")
    plot.set_xlabel("RMS of I or Q at the ADC, dBFS")
    plot.set_ylabel("RMS height error of the worst scene, mm")
    drawing.legend(loc="outside right center", frameon=False)
    return drawing


def levels(found: Attribution, present_dbfs: float | None) -> Figure:
    """Height error against the level at the ADC."""
    drawing, (plot,) = figure(3.8)
    dbfs = [level.level_dbfs for level in found.levels]
    for label, values, style, colour in (
        ("both", [level.total_mm for level in found.levels], "o-", "black"),
        ("ADC", [level.adc_mm for level in found.levels], "s--", ORANGE),
        ("datapath", [level.datapath_mm for level in found.levels], "^--", BLUE),
    ):
        plot.plot(dbfs, _floats(values), style, color=colour, label=label, ms=5)
    plot.axhline(ATBD_RANDOM_MM, color=RED, ls="--", label=f"ATBD, {ATBD_RANDOM_MM} mm")
    if present_dbfs is not None:
        plot.axvline(present_dbfs, color=GREY, ls=":", label="this input")
    plot.set_yscale("log")
    plot.set_xlabel("RMS of I or Q at the ADC, dBFS")
    plot.set_ylabel("RMS height error, mm")
    drawing.legend(loc="outside right center", frameon=False)
    return drawing
