"""`bittrue optimize`."""

from pathlib import Path

import click

from bittrue.cli._analysis import (
    check_outputs,
    envelope_of,
    envelope_option,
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
from bittrue.errors import InputError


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
    help="Nothing may saturate this far above the highest level.",
)
@click.option(
    "--scene",
    "kinds",
    type=click.Choice(["flat", "waves"]),
    multiple=True,
    help="Search on this sea at one level, in place of an envelope.",
)
@envelope_option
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
    envelope_source: str | None,
    settings: tuple[str, ...],
    lines: int | None,
    seed: int,
    threads: int | None,
    config_source: str,
    json_path: Path | None,
) -> None:
    """Find the cheapest word widths that meet a height-error budget over an envelope."""
    from bittrue.analysis import optimize
    from bittrue.analysis.optimizing import tables

    if kinds and envelope_source is not None:
        raise InputError("--scene takes the place of an envelope: give one or the other")
    envelope, scenes = None, [scene_of(settings).replace({"kind": kind}) for kind in kinds]
    if scenes:
        files = scenes[0].files
    else:
        envelope, files = envelope_of(envelope_source, settings)
    table, plot = (output.parent / f"{output.stem}-front.{suffix}" for suffix in ("csv", "png"))
    check_outputs([output, table, plot, json_path], files, config_source)
    with progress_bar("searching") as report:
        result = optimize(
            budget,
            config_source,
            mean_budget_mm=mean_budget,
            headroom_db=headroom,
            envelope=envelope,
            scenes=scenes or None,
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
            "passed at every corner and on the unseen scenes"
            if result.best
            else "met the budget with no saturation"
        )
        click.echo(f"No configuration {cause}, so {output} was not written.")
        raise SystemExit(1)
    result.write_config(output)
    saving = result.saving or 0
    change = f"{saving:.1%} cheaper" if saving >= 0 else f"{-saving:.1%} dearer"
    click.echo(f"{output}: {change} than {config_source}. The front is in {table} and {plot}.")
    click.echo(f"It holds over {envelope}." if envelope else "It holds for these scenes alone.")
