"""The figure of a sweep."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from bittrue.analysis.drawing import figure

_PANELS = {
    "height_rms_mm": "RMS height error, mm",
    "with_adc_mm": "the same with the ADC's, mm",
    "height_mean_mm": "mean height error, mm",
}


def _text(value: object) -> str:
    """Matplotlib would take dollar signs for mathematics."""
    return str(value).replace("$", r"\$")


def swept(keys: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> Figure:
    """Errors against the first key, with a line for each combination of the others."""
    first, *others = keys
    lines = defaultdict(list)
    for row in rows:
        lines[_text(", ".join(f"{key} = {row[key]}" for key in others))].append(row)
    kinds = {type(row[first]) for row in rows}
    drawing, axes = figure(3.8, 1, len(_PANELS), sharex=True)
    for plot, (metric, label) in zip(axes, _PANELS.items(), strict=True):
        for name, line in lines.items():
            if kinds <= {int, float}:
                line.sort(key=lambda row: row[first])
            places = [row[first] if kinds <= {int, float} else _text(row[first]) for row in line]
            mean, half = (np.array([r[k] for r in line], float) for k in (metric, f"{metric}_ci"))
            plot.errorbar(places, mean, np.nan_to_num(half), fmt="o-", ms=4, capsize=3, label=name)
        if metric != "height_mean_mm" and any(row[metric] for row in rows):
            plot.set_yscale("log")
        if kinds == {int}:
            plot.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        plot.set_xlabel(_text(first))
        plot.set_ylabel(label)
    drawing.suptitle("Means over the seeds, with 95% confidence intervals", fontsize="medium")
    if others:
        handles = axes[0].get_legend_handles_labels()
        drawing.legend(*handles, loc="outside lower center", ncols=2, frameon=False)
    return drawing
