"""`bittrue sim`."""

import importlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from bittrue.cli._shared import FILE, json_option, print_table, write_json
from bittrue.errors import InputError

_VERDICT = {True: "pass", False: "FAIL", None: "skipped"}
_INPUT = click.Path(exists=True, dir_okay=False, path_type=Path)
_FOLDER = click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path)


def _trials(result: Any) -> Iterator[dict[str, Any]]:
    for number, trial in enumerate(result.job.trials):
        entry = {"config": result.job.label, "name": trial.name, "skipped": result.skipped}
        if result.skipped:
            yield entry | {"passed": None, "words": 0, "mismatches": 0}
        else:
            outcome = result.outcomes[number]
            yield entry | {"passed": outcome.passed, **vars(outcome)}


def _summary(results: Sequence[Any], order: list[str]) -> list[dict[str, Any]]:
    """One row for each block in each simulator. It has no verdict if all its jobs were skipped."""
    groups: dict[tuple[int, str], list[Any]] = {}
    for result in results:
        key = order.index(result.job.block.name), result.job.simulator
        groups.setdefault(key, []).append(result)
    rows = []
    for (block, simulator), group in sorted(groups.items()):
        trials = [trial for result in group for trial in _trials(result)]
        verdicts = [trial["passed"] for trial in trials if not trial["skipped"]]
        rows.append(
            {
                "block": order[block],
                "simulator": simulator,
                "version": group[0].version,
                "unit": group[0].unit,
                "files": list(dict.fromkeys(file for result in group for file in result.files)),
                "unchecked": list(dict.fromkeys(t for result in group for t in result.unchecked)),
                "trials": trials,
                **{key: sum(t[key] for t in trials) for key in ("words", "mismatches", "skipped")},
                "passed": all(verdicts) if verdicts else None,
            }
        )
    return rows


def _print_tested(rows: Sequence[dict[str, Any]]) -> None:
    """Each simulator with its version, and the units and files that it ran."""
    for simulator in dict.fromkeys(row["simulator"] for row in rows):
        ran = [row for row in rows if row["simulator"] == simulator and row["passed"] is not None]
        if ran:
            units = ", ".join(row["unit"] for row in ran)
            click.echo(f"tested {units} in {ran[0]['version']}, from:")
        files = sorted({Path(file) for row in ran for file in row["files"]})
        for folder in dict.fromkeys(file.parent for file in files):
            names = ", ".join(file.name for file in files if file.parent == folder)
            click.echo(f"  {click.format_filename(folder)}: {click.format_filename(names)}")
    for text in dict.fromkeys(text for row in rows for text in row["unchecked"]):
        click.echo(f"unchecked: {text}")


def _verdict(row: dict[str, Any]) -> str:
    partly = row["skipped"] and row["passed"] is not None
    return _VERDICT[row["passed"]] + (f", {row['skipped']} trials skipped" if partly else "")


def _only(jobs: list[Any], names: Sequence[str]) -> list[Any]:
    known = [job.name for job in jobs]
    for name in names:
        if name not in known:
            raise InputError(f"--only: there is no job {name!r}; the jobs are {', '.join(known)}")
    return [job for job in jobs if job.name in (names or known)]


@click.command()
@click.argument("blocks", metavar="[BLOCK]...", nargs=-1)
@click.option(
    "--simulator",
    "simulators",
    metavar="NAME",
    multiple=True,
    help="icarus, ghdl or verilator; may be repeated. Default: the first two. Also questa, "
    "modelsim, xcelium, ius, vcs, riviera, activehdl and nvc, which bittrue has never been run on.",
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
@click.option(
    "--only", multiple=True, metavar="JOB", help="Only this job, such as fft-ghdl-flight."
)
@click.option("--shard", metavar="K/N", help="Only the Kth of N even shares of the jobs.")
@click.option(
    "--history",
    type=click.Path(file_okay=False, path_type=Path),
    help="A folder that remembers which jobs have passed.",
)
@click.option(
    "--changed", is_flag=True, help="Skip the jobs that --history has seen pass as they are."
)
@click.option("--hdl", type=_FOLDER, help="Another copy of the hdl folder.")
@click.option(
    "--source",
    "sources",
    type=_INPUT,
    multiple=True,
    help="A file of your own implementation of BLOCK. Repeat it for each file.",
)
@click.option("--top", metavar="NAME", help="Its module or entity. Default: the only top unit.")
@click.option(
    "--port",
    "ports",
    multiple=True,
    metavar="OURS=THEIRS",
    help="Its name for a port, or for a prefix such as s_axis. May be repeated.",
)
@click.option("--port-file", type=_INPUT, help="A file with OURS=THEIRS on each line.")
@click.option("--tie", "ties", multiple=True, metavar="NAME=VALUE", help="Hold a further input.")
@click.option("--reset-active-low", is_flag=True, help="It is reset by a low level.")
@click.option(
    "--lane-bits",
    type=click.IntRange(1),
    metavar="N",
    help="Each field of its tdata is sign- or zero-extended to whole lanes of N bits.",
)
@click.option("--no-backpressure", is_flag=True, help="Never stall it. It needs no tready.")
@click.option(
    "--line-clocks",
    type=click.IntRange(1, 10**9),
    metavar="N",
    help="Start its input's lines at least N clocks apart.",
)
@click.pass_context
def command(ctx: click.Context, /, **given: Any) -> None:
    """Check the Verilog and VHDL against the model, bit for bit."""
    from bittrue.hardware.block import block_names
    from bittrue.hardware.ports import MOST_LANE_BITS
    from bittrue.hardware.sources import COSIM, HDL
    from bittrue.system.atomic import refuse_overwriting

    jobs, plan, schedule, sessions, simulators, wiring = (
        importlib.import_module(f"{COSIM}.{name}")
        for name in ("jobs", "plan", "schedule", "session", "simulators", "wiring")
    )
    if given["lines"] and not given["capture"]:
        raise InputError("--lines shortens a capture; give one with --capture")
    if given["changed"] and not given["history"]:
        raise InputError("--changed needs to know what has passed; give a folder with --history")
    if (given["lane_bits"] or 0) > MOST_LANE_BITS:
        raise InputError(f"--lane-bits: a lane has at most {MOST_LANE_BITS} bits")
    named = given["config"], given["capture"], given["port_file"], *given["sources"]
    inputs = [path for path in named if path]
    for output in filter(None, (given["junit"], given["json_path"])):
        refuse_overwriting(output, *inputs)
    options = jobs.Options(
        hdl=given["hdl"] or HDL,
        own_sources=given["sources"],
        own_top=given["top"],
        wiring=wiring.Wiring(
            wiring.read_names(given["ports"], given["port_file"]),
            wiring.read_ties(given["ties"]),
            *(
                given[n]
                for n in ("reset_active_low", "lane_bits", "no_backpressure", "line_clocks")
            ),
        ),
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
    planned = _only(plan.plan(request, notes.append), given["only"])
    if given["shard"] is not None:
        whole, planned = planned, schedule.shard(planned, given["shard"])
        notes.append(f"shard {given['shard']} is {len(planned)} of the plan's {len(whole)} jobs")
    for name in sorted({simulators.product(j.simulator) for j in planned} - {*simulators.TESTED}):
        notes.append(f"bittrue's own tests have never been run on {name}")
    session = sessions.Session(
        request, planned, *(given[n] for n in ("jobs", "build_dir", "history", "changed"))
    )
    passed = session.run(given["junit"])

    results = [session.results[job.name] for job in session.jobs]
    if skipped := sum(result.skipped for result in results):
        notes.append(f"{skipped} of {len(results)} jobs were skipped: unchanged since they passed")
    rows = _summary(results, block_names())
    times = [{"name": r.job.name, "seconds": r.seconds, "skipped": r.skipped} for r in results]
    write_json(
        given["json_path"], {"passed": passed, "notes": notes, "results": rows, "jobs": times}
    )
    _print_tested(rows)
    for note in notes:
        click.echo(f"note: {note}")
    if session.kept:
        click.echo(f"{'Waveforms and logs' if options.waves else 'Logs'} are in {session.kept}")
    print_table(
        ["block", "simulator", "words compared", "mismatches", "result"],
        ([r["block"], r["simulator"], r["words"], r["mismatches"], _verdict(r)] for r in rows),
    )
    ctx.exit(0 if passed else 1)
