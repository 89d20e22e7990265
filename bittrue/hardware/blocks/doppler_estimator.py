"""`doppler_estimator`: raw samples in; each block's Doppler and each interval's estimate out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from bittrue.blocks.doppler_estimator import DopplerEstimator
from bittrue.blocks.obp import prediction_codes
from bittrue.config import Config
from bittrue.config.bounds import growth
from bittrue.config.checks import check_doppler
from bittrue.config.schema import PULSES, SWATHS
from bittrue.fixed.arrays import Codes
from bittrue.fixed.format import EXACT_BITS, Format
from bittrue.hardware import stimulus
from bittrue.hardware.block import Block, Rom
from bittrue.hardware.blocks._channels import (
    any_codes,
    channel_columns,
    channel_fields,
    has_long_lines,
)
from bittrue.hardware.ports import Field, Ports, Stream
from bittrue.hardware.segments import Segment
from bittrue.stream.chunk import Chunk
from bittrue.tables.roms import GUARD_BITS, rotation_angles
from bittrue.tables.uploads import DopplerSettings

#: The longest interval that a configuration, and so an upload, can ask for.
MAX_LINES = 1 << 20
#: Intervals in the case `angles`, each of two blocks.
ANGLE_INTERVALS = 6

_FLAG = Format(1, 0, signed=False)
_COEFFICIENTS = {"offset": "turns per line at ground range 0", "slope": "turns per line per m"}

#: One block: echo [9, swath, channel, sample, iq], land, and prediction [swath, coefficient].
_Block = tuple[Codes, bool, Codes]


def coefficient_fields(config: Config, prefix: str = "") -> tuple[Field, ...]:
    fmt = config.words.doppler.format
    return tuple(Field(prefix + name, fmt, meaning) for name, meaning in _COEFFICIENTS.items())


def coefficient_columns(codes: Codes, prefix: str = "") -> dict[str, ArrayLike]:
    """The columns of `coefficient_fields`, from [..., coefficient]."""
    return {prefix + name: codes[..., n] for n, name in enumerate(_COEFFICIENTS)}


def _constants(config: Config) -> dict[str, int]:
    buffer = config.doppler.buffer_samples
    sum_width = 2 * config.adc.width + 1 + growth(MAX_LINES // 2 * buffer)
    return {
        "DOPPLER_SAMPLE_WIDTH": config.radar.samples.bit_length(),
        "DOPPLER_BLOCKS_WIDTH": (MAX_LINES // PULSES).bit_length(),
        "DOPPLER_BUFFER_SAMPLES": buffer,
        # An interval whose sums could be wider than the model's is refused.
        "DOPPLER_SUM_WIDTH": min(sum_width, EXACT_BITS),
        "ARCTANGENT_GUARD_BITS": GUARD_BITS,
    }


def most_lines(config: Config) -> int:
    """In an interval, so that its sums cannot overflow."""
    products = 1 << _constants(config)["DOPPLER_SUM_WIDTH"] - 2 * config.adc.width - 1
    return min(MAX_LINES, products // config.doppler.buffer_samples * 2)


def _packed_settings(config: Config) -> dict[str, tuple[int, int, str]]:
    """For each setting port: how many values it holds, their width, and their order."""
    constants, doppler = _constants(config), config.words.doppler.width
    return {
        "windows": (4, constants["DOPPLER_SAMPLE_WIDTH"], "[window, (first, end)], raw samples"),
        "blocks": (2, constants["DOPPLER_BLOCKS_WIDTH"], "[ocean, land], in an interval; even"),
        "fit": (8, doppler, "[(ocean, land), coefficient, window], `doppler` words"),
        "initial_doppler": (4, doppler, "[swath, coefficient], `doppler` words"),
    }


def settings_of(config: Config, settings: DopplerSettings | None = None) -> dict[str, int]:
    """The bits of each setting port: those of `config`, unless `settings` are given."""
    s = settings or DopplerSettings.of(config)
    arrays = {"windows": s.windows, "blocks": s.blocks, "fit": s.fit, "initial_doppler": s.initial}
    return {
        name: sum(int(code) % (1 << width) << n * width for n, code in enumerate(arrays[name].flat))
        for name, (_, width, _) in _packed_settings(config).items()
    }


def fit_clocks(config: Config) -> int:
    """The most clocks from an interval's last sample to the last output that depends on it."""
    phase = config.words.doppler_phase.width
    arctangent = _constants(config)["DOPPLER_SUM_WIDTH"] + 2 * phase + 6
    return 2 * (4 * arctangent + phase + 6) + 12


def _ports(config: Config) -> Ports:
    coefficients = coefficient_fields(config)
    predictions = (field for swath in SWATHS for field in coefficient_fields(config, f"{swath}_"))
    flags = Field("first", _FLAG, "of an interval"), Field("final", _FLAG, "of an interval")
    return Ports(
        inputs=(
            Stream("s_axis", channel_fields(config.adc), f"{config.radar.samples} samples"),
            Stream(
                "s_axis_block",
                (Field("land", _FLAG), *predictions),
                "one beat for each block, with its predicted Doppler; tlast is ignored",
            ),
        ),
        outputs=(
            Stream("m_axis_applied", (*coefficients, *flags), "a block: left, right"),
            Stream("m_axis_estimate", coefficients, "an interval: left, right"),
        ),
        settings=tuple(
            Field(name, Format(count * width, 0, signed=False), f"{count} × {width} bits: {order}")
            for name, (count, width, order) in _packed_settings(config).items()
        ),
        quiet_clocks=fit_clocks(config),
    )


def _roms(config: Config) -> list[Rom]:
    bits = config.words.doppler_phase.width
    turns = Field("turns", Format(bits + GUARD_BITS, bits + GUARD_BITS, signed=False))
    return [Rom("arctangent", (turns,), [{"turns": rotation_angles(bits)}])]


def estimate(
    config: Config, *uploads: tuple[DopplerSettings, Iterable[_Block]]
) -> Iterator[Segment]:
    model = DopplerEstimator(config)
    for settings, blocks in uploads:
        model.settings = settings
        yield Segment(settings=settings_of(config, settings))
        for echo, land, prediction in blocks:
            step = model.push(echo, land, prediction)
            beat: dict[str, ArrayLike] = {"land": land}
            for swath, codes in zip(SWATHS, prediction, strict=True):
                beat |= coefficient_columns(codes, f"{swath}_")
            flags = {"first": step.first, "final": step.estimate is not None}
            expected = {"m_axis_applied": coefficient_columns(step.applied) | flags}
            if step.estimate is not None:
                expected["m_axis_estimate"] = coefficient_columns(step.estimate)
            yield Segment({"s_axis": channel_columns(echo), "s_axis_block": beat}, expected)


def _any_settings(config: Config, rng: np.random.Generator, *blocks: int) -> DopplerSettings:
    """Any matrices and initial Doppler, and windows that fill the buffer if the line can."""
    fmt, samples = config.words.doppler.format, config.radar.samples
    span = min(config.doppler.buffer_samples, samples)
    first = int(rng.choice([0, samples - span]))
    near_end = first + int(rng.integers(1, span))
    far_first = near_end + int(rng.integers(min(3, first + span - near_end)))
    return DopplerSettings(
        windows=np.array([[first, near_end], [far_first, first + span]]),
        blocks=np.array(blocks),
        fit=any_codes(rng, (2, 2, 2), fmt),
        initial=any_codes(rng, (2, 2), fmt),
    )


def _blocks(
    config: Config, rng: np.random.Generator, signal: stimulus.Signal, lands: Iterable[int]
) -> Iterator[_Block]:
    for land in lands:
        echo = signal(rng, (PULSES, 2, 2, config.radar.samples), config.adc)
        yield echo, bool(land), any_codes(rng, (2, 2), config.words.doppler.format)


def _signal(config: Config, rng: np.random.Generator, signal: stimulus.Signal) -> Iterator[Segment]:
    """One interval over ocean, and the block that it corrects."""
    blocks = _blocks(config, rng, signal, (0, 1, 1))
    return estimate(config, (_any_settings(config, rng, 2, 4), blocks))


def _upload(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """Intervals of each mode, with new settings between them. Only a first block sets the mode."""
    before = _blocks(config, rng, stimulus.noise, (1, 0, 0, 1, 0, 1))
    after = _blocks(config, rng, stimulus.noise, (1, 0, 0, 1, 1, 0, 1))
    return estimate(
        config,
        (_any_settings(config, rng, 2, 4), before),
        (_any_settings(config, rng, 4, 2), after),
    )


def _angles(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """Sums of every size: of one LSB, on the axes and diagonals, and up to the largest."""
    fmt, shape = config.adc, (PULSES, 2, 2, config.radar.samples)
    settings = _any_settings(config, rng, 2, 2)

    def block(number: int) -> Codes:
        interval, second = divmod(number, 2)
        if interval == 2:
            return np.full((*shape, 2), fmt.min_code)
        if interval > 2:
            return any_codes(rng, (*shape, 2), fmt) >> int(rng.integers(fmt.width))
        # One pair in each window: 1, then one of the eight points around zero.
        echo = np.zeros((*shape, 2), np.int64)
        points = [(-1, 0), (0, -1), (-1, -1), (1, 0), (0, 1), (1, 1), (-1, 1), (1, -1)]
        if not second:
            firsts = settings.windows[:, 0]
            echo[0][:, :, firsts, 0] = 1
            echo[1][:, :, firsts] = rng.permutation(points).reshape(2, 2, 2, 2)
        return echo

    doppler = config.words.doppler.format
    blocks = (
        (block(number), bool(number & 2), any_codes(rng, (2, 2), doppler))
        for number in range(2 * ANGLE_INTERVALS)
    )
    return estimate(config, (settings, blocks))


def _whole_blocks(config: Config, chunks: Iterable[Chunk]) -> Iterator[_Block]:
    for chunk in chunks:
        predictions = prediction_codes(chunk, config)
        for n in range(chunk.lines // PULSES):
            land = chunk.land is not None and bool(chunk.land[n])
            yield chunk.blocks(n, n + 1).echo, land, predictions[n]


def _capture(config: Config, chunks: Iterable[Chunk]) -> Iterator[Segment]:
    return estimate(config, (DopplerSettings.of(config), _whole_blocks(config, chunks)))


def _scene(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """A squinted beam, over intervals of two blocks."""
    settings = replace(DopplerSettings.of(config), blocks=np.array([2, 2]))
    lines = (2 if has_long_lines(config) else 5) * PULSES
    chunks = stimulus.scene(config, rng, lines, pitch_deg=0.02)
    return estimate(config, (settings, _whole_blocks(config, chunks)))


BLOCK = Block(
    name="doppler_estimator",
    ports=_ports,
    cases={**stimulus.signal_cases(_signal), "scene": _scene, "upload": _upload, "angles": _angles},
    capture=_capture,
    constants=_constants,
    roms=_roms,
    needs_swath=False,
    requires=check_doppler,
)
