"""Run the beamformer behind `bt_corner_turn_axi` in Verilator, on `flight`, in real time.

It compares every beam with the model, checks `slow` on both sides of the stated latency, and finds
the latency and the bandwidth at which real time ends.
"""

import bisect
import shutil
import subprocess
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from numpy.typing import NDArray

from bittrue.cli._shared import json_option, print_table, write_json
from bittrue.config import Config, load_config
from bittrue.config.schema import PULSES
from bittrue.errors import BittrueError, ToolError
from bittrue.hardware import stimulus
from bittrue.hardware.blocks.beamformer import BLOCK, signal_blocks
from bittrue.hardware.external_memory import layout
from bittrue.hardware.ports import Columns, Stream
from bittrue.hardware.sources import HDL, LANGUAGES, Language

from ..external import BASE_ADDRESS, use_external_memory
from ..verilator import build_folder
from .build import build

_HARNESS = Path(__file__).with_name("memory_harness.cpp")
#: The memory holds two blocks, so each of its halves is used again.
BLOCKS = 4
UNLIMITED = 200  #: beats in 100 clocks


class Run(NamedTuple):
    latency: int
    rate: int  #: beats in 100 clocks, for writes and reads together
    held: int  #: clocks in which a sample was not taken
    lag: int  #: the most clocks from a block's last sample to its last beam
    slow: int
    error: int
    beats_written: int
    beats_read: int
    beams: int
    mismatches: int


def _beats(stream: Stream, blocks: list[Columns]) -> NDArray[np.uint8]:
    data, last = (np.concatenate(parts) for parts in zip(*map(stream.pack, blocks), strict=True))
    padded = np.pad(data, [(0, 0), (0, 16 - data.shape[1])])
    return np.column_stack([padded, last.astype(np.uint8)])


class Bench:
    """The compiled design, and noise for it with any Doppler."""

    def __init__(self, config: Config, language: Language, folder: Path, optimise: str = "-O2"):
        hdl = Path(shutil.copytree(HDL, folder / "hdl"))
        use_external_memory(hdl, config)
        self.config, self.folder = config, folder
        self.period = config.range_compression.fft_size  # the shortest that the top allows
        self._program = build(config, language, folder, hdl, optimise, BLOCK.name, _HARNESS)
        ports = BLOCK.ports(config)
        upload, *blocks = signal_blocks(config, np.random.default_rng(0), stimulus.noise, BLOCKS)
        (table,), (output,) = ports.tables, ports.outputs
        words = Stream("table", table.fields, "")
        _beats(words, [upload.tables[table.name]]).tofile(folder / "table.bin")
        for name, stream in zip(("lines", "doppler"), ports.inputs, strict=True):
            _beats(stream, [b.inputs[stream.name] for b in blocks]).tofile(folder / f"{name}.bin")
        self._expected = _beats(output, [block.expected[output.name] for block in blocks])

    def run(
        self, latency: int = 0, rate: int = UNLIMITED, read_group: int = 0, first_doppler: int = 0
    ) -> Run:
        """The memory's settings are those of axi_memory.h. No Doppler comes before that clock."""
        memory = BASE_ADDRESS, layout(self.config).bytes, latency, rate, read_group
        numbers = self.period, *memory, first_doppler
        command = [str(word) for word in (self._program, *numbers)]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
        if done.returncode:
            raise ToolError(f"the harness exited with {done.returncode}: {done.stderr.strip()}")
        expected = self._expected
        actual = np.fromfile(self.folder / "beams.bin", np.uint8).reshape(-1, expected.shape[1])
        right = int((actual == expected[: len(actual)]).all(axis=1).sum())
        counts = *map(int, done.stdout.split()), len(expected), len(expected) - right
        return Run(latency, rate, *counts)

    def in_time(self, run: Run) -> bool:
        """No sample waits, and no backlog grows: a block leaves before the next is in."""
        return not run.held and run.lag < 2 * PULSES * self.period

    def complaints(self, run: Run) -> Iterator[str]:
        if run.mismatches or run.error:
            yield f"{run.mismatches} beams are wrong or missing, and error is {run.error}"
        if run.rate == UNLIMITED and run.slow != (run.latency > layout(self.config).latency):
            yield f"slow is {run.slow}"
        if not run.slow and not self.in_time(run):
            yield "real time was missed, and slow stayed low"


def measure(bench: Bench) -> tuple[dict[str, Run], list[str]]:
    """The runs that are worth showing, and what is wrong with any run that was made."""
    stated = layout(bench.config).latency
    failures: list[str] = []

    @cache
    def run(latency: int = 0, rate: int = UNLIMITED, read_group: int = 0) -> Run:
        made = bench.run(latency, rate, read_group)
        failures.extend(f"latency {latency}, rate {rate}: {c}" for c in bench.complaints(made))
        return made

    shown = {
        "no latency": run(),
        "the stated latency": run(stated),
        # The slowest reads that leave `slow` low.
        "the same, a tile at a time": run(stated, read_group=PULSES),
        "one clock more": run(stated + 1),
        "twice the stated latency": run(2 * stated),
    }
    if bench.in_time(run(2 * stated)):
        failures.append("twice the stated latency was in time, so `slow` is raised too soon")
    late = bisect.bisect(range(2 * stated), 0, stated, key=lambda n: not bench.in_time(run(n)))
    rate = bisect.bisect(range(UNLIMITED), 0, 50, key=lambda n: not run(rate=n).slow)
    shown["the most latency in time"], shown["the least too late"] = run(late - 1), run(late)
    shown["the least rate without slow"] = run(rate=rate)
    return shown, failures


@click.command(help=__doc__)
@click.option("--language", "languages", type=click.Choice(LANGUAGES), multiple=True)
@json_option
def main(languages: tuple[Language, ...], json_path: Path | None) -> None:
    rows, failures = [], []
    try:
        for language in languages or LANGUAGES:
            with build_folder() as folder:
                click.echo(f"compiling the {language}", err=True)
                shown, found = measure(Bench(load_config("flight"), language, Path(folder)))
            rows += [{"language": language, "memory": n} | r._asdict() for n, r in shown.items()]
            failures += [f"{language}: {failure}" for failure in found]
        write_json(json_path, {"runs": rows, "failures": failures})
    except (BittrueError, OSError) as error:
        click.echo(f"error: {error}", err=True)
        sys.exit(2)
    print_table([name.replace("_", " ") for name in rows[0]], [list(r.values()) for r in rows])
    click.echo("\n".join(failures or ["pass"]))
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
