"""What a user's own design changes in a plan."""

import re
from collections.abc import Sequence
from dataclasses import replace

from bittrue.errors import InputError
from bittrue.hardware.ports import Ports
from bittrue.hardware.sources import LANGUAGE_OF

from .jobs import Options
from .simulators import LANGUAGE, SIMULATORS, product
from .trials import Trial
from .wiring import NAME

_USUAL = {"verilog": "icarus", "vhdl": "ghdl"}


def _named(name: str) -> list[str]:
    """A simulator, once for each language that it reads."""
    if found := [known for known in LANGUAGE if name.lower() in (known, product(known))]:
        return found
    raise InputError(f"--simulator: there is no {name!r}; there are {', '.join(SIMULATORS)}")


def simulators(asked: Sequence[str], blocks: Sequence[str], options: Options) -> list[str]:
    """The simulators to run. A design that cannot be tested as it was given is refused."""
    named = {name: _named(name) for name in asked}
    if not options.own_sources:
        if options.own_top is not None:
            raise InputError("--top names a unit in your own files; give those with --source")
        if flag := next(options.wiring.arguments(), None):
            raise InputError(f"{flag} describes your own design; give its files with --source")
        return list(dict.fromkeys(s for found in named.values() for s in found) or _USUAL.values())
    if len(blocks) != 1:
        raise InputError("--source needs exactly one BLOCK: the one that your files implement")
    if options.own_top is not None and not re.fullmatch(NAME, options.own_top):
        raise InputError(f"--top: {options.own_top!r} is not the name of a module or entity")
    first = options.own_sources[0]
    for path in options.own_sources:
        if (language := LANGUAGE_OF.get(path.suffix.lower())) is None:
            raise InputError(f"{path}: should end in one of {', '.join(LANGUAGE_OF)}")
        if language != LANGUAGE_OF[first.suffix.lower()]:
            raise InputError(f"{path}: is not in the language of {first}, and a run takes only one")
    language, chosen = LANGUAGE_OF[first.suffix.lower()], []
    for name, found in named.items():
        if not (able := [simulator for simulator in found if LANGUAGE[simulator] == language]):
            raise InputError(f"{first}: {name} cannot read {language}")
        chosen += able
    return list(dict.fromkeys(chosen)) or [_USUAL[language]]


def suited(trials: list[Trial], ports: Ports, options: Options) -> list[Trial]:
    """The trials, without what only our own design has to meet."""
    if not options.own_sources:
        return trials
    wiring = options.wiring
    changed: dict[str, Trial] = {}
    for trial in trials:
        trial = replace(trial, max_clocks=None)
        if wiring.no_backpressure:
            trial = replace(trial, stall=0.0)
        if not wiring.runs_scripts:
            trial = replace(trial, script=None)
        if least := wiring.line_clocks:
            pace = {s.name: max(least, trial.line_clocks.get(s.name, 0)) for s in ports.inputs[:1]}
            trial = replace(trial, line_clocks={**trial.line_clocks, **pace})
        # Two trials may have differed only in their stalls.
        changed.setdefault(trial.name, trial)
    return list(changed.values())
