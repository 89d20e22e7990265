"""Run obp_system in Verilator at the radar's own pulse rate, and compare every beat with the model.

The VHDL goes through GHDL's synthesis to Verilog. The radar loses a few pulses and never waits, so
a pass also shows that the clock is fast enough.
"""

import shutil
import sys
from dataclasses import asdict
from pathlib import Path

import click
import numpy as np

from bittrue.cli._shared import config_option, json_option, print_table, progress_bar, write_json
from bittrue.config import Config, load_config
from bittrue.config.schema import PULSES
from bittrue.errors import BittrueError, InputError
from bittrue.hardware import stimulus
from bittrue.hardware.blocks.obp import flown
from bittrue.hardware.blocks.obp_system import BLOCK, least_period
from bittrue.hardware.sources import HDL, LANGUAGES, Language

from ..rigs import build_with
from ..verilator import build_folder
from .build import build
from .play import Result, play


def _period(config: Config, clock_mhz: float) -> int:
    """Whole clocks from one pulse to the next, of either swath."""
    period = int(clock_mhz * 1e6 / (2 * config.radar.prf_hz))
    if period < least_period(config):
        raise InputError(f"--clock-mhz: {period} clocks a pulse are under {least_period(config)}")
    return period


def _run(program: Path, config: Config, lines: int, period: int, seed: int) -> Result:
    rng = np.random.default_rng(seed)
    chunks = flown(config, rng, stimulus.scene(config, rng, lines, pitch_deg=0.02))
    with progress_bar("simulating") as report:
        return play(program, config, chunks, lines, period, lambda done: report(done, lines))


@click.command(help=__doc__)
@click.option("--language", "languages", type=click.Choice(LANGUAGES), multiple=True)
@click.option(
    "--lines",
    type=click.IntRange(min=PULSES),
    help="Of each swath. Default: a Doppler interval and a row's window.",
)
@click.option(
    "--clock-mhz",
    "clocks_mhz",
    type=click.FloatRange(min=0, max=1e4),
    multiple=True,
    default=[72.42],
    show_default=True,
    help="The default is the least that flight needs. Give several to try each.",
)
@click.option(
    "--external-memory",
    is_flag=True,
    help="Put the corner turn in the slowest memory that raises no event.",
)
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True)
@config_option
@json_option
def main(
    languages: tuple[Language, ...],
    lines: int | None,
    clocks_mhz: tuple[float, ...],
    external_memory: bool,
    seed: int,
    config_source: str,
    json_path: Path | None,
) -> None:
    runs = []
    try:
        config = load_config(config_source)
        lines = lines or config.doppler.ocean.lines + config.row_lines
        periods = {mhz: _period(config, mhz) for mhz in clocks_mhz}
        for language in languages or LANGUAGES:
            with build_folder() as folder:
                click.echo(f"compiling the {language}", err=True)
                hdl = shutil.copytree(HDL, Path(folder) / "hdl")
                build_with(hdl, BLOCK.unit, EXTERNAL_MEMORY=int(external_memory))
                program = build(config, language, Path(folder), hdl)
                for mhz, period in periods.items():
                    result = _run(program, config, lines, period, seed)
                    if external_memory and not result.memory_beats:
                        result.failures.append("nothing was read from the external memory")
                    for failure in result.failures:
                        click.echo(f"{language} at {mhz:g} MHz: {failure}")
                    run = {"language": language, "clock_mhz": mhz, "clocks_per_pulse": period}
                    verdict = "FAIL" if result.failures else "pass"
                    runs.append(run | asdict(result) | {"result": verdict})
        write_json(json_path, runs)
    except (BittrueError, OSError) as error:
        click.echo(f"error: {error}", err=True)
        sys.exit(2)
    columns = [name for name in runs[0] if name not in ("packets", "failures")]
    headings = [name.replace("_", " ") for name in columns]
    print_table(headings, [[run[name] for name in columns] for run in runs])
    sys.exit(any(run["failures"] for run in runs))


if __name__ == "__main__":
    main()
