"""`bittrue compress`."""

from pathlib import Path

import click

from bittrue.cli._shared import FILE, config_option
from bittrue.system.atomic import refuse_overwriting


@click.command()
@click.argument("capture", type=FILE)
@click.option("-o", "--output", type=FILE, required=True, help="The .npy file to write.")
@config_option
def command(capture: Path, output: Path, config_source: str) -> None:
    """Run bit-true range compression alone on a capture."""
    from bittrue.config import load_config
    from bittrue.importing.compress import compress_capture

    refuse_overwriting(output, config_source)
    shape, saturations = compress_capture(capture, output, load_config(config_source))
    click.echo(f"{output}: complex values of shape {shape}")
    if saturations:
        click.echo(f"warning: {saturations} values saturated", err=True)
