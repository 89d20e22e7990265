"""`geometry`: a block's three lengths in, the look angle and ground range of every bin out."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from bittrue.blocks.geometry import Geometry
from bittrue.blocks.obp import length_codes
from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.fixed import portable
from bittrue.fixed.format import Format
from bittrue.hardware import stimulus
from bittrue.hardware.block import Bits, Block
from bittrue.hardware.blocks._channels import any_codes, has_long_lines
from bittrue.hardware.ports import Field, Ports, Stream, width_of
from bittrue.hardware.segments import Segment
from bittrue.stream.chunk import Chunk
from bittrue.tables import geometry
from bittrue.tables.geometry import GeometryConstants

_LENGTHS = ("altitude", "topography", "window_start")
_INTEGERS = (
    *("coarse_drop", "numerator_drop", "denominator_drop", "quotient_shift", "versine_frac"),
    *("root_shift", "delay_drop", "phase_drop", "ground_drop", "cubic_drop"),
)


def _formats(config: Config) -> tuple[Format, ...]:
    words = config.words
    return words.length.format, words.topography, words.length.format


def _out_fields(config: Config) -> tuple[Field, ...]:
    words = config.words
    return (
        Field("sine", words.sine.format, "of the look angle"),
        Field("delay", words.delay.format, "for co-registration, samples"),
        Field("flatten_phase", words.flatten_phase.format, "turns"),
        Field("ground_range", words.ground_range.format, "m"),
    )


def latency(config: Config) -> int:
    """The divider and the root take a clock for each bit."""
    return 2 * config.words.sine.width + 35


def _ports(config: Config) -> Ports:
    lengths = tuple(Field(*pair, "m") for pair in zip(_LENGTHS, _formats(config), strict=True))
    return Ports(
        inputs=(Stream("s_axis", lengths, "one beat; tlast is ignored"),),
        outputs=(Stream("m_axis", _out_fields(config), f"{config.radar.bins} bins"),),
        quiet_clocks=latency(config),
    )


def _constants(config: Config) -> dict[str, int | Bits]:
    k, words = GeometryConstants.of(config), config.words
    constants: dict[str, int | Bits] = {name.upper(): getattr(k, name) for name in _INTEGERS}
    for name in "delay_scale", "phase_scale", "cubic_scale":
        code = getattr(k, name)
        constants[name.upper()] = Bits(code, code.bit_length())
        constants[f"{name.upper()}_WIDTH"] = code.bit_length()
    unlimited = words.sine.width + k.delay_scale.bit_length() - k.delay_drop
    constants |= {
        "STEP": Bits(k.step, words.length.width + geometry.STEP_GUARD_BITS),
        "STEP_GUARD_BITS": geometry.STEP_GUARD_BITS,
        "RADIUS": Bits(k.radius, words.length.width + 4),
        "BEYOND_WIDTH": k.beyond_max.bit_length(),
        "VERSINE_WIDTH": k.versine_max.bit_length(),
        "UNLIMITED_DELAY_WIDTH": max(unlimited, words.delay.width) + 1,
        "SQUARE_DROP": geometry.SQUARE_DROP,
        "CUBE_DROP": geometry.CUBE_DROP,
        "OUT_WIDTH": width_of(_out_fields(config)),
    }
    return {f"GEOMETRY_{name}": value for name, value in constants.items()}


def _run(config: Config, lines: Iterable[Sequence[int]]) -> Iterator[Segment]:
    model = Geometry(config)
    for altitude, topography, window_start in lines:
        clipped: Counter[str] = Counter()
        line = model(altitude, topography, window_start, clipped)
        lengths = dict(zip(_LENGTHS, (altitude, topography, window_start), strict=True))
        yield Segment({"s_axis": lengths}, {"m_axis": line._asdict()}, clipped.total())


def _in_metres(config: Config, metres: ArrayLike) -> Iterator[Segment]:
    codes = np.rint(np.ldexp(metres, config.words.length.frac)).astype(np.int64)
    low, high = zip(*((fmt.min_code, fmt.max_code) for fmt in _formats(config)), strict=True)
    return _run(config, np.clip(codes, low, high).tolist())


def case_lines(config: Config) -> int:
    """Lines in the cases `scene`, `tone` and `noise`."""
    return 2 if has_long_lines(config) else 12


def _impulse(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """One set bit in each length in turn."""
    return _run(config, np.diag([1 << (fmt.width - 2) for fmt in _formats(config)]).tolist())


def _tone(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """The altitude, the topography and the window all swing about their nominal values."""
    lines, height = case_lines(config), config.orbit.altitude_m
    swing = portable.sin(np.outer(np.arange(lines), [0.7, 1.1, 1.9]) + rng.uniform(0, 6, 3))
    altitude, topography = height + 1.5e4 * swing[:, 0], 4e3 * swing[:, 1]
    window_start = altitude - topography + 1.5e3 * (1 + swing[:, 2])
    return _in_metres(config, np.column_stack([altitude, topography, window_start]))


def _noise(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """Any codes at all. Three windows in four are then moved to where no limit hides the bits."""
    lines = np.column_stack([any_codes(rng, (case_lines(config),), f) for f in _formats(config)])
    nadir = lines[:, 0] - lines[:, 1]
    share = rng.random(len(lines))
    near = nadir + (nadir * (share * share * share) / 30).astype(np.int64)
    moved = np.arange(len(lines)) % 4 != 3
    lines[moved, 2] = np.clip(near, 0, config.words.length.format.max_code)[moved]
    return _run(config, lines.tolist())


def _corners(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    return _run(config, itertools.product(*((f.min_code, f.max_code) for f in _formats(config))))


def _other_side(hypotenuse: float, side: float) -> float:
    return math.sqrt(hypotenuse * hypotenuse - side * side)


def _limits(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """Lines that meet, half way along, nadir and then each of the three limits."""
    radar, radius = config.radar, config.orbit.radius_m

    def slant(altitude: float, sine: float) -> float:
        orbit = radius + altitude
        return orbit * _other_side(1, sine) - _other_side(radius, orbit * sine)

    steepest = _other_side(1, 1 - 2.0**geometry.VERSINE_INTEGER_BITS)
    middles = (
        (9e5, 9e5),
        (1e6, 1e6 + 2.0**geometry.BEYOND_NADIR_BITS),
        (3e5, slant(3e5, steepest)),
        (5e5, slant(5e5, min(2 * radar.bin_m / radar.baseline_m, steepest))),
    )
    half = radar.bins * radar.bin_m / 2
    return _in_metres(config, [(altitude, 0, middle - half) for altitude, middle in middles])


def _capture(config: Config, chunks: Iterable[Chunk]) -> Iterator[Segment]:
    return _run(config, (line for chunk in chunks for line in length_codes(chunk, config).tolist()))


def _scene(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    lines = case_lines(config) * PULSES
    return _capture(config, stimulus.scene(config, rng, lines, topography_m=37.5))


BLOCK = Block(
    name="geometry",
    ports=_ports,
    cases={
        "impulse": _impulse,
        "tone": _tone,
        "noise": _noise,
        "corners": _corners,
        "zeros": lambda config, _: _run(config, [(0, 0, 0)]),
        "scene": _scene,
        "limits": _limits,
    },
    capture=_capture,
    constants=_constants,
)
