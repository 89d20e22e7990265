"""`obp`, the top: ADC samples and each block's geometry in, packets of products out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from bittrue.config import Config, tables
from bittrue.config.schema import BEAMS, CHANNELS, PULSES
from bittrue.fixed import portable
from bittrue.hardware import stimulus
from bittrue.hardware.block import Bits, Block, find_block
from bittrue.hardware.blocks._channels import has_long_lines
from bittrue.hardware.blocks.multilook import PIXEL_CLOCKS
from bittrue.hardware.ports import Ports
from bittrue.hardware.segments import Segment
from bittrue.hardware.top import packets, probes, registers
from bittrue.hardware.top.run import OUTPUT, Run, inputs, whole_run
from bittrue.stream.chunk import Chunk

#: Blocks in the shortest Doppler interval.
SHORTEST = 2


def drain_clocks(config: Config) -> int:
    """How long an average can work on after its last input, when it has nothing to send."""
    averages = "multilook", "power_moments", "doppler_image", "cal_averager"
    return max(find_block(name).ports(config).quiet_clocks for name in averages)


def _ports(config: Config) -> Ports:
    # A block that completes no product goes all the way through unseen.
    swath = BEAMS * config.radar.bins + PIXEL_CLOCKS * config.multilook.pixels
    latencies = sum(find_block(name).ports(config).quiet_clocks for name in probes.BLOCKS)
    return Ports(
        inputs=inputs(config),
        outputs=(OUTPUT,),
        quiet_clocks=2 * swath + latencies + drain_clocks(config),
        registers=True,
        probes=probes.streams(config),
    )


def _constants(config: Config) -> dict[str, int | Bits]:
    rows = config.multilook.window_blocks // config.multilook.posting_blocks
    sizes = {
        "OBP_DRAIN_CLOCKS": drain_clocks(config),
        "OBP_WEIGHTS_WIDTH": rows * config.words.azimuth_weight.width,
    }
    return registers.constants(config) | packets.constants(config) | sizes


def _predictions(config: Config, rng: np.random.Generator, blocks: int) -> np.ndarray:
    return rng.uniform(-1, 1, (blocks, 2, 2)) * config.radar.prf_hz * [0.05, 1e-6]


def signal_chunks(
    config: Config, rng: np.random.Generator, signal: stimulus.Signal, blocks: int
) -> Iterator[Chunk]:
    """Each block has a geometry of its own. Long lines go without calibration pulses."""
    for _ in range(blocks):
        altitude = config.orbit.altitude_m * rng.uniform(0.94, 1.026, 1)
        altitude, topography = np.minimum(altitude, 2**20 - 1000), rng.uniform(-500, 9000, 1)
        pulses = PULSES, 2, 2, 2, config.calibration.samples
        yield Chunk(
            echo=signal(rng, (PULSES, 2, 2, config.radar.samples), config.adc),
            altitude=altitude,
            topography=topography,
            window_start=altitude - topography + rng.uniform(-4, 4) * min(config.radar.bin_m, 100),
            land=rng.integers(0, 2, 1),
            doppler_prediction=_predictions(config, rng, 1),
            calibration=None if has_long_lines(config) else signal(rng, pulses, config.adc),
        )


def short_intervals(config: Config) -> Config:
    lines = SHORTEST * PULSES
    return config.replace({"doppler.ocean.lines": lines, "doppler.land.lines": lines})


def case_blocks(config: Config) -> int:
    """Enough for a row of the interferogram; with long lines, for one of the power moments."""
    section = config.multilook
    return (
        max(section.posting_blocks, SHORTEST) if has_long_lines(config) else section.window_blocks
    )


def _signal(config: Config, rng: np.random.Generator, signal: stimulus.Signal) -> Iterator[Segment]:
    return whole_run(
        short_intervals(config), signal_chunks(config, rng, signal, case_blocks(config))
    )


def _brief(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """One short interval of noise, with no calibration."""
    chunks = signal_chunks(config, rng, stimulus.noise, SHORTEST)
    return whole_run(short_intervals(config), (replace(c, calibration=None) for c in chunks))


def other_tables(config: Config, rng: np.random.Generator, level: float) -> Config:
    """Every uploadable key changed. The references reach `level` of their full scale."""
    doppler, words = config.doppler, config.words
    (a, b), (c, d) = doppler.windows_m
    fit = tables.fit_matrix(config, doppler.ocean) * rng.uniform(0.5, 1, (2, 2, 2))
    largest = words.reference.format.max_code * words.reference.format.lsb
    references = rng.choice([-1, 1], (config.range_compression.fft_size, 8)) * level * largest
    return config.replace(
        {
            "radar.transmit_antenna": CHANNELS[config.radar.transmit_antenna == CHANNELS[0]],
            "mitigation.channel": CHANNELS[config.mitigation.channel == CHANNELS[0]],
            "range_compression.reference": references.tolist(),
            "doppler.windows_m": [[a, (a + 3 * b) / 4], [(3 * c + d) / 4, d]],
            "doppler.initial_hz": _predictions(config, rng, 1)[0, :, 0].tolist(),
            "doppler.initial_hz_per_m": _predictions(config, rng, 1)[0, :, 1].tolist(),
            "doppler.ground_range_m": (0.9 * tables.doppler_ground_range(config)).tolist(),
            "doppler.ocean.fit_matrix": fit[0].tolist(),
            "doppler.land.fit_matrix": fit[1].tolist(),
            "multilook.azimuth_window": rng.uniform(
                0.9, 1, config.multilook.window_blocks
            ).tolist(),
        }
    )


def corner_run(config: Config, rng: np.random.Generator) -> tuple[Config, list[Chunk]]:
    """Full scale into the largest references. The first window starts far beyond the swath."""
    first, *rest = signal_chunks(config, rng, stimulus.corners, case_blocks(config))
    first = replace(first, window_start=np.array([2.0**20 - 1]))
    return other_tables(short_intervals(config), rng, 1), [first, *rest]


def _upload(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """An interval, new tables and static parameters, and the rest of a row."""
    run = Run(short_intervals(config))
    yield run.start(calibration=not has_long_lines(config))
    yield from run.feed(signal_chunks(config, rng, stimulus.noise, SHORTEST))
    yield run.upload(other_tables(run.model.config, rng, 0.25))
    blocks = max(case_blocks(config) - SHORTEST, SHORTEST)
    yield from run.feed(signal_chunks(config, rng, stimulus.noise, blocks))
    yield run.stop()


def flown(config: Config, rng: np.random.Generator, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """A scene from a platform that climbs, with land after the first Doppler interval."""
    done, ocean = 0, config.doppler.ocean.lines // PULSES
    for chunk in chunks:
        block = done + np.arange(len(chunk.altitude))
        done += len(block)
        climb, tide = 0.04 * block, 0.3 * portable.sin(block)
        yield replace(
            chunk,
            altitude=chunk.altitude + climb,
            topography=chunk.topography + tide,
            window_start=chunk.window_start + np.floor(climb / 0.1) * 0.1,
            land=(block == ocean).astype(np.int8),
            doppler_prediction=_predictions(config, rng, len(block)) / 10,
        )


def scene_chunks(config: Config, rng: np.random.Generator) -> Iterator[Chunk]:
    """Two rows of a squinted sea."""
    lines = config.row_lines + PULSES * config.multilook.posting_blocks
    return flown(config, rng, stimulus.scene(config, rng, lines, pitch_deg=0.02))


BLOCK = Block(
    name="obp",
    ports=_ports,
    cases={
        **stimulus.signal_cases(_signal),
        "corners": lambda config, rng: whole_run(*corner_run(config, rng)),
        "scene": lambda config, rng: whole_run(config, scene_chunks(config, rng)),
        "upload": _upload,
        "brief": _brief,
    },
    capture=lambda config, chunks: whole_run(config, map(Chunk.without_timeline, chunks)),
    constants=_constants,
    uses=probes.BLOCKS,
)
