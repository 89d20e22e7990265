"""Measure which lines of the Verilog run and which state bits toggle, in Verilator.

Each block runs on the configuration that has most of its trials, on flight's lines, and on its
rigs. Exits with 1 if a trial fails.
"""

import itertools
import os
import re
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path

import click

from bittrue.errors import ToolError
from bittrue.hardware.block import block_names
from bittrue.hardware.sources import HDL
from cosim.jobs import Builds, Job, Options
from cosim.plan import Request, plan
from cosim.rigs import OwnCases
from cosim.tools import Simulation

from .command import reporting_errors
from .mutation.campaign import counts_far, in_order

_TOGGLE = re.compile(r"(?:\S+\.)?(?P<name>\w+)(?:\[\d+\])*?(?:\[(?P<bit>\d+)\])?:(?P<edge>.->.)")


def _registers(path: Path) -> set[str]:
    """The names that a Verilog file declares as `reg` and assigns with `<=`."""
    code = re.sub(r"//.*", "", path.read_text("utf-8"))
    code = re.sub(r"\[[^\[\]]*\]", "", code)
    declared = re.findall(r"\breg\s+((?:signed\s+)?\w+(?:, \w+)*)", code)
    assigned = re.findall(r"(\w+|\{[^{};]*\})\s+<=", code)
    return set(re.findall(r"\w+", " ".join(declared))) & set(re.findall(r"\w+", " ".join(assigned)))


@dataclass
class Coverage:
    """Verilator's counts, added over all instances. A point is a block or one side of a branch."""

    #: By file, line, column and what the point is, such as `else`.
    hits: Counter[tuple[str, int, str, str]] = field(default_factory=Counter)
    #: Each line of a file, with the points that run it.
    lines: dict[tuple[str, int], set[tuple[str, int, str, str]]] = field(default_factory=dict)
    #: By file, register and bit: the ways in which it has changed.
    edges: dict[tuple[str, str, int], set[str]] = field(default_factory=dict)

    def add(self, text: str, files: Mapping[Path, str]) -> None:
        """Take one coverage.dat. `files` names those that count: no ROM or stand-in does."""
        state = {path: _registers(path) for path in files}
        for described, count in re.findall(r"^C '(.*)' (\d+)$", text, re.M):
            keys = dict(pair.split("\x02") for pair in described.split("\x01")[1:])
            if (file := files.get(Path(keys["f"]))) is None:
                continue
            if toggle := _TOGGLE.fullmatch(keys["o"]):
                if toggle["name"] in state[Path(keys["f"])]:
                    bit = file, toggle["name"], int(toggle["bit"] or 0)
                    self.edges.setdefault(bit, set()).update([toggle["edge"]] * (count != "0"))
                continue
            point = file, int(keys["l"]), keys["n"], keys["o"]
            self.hits[point] += int(count)
            for first, last in re.findall(r"(\d+)(?:-(\d+))?", keys.get("S", "")):
                for line in range(int(first), int(last or first) + 1):
                    self.lines.setdefault((file, line), set()).add(point)

    def _still(self) -> Iterator[str]:
        still = sorted(bit for bit, edges in self.edges.items() if len(edges) < 2)
        for (file, name), bits in itertools.groupby(still, lambda bit: bit[:2]):
            runs = itertools.groupby(enumerate(bit for *_, bit in bits), lambda n: n[1] - n[0])
            spans = ([bit for _, bit in run] for _, run in runs)
            ranges = (f"{s[-1]}:{s[0]}" if len(s) > 1 else str(s[0]) for s in spans)
            yield f"never toggled: {file}: {name}[{', '.join(ranges)}]"

    def report(self) -> Iterable[str]:
        """A line counts only if all its points were reached, and a bit if it rose and fell."""
        if not (self.lines and self.edges):
            raise ToolError("Verilator recorded no coverage")
        for (file, line, _, what), count in sorted(self.hits.items()):
            if not count:
                yield f"never reached: {file}:{line} ({what})"
        yield from self._still()
        bits = [len(edges) == 2 for edges in self.edges.values()]
        lines = [all(self.hits[point] for point in points) for points in self.lines.values()]
        points = [count > 0 for count in self.hits.values()]
        for what, reached in (
            ("lines", lines),
            ("blocks and branches", points),
            ("state bits", bits),
        ):
            yield f"{what}: {sum(reached)} of {len(reached)}, {sum(reached) / len(reached):.1%}"


class _Counting(Builds):
    def _simulation(self, job: Job) -> Simulation:
        return replace(super()._simulation(job), coverage=True)

    def files(self, job: Job) -> dict[Path, str]:
        """The job's own copies of our files. A stand-in has a file's name, but not its header."""
        ours = {path.name: path for path in self.options.hdl.rglob("*.v")}
        return {
            path: original.relative_to(self.options.hdl).as_posix()
            for path in self.design(job).sources
            if (original := ours.get(path.name))
            and path.read_bytes().partition(b"\n")[0] == original.read_bytes().partition(b"\n")[0]
        }


def _jobs(names: tuple[str, ...]) -> list[Job]:
    every = in_order(plan(Request(names, ["verilator"])))
    fullest: dict[str, str] = {}
    for job in every:
        if not isinstance(job.block, OwnCases):
            fullest.setdefault(job.block.name, job.name)
    return [job for job in every if job.name in fullest.values() or counts_far(job)]


@click.command(help=__doc__)
@click.argument("names", metavar="[BLOCK]...", nargs=-1, type=click.Choice(block_names()))
@click.option("--jobs", type=click.IntRange(1), help="Simulators at once. Default: one per core.")
@click.option("--build-dir", type=Path, default="build", show_default=True)
@reporting_errors
def main(names: tuple[str, ...], jobs: int | None, build_dir: Path) -> None:
    build_dir.mkdir(parents=True, exist_ok=True)
    root = Path(tempfile.mkdtemp(prefix="coverage-", dir=build_dir)).resolve()
    hdl = Path(shutil.copytree(HDL, root / "hdl"))
    builds, coverage = _Counting(root, Options(hdl=hdl)), Coverage()
    chosen = _jobs(names)
    with ThreadPoolExecutor(jobs or os.cpu_count()) as pool:
        try:
            done = pool.map(builds.run, chosen)
            for job, outcomes in zip(chosen, done, strict=True):
                for outcome in outcomes:
                    if not outcome.passed:
                        click.echo("\n".join([f"{job.name} FAILED", *outcome.failures]))
                        sys.exit(1)
                click.echo(f"{job.name}: {len(outcomes)} trials passed")
                counts = (builds.folder(job) / "coverage.dat").read_text("utf-8")
                coverage.add(counts, builds.files(job))
        finally:
            builds.stop.set()
    click.echo("\n".join(coverage.report()))
    shutil.rmtree(root)


if __name__ == "__main__":
    main()
