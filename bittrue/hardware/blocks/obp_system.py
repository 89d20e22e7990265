"""`obp_system`, the top for a free-running radar: numbered pulses in, packets of version 2 out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.hardware import stimulus
from bittrue.hardware.block import TOP, Bits, Block
from bittrue.hardware.blocks import doppler_estimator, obp
from bittrue.hardware.blocks.obp import SHORTEST, case_blocks, short_intervals, signal_chunks
from bittrue.hardware.external_memory import master_signals
from bittrue.hardware.ports import Ports
from bittrue.hardware.segments import Segment
from bittrue.hardware.system import packets, registers, upsets
from bittrue.hardware.system.run import OUTPUT, Run, inputs, whole_run
from bittrue.hardware.system.upsets import FaultyRadar, numbered
from bittrue.hardware.variants import is_large
from bittrue.stream.chunk import ECHO, Chunk, whole_blocks

#: Clocks for each entry that the background check reads.
CHECK_PACE = 8


def least_period(config: Config) -> int:
    """The fewest clocks from one echo to the next."""
    return max(config.range_compression.fft_size, 2 * config.calibration.samples)


def _ports(config: Config) -> Ports:
    protection = {f"s_axil_{channel}prot": ("in", 3) for channel in ("aw", "ar")}
    return Ports(
        inputs=inputs(config),
        outputs=(OUTPUT,),
        # A stop may find a block that has only just begun.
        quiet_clocks=obp.BLOCK.ports(config).quiet_clocks + 2 * PULSES * least_period(config),
        registers=True,
        clock="aclk",
        reset="aresetn",
        others={"adc_resetn": ("in", 1), "irq": ("out", 1), **protection, **master_signals()},
    )


def _constants(config: Config) -> dict[str, int | Bits]:
    longest = max(config.radar.samples, config.calibration.samples)
    return {
        **registers.constants(config),
        **packets.constants(config),
        "SYSTEM_SAMPLE_BITS": (longest - 1).bit_length(),
        "SYSTEM_OUTPUT_DEPTH": config.range_compression.fft_size,
        "SYSTEM_CHECK_PACE": CHECK_PACE,
        "SYSTEM_LEAST_PERIOD": least_period(config),
        "SYSTEM_MOST_BLOCKS": doppler_estimator.most_lines(config) // PULSES,
    }


def _options(config: Config) -> dict[str, dict[str, int]]:
    """Lint runs on a large and on a small configuration, and so sees both sides of each option."""
    return {} if is_large(config) else {BLOCK.unit: {"EXTERNAL_MEMORY": 1, "TABLE_BANKS": 2}}


def _signal(config: Config, rng: np.random.Generator, signal: stimulus.Signal) -> Iterator[Segment]:
    chunks = signal_chunks(config, rng, signal, case_blocks(config))
    return whole_run(short_intervals(config), numbered(chunks))


def _corners(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    changed, chunks = obp.corner_run(config, rng)
    return whole_run(changed, numbered(chunks))


def _scene(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    return whole_run(config, numbered(obp.scene_chunks(config, rng)))


def _noise(config: Config, rng: np.random.Generator, blocks: int) -> list[Chunk]:
    return numbered(signal_chunks(config, rng, stimulus.noise, max(blocks, case_blocks(config))))


def disturbed(config: Config, blocks: list[Chunk], radar: FaultyRadar) -> Iterator[Segment]:
    """A run with losses, once each of its packets is known to be marked or as in a calm run."""
    segments = list(whole_run(config, blocks, radar))
    calm = (replace(block, pulse_lost=None, word_lost=None) for block in blocks)
    upsets.exact_or_marked(segments, whole_run(config, calm))
    return iter(segments)


def _losses(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """Every kind of loss, an interval that keeps its Doppler, and a radar that stops early."""
    blocks = _noise(config, rng, 5)
    lost = [block.arrays()["pulse_lost"] for block in blocks]
    lost[0][[1, 2, 4, 7], [0, 0, 1, 0], ECHO] = lost[1][[0, 3], 0, ECHO] = True
    lost[0][[2, 3, 3, 5, 6, 8], [1, 0, 1, 0, 1, 1], [0, 1, 1, 0, 1, 1]] = True
    lost[1][8] = lost[-1][3:] = True
    for block in blocks[1], blocks[2]:
        block.arrays()["word_lost"][0] = True
    return disturbed(short_intervals(config), blocks, FaultyRadar(rng, live=True))


def _brief(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """One short interval with no calibration, and two echoes lost."""
    chunks = signal_chunks(config, rng, stimulus.noise, SHORTEST)
    blocks = numbered((replace(chunk, calibration=None) for chunk in chunks), first=7)
    blocks[0].arrays()["pulse_lost"][[3, 8], 1, ECHO] = True
    return whole_run(short_intervals(config), blocks)


def _mix(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """Losses at random."""
    blocks = _noise(config, rng, 6)
    upsets.lose_at_random(blocks, rng)
    return disturbed(short_intervals(config), blocks, FaultyRadar(rng, live=False))


def change(config: Config, rng: np.random.Generator, large_tables: bool) -> Iterator[Segment]:
    """An interval, then new static parameters and a new window, and perhaps every other table."""
    run, blocks = Run(short_intervals(config)), _noise(config, rng, 2 * SHORTEST + 1)
    before = run.model.config
    after = obp.other_tables(before, rng, 0.25)
    after = after.replace({f"doppler.{mode}.lines": 4 * PULSES for mode in ("ocean", "land")})
    if not large_tables:
        after = after.model_copy(update={"range_compression": before.range_compression})
        kept = {"ground_range_m": before.doppler.ground_range_m}
        after = after.model_copy(update={"doppler": after.doppler.model_copy(update=kept)})
    yield run.start(blocks[0].calibration is not None)
    yield from run.feed(blocks[:SHORTEST])
    yield run.apply(after)
    yield from run.feed(blocks[SHORTEST:])
    yield from run.stop()


def _capture(config: Config, chunks: Iterable[Chunk]) -> Iterator[Segment]:
    """A capture begins where the core locks on, but `--lines` may have cut it inside a loss."""

    def to_the_last_that_comes() -> Iterator[Chunk]:
        waiting = []
        for block in whole_blocks(chunks):
            waiting.append(block)
            v, slots = block.arrays(), slice(ECHO if block.calibration is None else 0, None)
            if "pulse_lost" not in v or not (
                v["word_lost"][0] or v["pulse_lost"][..., slots].all()
            ):
                yield from waiting
                waiting = []

    return whole_run(config, to_the_last_that_comes())


BLOCK = Block(
    name="obp_system",
    ports=_ports,
    cases={
        **stimulus.signal_cases(_signal),
        "corners": _corners,
        "scene": _scene,
        "losses": _losses,
        "mix": _mix,
        "brief": _brief,
        "change": partial(change, large_tables=False),
    },
    capture=_capture,
    constants=_constants,
    uses=(TOP,),
    alternatives=_options,
)
