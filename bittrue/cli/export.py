"""`bittrue export`."""

from pathlib import Path

import click

from bittrue.cli._shared import config_option


@click.command()
@click.argument("block", default="obp")
@click.option(
    "-o", "--output", required=True, type=click.Path(path_type=Path), help="The folder to write."
)
@config_option
def command(block: str, output: Path, config_source: str) -> None:
    """Write the HDL of the top, or of one BLOCK, for your own FPGA project."""
    from bittrue.config import load_config
    from bittrue.hardware.block import find_block
    from bittrue.hardware.export import export
    from bittrue.system.atomic import refuse_overwriting

    refuse_overwriting(output / "config.toml", config_source)
    files = export(load_config(config_source), find_block(block), output)
    click.echo(f"Wrote {len(files)} files to {output}")
