"""`bittrue registers`."""

from pathlib import Path

import click

from bittrue.cli._shared import FILE, config_option
from bittrue.system.atomic import atomic_file, refuse_overwriting


@click.command()
@click.argument("top", type=click.Choice(["obp", "obp_system"]), default="obp")
@click.option("-o", "--output", type=FILE, required=True, help="The C header to write.")
@config_option
def command(top: str, output: Path, config_source: str) -> None:
    """Write a top's registers and packet format as a C header. The default is obp."""
    from bittrue.config import load_config
    from bittrue.hardware.export import c_header

    refuse_overwriting(output, config_source)
    text = c_header(load_config(config_source), top)
    with atomic_file(output) as partial:
        partial.write_text(text, encoding="ascii", newline="\n")
