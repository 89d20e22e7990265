"""`bittrue ground`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from bittrue.cli._settings import antenna_options, given, parse_settings
from bittrue.cli._shared import FILE, json_option, print_table, progress_bar, write_json
from bittrue.system.atomic import refuse_overwriting


@click.command()
@click.argument("product", type=FILE)
@click.option("-o", "--output", type=FILE, required=True, help="The heights file to write.")
@antenna_options
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    help="A beamwidth, the boresight or a rate of drift, as in `simulate --keys`.",
)
@click.option("--fit-attitude", is_flag=True, help="Find the pitch and yaw along the track.")
@click.option(
    "--calibration/--no-calibration",
    default=True,
    help="Remove what the calibration averages show, or take the electronics as ideal.",
)
@click.option(
    "--average", type=float, metavar="METRES", help="Average over boxes: 1000 gives 1 km pixels."
)
@click.option("--plot", type=FILE, help="Also draw a map: .png, .jpg, .pdf or .svg.")
@json_option
def command(
    product: Path,
    output: Path,
    settings: tuple[str, ...],
    fit_attitude: bool,
    calibration: bool,
    average: float | None,
    plot: Path | None,
    json_path: Path | None,
    **keys: Any,
) -> None:
    """Turn a product into sea surface heights.

    The antenna is taken as level, with the simulator's default patterns, unless options say
    otherwise.
    """
    from bittrue.ground import ground
    from bittrue.scenes import Antenna

    antenna = Antenna(**(given(keys) | parse_settings(settings)))
    taken = [product, *antenna.files]
    for path in filter(None, (output, plot, json_path)):
        refuse_overwriting(path, *taken)
        taken.append(path)
    if plot is not None:
        from bittrue.ground.plot import picture_format, plot_map

        picture_format(plot)
    with progress_bar("heights") as report:
        summary = ground(
            product,
            output,
            antenna,
            average_m=average,
            fit_attitude=fit_attitude,
            calibration=calibration,
            progress=report,
        )
    click.echo(f"{output}: {summary.rows} rows")
    print_table(
        ["swath", "pixels", "flagged", "mean height (m)", "uncertainty of a pixel (m)"],
        (
            [name, swath.pixels, swath.flagged]
            + ["-" if v is None else f"{v:.4f}" for v in (swath.mean_height_m, swath.uncertainty_m)]
            for name, swath in (("left", summary.left), ("right", summary.right))
        ),
    )
    if plot is not None:
        plot_map(output, plot)
    write_json(json_path, asdict(summary))
