"""The top with an empty stand-in for each processing block, whose outputs the testbench plays.

All of hdl/*/obp is still there. It runs so much quicker that it can count as far as in flight.
"""

import functools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from bittrue.blocks.obp import BitTrueModel, length_codes
from bittrue.config import Config, load_config
from bittrue.config.schema import PULSES
from bittrue.hardware import stimulus
from bittrue.hardware.block import Bits, Block, Case, block_names, find_block
from bittrue.hardware.blocks import obp
from bittrue.hardware.blocks._channels import any_codes, channel_columns
from bittrue.hardware.ports import Columns, Ports, Stream
from bittrue.hardware.segments import Read, Segment
from bittrue.hardware.top import packets, probes, registers
from bittrue.hardware.top.run import block_inputs, output
from bittrue.stream.chunk import Chunk

from ..rigs import preset, shortened, with_cases
from ._stand_ins import COUNTS, write_stand_ins

#: By the name of its probe: each output of a stand-in that is played.
PLAYED = {
    "doppler": "chain.doppler_estimator.m_axis_applied",
    "estimate": "chain.doppler_estimator.m_axis_estimate",
    "row": "chain.multilook.m_axis",
    "moments": "chain.power_moments.m_axis",
    "image": "chain.doppler_image.m_axis",
    "averages": "chain.cal_averager.m_axis",
    "looks": "chain.interferometer.m_axis",
}
GEOMETRY = "chain.geometry.m_axis_early"
#: Inputs of stand-ins, which show the lines that the top frames and replays.
ECHOES, PULSES_IN, DELAYS = (
    f"chain.{block}.s_axis" for block in ("doppler_estimator", "cal_averager", "sinc_interpolator")
)

# These count for as long as a run lasts. Each starts just before its top bit is set.
_BLOCKS, _INDEX, _LINE = Bits((1 << 31) - 2, 32), Bits((1 << 47) - 2, 48), Bits((1 << 47) - 2, 48)


@functools.cache
def flight_drain() -> int:
    return obp.drain_clocks(load_config("flight"))


def _inner_ports(config: Config, block: str) -> Ports:
    """The top's geometry has an output for each side of the corner turn."""
    ports = find_block(block).ports(config)
    if block != "geometry":
        return ports
    ways = (replace(ports.outputs[0], name=f"m_axis_{way}") for way in ("early", "late"))
    return replace(ports, outputs=tuple(ways))


def hollow_out(hdl: Path, config: Config) -> None:
    write_stand_ins(hdl)
    preset(hdl, "bt_obp_control", blocks=_BLOCKS)
    preset(hdl, "bt_obp_schedule", index=_INDEX, line=_LINE)


def _inner(config: Config, path: str) -> Stream:
    _, instance, name = path.split(".")
    streams = _inner_ports(config, instance).streams
    return replace(next(stream for stream in streams if stream.name == name), name=path)


def _ports(config: Config, lines_watched: bool) -> Ports:
    ports = obp.BLOCK.ports(config)
    inputs = *ports.inputs, *(_inner(config, path) for path in PLAYED.values())
    outputs = ports.outputs
    if lines_watched:
        inputs += (_inner(config, GEOMETRY),)
        outputs = *(_inner(config, path) for path in (ECHOES, PULSES_IN, DELAYS)), *outputs
    return replace(ports, inputs=inputs, outputs=outputs, probes=(), quiet_clocks=200)


def _constants(config: Config) -> dict[str, int | Bits]:
    every = (find_block(name).constants(config) for name in block_names())
    merged = {name: value for constants in every for name, value in constants.items()}
    return merged | {"OBP_DRAIN_CLOCKS": flight_drain()}


def hollow(lines_watched: bool, **cases: Case) -> Block:
    ports = functools.partial(_ports, lines_watched=lines_watched)
    return replace(with_cases(obp.BLOCK, **cases), ports=ports, constants=_constants, uses=())


def _blocks(config: Config, chunks: Iterable[Chunk], encoder: packets.Encoder) -> Iterator[Segment]:
    """The model's products go in at the stand-ins, and must come out as packets."""
    chunks = list(chunks)
    for arrays, chunk in zip(BitTrueModel(config, probes.TAPS).run(chunks), chunks, strict=True):
        inner = probes.expected(arrays)
        # The top only counts the swaths of these.
        inner["chain.looks"] = dict.fromkeys(inner["chain.looks"], np.zeros((2, 1), np.int64))
        played = {path: inner[f"chain.{n}"] for n, path in PLAYED.items() if f"chain.{n}" in inner}
        sent = encoder.block(arrays, length_codes(chunk, config)[0])
        yield Segment(block_inputs(chunk, config) | played, output(sent))


def _reads(values: Mapping[str, int]) -> list[Read]:
    return [Read(name, registers.ADDRESS[name], value) for name, value in values.items()]


def whole_blocks(blocks: int, config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """A run from start to stop. The model needs longer lines than the top is given."""
    longer = config.replace({"radar.samples": 42, "radar.pulse_s": 80e-9})
    encoder = packets.Encoder(config, _INDEX.value, _LINE.value)
    yield Segment(writes=[registers.control("start", "calibration")])
    for block in _blocks(longer, obp.signal_chunks(longer, rng, stimulus.noise, blocks), encoder):
        yield shortened(block, config.radar.samples)
    counts = {name: COUNTS[name] * (1 + (name == "range_compressor")) for name in packets.COUNTED}
    values = {f"saturation_{name}": count for name, count in counts.items()}
    yield Segment(
        expected=output(encoder.end(counts)),
        writes=[registers.control("stop")],
        reads=_reads(values | {"blocks": _BLOCKS.value + blocks}),
    )


def first_lines(config: Config, rng: np.random.Generator) -> Iterator[Segment]:
    """The first two lines of each ADC input and of the delays, and the packets of that block."""
    (chunk,) = obp.signal_chunks(config, rng, stimulus.noise, 1)
    pulses = stimulus.noise(rng, (PULSES, 2, 2, 2, config.calibration.samples), config.adc)
    encoder = packets.Encoder(config, _INDEX.value, _LINE.value)
    (block,) = _blocks(config, [replace(chunk, calibration=pulses)], encoder)
    echoes, first_pulses = channel_columns(chunk.echo[0]), channel_columns(pulses[0, 0])
    delay = any_codes(rng, (config.radar.bins,), config.words.delay.format)

    def delays(path: str, codes: np.ndarray) -> Columns:
        zeros = {field.name: 0 for field in _inner(config, path).fields}
        return zeros | {"delay": codes, "last": False}

    geometry = delays(GEOMETRY, delay)
    inputs = {"s_axis": echoes, "s_axis_cal": first_pulses, GEOMETRY: geometry}
    inner = {ECHOES: echoes, PULSES_IN: first_pulses, DELAYS: delays(DELAYS, np.tile(delay, 2))}
    yield Segment(
        {**block.inputs, **inputs},
        {**block.expected, **inner},
        writes=[registers.control("start", "calibration")],
        reads=_reads({"status": registers.STATUS.bits("running", "busy", "calibration")}),
    )
