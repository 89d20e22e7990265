"""The figure of an optimization."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

from bittrue.analysis.drawing import BLUE, GREEN, GREY, RED, figure
from bittrue.analysis.optimizing.search import Design


def front(designs: Sequence[Design], start: Design, best: Design | None, budget: float) -> Figure:
    """Hardware cost against height error."""
    drawing, (plot,) = figure(4.2)
    for label, shown, style, colour, size in (
        ("front", designs, "o-", BLUE, 5),
        ("start", [start], "s", GREY, 8),
        ("chosen", [best] if best else [], "*", GREEN, 16),
    ):
        errors, costs = [d.height_rms_mm for d in shown], [d.cost.total for d in shown]
        plot.plot(errors, costs, style, color=colour, ms=size, label=label)
    plot.axvline(budget, color=RED, ls="--", label="budget")
    plot.set_xscale("log")
    plot.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    plot.set_xlabel("RMS height error at the hardest corner of the search, mm")
    plot.set_ylabel("cost: DSP slices + RAM bits / 18,432")
    plot.legend(frameon=False)
    return drawing
