"""The table of a sweep."""

from typing import Any

from bittrue.analysis.sweeping.sweeps import Sweep
from bittrue.analysis.tables import Table, cell


def sweep_table(result: Sweep) -> Table:
    def interval(row: dict[str, Any], metric: str) -> str:
        half = row[f"{metric}_ci"]
        return cell(row[metric]) + ("" if half is None else f" ± {half:.2g}")

    return Table(
        [*result.keys, "RMS mm", "mean mm", "with the ADC mm", "saturations", "cost"],
        [
            [
                *(str(row[key]) for key in result.keys),
                *(interval(row, m) for m in ("height_rms_mm", "height_mean_mm", "with_adc_mm")),
                cell(row["saturations"], "g"),
                cell(row["cost"], ".0f"),
            ]
            for row in result.rows
        ],
    )
