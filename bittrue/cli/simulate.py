"""`bittrue simulate`."""

from pathlib import Path
from typing import Any

import click

from bittrue.cli._settings import antenna_options, given, parse_settings
from bittrue.cli._shared import FILE, config_option, progress_bar
from bittrue.system.atomic import refuse_overwriting


def _list_keys(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        from bittrue.scenes import Scene

        for name, field in Scene.model_fields.items():
            default = "" if field.default is None else field.default
            click.echo(f"{name:24}{default!s:8}{field.description}")
        context.exit()


@click.command()
@click.option("-o", "--output", type=FILE, required=True, help="The capture file to write.")
@click.option(
    "--scene",
    "kind",
    type=click.Choice(["flat", "waves", "point"]),
    default="flat",
    show_default=True,
)
@click.option(
    "--lines",
    type=click.IntRange(min=1),
    help="Per swath. Default: enough for 9 rows of the product, 1944 on flight.",
)
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True)
@click.option("--level", "level_dbfs", type=float, help="RMS of I or Q, dBFS. Default: -15.")
@click.option("--noise/--no-noise", default=None, help="Default: only with waves or --snr.")
@click.option("--snr", "snr_db", type=float, help="At the elevation beam's peak, dB.")
@click.option("--height", "height_m", type=float, help="Of the sea or the point, m. Default: 0.")
@click.option("--swh", "swh_m", type=float, help="Significant wave height, m. Default: 2.8.")
@click.option("--drop", type=float, help="The share of pulses to lose at random, such as 0.001.")
@click.option("--drop-lines", metavar="FIRST:END,...", help="Lines to lose whole.")
@click.option("--drop-words", metavar="FIRST:END,...", help="Blocks whose word is lost.")
@antenna_options
@click.option("--orbit", type=FILE, help="Rows of seconds, [longitude, latitude,] altitude in m.")
@click.option("--surface", type=FILE, help="Rows of seconds, height[, land]; or a grid.")
@click.option("--start", "start_s", type=float, help="Time of line 0 in those files, s.")
@click.option("--set", "settings", multiple=True, metavar="KEY=VALUE", help="Any key of --keys.")
@click.option(
    "--keys",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_list_keys,
    help="List every key of a scene, and exit.",
)
@click.option("--threads", type=click.IntRange(min=1), help="Default: the cores, up to 8.")
@config_option
def command(
    output: Path,
    lines: int | None,
    seed: int,
    settings: tuple[str, ...],
    threads: int | None,
    config_source: str,
    **keys: Any,
) -> None:
    """Make a capture of simulated echoes."""
    from bittrue.config.load import PROFILES, load_config
    from bittrue.config.schema import PULSES
    from bittrue.scenes import Scene, simulate

    config = load_config(config_source)
    if config_source not in PROFILES:
        refuse_overwriting(output, config_source)
    scene = Scene(**(given(keys) | parse_settings(settings)))
    if lines is None:
        lines = config.row_lines + 8 * config.multilook.posting_blocks * PULSES
    with progress_bar("simulating") as report:
        summary = simulate(output, config, scene, lines, seed, threads=threads, progress=report)
    clipped = summary.clipped / (lines * 8 * config.radar.samples)
    click.echo(
        f"{output}: {lines} lines at {summary.level_dbfs:.1f} dBFS; "
        f"the ADC clipped {summary.clipped} values ({clipped:.3%})"
    )
    if scene.lossy:
        click.echo(f"dropped {summary.dropped_pulses} pulses and {summary.dropped_words} words")
