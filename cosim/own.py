"""What a user's own design changes in a plan."""

import re
from collections.abc import Sequence
from dataclasses import replace

from bittrue.errors import InputError
from bittrue.hardware.ports import Ports

from .jobs import Options
from .tools import LANGUAGE
from .trials import Trial

_SIMULATOR_OF = {".v": "icarus", ".sv": "icarus", ".vhd": "ghdl", ".vhdl": "ghdl"}


def simulators(asked: Sequence[str], blocks: Sequence[str], options: Options) -> list[str]:
    """The simulators to run. A design that cannot be tested as it was given is refused."""
    chosen = list(dict.fromkeys(asked))
    if not options.own_sources:
        if options.own_top:
            raise InputError("--top names a unit in your own files; give those with --source")
        return chosen or ["icarus", "ghdl"]
    if len(blocks) != 1:
        raise InputError("--source needs exactly one BLOCK: the one that your files implement")
    if options.own_top and not re.fullmatch(r"[A-Za-z_][\w$]*", options.own_top, re.ASCII):
        raise InputError(f"--top: {options.own_top!r} is not the name of a module or entity")
    for path in options.own_sources:
        if (native := _SIMULATOR_OF.get(path.suffix.lower())) is None:
            raise InputError(f"{path}: should end in one of {', '.join(_SIMULATOR_OF)}")
        chosen = chosen or [native]
        for simulator in chosen:
            if LANGUAGE[simulator] != LANGUAGE[native]:
                raise InputError(f"{path}: {simulator} cannot read {LANGUAGE[native]}")
    return chosen


def suited(trials: list[Trial], ports: Ports, options: Options) -> list[Trial]:
    """The trials, without what only our own design has to meet."""
    if not options.own_sources:
        return trials
    # Another design may have another latency.
    return [replace(trial, max_clocks=None) for trial in trials]
