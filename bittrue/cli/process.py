"""`bittrue process`."""

from dataclasses import asdict
from pathlib import Path
from typing import Literal

import click

from bittrue.cli._shared import (
    FILE,
    config_option,
    json_option,
    print_marks,
    print_table,
    progress_bar,
    write_json,
)
from bittrue.system.atomic import refuse_overwriting


@click.command()
@click.argument("capture", type=FILE)
@click.option("-o", "--output", type=FILE, required=True, help="The product file to write.")
@click.option(
    "--model", type=click.Choice(["bittrue", "golden"]), default="bittrue", show_default=True
)
@click.option("--threads", type=click.IntRange(min=1), help="Default: the cores, up to 8.")
@config_option
@json_option
def command(
    capture: Path,
    output: Path,
    model: Literal["bittrue", "golden"],
    threads: int | None,
    config_source: str,
    json_path: Path | None,
) -> None:
    """Run the OBP on a capture."""
    from bittrue.processing import process

    if json_path is not None:
        refuse_overwriting(json_path, capture, output)
    with progress_bar("processing") as report:
        summary = process(
            capture, output, config_source, model=model, threads=threads, progress=report
        )
    click.echo(f"{output}: {summary.rows} rows from {summary.lines} lines")
    if losses := summary.losses:
        click.echo(
            f"filled {losses['filled_echoes']} echoes and {losses['filled_calibration']} "
            f"calibration pulses; {losses['stale_words']} blocks had no word"
        )
        print_marks(summary.marked_rows, summary.marks)
    if summary.saturation:
        print_table(["stage", "saturations"], summary.saturation.items())
    if clipped := sum(summary.saturation.values()):
        click.echo(f"warning: {clipped} values saturated", err=True)
    write_json(json_path, asdict(summary) | {"model": model})
