"""`bittrue calibrate`."""

from dataclasses import asdict
from pathlib import Path

import click

from bittrue.cli._shared import FILE, json_option, print_table, write_json
from bittrue.system.atomic import refuse_overwriting


@click.command()
@click.argument("product", type=FILE)
@click.option("-o", "--output", type=FILE, required=True, help="The configuration to write.")
@json_option
def command(product: Path, output: Path, json_path: Path | None) -> None:
    """Make reference functions that undo the electronics.

    They come from the product's calibration averages. The output is the product's configuration
    with them in it, for --config. The table gives plus_y against minus_y.
    """
    from bittrue.ground import calibrate

    if json_path is not None:
        refuse_overwriting(json_path, product, output)
    found = calibrate(product, output)
    swaths = {"left": found.left, "right": found.right}
    print_table(
        ["swath", "gain (dB)", "delay (ps)", "phase (mrad)", "ripple (mrad RMS)"],
        (
            [name, f"{s.gain_db:.3f}", f"{1e12 * s.delay_s:.1f}"]
            + [f"{1e3 * angle:.2f}" for angle in (s.phase_rad, s.ripple_rad)]
            for name, s in swaths.items()
        ),
    )
    write_json(json_path, {name: asdict(swath) for name, swath in swaths.items()})
