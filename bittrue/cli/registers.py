"""`bittrue registers`."""

from pathlib import Path

import click

from bittrue.cli._shared import FILE, config_option
from bittrue.system.atomic import atomic_file, refuse_overwriting


@click.command()
@click.option("-o", "--output", type=FILE, required=True, help="The C header to write.")
@config_option
def command(output: Path, config_source: str) -> None:
    """Write the top's registers and packet format as a C header."""
    from bittrue.config import load_config
    from bittrue.hardware.top.header import c_header

    refuse_overwriting(output, config_source)
    text = c_header(load_config(config_source))
    with atomic_file(output) as partial:
        partial.write_text(text, encoding="ascii", newline="\n")
