"""Recordings to a capture, and the configuration that goes with it."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.config.schema import CHANNELS, PULSES, SWATHS
from bittrue.errors import InputError
from bittrue.importing.arrays import named
from bittrue.importing.channels import LONGEST_LINE, arranged, complex_channels, in_lines
from bittrue.importing.codes import Coding, Converter
from bittrue.importing.geometry import geometry_of
from bittrue.importing.radar import CHIRP_KEYS, for_the_line, for_the_swath
from bittrue.importing.readers import read_recording
from bittrue.importing.recording import Channel, Layout
from bittrue.io.capture import write_capture
from bittrue.io.channels import ATTRIBUTE
from bittrue.stream.chunk import Chunk
from bittrue.system.atomic import atomic_file, refuse_overwriting

Codes = NDArray[np.int16]


@dataclass(frozen=True)
class Request:
    """What to import, and how."""

    files: Sequence[Path]
    output: Path
    config: Config
    layout: Layout = field(default_factory=Layout)
    coding: Coding = field(default_factory=Coding)
    alternate_swaths: bool = False  #: even lines are the left swath, odd ones the right
    segment: bool = False  #: cut each line into overlap-save segments of the FFT's size
    #: By name: one value, or a file with one for each block.
    geometry: Mapping[str, float | Path] = field(default_factory=dict)
    radar: Mapping[str, Any] = field(default_factory=dict)  #: keys of `[radar]` to change
    config_output: Path | None = None
    other_outputs: Sequence[Path] = ()  #: that the caller writes, and no input may be


@dataclass(frozen=True)
class Summary:
    """What was written."""

    lines: int
    samples: int
    channels: int  #: in the recording; fewer than four are repeated
    segments_per_line: int
    scale: float | None
    values: int  #: I and Q values read
    clipped: int
    peak_code: int
    assumed: dict[str, float]  #: geometry that was not given
    recorded_channels: list[str]  #: the antennas that hold data of their own
    sources: dict[str, str]  #: the file and variable of each swath and antenna
    warnings: list[str]


def _read(request: Request, stack: ExitStack) -> list[Channel]:
    """Every channel of every file, as lines of I and Q."""
    layout, samples = request.layout, request.config.radar.samples
    found = [c for path in request.files for c in read_recording(path, layout, stack, samples)]
    for wanted in layout.variables:
        if not named(wanted, {channel.variable: None for channel in found}):
            raise InputError(f"{request.files[-1]}: has no array or recording {wanted!r}")
    tables = [value for value in request.geometry.values() if isinstance(value, Path)]
    inputs = [*request.files, *tables, *(path for each in found for path in each.companions)]
    for output in filter(None, (request.output, request.config_output, *request.other_outputs)):
        refuse_overwriting(output, *inputs)
    one_line = request.segment or CHIRP_KEYS & request.radar.keys()
    channels = complex_channels(found, layout)
    return [in_lines(channel, layout, None if one_line else samples) for channel in channels]


def _configuration(request: Request, channel: Channel, antennas: int) -> tuple[Config, list[str]]:
    """What the capture is for, and warnings about that."""
    given, radar, notes = request.config, dict(request.radar), []
    own, stated = channel.sampling_hz, radar.get("sampling_hz", given.radar.sampling_hz)
    if own is not None and own != stated:
        if request.config_output is not None and "sampling_hz" not in radar:
            radar["sampling_hz"] = own
        else:
            fix = "" if radar else "; --write-config FILE writes a configuration that fits"
            notes.append(f"{channel.name}: was sampled at {own:.9g} Hz, not {stated:.9g}{fix}")
    if request.config_output is None and not request.segment:
        return given, notes
    config = for_the_line(given, radar, channel.samples, request.segment)
    changed = {key for key, value in config.radar if value != getattr(given.radar, key)}
    # Two antennas at the same sample rate have the swath that the configuration describes.
    another = "sampling_hz" in changed or (antennas == 1 and bool(changed - {"samples"}))
    cut = config.radar.samples < channel.samples
    if "sampling_hz" in changed and "prf_hz" not in radar and channel.lines > 1 and not cut:
        notes.append(f"any Doppler rests on a PRF of {config.radar.prf_hz:g} Hz; give --prf-hz")
    return for_the_swath(config, another, 0 if cut else channel.lines), notes


def _segments(convert: Converter, number: int, channel: Channel, config: Config) -> Iterator[Codes]:
    """Overlap-save: each segment starts at the first bin that the one before could not give."""
    size, step = config.radar.samples, config.radar.bins
    for line in range(channel.lines):
        rows = slice(line, line + 1)
        # The overlap is carried along, so that no sample is converted, and counted, twice.
        held = np.zeros((0, 2), np.int16)
        for end in range(size, channel.samples + step, step):
            new = channel.read(rows, slice(end - size + len(held), end))[0]
            codes = np.concatenate([held, convert(number, new)])
            yield np.pad(codes, ((0, size - len(codes)), (0, 0)))
            held = codes[step:]


def _lines(convert: Converter, number: int, channel: Channel) -> Iterator[Codes]:
    for piece in channel.pieces():
        yield from convert(number, piece)


def import_capture(request: Request) -> Summary:
    """Write the capture, and its configuration if that is asked for."""
    if request.config_output is not None:
        refuse_overwriting(request.config_output, request.output)
    elif request.radar:
        raise InputError("a radar is kept in a configuration; name one with --write-config FILE")
    with ExitStack() as stack:
        channels, order = arranged(_read(request, stack), request.alternate_swaths)
        first, antennas = channels[0], list(CHANNELS[: len(set(order[:2]))])
        if first.samples > LONGEST_LINE and not request.segment:
            raise InputError(
                f"{first.name}: a line of {first.samples:,} samples is longer than the largest "
                f"FFT, {LONGEST_LINE:,}; give its true length with --samples, or cut it with "
                "--segment"
            )
        config, notes = _configuration(request, first, len(antennas))
        samples, segments = first.samples, 1
        if request.segment:
            samples = config.radar.samples
            segments = -(-(first.samples - config.radar.pulse_samples + 1) // config.radar.bins)
        total = first.lines * segments
        geometry, assumed = geometry_of(
            request.geometry, first, request.config, -(-total // PULSES)
        )
        convert = Converter(channels, request.coding, config.adc)
        sources = [
            _segments(convert, *each, config) if segments > 1 else _lines(convert, *each)
            for each in enumerate(channels)
        ]
        if request.config_output is not None:
            partial = stack.enter_context(atomic_file(request.config_output))
            partial.write_text(config.to_toml(), encoding="utf-8")
        writer = stack.enter_context(write_capture(request.output, total))
        for block in range(-(-total // PULSES)):
            codes = np.stack([list(itertools.islice(source, PULSES)) for source in sources], axis=1)
            values = {name: array[block : block + 1] for name, array in geometry.items()}
            writer.write(Chunk(codes[:, order].reshape(-1, 2, 2, samples, 2), **values))
        # Two swaths of their own count as all four channels, even from one antenna.
        count = len(channels) if order[:2] == order[2:] else 4
        writer.set_attributes(
            {
                ATTRIBUTE: " ".join(antennas),
                "imported_channels": count,
                "imported_samples": first.samples,
                "imported_scale": convert.scale or 1.0,
                "imported_clipped": convert.clipped,
                "segments_per_line": segments,
            }
        )
    notes += [f"{channel.name}: {note}" for channel in channels for note in channel.notes]
    slots = (" ".join(slot) for slot in itertools.product(SWATHS, CHANNELS))
    return Summary(
        lines=total,
        samples=samples,
        channels=count,
        segments_per_line=segments,
        scale=convert.scale,
        values=2 * len(channels) * first.lines * first.samples,
        clipped=convert.clipped,
        peak_code=convert.peak,
        assumed=assumed,
        recorded_channels=antennas,
        sources={slot: channels[n].name for slot, n in zip(slots, order, strict=True)},
        warnings=list(dict.fromkeys([*notes, *convert.warnings()])),
    )
