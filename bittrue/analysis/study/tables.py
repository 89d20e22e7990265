"""The tables of an analysis."""

from typing import Any

from bittrue.analysis.budget import ATBD_RANDOM_MM, ATBD_SYSTEMATIC_MM
from bittrue.analysis.heights import Error
from bittrue.analysis.study.attribution import Attribution
from bittrue.analysis.study.coverage import Coverage
from bittrue.analysis.study.findings import Findings
from bittrue.analysis.tables import Table, cell


def error_table(error: Error) -> Table:
    rows = [
        ("height, RMS", error.height_rms_mm, "mm", ""),
        ("height, mean", error.height_mean_mm, "mm", ""),
        ("height, mean of the left swath", error.height_mean_left_mm, "mm", ""),
        ("height, mean of the right swath", error.height_mean_right_mm, "mm", ""),
        ("height, peak", error.height_peak_mm, "mm", ""),
        ("height, random part", error.height_random_mm, "mm", f"{ATBD_RANDOM_MM} mm"),
        ("height, systematic part", error.height_systematic_mm, "mm", f"{ATBD_SYSTEMATIC_MM:g} mm"),
        ("height with the beams combined, RMS", error.height_combined_mm, "mm", ""),
        ("phase, RMS", error.phase_rms_urad, "µrad", ""),
        ("phase, mean", error.phase_mean_urad, "µrad", ""),
        ("coherence, RMS", error.coherence_rms, "", ""),
        ("coherence, mean", error.coherence_mean, "", ""),
    ]
    return Table(
        ["error", "value", "unit", "ATBD, whole OBP"],
        [[name, cell(value), unit, limit] for name, value, unit, limit in rows],
    )


def stage_table(analysis: Findings) -> Table:
    table = Table(
        ["stage", "SQNR dB", "bias LSB", "peak LSB", "bits used", "saturations"],
        [
            [
                stage.name,
                cell(stage.sqnr_db, ".1f"),
                cell(stage.bias_lsb, "+.3g"),
                cell(stage.peak_lsb),
                f"{stage.bits_used} of {stage.width}",
                str(stage.saturations),
            ]
            for stage in analysis.stages
        ],
    )
    if analysis.convergent is not None:
        after = {stage.name: stage.bias_lsb for stage in analysis.convergent.stages}
        table.columns.insert(3, "if convergent")
        for row in table.rows:
            row.insert(3, cell(after.get(row[0]), "+.3g"))
    return table


def source_table(found: Attribution) -> Table:
    """The largest source first, and the ADC last."""
    return Table(
        ["quantizer", "bits", "RMS mm", "predicted mm", "mean mm", "variance"],
        [
            [
                f"{source.name}: {source.description}",
                str(source.bits),
                cell(source.rms_mm),
                cell(source.predicted_mm),
                cell(source.mean_mm, ".2g"),
                "-"
                if source is found.adc
                else f"{((source.rms_mm or 0) / (found.sum_mm or 1)) ** 2:.1%}",
            ]
            for source in (*found.ranked, found.adc)
        ],
    )


_POINT_COLUMNS = ["datapath mm", "mean mm", "with clipping mm", "with ADC mm", "saturations"]


def _point(row: dict[str, Any]) -> list[str]:
    errors = "height_rms_mm", "height_mean_mm", "with_clipping_mm", "with_adc_mm"
    return [*(cell(row[name]) for name in errors), str(row["saturations"])]


def corner_table(coverage: Coverage) -> Table:
    rows = [[point.name, *_point(point.to_dict())] for point in coverage.corners]
    return Table(["inside the envelope", *_POINT_COLUMNS], rows)


def range_table(coverage: Coverage) -> Table:
    rows = [[f"{row['level_dbfs']:g}", *_point(row)] for row in coverage.worst_by_level()]
    return Table(["worst scene at dBFS", *_POINT_COLUMNS], rows)


def pass_table(found: Attribution) -> Table:
    rows = [[name, cell(value)] for name, value in found.fft_passes_mm.items()]
    return Table(["FFT rounding", "predicted mm"], rows)


def level_table(found: Attribution) -> Table:
    return Table(
        ["level dBFS", "ADC mm", "datapath mm", "both mm", "saturations"],
        [
            [
                f"{v.level_dbfs:g}",
                *map(cell, (v.adc_mm, v.datapath_mm, v.total_mm)),
                str(v.saturations),
            ]
            for v in found.levels
        ],
    )
