"""`bittrue decode`."""

from dataclasses import asdict
from pathlib import Path

import click

from bittrue.cli._shared import (
    FILE,
    config_option,
    json_option,
    print_marks,
    print_table,
    write_json,
)
from bittrue.system.atomic import refuse_overwriting


@click.command()
@click.argument("packets", type=FILE)
@click.option("-o", "--output", type=FILE, required=True, help="The product file to write.")
@click.option("--run", "number", type=click.IntRange(min=0), help="Which of several, from 0.")
@click.option("--salvage", is_flag=True, help="Pass over damage, and mark the rows that it cost.")
@config_option
@json_option
def command(
    packets: Path,
    output: Path,
    number: int | None,
    salvage: bool,
    config_source: str,
    json_path: Path | None,
) -> None:
    """Turn the hardware's packets into a product.

    PACKETS is what `obp` or `obp_system` sent, as raw little-endian beats, or as any dump that
    `bittrue compare` reads without options.
    """
    from bittrue.vectors.decoding import decode

    if json_path is not None:
        refuse_overwriting(json_path, packets, output)
    run = decode(packets, output, config_source, run=number, salvage=salvage)
    click.echo(f"{output}: {run.rows} rows from {run.lines} lines, in {run.packets} packets")
    if run.version > 1:
        click.echo(f"filled {run.filled_echoes} echoes")
    if run.version > 1 or run.damage:
        print_marks(run.marked_rows, run.marks)
    if run.ended:
        print_table(["block", "saturations"], run.saturation.items())
    else:
        click.echo("warning: the run has no end packet, so its saturations are unknown", err=True)
    if run.damage or run.damaged_bytes:
        lost = f"lost {run.lost_packets} packets, and passed over {run.damaged_bytes} bytes"
        click.echo(f"warning: {lost}" + f"; first, {run.damage}" * bool(run.damage), err=True)
    for upset in run.upsets:
        click.echo(f"warning: the core reported a fault of its {upset}", err=True)
    if clipped := sum(run.saturation.values()):
        click.echo(f"warning: {clipped} values saturated", err=True)
    write_json(json_path, asdict(run))
