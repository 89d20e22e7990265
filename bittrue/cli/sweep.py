"""`bittrue sweep`."""

import re
import tomllib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import click

from bittrue.cli._analysis import check_outputs, lines_option, scene_of, scene_option
from bittrue.cli._shared import config_option, json_option, print_table, progress_bar, write_json
from bittrue.errors import InputError

_RANGE = re.compile(r"(-?\d{1,6}):(-?\d{1,6})(?::(-?[1-9]\d{0,5}))?")


def _item(text: str) -> Sequence[Any]:
    if match := _RANGE.fullmatch(text):
        first, last = int(match[1]), int(match[2])
        step = abs(int(match[3] or 1)) * (1 if last >= first else -1)
        return range(first, last + (1 if step > 0 else -1), step)
    try:
        return [tomllib.loads(f"value = {text}")["value"]]
    except (ValueError, RecursionError):
        return [text]


def _axes(options: Iterable[str]) -> dict[str, list[Any]]:
    axes: dict[str, list[Any]] = {}
    for option in options:
        key, _, text = (part.strip() for part in option.partition("="))
        # A comma within brackets belongs to a list, such as an FFT schedule.
        items = [item.strip() for item in re.split(r",(?![^\[]*\])", text)]
        if not key or not all(items):
            raise InputError(f"--vary: needs KEY=VALUE,VALUE,..., not {option!r}")
        if key in axes:
            raise InputError(f"--vary: {key} is given twice")
        axes[key] = [value for item in items for value in _item(item)]
    return axes


@click.command()
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="KEY=VALUES",
    help="A key of the configuration, or scene.KEY, and its values: 16,18,20 or 16:20 or 16:20:2. "
    "Repeat it for a grid.",
)
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    help="The folder for the table, the plot and the finished points.",
)
@click.option("--seeds", type=click.IntRange(min=1), default=4, show_default=True)
@lines_option
@scene_option
@click.option("--jobs", type=click.IntRange(min=1), help="Processes. Default: the cores, up to 8.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
@config_option
@json_option
def command(
    vary: tuple[str, ...],
    output: Path,
    seeds: int,
    lines: int | None,
    settings: tuple[str, ...],
    jobs: int | None,
    scheduler: str | None,
    config_source: str,
    json_path: Path | None,
) -> None:
    """Measure the height error over a grid of settings. Run it again to resume."""
    from bittrue.analysis.sweeping.sweeps import PLOT_NAME, TABLE_NAME, sweep
    from bittrue.analysis.sweeping.tables import sweep_table

    axes, scene = _axes(vary), scene_of(settings)
    table, plot = output / TABLE_NAME, output / PLOT_NAME
    check_outputs([table, plot, json_path], scene.files, config_source)
    with progress_bar("sweeping") as report:
        result = sweep(
            axes,
            output,
            config_source,
            scene=scene,
            seeds=seeds,
            lines=lines,
            jobs=jobs,
            scheduler=scheduler,
            progress=report,
        )
    print_table(*sweep_table(result))
    click.echo(f"{table}, {plot}: {result.measured} points measured, {result.reused} reused")
    write_json(json_path, result.to_dict())
