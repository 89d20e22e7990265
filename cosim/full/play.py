"""Plays a run with a few losses into the harness through a pipe, and checks all that comes back."""

import contextlib
import resource
import subprocess
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.hardware.blocks.obp_system import BLOCK as SYSTEM
from bittrue.hardware.external_memory import layout
from bittrue.hardware.ports import Columns
from bittrue.hardware.segments import Read, Segment
from bittrue.hardware.system import packets, registers
from bittrue.hardware.system.run import ADC, BLOCK, OUTPUT, Run
from bittrue.hardware.system.upsets import FIRST_BLOCK, FaultyRadar, numbered
from bittrue.hardware.top.packets import COUNTED, Kind
from bittrue.stream.chunk import ECHO, Chunk

_WRITE, _READ, _AWAIT_SET = range(3)  # as in harness.cpp
_RECORD = np.dtype(
    [("clock", "<u8"), ("number", "<u4"), ("swath", "<u2"), ("path", "<u2"), ("samples", "<u8")]
)
_READS = (
    *("status", "events", "blocks", *registers.LOSSES, "runs", "tables_crc"),
    *(f"saturation_{block}" for block in COUNTED),
)
#: When each path's pulse begins, as a share of the period.
_STARTS = 0.45, 0.0, 0.15, 0.15
_FURTHEST = 1 << 19  # lines; a pulse that claims to be further is sent at once

Beats = NDArray[np.uint64]  #: [beat, (word, tlast)]


@dataclass(frozen=True)
class Result:
    """One run of the harness."""

    lines: int  #: of each swath
    clocks: int
    packets: dict[str, int]  #: expected, by kind
    marked: int  #: packets
    words: int  #: beats and registers compared
    mismatches: int
    memory_beats: int  #: read from the external memory
    failures: list[str]
    cpu_seconds: float  #: of the simulator


def _with_losses(chunks: Iterable[Chunk], lines: int) -> Iterator[Chunk]:
    """The second block loses three echoes and three calibration pulses, and the fourth its word."""
    blocks = (block for chunk in chunks for block in numbered([chunk]))
    for n, block in enumerate(blocks):
        block = replace(
            block, block_number=np.array([FIRST_BLOCK + n]), block_time=np.array([n * 2_036_199])
        )
        v, followed = block.arrays(), PULSES * (n + 2) <= lines
        v["pulse_lost"][[1, 2, 3, 4, 5, 7], [0, 1, 0, 1, 1, 0], [ECHO, ECHO, 0, 1, 1, ECHO]] = (
            n == 1
        )
        v["word_lost"][0] = n == 3 and followed
        yield block


def _accesses(records: Sequence[tuple[int, int, int]]) -> bytes:
    return np.array([len(records), *np.ravel(records)], "<u4").tobytes()


def _pulses(columns: Columns, period: int) -> Iterator[bytes]:
    *parts, number, swath, path, last = map(np.asarray, columns.values())
    samples, ends = np.stack(parts, -1).astype("<i2"), np.flatnonzero(last) + 1
    for start, end in zip([0, *ends], ends, strict=False):
        line = (int(number[start]) - PULSES * FIRST_BLOCK) % 2**32
        clock = (2 * line + swath[start] + _STARTS[path[start]]) * period * (line < _FURTHEST)
        tag = number[start], swath[start], path[start]
        yield np.array((int(clock), *tag, end - start), _RECORD).tobytes()
        yield samples[start:end].tobytes()


def _expected(segment: Segment) -> list[Beats]:
    sent = segment.expected.get(OUTPUT.name)
    return [np.column_stack([sent["word"], sent["last"]]).astype(np.uint64)] if sent else []


def _stimulus(
    run: Run, chunks: Iterable[Chunk], period: int, expected: list[Beats]
) -> Iterator[bytes]:
    """It adds to `expected` the beats that it must bring."""
    yield _accesses([(_WRITE, *write) for write in run.start(True, period).writes])
    yield _accesses(
        [
            (_WRITE, *registers.control("stop")),
            (_AWAIT_SET, registers.EVENTS.address, registers.EVENTS.bits("ended")),
            *((_READ, registers.ADDRESS[name], 0) for name in _READS),
        ]
    )
    for segment in run.feed(chunks):
        if word := segment.inputs.get(BLOCK):
            lanes = [int(np.ravel(value)[0]) % 2**64 for value in word.values()]
            yield bytes(_RECORD.itemsize) + np.array(lanes, "<u8").tobytes()
        if ADC in segment.inputs:
            yield from _pulses(segment.inputs[ADC], period)
        expected += _expected(segment)


def _starts(beats: Beats) -> NDArray[np.intp]:
    """The first beat of each packet."""
    return np.concatenate([[0], np.flatnonzero(beats[:-1, 1]) + 1])


def _headers(beats: Beats) -> NDArray[Any]:
    head = np.arange(packets.HEADER.itemsize // packets.BEAT_BYTES)
    return beats[_starts(beats)[:, None] + head, 0].astype("<u8").view(packets.HEADER).ravel()


def _compare(expected: Beats, actual: Beats) -> tuple[int, list[str]]:
    """How many beats are wrong, missing or extra, and what to tell of them."""
    common = min(len(expected), len(actual))
    wrong = np.flatnonzero((expected[:common] != actual[:common]).any(axis=1))
    failures = []
    if len(wrong):
        beat, starts = wrong[0], _starts(expected)
        packet = int(np.searchsorted(starts, beat, "right")) - 1
        kind = Kind(_headers(expected)["kind"][packet]).name.lower()
        want, got = (
            f"{beats[beat, 0]:#x}{' with tlast' * int(beats[beat, 1])}"
            for beats in (expected, actual)
        )
        failures.append(
            f"packet {packet} ({kind}), beat {beat - starts[packet]}: expected {want}, actual {got}"
        )
    if len(actual) != len(expected):
        failures.append(f"{len(actual)} beats came, not {len(expected)}")
    return len(wrong) + abs(len(expected) - len(actual)), failures


def _received(folder: Path) -> Beats:
    words, last = np.fromfile(folder / "packets.bin", "<u8"), np.fromfile(folder / "last.bin", "u1")
    count = min(len(words), len(last))
    return np.column_stack([words[:count], last[:count]])


def _reads(end: Segment) -> dict[str, Read]:
    """No event may be set but those of the losses. So nothing overflowed, and nothing was slow."""
    reads = {read.name: read for read in end.reads}
    filled = any(reads[name].value for name in registers.LOSSES if name != "strays")
    events = ["locked", "ended", *["filled"] * filled, *["stray"] * bool(reads["strays"].value)]
    return reads | {"events": Read("events", 0, registers.EVENTS.bits(*events))}


def play(
    program: Path,
    config: Config,
    chunks: Iterable[Chunk],
    lines: int,
    period: int,
    progress: Callable[[int], None] = lambda _: None,
) -> Result:
    """An echo every `period` clocks. The packets are left in `packets.bin` beside the program."""
    run, folder = Run(config, FaultyRadar(np.random.default_rng(0), live=True)), program.parent
    adc_edges = config.radar.sampling_hz / (2 * config.radar.prf_hz * period)
    patience = 4 * SYSTEM.ports(config).quiet_clocks + 32 * config.calibration.samples
    memory = layout(config)
    command = list(map(str, (program, adc_edges, patience, memory.bytes, memory.latency)))

    def blocks() -> Iterator[Chunk]:
        for n, block in enumerate(_with_losses(chunks, lines)):
            progress(n * PULSES)
            yield block

    sent: list[Beats] = []
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    pipe = subprocess.PIPE
    with subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe, stderr=pipe) as harness:
        assert harness.stdin is not None
        try:
            # A harness that gives up says why on its standard error.
            with contextlib.suppress(BrokenPipeError):
                harness.stdin.writelines(_stimulus(run, blocks(), period, sent))
            printed, complaint = harness.communicate()
        finally:
            harness.kill()
    seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before

    rest, end = run.stop()
    expected, wanted = np.concatenate([*sent, *_expected(rest), *_expected(end)]), _reads(end)
    mismatches, failures = _compare(expected, _received(folder))
    clocks = memory_beats = 0
    if harness.returncode:
        cause = complaint.decode(errors="replace").strip()
        failures.insert(0, f"the harness exited with {harness.returncode}: {cause}")
    else:
        *values, clocks, memory_beats = map(int, printed.split())
        for name, value in zip(_READS, values, strict=True):
            if (value ^ wanted[name].value) & wanted[name].mask:
                mismatches += 1
                failures.append(f"register {name}: expected {wanted[name].value}, actual {value}")
    headers = _headers(expected)
    return Result(
        lines=wanted["blocks"].value * PULSES,
        clocks=clocks,
        packets={kind.name.lower(): int((headers["kind"] == kind).sum()) for kind in Kind},
        marked=int(np.count_nonzero(headers["marks"])),
        words=len(expected) + len(_READS),
        mismatches=mismatches,
        memory_beats=memory_beats,
        failures=failures,
        cpu_seconds=round(seconds, 1),
    )
