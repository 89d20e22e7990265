"""`bittrue vectors`."""

from pathlib import Path
from typing import Any

import click

from bittrue.cli._shared import FILE, config_option, json_option, print_table, write_json
from bittrue.errors import ConfigError, InputError
from bittrue.system.atomic import refuse_overwriting


@click.command()
@click.argument("names", metavar="[BLOCK]...", nargs=-1)
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    help="Each set is written to a folder of its block's name in here.",
)
@click.option(
    "--case", help="impulse, tone, noise (the default), corners, zeros, scene, or a block's own."
)
@click.option("--seed", type=click.IntRange(min=0), help="Of the case. Default: 0.")
@click.option("--capture", type=FILE, help="Take the stimulus from a capture.")
@click.option("--lines", type=click.IntRange(min=1), help="Use only the capture's first lines.")
@click.option(
    "--format",
    "formats",
    type=click.Choice(["hex", "coe", "mif", "bin"], case_sensitive=False),
    multiple=True,
    help="Written beside the hex files. May be repeated.",
)
@click.option(
    "--lane-bits",
    type=click.IntRange(1, 1024),
    help="Extend each field of tdata to whole lanes of so many bits, by its sign or by zeros.",
)
@click.option("--data-only", is_flag=True, help="Leave out the testbenches and the HDL.")
@config_option
@json_option
def command(
    names: tuple[str, ...],
    output: Path,
    case: str | None,
    seed: int | None,
    capture: Path | None,
    lines: int | None,
    formats: tuple[Any, ...],
    lane_bits: int | None,
    data_only: bool,
    config_source: str,
    json_path: Path | None,
) -> None:
    """Write test vectors, with testbenches that replay them. Default: for every block."""
    from bittrue.config import load_config
    from bittrue.hardware.block import block_names, find_block
    from bittrue.vectors.manifest import own_files
    from bittrue.vectors.write import SHORT_AVERAGES, NothingExpected, Recipe, write_set

    if capture is not None and (case is not None or seed is not None):
        raise InputError("--capture takes the place of --case and --seed")
    if capture is None and lines is not None:
        raise InputError(
            "--lines needs --capture; for a longer scene, `bittrue simulate` makes one"
        )
    if json_path is not None:
        refuse_overwriting(json_path, config_source, *filter(None, [capture]))
    config = load_config(config_source)
    source = click.get_current_context().get_parameter_source("config_source")
    if not names and capture is None and source is click.core.ParameterSource.DEFAULT:
        config = config.replace(SHORT_AVERAGES)
        click.echo(
            "These sets have flight's words and lines, but shorter averages along the track.\n"
            "For flight's own (about 1 GB), name a block or give --config flight."
        )
    recipe = Recipe(
        case or Recipe.case, seed or 0, capture, lines, formats, not data_only, lane_bits
    )
    blocks = [find_block(name) for name in dict.fromkeys(names or block_names())]
    if not names:
        blocks = [block for block in blocks if recipe.case in block.cases] or blocks
    for block in blocks:
        own_files(output / block.name)
    results, refusals = [], []
    for block in blocks:
        try:
            manifest = write_set(block, config, output / block.name, recipe)
        except (ConfigError, NothingExpected) as error:
            if names:
                raise
            refusals.append(error)
            stale = "; the set there is an older one" if own_files(output / block.name) else ""
            click.echo(f"warning: {block.name} is left out: {error}{stale}", err=True)
            continue
        results.append(
            {
                "set": str(output / block.name),
                "case": manifest.case,
                "beats_in": sum(stream.beats for stream in manifest.inputs),
                "beats_out": sum(stream.beats for stream in manifest.outputs),
                "bytes": sum(file.bytes for file in manifest.files.values()),
            }
        )
    if not results:
        raise refusals[0]
    columns = [name.replace("_", " ") for name in results[0]]
    print_table(columns, [list(result.values()) for result in results])
    write_json(json_path, results)
