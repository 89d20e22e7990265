"""Results as rows of text, for the terminal and the report alike."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from bittrue.analysis.attribution import Attribution
from bittrue.analysis.budget import ATBD_RANDOM_MM, ATBD_SYSTEMATIC_MM
from bittrue.analysis.heights import Error
from bittrue.analysis.optimizer import Optimization
from bittrue.analysis.result import Analysis
from bittrue.analysis.sweeps import Sweep
from bittrue.config import Config
from bittrue.config.bits import bits_of


class Table(NamedTuple):
    columns: list[str]
    rows: list[list[str]]


def cell(value: float | None, style: str = ".3g") -> str:
    """A number, or a dash for one that does not exist."""
    return "-" if value is None else format(value, style)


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


def stage_table(analysis: Analysis) -> Table:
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
    ranked = sorted(found.contributions, key=lambda source: -(source.rms_mm or 0))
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
            for source in (*ranked, found.adc)
        ],
    )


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


def _formats(config: Config) -> dict[str, str]:
    words, section = config.words.all(), config.range_compression
    return {
        name: f"{bits} ({words[name].integer})" if name in words else str(bits)
        for name, bits in bits_of(config).items()
    } | {
        "forward_shifts": " ".join(map(str, section.forward_schedule)),
        "inverse_shifts": " ".join(map(str, section.inverse_schedule)),
    }


def optimization_tables(result: Optimization) -> Iterator[Table]:
    """The words that changed, the cost before and after, and the confirmations."""
    designs = {"start": result.start}
    if result.best is not None:
        designs["chosen"] = result.best
        before, after = _formats(result.start.config), _formats(result.best.config)
        changed = [[name, was, after[name]] for name, was in before.items() if was != after[name]]
        yield Table(["width (integer bits)", *designs], changed)
    yield Table(
        ["configuration", "DSP slices", "RAM bits", "cost", "RMS mm", "mean mm"],
        [
            [
                name,
                *(f"{value:,.0f}" for value in (d.cost.dsp, d.cost.ram_bits, d.cost.total)),
                *map(cell, (d.height_rms_mm, d.height_mean_mm)),
            ]
            for name, d in designs.items()
        ],
    )
    if result.confirmations:
        yield Table(
            ["unseen scene", "RMS mm", "mean mm", "saturations", "result"],
            [
                [
                    each.scene,
                    *map(cell, (each.height_rms_mm, each.height_mean_mm)),
                    str(each.saturations),
                    "pass" if each.passed else "FAIL",
                ]
                for each in result.confirmations
            ],
        )
