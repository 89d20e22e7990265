"""Recordings to a capture: lines, channels, geometry, and the configuration that goes with it."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.errors import InputError
from bittrue.importing.codes import Coding, Converter
from bittrue.importing.readers import GEOMETRY, Layout, Recording, read_recording
from bittrue.io.capture import write_capture
from bittrue.stream.chunk import Chunk, check_geometry
from bittrue.system.atomic import atomic_file, refuse_overwriting
from bittrue.text.table import read_table

LONGEST_LINE = 65536  # the largest FFT

Codes = NDArray[np.int16]


@dataclass(frozen=True)
class Request:
    """What to import, and how."""

    files: Sequence[Path]
    output: Path
    config: Config
    layout: Layout = field(default_factory=Layout)
    coding: Coding = field(default_factory=Coding)
    samples: int | None = None  #: in a line of the recording
    alternate_swaths: bool = False  #: even lines are the left swath, odd ones the right
    segment: bool = False  #: cut each line into overlap-save segments of the FFT's size
    #: By name: one value, or a file with one for each block.
    geometry: Mapping[str, float | Path] = field(default_factory=dict)
    radar: Mapping[str, Any] = field(default_factory=dict)  #: keys of `[radar]` to change
    config_output: Path | None = None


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


def _line_length(request: Request, recording: Recording) -> int:
    found, configured = recording.channels[0].shape[1], request.config.radar.samples
    if recording.framed:
        if request.samples not in (None, found):
            raise InputError(
                f"{recording.path}: has lines of {found} samples, not {request.samples}; "
                "--transpose reads a matrix that has a column for each line"
            )
        return int(found)
    if request.samples is None and (request.segment or request.radar):
        return int(found)
    if request.samples is None and found % configured and recording.whole and found <= LONGEST_LINE:
        return int(found)
    samples = request.samples or configured
    if found % samples:
        raise InputError(
            f"{recording.path}: has {found:,} samples, which is {found // samples} lines of "
            f"{samples} and {found % samples} over; is it cut short? If not, give the length of "
            "a line with --samples"
        )
    return samples


def _channels(request: Request, recordings: list[Recording]) -> list[tuple[Recording, Any]]:
    """Each channel as [line, sample, ...], in the order of the capture's swaths and channels."""
    channels = []
    for recording in recordings:
        samples = _line_length(request, recording)
        for channel in recording.channels:
            lines = (
                channel if recording.framed else channel.reshape(-1, samples, *channel.shape[2:])
            )
            channels.append((recording, lines))
    shape = channels[0][1].shape[:2]
    for recording, lines in channels:
        if lines.shape[:2] != shape:
            raise InputError(
                f"{recording.path}: has {len(lines)} lines of {lines.shape[1]} samples, but "
                f"{recordings[0].path} has {shape[0]} of {shape[1]}; the files are the channels"
            )
    if len(channels) not in ((1, 2) if request.alternate_swaths else (1, 2, 4)):
        raise InputError(
            f"{recordings[-1].path}: makes {len(channels)} channels; a capture takes 1, 2 "
            "(plus_y, minus_y) or, without --alternate-swaths, 4 (the left two, then the right)"
        )
    if not request.alternate_swaths:
        return channels
    if shape[0] % 2:
        raise InputError(f"{recordings[0].path}: --alternate-swaths needs an even number of lines")
    # One channel stands for both antennas.
    pair = channels * (2 // len(channels))
    return [(recording, lines[swath::2]) for swath in (0, 1) for recording, lines in pair]


def _matching_config(request: Request, recording: Recording, samples: int) -> Config:
    """The given configuration, with the recording's chirp and a line and an FFT that suit it."""
    config, radar = request.config, dict(request.radar)
    if recording.sampling_hz is not None and radar:
        radar.setdefault("sampling_hz", recording.sampling_hz)
    section: dict[str, Any] = {}
    if radar:
        # The whole band, for every channel: the plain matched filter.
        values = config.radar.model_dump() | radar
        band = values["sampling_hz"] + 2 * abs(values["chirp_centre_hz"])
        section = {"filter_bandwidth_hz": band, "filter_offset_hz": 0.0}
    size = config.range_compression.fft_size
    if request.segment:
        samples = min(samples, size)
    elif samples > size:
        section["fft_size"] = 1 << (samples - 1).bit_length()
    return config.replace({"radar": radar | {"samples": samples}, "range_compression": section})


def _geometry(
    request: Request, recording: Recording, blocks: int
) -> tuple[dict[str, NDArray[np.float64]], dict[str, float]]:
    """Each value for each block, and those that had to be assumed."""
    arrays: dict[str, NDArray[np.float64]] = {}
    assumed = {}
    for name in GEOMETRY:
        given = request.geometry.get(name, recording.geometry.get(name))
        if given is None:
            if name == "window_start":
                given = arrays["altitude"] - arrays["topography"]  # nadir
            else:
                given = np.array([request.config.orbit.altitude_m if name == "altitude" else 0])
            assumed[name] = float(given[0])
        values = read_table(given) if isinstance(given, Path) else np.asarray(given)
        if values.size not in (1, blocks) or values.dtype.kind == "c":
            raise InputError(
                f"{given if isinstance(given, Path) else recording.path}: {name} has "
                f"{values.size} values; it needs 1 real value, or {blocks}: one for each 9 lines"
            )
        arrays[name] = np.broadcast_to(values.ravel().astype(np.float64), blocks)
    check_geometry(arrays, request.config)
    return arrays, assumed


def _segments(
    convert: Converter, recording: Recording, line: NDArray[Any], config: Config
) -> Iterator[Codes]:
    """Overlap-save: each segment starts at the first bin that the one before could not give."""
    size, step = config.radar.samples, config.radar.bins
    # The overlap is carried along, so that no sample is converted, and counted, twice.
    held = convert(recording, line[: size - step])
    for first in range(size - step, len(line), step):
        codes = np.concatenate([held, convert(recording, line[first : first + step])])
        yield np.pad(codes, ((0, size - len(codes)), (0, 0)))
        held = codes[step:]


def _lines(
    convert: Converter, recording: Recording, lines: NDArray[Any], segmented: Config | None
) -> Iterator[Codes]:
    for line in lines:
        if segmented is None:
            yield convert(recording, line)
        else:
            yield from _segments(convert, recording, line, segmented)


def import_capture(request: Request) -> Summary:
    """Write the capture, and its configuration if that is asked for."""
    tables = [value for value in request.geometry.values() if isinstance(value, Path)]
    # Either file of a SigMF pair stands for both.
    pairs = [p.with_suffix(s) for p in request.files for s in (".sigmf-meta", ".sigmf-data")]
    inputs = [*request.files, *tables, *pairs]
    refuse_overwriting(request.output, *inputs)
    if request.config_output is not None:
        refuse_overwriting(request.config_output, request.output, *inputs)
    elif request.radar:
        raise InputError("a chirp is kept in a configuration; name one with --write-config FILE")
    recordings = [read_recording(path, request.layout) for path in request.files]
    channels = _channels(request, recordings)
    lines, recorded = channels[0][1].shape[:2]
    if recorded > LONGEST_LINE and not request.segment:
        raise InputError(
            f"{request.files[0]}: a line of {recorded:,} samples is longer than the largest FFT, "
            f"{LONGEST_LINE:,}; give its true length with --samples, or cut it with --segment"
        )
    config, samples, segments = request.config, recorded, 1
    if request.config_output is not None or request.segment:
        config = _matching_config(request, recordings[0], recorded)
        samples = config.radar.samples
        segments = -(-(recorded - config.radar.pulse_samples + 1) // config.radar.bins)
    total = lines * segments
    geometry, assumed = _geometry(request, recordings[0], -(-total // PULSES))
    convert = Converter(recordings, request.coding, config.adc)
    sources = [_lines(convert, *channel, config if segments > 1 else None) for channel in channels]
    with ExitStack() as stack:
        if request.config_output is not None:
            partial = stack.enter_context(atomic_file(request.config_output))
            partial.write_text(config.to_toml(), encoding="utf-8")
        writer = stack.enter_context(write_capture(request.output, total))
        for block in range(-(-total // PULSES)):
            codes = np.stack([list(itertools.islice(source, PULSES)) for source in sources], axis=1)
            echo = np.tile(codes, (1, 4 // len(sources), 1, 1)).reshape(-1, 2, 2, samples, 2)
            values = {name: array[block : block + 1] for name, array in geometry.items()}
            writer.write(Chunk(echo, **values))
        writer.set_attributes(
            {
                "imported_channels": len(channels),
                "imported_samples": recorded,
                "imported_scale": convert.scale or 1.0,
                "imported_clipped": convert.clipped,
                "segments_per_line": segments,
            }
        )
    return Summary(
        lines=total,
        samples=samples,
        channels=len(channels),
        segments_per_line=segments,
        scale=convert.scale,
        values=2 * len(channels) * lines * recorded,
        clipped=convert.clipped,
        peak_code=convert.peak,
        assumed=assumed,
    )
