"""Packets of version 2, recordings of several runs, and salvage in both versions."""

import json
import tracemalloc
import zlib

import numpy as np
import pytest
from click.testing import CliRunner

from bittrue.cli import cli
from bittrue.config import load_config
from bittrue.errors import InputError
from bittrue.fixed import Format
from bittrue.hardware.system import packets
from bittrue.hardware.top import run as top
from bittrue.hardware.top.packets import BOTH, Kind
from bittrue.hardware.top.packets import HEADER as FIRST_HEADER
from bittrue.io.product import Product
from bittrue.processing import process
from bittrue.stream.losses import MARKED, Mark
from bittrue.vectors.decoding import decode
from bittrue.vectors.decoding.order import Order
from bittrue.vectors.decoding.versions import Packet, Second
from tests.losses import contents, noise, packets_of, save, with_losses

CONFIG = load_config("small")
#: Doppler intervals begin at blocks 0, 4, 8, 10, 12, 14, 18 and 22.
LAND = (np.arange(23) >= 6) & (np.arange(23) < 14)
CALM = noise(CONFIG, 23, first=2**32 - 6, land=LAND)
NAMES = {
    Kind.INTERFEROGRAM: ("interferogram", "power_plus_y", "power_minus_y"),
    Kind.POWER_MOMENTS: ("power_miti", "power_squared_miti"),
}


def header(packet):
    return np.frombuffer(packet, packets.HEADER if packet[4] == 2 else FIRST_HEADER, 1)[0]


def sealed(body, marks=0):
    body += int(marks).to_bytes(8, "little")
    return body + zlib.crc32(body).to_bytes(8, "little")


def resealed(packet, trailer=0, **fields):
    head = np.frombuffer(packet, packets.HEADER, 1).copy()
    for name, value in fields.items():
        head[name] = value
    return sealed(head.tobytes() + packet[head.nbytes : -16], trailer)


@pytest.fixture(scope="module")
def sent():
    """By version."""
    columns = [c for s in top.whole_run(CONFIG, [CALM], probed=False) for c in s.expected.values()]
    beats = np.concatenate([np.column_stack(list(c.values())) for c in columns])
    first = np.split(beats[:, :4], np.flatnonzero(beats[:-1, 4]) + 1)
    return {1: [p.astype("<i8").tobytes() for p in first], 2: packets_of(CONFIG, [CALM])}


@pytest.fixture
def decoded(tmp_path):
    """`decoded(pieces)` gives the summary, and the product's arrays."""

    def decoded(pieces, config=CONFIG, **options):
        (tmp_path / "packets.bin").write_bytes(b"".join(pieces))
        run = decode(tmp_path / "packets.bin", tmp_path / "decoded.nc", config, **options)
        with Product(tmp_path / "decoded.nc") as product:
            return run, {name: product.codes(name) for name in product.names}

    return decoded


def same(actual, expected):
    assert actual.keys() == expected.keys()
    assert [name for name in actual if not np.array_equal(actual[name], expected[name])] == []


@pytest.mark.parametrize("widths", [(64,), (1, 63, 64, 7), (48, 48), (37, 29, 37)])
def test_values_are_packed_side_by_side_from_bit_0(widths):
    rng, formats = np.random.default_rng(0), [Format(w, 0, signed=w != 7) for w in widths]
    lanes = np.zeros((5, 4), np.int64)
    for lane, f in enumerate(formats):
        lanes[:, lane] = [f.min_code, f.max_code, *rng.integers(f.min_code, f.max_code, 3)]
    word = used = 0
    for value, width in zip(lanes[:, : len(widths)].flat, 5 * widths, strict=True):
        word, used = word | int(value) % 2**width << used, used + width
    packing = packets.Packing(tuple(formats), 5)
    assert packing.pack(lanes) == word.to_bytes(-(-used // 64) * 8, "little")
    assert np.array_equal(packing.unpack(packing.pack(lanes)), lanes)


def test_the_hardwares_crc_matrix_gives_each_packets_crc(sent):
    matrix = packets.constants(CONFIG)["CRC_MATRIX"].value
    for packet in sent[2][:4]:
        register, (*beats, crc) = 0xFFFFFFFF, np.frombuffer(packet, "<u8").tolist()
        for beat in beats:
            rows = (matrix >> 64 * n & (beat ^ register) for n in range(32))
            register = sum(row.bit_count() % 2 << n for n, row in enumerate(rows))
        assert register ^ 0xFFFFFFFF == crc == zlib.crc32(packet[:-8])


@pytest.mark.parametrize(("seed", "calibration"), [(4, True), (5, False)])
def test_the_decoded_file_is_the_processed_one(tmp_path, decoded, seed, calibration):
    chunk = with_losses(noise(CONFIG, 23, seed, 2**32 - 6, calibration, LAND), seed)
    summary = process(save(tmp_path / "capture.nc", chunk), tmp_path / "model.nc", CONFIG)
    run, _ = decoded(packets_of(CONFIG, [chunk]))
    assert contents(tmp_path / "decoded.nc") == contents(tmp_path / "model.nc")
    assert run.marks == summary.marks and run.marks.keys() == {"filled", "stale_word", "doppler"}
    assert (run.lines, run.filled_echoes) == (summary.lines, summary.losses["filled_echoes"])


def test_the_prf_of_the_headers_goes_into_the_product(tmp_path, decoded):
    other = CONFIG.replace({"radar.prf_hz": 4310.25})
    chunk = noise(other, 9)
    process(save(tmp_path / "capture.nc", chunk), tmp_path / "model.nc", other)
    with pytest.warns(UserWarning, match="its headers give a PRF of 4310.25 Hz"):
        decoded(packets_of(other, [chunk]))
    assert contents(tmp_path / "decoded.nc") == contents(tmp_path / "model.nc")


def test_other_tables_get_a_warning(sent, decoded):
    with pytest.warns(UserWarning, match="other tables"):
        decoded([*sent[2][:-1], resealed(sent[2][-1], tables_crc=1)])


def test_upsets_are_flagged_and_reported_from_any_dump(tmp_path, monkeypatch, sent):
    monkeypatch.chdir(tmp_path)
    data = b"".join(resealed(p, int(Mark.TABLE) * (header(p)["line"] > 180)) for p in sent[2])
    words = np.frombuffer(data, "<u8").tolist()
    files = {
        "dma.bin": data + bytes(1001),
        "dump.hex": "".join(f"{word:016x}\n" for word in words).encode(),
        "ila.csv": ("tvalid,tdata\n" + "".join(f"1,{w:016X}\n0,0\n" for w in words)).encode(),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
        result = CliRunner().invoke(cli, f"decode {name} -o {name}.nc --config small --json j")
        assert "1 rows are marked: 1 table" in result.output, result.output
        assert "a fault of its table" in result.stderr
        assert json.loads((tmp_path / "j").read_text())["upsets"] == ["table"]
        assert contents(f"{name}.nc") == contents("dma.bin.nc")


def padded(run):
    n = [header(p)["kind"] for p in run].index(Kind.REFERENCE)
    return [*run[:n], sealed(run[n][:-17] + b"\x80")]


DAMAGE = {
    "is cut short.*--salvage": lambda run: run[:-1],
    "packet 3, .* has index 4": lambda run: run[:3] + run[4:],
    "packet 4, .* has index 3": lambda run: run[:4] + run[3:],
    "its CRC is wrong": lambda run: [run[0][:-1] + b"\1"],
    "its padding is not zero": padded,
    "is corrupt: kind 0, swath 2, 2 beats": lambda run: [resealed(run[0], beats=2)],
    "is --config right": lambda run: [resealed(run[0], signature=1)],
    "does not know": lambda run: [resealed(run[0], trailer=256)],
    "another PRF": lambda run: [run[0], resealed(run[1], prf_millihertz=1)],
    "PRF of 0 Hz, which cannot": lambda run: [resealed(p, prf_millihertz=0) for p in run],
    "out of the core's order": lambda run: [resealed(run[0], kind=5), *run[1:]],
    "no power_moments packet came before it": lambda run: [
        resealed(p, index=n) for n, p in enumerate(run[:1] + run[3:])
    ],
    "holds 3 runs": lambda run: 3 * run,
}


@pytest.mark.parametrize("message", DAMAGE)
def test_damage_is_refused(sent, decoded, message):
    with pytest.raises(InputError, match=f"packets.bin: .*{message}"):
        decoded(DAMAGE[message](sent[2]))


@pytest.mark.parametrize("version", [1, 2])
def test_only_the_crc_sees_one_bit_flipped_in_two_beats_64_apart(sent, decoded, version):
    run, size = list(sent[version]), {1: 32, 2: 8}[version]
    n = [header(p)["kind"] for p in run].index(Kind.INTERFEROGRAM)
    run[n] = bytearray(run[n])
    for beat in 10, 74:
        run[n][beat * size] ^= 4
    if version == 1:
        assert np.sum(decoded(run)[1]["interferogram"] != decoded(sent[1])[1]["interferogram"]) == 2
    else:
        with pytest.raises(InputError, match=f"packet {n}, .* its CRC is wrong"):
            decoded(run)


@pytest.mark.parametrize("beats", [None, 0, 3, 7, 40])
def test_an_aborted_run_and_those_beside_it_can_each_be_picked(sent, decoded, beats):
    n = [(header(p)["kind"], header(p)["swath"]) for p in sent[2]].index((Kind.INTERFEROGRAM, 1))
    cut = [] if beats is None else [sealed(sent[2][n][: 8 * beats])]
    last = [resealed(p, run=1) for p in packets_of(CONFIG, [noise(CONFIG, 9, first=100)])]
    recording = [*sent[2][:n], *cut, *sent[2], bytes(64), *last]
    with pytest.raises(InputError, match=r"holds 3 runs; .* --run 0 to 2"):
        decoded(recording)
    with pytest.raises(InputError, match="there is no run 3"):
        decoded(recording, run=3)
    run, product = decoded(recording, run=0)
    assert (run.ended, run.lines, run.damage) == (False, 72, None)
    assert product["interferogram_flags"].tolist() == [[0, Mark.MISSING]]
    assert decoded(recording, run=2)[1]["reference_block"].tolist() == [104]
    if beats == 3:
        same(decoded(recording, run=1)[1], decoded(sent[2])[1])
        assert decoded(recording[: n + 1])[0].rows == 1


def test_damage_over_the_end_of_a_run_does_not_join_it_to_the_next(sent, decoded):
    later = packets_of(CONFIG, [noise(CONFIG, 23, first=100)])
    recording = [*sent[2][:20], b"lost", *later[40:]]
    assert decoded(recording, run=0, salvage=True)[0].packets == 20
    assert decoded(recording, run=1, salvage=True)[0].lost_packets == 40


def expected_salvage(run, lost, whole):
    """From the undamaged product, and the headers of the packets that are `lost`."""
    product = {name: values.copy() for name, values in whole.items()}
    for name, per_swath in MARKED.items():
        shape = whole[name].shape[: 1 + per_swath]
        product |= {f"{name}_{part}": np.zeros(shape, int) for part in ("flags", "filled")}
    keys = [(Kind(header(p)["kind"]), header(p)["swath"]) for p in run]
    starts, unknown, stale = [*whole["doppler_first_line"] // 9, 99], np.zeros(99, bool), []
    for n in sorted(lost):
        (kind, swath), row = keys[n], keys[:n].count(keys[n])
        if kind == Kind.REFERENCE:
            stale.append(row)
        elif kind != Kind.END:
            where, name = row if swath == BOTH else (row, swath), packets.MARKS_OF[kind]
            product[f"{name}_flags"][where] = Mark.MISSING
            for each in NAMES.get(kind, [name]):
                product[each][where] = 0
        if kind == Kind.DOPPLER_APPLIED:
            unknown[starts[row] : starts[row + 1]] = True
    for name, blocks in ("interferogram", 8), ("power_miti", 2):
        for row, flags in enumerate(product[f"{name}_flags"]):
            flags[flags == 0] = Mark.UNKNOWN_DOPPLER * unknown[2 * row : 2 * row + blocks].any()
    for row in (row for row in stale if row < len(whole["interferogram"])):
        product["interferogram_flags"][row] |= Mark.STALE_WORD.value
        other = max(set(range(row)) - set(stale), default=min(set(range(99)) - set(stale)))
        for name in whole.keys() - {"reference_block"}:
            if name.startswith("reference_"):
                product[name][row] = whole[name][other]
    return product


@pytest.mark.parametrize("version", [1, 2])
def test_salvage_keeps_every_good_row_in_its_place(sent, decoded, version):
    run, (_, whole) = sent[version], decoded(sent[version])
    same(decoded(run, salvage=True)[1], whole)
    marks = set()
    for seed in range(8):
        rng, pieces = np.random.default_rng([version, seed]), list(run)
        first = 0 if seed == 0 else rng.integers(len(run) - 42)
        lost = {*range(first, first + rng.integers(1, 40)), *rng.integers(len(run) - 1, size=6)}
        for n in lost:
            at = rng.integers(1, len(run[n]) - 8)
            flipped = run[n][:at] + bytes([run[n][at] ^ 16]) + run[n][at + 1 :]
            pieces[n] = [b"", run[n][:at], run[n][at:], flipped, b"OBPK\2" + rng.bytes(9)][n % 5]
        summary, product = decoded(pieces, salvage=True)
        expected = expected_salvage(run, lost, whole)
        # Where a lost interval began is a guess, if the estimate before it was lost too.
        hidden = product["doppler_applied_flags"] > 0
        hidden[1:] &= product["doppler_estimate_flags"][:-1] > 0
        expected["doppler_first_line"][hidden] = product["doppler_first_line"][hidden]
        assert np.all(np.diff(product["doppler_first_line"]) > 0)
        same(product, expected)
        assert summary.lost_packets == len(lost)
        assert summary.damaged_bytes == sum(len(pieces[n]) for n in lost)
        marks |= summary.marks.keys()
    assert marks == {"stale_word", "missing", "unknown_doppler"}


def test_salvage_finds_the_place_of_any_span_of_lost_packets(sent):
    version = Second(CONFIG)
    fields = [dict(zip(packets.HEADER.names, header(p).item(), strict=True)) for p in sent[2]]
    run = [Packet(version, each, b"", 0) for each in fields]
    for first in range(0, len(run) - 1, 2):
        for end in range(first + 1, len(run), 13):
            order = Order(CONFIG, {p.kind: p for p in run})
            slots = [slot for packet in run[:first] for slot in order.take(packet, 0)]
            slots += order.take(run[end], end - first)
            for kind in Kind:
                found = [(9 * p.block, p.swath) for p, _ in slots if p.kind == kind]
                true = [(f["line"], f["swath"]) for f in fields[: end + 1] if f["kind"] == kind]
                assert len(found) == len(true) if kind in (0, 5) else found == true


def test_salvage_reports_a_recording_that_is_cut_short(tmp_path, monkeypatch, sent):
    monkeypatch.chdir(tmp_path)
    data = b"".join(sent[1])
    (tmp_path / "cut.bin").write_bytes(data[5 : len(data) // 2])
    result = CliRunner().invoke(cli, "decode cut.bin -o p.nc --config small --salvage")
    assert result.exit_code == 0
    assert "no end packet" in result.stderr and "lost 1 packets" in result.stderr


def test_salvage_does_not_hold_the_recording_in_memory(tmp_path, sent):
    (tmp_path / "long.bin").write_bytes(b"\1" * 20_000_003 + b"".join(sent[2][1:]))
    tracemalloc.start()
    run = decode(tmp_path / "long.bin", tmp_path / "product.nc", CONFIG, salvage=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (run.rows, run.damaged_bytes) == (8, 20_000_003) and peak < 5e6
