"""Plays a run into the harness through a pipe, and checks all that comes back."""

import contextlib
import resource
import subprocess
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bittrue.config import Config
from bittrue.config.schema import PULSES
from bittrue.fixed.arrays import Codes
from bittrue.hardware.block import TOP, find_block
from bittrue.hardware.top import packets, registers
from bittrue.hardware.top.run import OUTPUT, Run, inputs
from bittrue.stream.chunk import Chunk

_WRITE, _READ, _AWAIT_CLEAR = range(3)  # as in harness.cpp
_READS = ("status", "blocks", *(f"saturation_{block}" for block in packets.COUNTED))


@dataclass(frozen=True)
class Result:
    """One run of the harness."""

    lines: int  #: of each swath
    clocks: int
    packets: dict[str, int]  #: expected, by kind
    product_words: int  #: values of products among the words
    words: int  #: 64-bit lanes and registers compared
    mismatches: int
    failures: list[str]
    cpu_seconds: float  #: of the simulator


def _accesses(records: Sequence[tuple[int, int, int]]) -> bytes:
    return np.array([len(records), *np.ravel(records)], "<u4").tobytes()


def _beats(columns: Iterable[object], dtype: str) -> bytes:
    return np.stack(np.broadcast_arrays(*map(np.asarray, columns)), -1).astype(dtype).tobytes()


def _stimulus(
    run: Run, chunks: Iterable[Chunk], expected: list[Codes], progress: Callable[[int], None]
) -> Iterator[bytes]:
    """It adds to `expected` the beats that it must bring, as [beat, lanes and tlast]."""
    echo, cal, block = (stream.name for stream in inputs(run.model.config))
    yield _accesses([(_WRITE, *write) for write in run.start(calibration=True, live=True).writes])
    yield _accesses(
        [
            (_WRITE, *registers.control("stop")),
            (_AWAIT_CLEAR, registers.STATUS.address, registers.STATUS.bits("running")),
            *((_READ, registers.ADDRESS[name], 0) for name in _READS),
        ]
    )
    for blocks, segment in enumerate(run.feed(chunks), start=1):
        for name, dtype in (block, "<i8"), (echo, "<i2"), (cal, "<i2"):
            yield _beats(segment.inputs[name].values(), dtype)
        expected += [np.column_stack(list(sent.values())) for sent in segment.expected.values()]
        progress(blocks * PULSES)


def _starts(beats: Codes) -> Codes:
    """The first beat of each packet."""
    return np.concatenate([[0], np.flatnonzero(beats[:-1, -1]) + 1])


def _kinds(beats: Codes) -> list[packets.Kind]:
    headers = beats[_starts(beats), : packets.LANES].astype("<i8").view(packets.HEADER)
    return [packets.Kind(kind) for kind in headers["kind"].flat]


def _compare(expected: Codes, actual: Codes) -> tuple[int, list[str]]:
    """How many words are wrong, missing or extra, and what to tell of them."""
    common = min(len(expected), len(actual))
    wrong = np.argwhere(expected[:common] != actual[:common])
    failures = []
    if len(wrong):
        beat, lane = wrong[0]
        starts = _starts(expected)
        packet = int(np.searchsorted(starts, beat, "right")) - 1
        failures.append(
            f"packet {packet} ({_kinds(expected)[packet].name.lower()}), beat "
            f"{beat - starts[packet]}, {[*(f.name for f in OUTPUT.fields), 'tlast'][lane]}: "
            f"expected {expected[beat, lane]}, actual {actual[beat, lane]}"
        )
    if len(actual) != len(expected):
        failures.append(f"{len(actual)} beats came, not {len(expected)}")
    return len(wrong) + packets.LANES * abs(len(expected) - len(actual)), failures


def _received(folder: Path) -> Codes:
    lanes, last = np.fromfile(folder / "packets.bin", "<i8"), np.fromfile(folder / "last.bin", "u1")
    count = min(len(lanes) // packets.LANES, len(last))
    return np.column_stack(
        [lanes[: count * packets.LANES].reshape(-1, packets.LANES), last[:count]]
    )


def play(
    program: Path,
    config: Config,
    chunks: Iterable[Chunk],
    period: int,
    progress: Callable[[int], None] = lambda _: None,
) -> Result:
    """One line every `period` clocks. The packets are left in `packets.bin` beside the program."""
    run, folder = Run(config, probed=False), program.parent
    patience = 4 * find_block(TOP).ports(config).quiet_clocks + 32 * config.calibration.samples
    sizes = config.radar.samples, config.calibration.samples, period, patience
    sent: list[Codes] = []
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    pipe = subprocess.PIPE
    with subprocess.Popen(
        [program, *map(str, sizes)], cwd=folder, stdin=pipe, stdout=pipe, stderr=pipe
    ) as harness:
        assert harness.stdin is not None
        try:
            # A harness that gives up says why on its standard error.
            with contextlib.suppress(BrokenPipeError):
                harness.stdin.writelines(_stimulus(run, chunks, sent, progress))
            printed, complaint = harness.communicate()
        finally:
            harness.kill()
    seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before

    end = run.stop()
    expected = np.concatenate([*sent, np.column_stack(list(end.expected[OUTPUT.name].values()))])
    mismatches, failures = _compare(expected, _received(folder))
    wanted = {read.name: read.value for read in end.reads}
    clocks = 0
    if harness.returncode:
        cause = complaint.decode(errors="replace").strip()
        failures.insert(0, f"the harness exited with {harness.returncode}: {cause}")
    else:
        *values, clocks = map(int, printed.split())
        for name, value in zip(_READS, values, strict=True):
            if value != wanted[name]:
                mismatches += 1
                failures.append(f"register {name}: expected {wanted[name]}, actual {value}")
    kinds, payloads = _kinds(expected), packets.payloads(config)
    return Result(
        lines=wanted["blocks"] * PULSES,
        clocks=clocks,
        packets={kind.name.lower(): kinds.count(kind) for kind in packets.Kind},
        product_words=sum(payloads[k].words for k in kinds if k != packets.Kind.END),
        words=len(expected) * packets.LANES + len(_READS),
        mismatches=mismatches,
        failures=failures,
        cpu_seconds=round(seconds, 1),
    )
