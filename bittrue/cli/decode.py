"""`bittrue decode`."""

from dataclasses import asdict
from pathlib import Path

import click

from bittrue.cli._shared import FILE, config_option, json_option, print_table, write_json
from bittrue.system.atomic import refuse_overwriting


@click.command()
@click.argument("packets", type=FILE)
@click.option("-o", "--output", type=FILE, required=True, help="The product file to write.")
@config_option
@json_option
def command(packets: Path, output: Path, config_source: str, json_path: Path | None) -> None:
    """Turn the hardware's packets into a product.

    PACKETS is all that the top sent from start to stop, as 32-byte little-endian beats, or as
    any dump that `bittrue compare` reads without options.
    """
    from bittrue.vectors.decoding import decode

    if json_path is not None:
        refuse_overwriting(json_path, packets, output)
    run = decode(packets, output, config_source)
    click.echo(f"{output}: {run.rows} rows from {run.lines} lines, in {run.packets} packets")
    print_table(["block", "saturations"], run.saturation.items())
    if clipped := sum(run.saturation.values()):
        click.echo(f"warning: {clipped} values saturated", err=True)
    write_json(json_path, asdict(run))
