"""Which jobs a request stands for."""

import importlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from bittrue.config import Config, load_config
from bittrue.errors import ConfigError, InputError
from bittrue.hardware.block import Block, block_names, find_block
from bittrue.hardware.sources import unit_file
from bittrue.hardware.variants import is_large, on_small_sizes, other_words

from . import own
from .jobs import CAPTURE_CASE, Job, Options
from .tools import LANGUAGE, require
from .trials import Bench, Rig, Trial


@dataclass(frozen=True)
class Request:
    """What to run. Whatever is left empty follows the default plan."""

    blocks: Sequence[str] = ()
    simulators: Sequence[str] = ()
    config: str | None = None  #: a profile or a file
    cases: Sequence[str] = ()  #: names of cases or of trials
    options: Options = field(default_factory=Options)
    full_size: bool = False  #: never move a slow block to the sizes of `small`

    @property
    def uses_default_configs(self) -> bool:
        return not (
            self.config or self.full_size or self.options.capture or self.options.own_sources
        )


def find_bench(block: str) -> Bench:
    bench: Bench = importlib.import_module(f"{__package__}.benches.{block}").BENCH
    return bench


def _configs(
    request: Request, block: Block, say: Callable[[str], None]
) -> Iterator[tuple[str, Config]]:
    bench, options = find_bench(block.name), request.options
    if request.uses_default_configs:
        profile = "small" if bench.small_only else "flight"
        yield profile, load_config(profile)
        yield "other_words", other_words()
        for label, changes in bench.variants.items():
            yield label, load_config("small").replace(dict(changes))
        return
    source = request.config or "flight"
    config, label = load_config(source), source if source in ("flight", "small") else "custom"
    try:
        block.check(config)
    except ConfigError as error:
        if request.blocks:
            raise ConfigError(f"{block.name}: {error}") from None
        say(f"{block.name} is left out: {error}")
        return
    # A capture, or a user's own design, is made for one size.
    fixed = request.full_size or options.capture or options.own_sources
    if bench.small_only and not fixed and is_large(config):
        say(f"{block.name} runs with the words of {source} on small sizes; see --full-size")
        config, label = on_small_sizes(config), f"{label}_words"
    yield label, config


def _named(trials: list[Trial], names: Sequence[str]) -> list[Trial]:
    """A trial's own name picks it alone. Failing that, a case's name picks all its trials."""
    cases = set(names) - {trial.name for trial in trials}
    return [trial for trial in trials if trial.name in names or trial.case in cases]


def _rigs(request: Request, block: Block, say: Callable[[str], None]) -> dict[str, Rig]:
    bench, configs = find_bench(block.name), _configs(request, block, say)
    rigs = {label: Rig(block, config, bench.trials(config)) for label, config in configs}
    return {**rigs, **bench.rigs()} if request.uses_default_configs else rigs


def _trials(request: Request, label: str, rig: Rig) -> list[Trial]:
    block, config, trials = rig.block, rig.config, list(rig.trials)
    bench = find_bench(block.name)
    if len({trial.name for trial in trials}) != len(trials) or not trials:
        raise ValueError(f"the bench of {block.name} needs trials, each with its own name")
    if request.options.capture is not None:
        # A capture takes the traffic of the simulated scene, which suits the block.
        scene = next((trial for trial in trials if trial.case == "scene"), Trial("scene"))
        traffic = {name: getattr(scene, name) for name in ("idle", "stall", "line_clocks")}
        trials = [Trial(CAPTURE_CASE, **traffic)]
    elif request.cases:
        used = {trial.case for trial in trials}
        trials += [Trial(case) for case in block.cases if case not in used]
    trials = own.suited(trials, block.ports(config), request.options)
    if request.cases:
        trials = _named(trials, request.cases)
    elif request.uses_default_configs and label in bench.only:
        trials = _named(trials, bench.only[label])
    if request.config not in (None, "flight"):
        trials = [replace(trial, must_saturate=False) for trial in trials]
    return trials


def plan(request: Request, say: Callable[[str], None] = print) -> list[Job]:
    """The jobs, longest first. `say` is told of anything that runs otherwise than asked."""
    blocks = [find_block(name) for name in dict.fromkeys(request.blocks or block_names())]
    simulators = own.simulators(request.simulators, request.blocks, request.options)
    for simulator in simulators:
        require(simulator)
    jobs = []
    for block in blocks:
        for label, rig in _rigs(request, block, say).items():
            bench, trials = find_bench(block.name), _trials(request, label, rig)
            large = bench.small_only or is_large(rig.config)
            for simulator in simulators if trials else ():
                if not request.options.own_sources:
                    unit_file(block.unit, LANGUAGE[simulator], request.options.hdl)
                seconds = (
                    bench.seconds * (1 if large else 0.2) * (1.5 if simulator == "ghdl" else 1)
                )
                jobs.append(Job(rig.block, simulator, label, rig.config, trials, seconds, rig.edit))
    found = {name for job in jobs for trial in job.trials for name in (trial.name, trial.case)}
    for name in request.cases:
        if name not in found:
            cases = dict.fromkeys(case for block in blocks for case in block.cases)
            known = [CAPTURE_CASE] if request.options.capture else cases
            raise InputError(f"--case: there is no {name!r}; the cases are {', '.join(known)}")
    return sorted(jobs, key=lambda job: -job.seconds)
