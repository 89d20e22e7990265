"""`bittrue sim`."""

import importlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from bittrue.cli._shared import FILE, json_option, print_table, write_json

_VERDICT = {True: "pass", False: "FAIL"}
_INPUT = click.Path(exists=True, dir_okay=False, path_type=Path)
_FOLDER = click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path)


def _summary(results: Sequence[Any], order: list[str]) -> list[dict[str, Any]]:
    """One row for each block in each simulator."""
    rows: dict[tuple[int, str], dict[str, Any]] = {}
    for job, trial, outcome in results:
        row = rows.setdefault(
            (order.index(job.block.name), job.simulator),
            {"block": job.block.name, "simulator": job.simulator, "trials": []},
        )
        row["trials"].append(
            {"config": job.label, "name": trial.name, "passed": outcome.passed, **vars(outcome)}
        )
    for row in rows.values():
        row |= {key: sum(trial[key] for trial in row["trials"]) for key in ("words", "mismatches")}
        row["passed"] = all(trial["passed"] for trial in row["trials"])
    return [rows[key] for key in sorted(rows)]


@click.command()
@click.argument("blocks", metavar="[BLOCK]...", nargs=-1)
@click.option(
    "--simulator",
    "simulators",
    type=click.Choice(["icarus", "ghdl", "verilator"], case_sensitive=False),
    multiple=True,
    help="May be repeated. Default: icarus and ghdl.",
)
@click.option(
    "--config",
    metavar="FILE|PROFILE",
    help="Default: each block's own plan of profiles and word widths.",
)
@click.option(
    "--full-size", is_flag=True, help="Do not move the slowest blocks to the small profile's sizes."
)
@click.option("--capture", type=_INPUT, help="Run this capture in place of the built-in cases.")
@click.option("--lines", type=click.IntRange(1), help="Only the first so many of the capture.")
@click.option("--case", "cases", multiple=True, metavar="NAME", help="Only this case or trial.")
@click.option("--seed", type=click.IntRange(0), default=0, help="Of the built-in cases.")
@click.option("--junit", type=FILE, help="Also write the result as JUnit XML.")
@json_option
@click.option("--waves", is_flag=True, help="Record waveforms, and keep the build folder.")
@click.option("--jobs", type=click.IntRange(1), help="Simulators at once. Default: one per core.")
@click.option(
    "--timeout",
    type=click.FloatRange(0, min_open=True),
    default=300,
    show_default=True,
    help="Kill a simulator after this many seconds without progress.",
)
@click.option(
    "--build-dir",
    type=click.Path(file_okay=False, path_type=Path),
    help="Where the run makes its build folder. Default: the temporary folder.",
)
@click.option("--hdl", type=_FOLDER, help="Another copy of the hdl folder.")
@click.option(
    "--source",
    "sources",
    type=_INPUT,
    multiple=True,
    help="A file of your own implementation of BLOCK. Repeat it for each file.",
)
@click.option("--top", metavar="NAME", help="Its module or entity. Default: bt_BLOCK.")
@click.pass_context
def command(ctx: click.Context, /, **given: Any) -> None:
    """Check the Verilog and VHDL against the model, bit for bit."""
    from bittrue.errors import InputError
    from bittrue.hardware.block import block_names
    from bittrue.hardware.sources import COSIM, HDL
    from bittrue.system.atomic import refuse_overwriting

    jobs, plan, sessions = (
        importlib.import_module(f"{COSIM}.{name}") for name in ("jobs", "plan", "session")
    )
    if given["lines"] and not given["capture"]:
        raise InputError("--lines shortens a capture; give one with --capture")
    inputs = [path for path in (given["config"], given["capture"], *given["sources"]) if path]
    for output in filter(None, (given["junit"], given["json_path"])):
        refuse_overwriting(output, *inputs)
    options = jobs.Options(
        hdl=given["hdl"] or HDL,
        own_sources=given["sources"],
        own_top=given["top"],
        **{name: given[name] for name in ("capture", "lines", "seed", "waves", "timeout")},
    )
    request = plan.Request(
        given["blocks"],
        given["simulators"],
        given["config"],
        given["cases"],
        options,
        given["full_size"],
    )
    notes: list[str] = []
    planned = plan.plan(request, notes.append)
    session = sessions.Session(request, planned, given["jobs"], given["build_dir"])
    passed = session.run(given["junit"])

    rows = _summary(session.results, block_names())
    write_json(given["json_path"], {"passed": passed, "notes": notes, "results": rows})
    for note in notes:
        click.echo(f"note: {note}")
    if session.kept:
        click.echo(f"{'Waveforms and logs' if options.waves else 'Logs'} are in {session.kept}")
    print_table(
        ["block", "simulator", "words compared", "mismatches", "result"],
        (
            [r["block"], r["simulator"], r["words"], r["mismatches"], _VERDICT[r["passed"]]]
            for r in rows
        ),
    )
    ctx.exit(0 if passed else 1)
