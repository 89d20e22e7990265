"""`bittrue optimize`."""

from pathlib import Path

import click

from bittrue.cli._analysis import (
    check_outputs,
    lines_option,
    scene_of,
    scene_option,
    threads_option,
)
from bittrue.cli._shared import (
    FILE,
    config_option,
    json_option,
    print_table,
    progress_bar,
    write_json,
)


@click.command()
@click.option("--budget", type=float, required=True, metavar="MM", help="RMS height error.")
@click.option(
    "-o",
    "--output",
    type=FILE,
    required=True,
    help="The configuration to write. The front goes beside it, as NAME-front.csv and .png.",
)
@click.option(
    "--mean-budget",
    type=float,
    metavar="MM",
    help="For either swath. Default: a fifth of --budget.",
)
@click.option(
    "--headroom",
    type=float,
    default=6.0,
    show_default=True,
    metavar="DB",
    help="Nothing may saturate with the scenes this much stronger.",
)
@click.option(
    "--scene",
    "kinds",
    type=click.Choice(["flat", "waves"]),
    multiple=True,
    help="What to search on. Default: both.",
)
@scene_option
@lines_option
@click.option("--seed", type=click.IntRange(min=0), default=0, help="The first. Default: 0.")
@threads_option
@config_option
@json_option
def command(
    budget: float,
    output: Path,
    mean_budget: float | None,
    headroom: float,
    kinds: tuple[str, ...],
    settings: tuple[str, ...],
    lines: int | None,
    seed: int,
    threads: int | None,
    config_source: str,
    json_path: Path | None,
) -> None:
    """Find the cheapest word widths that meet a height-error budget."""
    from bittrue.analysis import optimize
    from bittrue.analysis.optimizing import tables
    from bittrue.analysis.optimizing.optimizer import DEFAULT_SCENES

    scene = scene_of(settings)
    kinds = kinds or tuple(each.kind for each in DEFAULT_SCENES)
    table, plot = (output.parent / f"{output.stem}-front.{suffix}" for suffix in ("csv", "png"))
    check_outputs([output, table, plot, json_path], scene.files, config_source)
    with progress_bar("searching") as report:
        result = optimize(
            budget,
            config_source,
            mean_budget_mm=mean_budget,
            headroom_db=headroom,
            scenes=[scene.replace({"kind": kind}) for kind in kinds],
            lines=lines,
            seed=seed,
            threads=threads,
            progress=report,
        )
    for each in tables.optimization_tables(result):
        print_table(*each)
        click.echo()
    result.write_front(table, plot)
    write_json(json_path, result.to_dict())
    if not result.confirmed:
        cause = (
            "passed on the unseen scenes" if result.best else "met the budget with no saturation"
        )
        click.echo(f"No configuration {cause}, so {output} was not written.")
        raise SystemExit(1)
    result.write_config(output)
    saving = result.saving or 0
    change = f"{saving:.1%} cheaper" if saving >= 0 else f"{-saving:.1%} dearer"
    click.echo(f"{output}: {change} than {config_source}. The front is in {table} and {plot}.")
