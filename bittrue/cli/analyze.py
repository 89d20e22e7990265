"""`bittrue analyze`."""

from pathlib import Path

import click

from bittrue.cli._analysis import (
    check_outputs,
    envelope_of,
    envelope_option,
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

_SOURCES_SHOWN = 5


@click.command()
@click.argument("capture", type=FILE, required=False)
@click.option("-o", "--output", type=FILE, help="The HTML report to write.")
@click.option("--budget", type=float, metavar="MM", help="Exit with 1 above this RMS height error.")
@click.option("--mean-budget", type=float, metavar="MM", help="The same for either swath's mean.")
@click.option("--quick", is_flag=True, help="Only the stages and the end-to-end error.")
@click.option(
    "--lines",
    type=click.IntRange(min=1),
    help="The most to take from a capture, or the scene's length. Default: all, or 648.",
)
@click.option("--seed", type=click.IntRange(min=0), help="Of the scene. Default: 0.")
@envelope_option
@scene_option
@threads_option
@config_option
@json_option
def command(
    capture: Path | None,
    output: Path | None,
    budget: float | None,
    mean_budget: float | None,
    quick: bool,
    lines: int | None,
    seed: int | None,
    envelope_source: str | None,
    settings: tuple[str, ...],
    threads: int | None,
    config_source: str,
    json_path: Path | None,
) -> None:
    """Measure quantization error, on a capture, a simulated sea or an envelope."""
    from bittrue.analysis import DEFAULT_SCENE, analyze
    from bittrue.analysis.study import tables

    if capture is not None and (settings or seed is not None):
        raise InputError("--set and --seed describe a scene, and cannot be used with a capture")
    if envelope_source is None:
        scene, envelope = scene_of(settings), None
        files = scene.files
    else:
        scene, (envelope, files) = DEFAULT_SCENE, envelope_of(envelope_source, settings)
    check_outputs([output, json_path], [capture, *files], config_source)
    with progress_bar("analysing") as report:
        analysis = analyze(
            capture or scene,
            config_source,
            lines=lines,
            seed=seed or 0,
            budget_mm=budget,
            mean_budget_mm=mean_budget,
            envelope=envelope,
            sources=not quick,
            threads=threads,
            progress=report,
        )
    if analysis.envelope is not None:
        for table in tables.corner_table, tables.range_table:
            print_table(*table(analysis.envelope))
            click.echo()
    print_table(*tables.stage_table(analysis))
    if analysis.attribution is not None:
        columns, (*sources, adc) = tables.source_table(analysis.attribution)
        click.echo()
        print_table(columns, [*sources[:_SOURCES_SHOWN], adc])
    click.echo("\n".join(["", *analysis.conclusions]))
    if output is not None:
        analysis.write_report(output)
    write_json(json_path, analysis.to_dict())
    if analysis.failures:
        raise SystemExit(1)
