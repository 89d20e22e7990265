"""Inject faults into both HDLs, one at a time, and run the testbenches on each.

Exits with 1 if under 95% are caught, if a survivor is not in survivors.toml, or if that list is
out of date. Results are kept in the build folder, so a second run only does what has changed.
"""

import json
import os
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import click

from bittrue.hardware.block import block_names
from bittrue.hardware.sources import HDL, LANGUAGES
from bittrue.system.atomic import atomic_file
from cosim.jobs import Options
from cosim.plan import Request, plan

from ..command import reporting_errors
from .campaign import Campaign, Finding, complaints, read_listed, shortfalls
from .runs import Runs
from .sample import SHARED, Part, parts, users

_VERDICTS = ("caught", "equivalent", "unit test", "survived", "refused")


def _table(title: str, findings: Sequence[Finding], key: Callable[[Finding], str]) -> None:
    counts: Counter[tuple[str, str]] = Counter((key(one), one.verdict) for one in findings)
    click.echo(f"\n{title:20}" + "".join(f"{verdict:>12}" for verdict in _VERDICTS))
    for row in dict.fromkeys(map(key, findings)):
        click.echo(f"{row:20}" + "".join(f"{counts[row, verdict]:12}" for verdict in _VERDICTS))


def _summarise(findings: Sequence[Finding]) -> None:
    _table("part", findings, lambda finding: finding.part.name)
    _table("kind", findings, lambda finding: finding.mutant.kind)
    _table("language", findings, lambda finding: finding.part.language)
    counts = Counter(finding.verdict for finding in findings)
    caught, compiled = counts["caught"], len(findings) - counts["refused"]
    click.echo()
    for what, total in (
        ("that compile", compiled),
        ("that are not equivalent", compiled - counts["equivalent"]),
    ):
        click.echo(f"caught {caught} of the {total} mutants {what}: {caught / max(total, 1):.1%}")


def _write(path: Path, seed: int, findings: Sequence[Finding]) -> None:
    fields = ("name", "file", "number", "kind", "line", "becomes", "occurrence")
    rows = [
        {name: getattr(mutant, name) for name in fields}
        | {"part": part.name, "verdict": verdict, "detail": detail}
        for part, mutant, verdict, detail in findings
    ]
    with atomic_file(path) as partial:
        report = {"version": 1, "seed": seed, "mutants": rows}
        partial.write_text(json.dumps(report, indent=1), encoding="utf-8")


def _run(campaign: Campaign, chosen: Sequence[Part], workers: int) -> list[Finding]:
    def run(part: Part) -> list[Finding]:
        findings = []
        for finding in campaign.findings(part):
            click.echo(f"{finding.verdict:10} {finding.mutant}")
            findings.append(finding)
        return findings

    with ThreadPoolExecutor(workers) as pool:
        try:
            return [finding for findings in pool.map(run, chosen) for finding in findings]
        finally:
            campaign.runs.stop.set()


@click.command(help=__doc__)
@click.argument("names", metavar="[PART]...", nargs=-1, type=click.Choice([*block_names(), SHARED]))
@click.option("--language", type=click.Choice(LANGUAGES), help="Only this language.")
@click.option("--seed", default=3, help="Draw other mutants.")
@click.option("--jobs", type=click.IntRange(1), help="Simulators at once. Default: one per core.")
@click.option("--build-dir", type=Path, default="build/mutation", show_default=True)
@reporting_errors
def main(
    names: tuple[str, ...], language: str | None, seed: int, jobs: int | None, build_dir: Path
) -> None:
    listed = read_listed()
    build_dir.mkdir(parents=True, exist_ok=True)
    root = Path(tempfile.mkdtemp(prefix="campaign-", dir=build_dir)).resolve()
    # A copy, so that the HDL may be edited while a campaign runs.
    hdl = Path(shutil.copytree(HDL, root / "hdl"))
    options, every = Options(hdl=hdl, timeout=120), parts(hdl, seed)
    chosen = [p for p in every if p.name in (names or [p.name]) and language in (None, p.language)]
    runs = Runs(root, options, build_dir / "results")
    campaign = Campaign(runs, plan(Request(options=options)), users(hdl), listed)
    findings = _run(campaign, chosen, jobs or os.cpu_count() or 1)
    shutil.rmtree(root)
    _summarise(findings)
    _write(build_dir / "mutants.json", seed, findings)
    failures = list(complaints(findings, listed, every))
    if chosen == every:
        failures += shortfalls(findings)
    for failure in failures:
        click.echo(f"FAILED: {failure}")
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
