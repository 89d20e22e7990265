"""Run every benchmark and print one table. Exit with 1 if a target is missed."""

import sys
import tempfile
from pathlib import Path

from benchmarks import chain, command, fft
from benchmarks.inputs import sea, write_captures
from bittrue.cli._shared import print_table
from bittrue.config import load_config

config = load_config("flight")
with tempfile.TemporaryDirectory() as name:
    folder, chunk = Path(name), sea(config)
    write_captures(folder, chunk)
    figures = [
        *chain.measure(config, chunk, folder),
        *fft.measure(config),
        *command.measure(folder),
    ]
verdicts = {None: "", True: "met", False: "MISSED"}
print_table(["measure", "value", "target", ""], [(*f[:3], verdicts[f.met]) for f in figures])
sys.exit(any(figure.met is False for figure in figures))
