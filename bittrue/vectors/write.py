"""Writes a vector set for any block, from its description in `bittrue.hardware`."""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bittrue import __version__
from bittrue.config import Config
from bittrue.errors import ConfigError, InputError
from bittrue.hardware.block import Block
from bittrue.hardware.ports import Ports, Stream, in_lanes, width_of
from bittrue.hardware.segments import Phase, Recording, Segment, record
from bittrue.hardware.stimulus import first_lines
from bittrue.hardware.words import FILE_FORMATS, FileFormat, Words, bytes_in, encode, from_integers
from bittrue.io.capture import Capture
from bittrue.stream.chunk import Chunk
from bittrue.system.folder import replacing
from bittrue.vectors import manifest
from bittrue.vectors.lanes import laid_out
from bittrue.vectors.script import command_bits, script
from bittrue.vectors.testbench import write_hdl, write_testbenches

_BYTES_AT_ONCE = 1 << 20

#: Changes to `flight` for a quick set of every block. With its own averages, one row of output
#: needs hundreds of megabytes of stimulus.
SHORT_AVERAGES = {
    "multilook": {"window_blocks": 8, "posting_blocks": 2},
    "words.azimuth_weight.integer": 0,
    "mitigation.image_lines": 18,
    "calibration": {"interval_lines": 18, "averaged_lines": 14},
}


class NothingExpected(InputError):
    """The block gives no output for this input, so a set could not tell right from wrong."""


@dataclass(frozen=True)
class Recipe:
    """What goes into a set. The same recipe gives the same bytes."""

    case: str = "noise"
    seed: int = 0
    capture: Path | None = None  #: takes the place of the case
    lines: int | None = None  #: use only so many of the capture's
    formats: Sequence[FileFormat] = ()  #: besides hex, which the testbenches and `compare` read
    testbenches: bool = True  #: with the block's HDL, so that they run as they are
    lane_bits: int | None = None  #: each field of a stream is extended to whole lanes of so many


def _segments(block: Block, config: Config, recipe: Recipe) -> Iterator[Segment]:
    if recipe.capture is None:
        yield from block.segments(recipe.case, config, recipe.seed)
        return
    faults: list[InputError] = []

    def chunks(capture: Capture) -> Iterator[Chunk]:
        try:
            yield from first_lines(capture.chunks(config, blocks=2), recipe.lines or capture.lines)
        except InputError as error:
            faults.append(error)
            raise

    with Capture(recipe.capture) as capture:
        try:
            yield from block.capture(config, chunks(capture))
        except InputError as error:
            # A fault in the file stops every block. One block's refusal of it stops no other.
            if faults or isinstance(error, ConfigError):
                raise
            raise NothingExpected(f"{recipe.capture}: {error}") from None


def _without_probes(segments: Iterable[Segment], ports: Ports) -> Iterator[Segment]:
    outputs = {stream.name for stream in ports.outputs}
    for segment in segments:
        yield replace(segment, expected={n: c for n, c in segment.expected.items() if n in outputs})


class _Files:
    """Writes each memory of a set in every format."""

    def __init__(self, folder: Path, formats: Sequence[FileFormat]) -> None:
        self._folder = folder
        self._formats = [kind for kind in FILE_FORMATS if kind == "hex" or kind in formats]

    def write(self, stem: str, width: int, count: int, read: Callable[[slice], Words]) -> str:
        step = max(_BYTES_AT_ONCE // bytes_in(width), 1)
        # Neither vendor has a syntax for an empty memory.
        for kind in self._formats if count else FILE_FORMATS[:1]:
            pieces = (read(slice(first, first + step)) for first in range(0, count, step))
            with (self._folder / f"{stem}.{kind}").open("wb") as file:
                file.writelines(encode(pieces, width, count, kind))
        return f"{stem}.hex"

    def write_integers(self, stem: str, width: int, values: Sequence[int]) -> str:
        size = bytes_in(width)
        return self.write(stem, width, len(values), lambda part: from_integers(values[part], size))


def _line_lengths(recording: Recording, stream: Stream) -> tuple[int, set[int]]:
    """How many lines there are, and their different lengths."""
    lines, lengths, start = 0, set[int](), 0
    step = max(_BYTES_AT_ONCE // bytes_in(stream.width), 1)
    for first in range(0, recording.count(stream), step):
        ends = first + 1 + np.flatnonzero(recording.beats(stream)[1][first : first + step])
        lengths.update(np.diff(ends, prepend=start).tolist())
        lines, start = lines + len(ends), int(ends[-1]) if len(ends) else start
    return lines, lengths


def _write_streams(
    files: _Files, recording: Recording, streams: Iterable[Stream], word: str, lanes: int | None
) -> Iterator[manifest.StreamEntry]:
    # The plain name goes to the first stream that has any beats.
    for index, narrow in enumerate(sorted(streams, key=lambda s: not recording.count(s))):
        stream = replace(narrow, fields=in_lanes(narrow.fields, lanes))
        stem = f"{word}_{stream.name.partition('_axis_')[2] or stream.name}" if index else word
        count, (lines, lengths) = recording.count(stream), _line_lengths(recording, stream)

        # Mapping the file afresh for each piece keeps its pages out of this process's memory.
        def data(part: slice, stream: Stream = stream) -> Words:
            return recording.beats(stream)[0][part]

        def last(part: slice, stream: Stream = stream) -> Words:
            return recording.beats(stream)[1][part, None]

        yield manifest.StreamEntry(
            name=stream.name,
            file=files.write(stem, stream.width, count, data),
            last_file=files.write(f"{stem}_last", 1, count, last),
            width=stream.width,
            fields=laid_out(manifest.field_entries(narrow.fields), lanes),
            beats=count,
            lines=lines,
            beats_per_line=lengths.pop() if len(lengths) == 1 else None,
            framing=stream.framing,
        )


def _write_tables(
    files: _Files, ports: Ports, phases: list[Phase]
) -> Iterator[manifest.TableEntry]:
    for number, table in enumerate(ports.tables):
        bits, width = ports.table_offset_bits, width_of(table.fields)
        words = [word for p in phases for at, word in p.table_writes if at >> bits == number]
        yield manifest.TableEntry(
            name=table.name,
            file=files.write_integers(f"table_{table.name}", width, words),
            width=width,
            fields=manifest.field_entries(table.fields),
            depth=table.depth,
            first_address=number << bits,
            uploads=len(words) // table.depth,
            meaning=table.meaning,
        )


def _phase_entry(ports: Ports, phase: Phase) -> manifest.PhaseEntry:
    bits = ports.table_offset_bits if ports.tables else 0
    numbers = dict.fromkeys(address >> bits for address, _ in phase.table_writes)
    return manifest.PhaseEntry(
        settings={name: f"{value:x}" for name, value in phase.settings.items()},
        tables=[ports.tables[number].name for number in numbers],
        register_writes=len(phase.writes),
        beats=phase.ends,
        saturation_count=None if ports.registers else phase.saturation_count,
        reads=[
            manifest.ReadEntry(name=name, address=int(address), value=int(value), mask=int(mask))
            for name, address, value, mask in phase.reads
        ],
    )


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def write_set(block: Block, config: Config, folder: Path, recipe: Recipe) -> manifest.Manifest:
    """Write one block's set as `folder`, in constant memory."""
    block.check(config)
    ports, lanes = replace(block.ports(config), probes=()), recipe.lane_bits
    with replacing(folder, manifest.own_files) as partial:
        segments = _without_probes(_segments(block, config, recipe), ports)
        recording = record(ports.in_lanes(lanes), segments, partial / "recording")
        if not any(recording.count(stream) for stream in ports.outputs):
            source = recipe.capture or f"the case {recipe.case}"
            raise NothingExpected(
                f"{block.name} gives no output for {source}, which has too few lines or lacks "
                "the block's input"
            )
        files = _Files(partial, recipe.formats)
        inputs = list(_write_streams(files, recording, ports.inputs, "stimulus", lanes))
        outputs = list(_write_streams(files, recording, ports.outputs, "expected", lanes))
        shutil.rmtree(recording.folder)
        tables = list(_write_tables(files, ports, recording.phases))
        if ports.registers:
            writes = [int(a) << 32 | int(v) for phase in recording.phases for a, v in phase.writes]
            files.write_integers("registers", 64, writes)
        phases = [_phase_entry(ports, phase) for phase in recording.phases]
        commands = script(ports, phases)
        files.write("script", command_bits(ports), len(commands), commands.__getitem__)
        if recipe.testbenches:
            write_testbenches(partial, block, ports, inputs + outputs, lane_bits=lanes)
            write_hdl(partial, block, config, lane_bits=lanes)
        names = sorted(p.relative_to(partial).as_posix() for p in partial.rglob("*") if p.is_file())
        content = manifest.Manifest(
            format="bittrue-vectors",
            format_version=2 if lanes else 1,
            lane_bits=lanes,
            generator=f"bittrue {__version__}",
            block=block.name,
            case="capture" if recipe.capture else recipe.case,
            seed=None if recipe.capture else recipe.seed,
            capture=os.fsencode(recipe.capture.name).decode(errors="replace")
            if recipe.capture
            else None,
            capture_lines=recipe.lines,
            inputs=inputs,
            outputs=outputs,
            tables=tables,
            settings=[manifest.field_entries([setting])[0] for setting in ports.settings],
            quiet_clocks=int(ports.quiet_clocks),
            phases=phases,
            configuration=config.to_dict(),
            files={name: manifest.describe_file(partial / name) for name in names},
        )
        for name in names:
            _flush(partial / name)
        # Last of all, so that what a killed run leaves behind is no set.
        (partial / manifest.MANIFEST).write_bytes(
            content.model_dump_json(indent=1, exclude_defaults=True).encode() + b"\n"
        )
        _flush(partial / manifest.MANIFEST)
    return content
