"""The tables of an optimization."""

from collections.abc import Iterator

from bittrue.analysis.optimizing.optimizer import Optimization
from bittrue.analysis.tables import Table, cell
from bittrue.config import Config
from bittrue.config.bits import bits_of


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
    for title, checks in ("corner", result.corners), ("unseen scene", result.confirmations):
        if not checks:
            continue
        yield Table(
            [title, "RMS mm", "mean mm", "saturations", "result"],
            [
                [
                    each.scene,
                    *map(cell, (each.height_rms_mm, each.height_mean_mm)),
                    str(each.saturations),
                    "pass" if each.passed else "FAIL",
                ]
                for each in checks
            ],
        )
