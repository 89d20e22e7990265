"""`bittrue synth`."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bittrue.cli._shared import FILE, config_option, json_option, print_table, write_json

if TYPE_CHECKING:
    from bittrue.synthesis.survey import Row

_COLUMNS = (
    *("block", "LUTs", "as memory", "flip-flops", "DSP48E1", "(model)", "RAMB36", "(model)"),
    *("ECP5 MHz", "result"),
)


def _cells(row: "Row", ram_bits: int) -> list[object]:
    counts, cost = row.netlist.resources, row.cost_model
    clock = f"{row.mhz:.1f}{'*' if row.placed_bins else ''}" if row.mhz else "-"
    return [
        *(row.block, counts.luts, row.netlist.memory_luts, counts.flip_flops),
        *(counts.dsp, cost.dsp if cost else "-"),
        *(f"{counts.block_ram:g}", f"{cost.ram_bits / ram_bits:.1f}" if cost else "-"),
        *(clock, "FAIL" if row.failures else "pass"),
    ]


def _notes(row: "Row", placed: bool, ram_bits: int) -> Iterator[str]:
    if row.sqnr_db is not None:
        yield f"{row.sqnr_db:.1f} dB SQNR on noise at -15 dBFS"
    elif placed and (row.placed_bins or not row.mhz):
        instead = f"; * is with lines of {row.placed_bins} bins" if row.mhz else ""
        instead += f" and an FFT of {row.placed_fft_size}" if row.placed_fft_size else ""
        yield f"too large for the ECP5{instead}"
    for placer, rates in row.placements.items():
        yield f"placed by {placer}: " + ", ".join(f"{n} {mhz:.1f} MHz" for n, mhz in rates.items())
    if (counts := row.second_widths) and (cost := row.second_cost_model):
        yield (
            f"on the second widths: {counts.dsp} DSP48E1 (model {cost.dsp}), "
            f"{counts.block_ram:g} RAMB36 (model {cost.ram_bits / ram_bits:.1f})"
        )


@click.command()
@click.argument("blocks", metavar="[BLOCK]...", nargs=-1)
@config_option
@click.option(
    "--timing",
    type=click.Choice(["none", "placed", "routed"]),
    default="placed",
    show_default=True,
    help="How far to take each block for its clock rate. Each step takes much longer.",
)
@click.option("--ceilings", type=FILE, help="Fail above these counts. Default: flight's own.")
@click.option("--record", is_flag=True, help="First set the ceilings from today's counts.")
@json_option
@click.option("--jobs", type=click.IntRange(1), help="Tools at once. Default: one per core.")
@click.option(
    "--timeout",
    type=click.FloatRange(0, min_open=True),
    default=3600,
    show_default=True,
    help="Kill a tool after this many seconds.",
)
@click.option(
    "--build-dir",
    type=click.Path(file_okay=False, path_type=Path),
    help="Keeps logs and results, so that no run is repeated. Default: your cache folder.",
)
@click.option(
    "--hdl",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Another copy of the hdl folder.",
)
@click.pass_context
def command(ctx: click.Context, /, **given: Any) -> None:
    """Estimate FPGA resources and clock rate with open tools."""
    import platformdirs

    from bittrue.config import load_config
    from bittrue.errors import InputError
    from bittrue.hardware.block import block_names
    from bittrue.hardware.sources import HDL
    from bittrue.synthesis import ceilings, ecp5, targets
    from bittrue.synthesis.survey import Survey, hold_to_ceilings
    from bittrue.synthesis.tools import Runner
    from bittrue.system.atomic import refuse_overwriting

    config, path = load_config(given["config_source"]), given["ceilings"]
    if given["record"] and not path:
        raise InputError("--record writes a file of ceilings; name it with --ceilings")
    folder = given["build_dir"] or platformdirs.user_cache_path("bittrue") / "synth"
    runner = Runner(folder, given["timeout"], lambda text: click.echo(text, err=True))
    timing = given["timing"]
    survey = Survey(config, runner, given["hdl"] or HDL, timing != "none", timing == "routed")
    names = survey.names(given["blocks"] or block_names())
    path = path or (ceilings.FLIGHT if survey.flight else None)
    if given["json_path"]:
        refuse_overwriting(given["json_path"], given["config_source"], path or ceilings.FLIGHT)
    limits = ceilings.read_ceilings(path) if path and (path.exists() or not given["record"]) else {}

    rows = survey.run(names, given["jobs"])
    if path and given["record"]:
        limits |= {row.block: ceilings.with_margin(row.netlist.resources) for row in rows}
        ceilings.write_ceilings(path, limits)
    if path:
        hold_to_ceilings(rows, limits)

    passed, needed = not any(row.failures for row in rows), targets.real_time_mhz(config)
    results = [asdict(row) for row in rows]
    summary = {"passed": passed, "timing": timing, "real_time_mhz": needed}
    write_json(given["json_path"], summary | {"results": results})
    print_table(_COLUMNS, (_cells(row, targets.RAMB36_BITS) for row in rows))
    click.echo(f"Open-tool estimates: counts for Xilinx 7-series, clock rates for {ecp5.PART}.")
    if survey.place:
        click.echo(
            "A rate is the lower of two placers'. A top's is of the logic between its blocks."
        )
    click.echo(f"Real time needs {needed:.1f} MHz. Logs are in {folder}")
    for row in rows:
        for note in _notes(row, survey.place, targets.RAMB36_BITS):
            click.echo(f"{row.block}: {note}")
        for failure in row.failures:
            click.echo(f"FAIL {row.block}: {failure}")
    ctx.exit(0 if passed else 1)
