"""`analyze`: both models on one input, and what each quantizer adds to their difference."""

import itertools
import os
from collections.abc import Callable

from bittrue.analysis import inputs
from bittrue.analysis.budget import Budget
from bittrue.analysis.envelope import Envelope, load_envelope
from bittrue.analysis.heights import Differences, Row
from bittrue.analysis.inputs import Source
from bittrue.analysis.quantizers import rounding_of, with_rounding
from bittrue.analysis.study.attribution import STEPS, attribute
from bittrue.analysis.study.coverage import Coverage, cover, levels_tried
from bittrue.analysis.study.findings import Convergent
from bittrue.analysis.study.one_channel import compare_raw_stages
from bittrue.analysis.study.result import Analysis
from bittrue.analysis.study.stages import STAGES, AdcUse, Stage, StageErrors
from bittrue.blocks import BitTrueModel
from bittrue.config import Config, load_config
from bittrue.config.checks import check_chain
from bittrue.config.schema import CHANNELS, PULSES
from bittrue.errors import InputError
from bittrue.golden import GoldenModel
from bittrue.scenes import Scene
from bittrue.stream.model import TAPS

_TAPS = STAGES.keys() & TAPS.keys()
#: A step of the attribution takes about as long as comparing this many blocks.
_STEP_BLOCKS = 16


class _Compared:
    """A bit-true model, and the running sums of its errors."""

    def __init__(self, config: Config, threads: int | None) -> None:
        self.model = BitTrueModel(config, _TAPS, threads)
        self.stages = StageErrors(config)
        self.differences = Differences(config)

    def by_stage(self) -> list[Stage]:
        return self.stages.stages(self.model.saturation)


def _compare(
    configs: list[Config], codes: Source, threads: int | None, step: Callable[[], None]
) -> tuple[list[_Compared], AdcUse]:
    """Run all the models in step, so that only a few blocks of taps exist at a time."""
    golden, adc = GoldenModel(configs[0], _TAPS, threads), AdcUse(configs[0])
    compared = [_Compared(config, threads) for config in configs]
    models = [golden, *(each.model for each in compared)]
    copies = inputs.shared(map(adc.watch, codes()), len(models))
    runs = [model.run(chunks) for model, chunks in zip(models, copies, strict=True)]
    for exact, *outputs in zip(*runs, strict=True):
        for each, out in zip(compared, outputs, strict=True):
            each.stages.add(out, exact)
            if "interferogram" in out:
                each.differences.add(Row.of(each.model, out), Row.of(golden, exact))
        step()
    return compared, adc


def _one_channel(
    name: str,
    recorded: inputs.Recorded,
    config: Config,
    budget: Budget,
    progress: Callable[[int, int], None] | None,
) -> Analysis:
    done, (codes, lines, channels, segmented) = itertools.count(1), recorded

    def step() -> None:
        if progress is not None:
            progress(next(done), -(-lines // PULSES))

    found = compare_raw_stages(config, codes, CHANNELS.index(channels[0]), lines, segmented, step)
    return Analysis(
        source=name,
        config=config,
        lines=lines,
        level_dbfs=found.level_dbfs,
        budget=budget,
        error=None,
        stages=found.stages,
        saturation=found.saturation,
        attribution=None,
        convergent=None,
        _differences=Differences(config),
        channels=channels,
        _doppler=found.doppler,
    )


def analyze(
    source: str | os.PathLike[str] | Scene = inputs.DEFAULT_SCENE,
    config: str | os.PathLike[str] | Config = "flight",
    *,
    lines: int | None = None,
    seed: int = 0,
    budget_mm: float | None = None,
    mean_budget_mm: float | None = None,
    envelope: str | os.PathLike[str] | Envelope | None = None,
    sources: bool = True,
    levels: bool = True,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Analysis:
    """Compare the bit-true model with the golden one, on a capture file or a scene.

    `lines` is the length of a scene, or the most to take from a capture. `sources` measures each
    quantizer alone, and with it `levels` repeats the run from the ADC's noise floor to clipping.
    `progress` is given the work done and its total. A capture of one channel has no heights: only
    its range compression and its Doppler estimate are compared.

    An `envelope` takes the place of `source`. The budget then applies to all its corners, `levels`
    also finds the usable range, and the rest of the analysis is of the worst corner.
    """
    given, budget = load_config(config), Budget(budget_mm, mean_budget_mm)
    if lines is not None and lines < 1:
        raise InputError(f"lines: must be at least 1, not {lines}")
    if envelope is not None and source != inputs.DEFAULT_SCENE:
        raise InputError("an envelope states its own scenes, and cannot be used with another input")
    if not isinstance(source, Scene):
        recorded = inputs.recorded(source, given, lines)
        if len(recorded.channels) < 2:
            return _one_channel(os.fspath(source), recorded, given, budget, progress)
    check_chain(given)
    asked = inputs.run_length(given, lines)
    done, total = 0, sources * STEPS * _STEP_BLOCKS

    def advance(work: int) -> None:
        nonlocal done
        done += work
        if progress is not None:
            progress(done, total)

    total += (asked if isinstance(source, Scene) else recorded.lines) // PULSES
    coverage = None
    if envelope is not None:
        stated = load_envelope(envelope)
        tried = levels_tried(stated, levels)
        total += len(stated.scenes) * len(tried) * _STEP_BLOCKS
        points = cover(
            given,
            stated,
            tried,
            lines=asked,
            seed=seed,
            threads=threads,
            step=lambda: advance(_STEP_BLOCKS),
        )
        coverage = Coverage(stated, budget, list(points))
        source, seed = coverage.worst.scene, coverage.worst.seed
    analog: Source | None = None
    if isinstance(source, Scene):
        config, lines = inputs.lead_in_config(given), asked
        analog = inputs.simulated(config, source, lines, seed, threads)
        name, codes = inputs.describe(source, seed), inputs.digitized(analog, config)
    else:
        name, config, codes, lines = os.fspath(source), given, recorded.codes, recorded.lines
    blocks = lines // PULSES

    configs = [config]
    if set(rounding_of(config).values()) != {"half_even"}:
        configs.append(with_rounding(config, "half_even"))
    compared, adc = _compare(configs, inputs.excerpt(codes, 0, blocks), threads, lambda: advance(1))
    ours, *twins = compared
    error = ours.differences.summary()

    attribution = None
    if sources and error is not None:
        # The many further runs take only the stretch that starts with the worst row.
        length = min(inputs.run_length(config) // PULSES, blocks)
        first = min(ours.differences.worst_row * config.multilook.posting_blocks, blocks - length)
        codes = inputs.excerpt(codes, first, first + length)
        analog = analog and inputs.excerpt(analog, first, first + length)
        if first and (analog or (first + length) * PULSES > config.doppler.ocean.lines):
            config, codes = inputs.lead_in_config(config), inputs.lead_in(codes)
            analog = analog and inputs.lead_in(analog)
        attribution = attribute(
            config,
            inputs.held(codes, config, length * PULSES),
            analog and inputs.held(analog, config, length * PULSES),
            first_line=first * PULSES,
            levels=levels,
            threads=threads,
            step=lambda: advance(_STEP_BLOCKS),
        )
    advance(total - done)
    twin = [Convergent(each.differences.summary(), each.by_stage()) for each in twins]
    return Analysis(
        source=name,
        config=given,
        lines=blocks * PULSES,
        level_dbfs=adc.level_dbfs,
        budget=budget,
        error=error,
        stages=[adc.stage(), *ours.by_stage()],
        saturation=ours.model.saturation,
        attribution=attribution,
        convergent=twin[0] if twin else None,
        _differences=ours.differences,
        envelope=coverage,
    )
