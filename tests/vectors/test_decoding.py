"""Packets back to a product: the same file as `bittrue process` writes, or a clear refusal."""

import json

import netCDF4
import numpy as np
import pytest
from click.testing import CliRunner

from bittrue.cli import cli
from bittrue.config import load_config
from bittrue.errors import InputError
from bittrue.hardware.top import packets
from bittrue.hardware.top.run import whole_run
from bittrue.io.capture import Capture
from bittrue.processing import process
from bittrue.scenes import Scene, simulate
from bittrue.vectors.decoding import decode
from tests.losses import contents

# Narrow enough to clip in several blocks.
CONFIG = load_config("small").replace({"words.compressed.integer": 1, "words.beam.integer": 2})


def packets_of(capture, config):
    """Each as [beat, lane]."""
    with Capture(capture) as source:
        segments = list(whole_run(config, source.chunks(config), probed=False))
    sent = [np.column_stack(list(c.values())) for s in segments for c in s.expected.values()]
    beats = np.concatenate(sent)
    return np.split(beats[:, :4], np.flatnonzero(beats[:-1, 4]) + 1)


def make_capture(path, lines, **scene):
    simulate(path, CONFIG, Scene(noise=True, level_dbfs=-8, pitch_deg=0.02, **scene), lines, 1)
    with netCDF4.Dataset(path, "a") as capture:
        blocks = np.arange(len(capture["altitude"]))
        capture["altitude"][:] += 0.3 * blocks
        capture["topography"][:] -= 0.1 * blocks
        capture["window_start"][:] += 0.2 * blocks
    return path


@pytest.fixture(scope="module")
def sent(tmp_path_factory):
    return packets_of(make_capture(tmp_path_factory.mktemp("run") / "capture.nc", 90), CONFIG)


def as_bytes(run):
    return np.concatenate(run).astype("<i8").tobytes()


# The second run ends inside a Doppler interval, a row and a block.
@pytest.mark.parametrize(("lines", "calibration"), [(108, True), (103, False)])
def test_the_decoded_file_is_the_processed_one(tmp_path, lines, calibration):
    capture = make_capture(tmp_path / "capture.nc", lines, calibration=calibration)
    recording = tmp_path / "paquets à lire.bin"
    recording.write_bytes(as_bytes(packets_of(capture, CONFIG)))
    summary = process(capture, tmp_path / "model.nc", CONFIG)
    run = decode(recording, tmp_path / "core.nc", CONFIG)
    expected = contents(tmp_path / "model.nc")
    assert contents(tmp_path / "core.nc") == expected
    assert (run.lines, run.rows) == (summary.lines, summary.rows)
    assert len({count for count in run.saturation.values() if count}) >= 2
    empty = {name for name, value in expected.items() if name and not value[-1]}
    assert len(empty) == (0 if calibration else 6)


def test_the_command_reads_hex_and_a_padded_buffer(tmp_path, sent):
    (tmp_path / "config.toml").write_text(CONFIG.to_toml())
    data = as_bytes(sent)
    (tmp_path / "dma.bin").write_bytes(data + bytes(100_000))
    words = [data[n : n + 32][::-1].hex().upper() for n in range(0, len(data), 32)]
    (tmp_path / "dump.hex").write_text("// m_axis\r\n" + "\r\n".join(words), encoding="utf-16")
    for name in "dma.bin", "dump.hex":
        arguments = ["decode", tmp_path / name, "-o", tmp_path / f"{name}.nc"]
        arguments += ["--config", tmp_path / "config.toml", "--json", tmp_path / "run.json"]
        result = CliRunner().invoke(cli, list(map(str, arguments)))
        assert result.exit_code == 0, result.output
        assert "2 rows from 90 lines" in result.output
        assert json.loads((tmp_path / "run.json").read_text())["packets"] == len(sent)
    assert contents(tmp_path / "dma.bin.nc") == contents(tmp_path / "dump.hex.nc")


def test_the_checksum_is_rotate_and_xor():
    beats = np.random.default_rng(0).integers(-(2**63), 2**63, (150, 4))
    for lane, actual in zip(beats.T.tolist(), packets.checksum(beats).tolist(), strict=True):
        check = 0
        for word in lane:
            check = ((check << 1 | check >> 63) ^ word) % 2**64
        assert actual % 2**64 == check


def resealed(packet, **fields):
    """With other header fields, and a checksum to suit."""
    packet = packet.copy()
    for name, value in fields.items():
        packet[:1].view(packets.HEADER)[name] = value
    packet[-1] = packets.checksum(packet[:-1])
    return packet


def renumbered(run):
    return as_bytes([resealed(packet, index=n) for n, packet in enumerate(run)])


def without(run, kind, swath):
    headers = [packet[:1].copy().view(packets.HEADER)[0, 0] for packet in run]
    kept = [(h["kind"], h["swath"]) != (kind, swath) for h in headers]
    return renumbered([packet for packet, keep in zip(run, kept, strict=True) if keep])


DAMAGE = {
    "packet 0, at beat 0: is cut short": lambda run: b"",
    "is cut short: record until the end packet": lambda run: as_bytes(run[:-1]),
    "is cut short": lambda run: as_bytes(run)[:-1],
    "does not start with OBPK": lambda run: as_bytes(run)[32:],
    "packet 3, .* has index 4: packets are missing": lambda run: as_bytes(run[:3] + run[4:]),
    "format version 3": lambda run: as_bytes([resealed(run[0], version=3)]),
    "is --config right": lambda run: as_bytes([resealed(run[0], signature=1)]),
    "is corrupt: kind 77": lambda run: as_bytes([resealed(run[0], kind=77)]),
    "is corrupt: .* 4000000000 beats": lambda run: as_bytes([resealed(run[0], beats=4 * 10**9)]),
    "packet 1, .*lost input": lambda run: as_bytes([run[0], resealed(run[1], faults=1)]),
    "wrong length": lambda run: as_bytes([resealed(run[0], faults=2)]),
    "one run at a time": lambda run: as_bytes(run + run),
    "no reference packet": lambda run: without(run, packets.Kind.REFERENCE, packets.BOTH),
    "no cal_rx packet": lambda run: without(run, packets.Kind.CAL_RX, packets.LEFT),
    "has no right one": lambda run: without(run, packets.Kind.CAL_RX, packets.RIGHT),
    "beat 1 is not 256 known bits": lambda run: b"0" * 64 + b"\n" + b"x" * 64 + b"\n",
}


@pytest.mark.parametrize("message", DAMAGE)
def test_a_damaged_recording_is_refused_and_leaves_the_old_product(tmp_path, sent, message):
    recording, product = tmp_path / "packets", tmp_path / "product.nc"
    recording.write_bytes(DAMAGE[message](sent))
    product.write_text("earlier")
    with pytest.raises(InputError, match=f"packets: .*{message}"):
        decode(recording, product, CONFIG)
    assert product.read_text() == "earlier"
    assert sorted(tmp_path.iterdir()) == [recording, product]


def test_no_flipped_bit_gets_through(tmp_path, sent):
    data, rng = as_bytes(sent), np.random.default_rng(0)
    for position in [*range(0, 32, 3), *rng.integers(len(data), size=12)]:
        damaged = bytearray(data)
        damaged[position] ^= 1 << rng.integers(8)
        (tmp_path / "packets.bin").write_bytes(damaged)
        with pytest.raises(InputError, match=r"packet \d+, at beat"):
            decode(tmp_path / "packets.bin", tmp_path / "product.nc", CONFIG)


@pytest.mark.parametrize("change", [{"words.product.integer": 17}, {"radar.prf_hz": 4400.0}])
def test_a_configuration_that_would_scale_the_codes_wrongly_is_refused(tmp_path, sent, change):
    (tmp_path / "packets.bin").write_bytes(as_bytes(sent))
    with pytest.raises(InputError, match="is --config right"):
        decode(tmp_path / "packets.bin", tmp_path / "product.nc", CONFIG.replace(change))


def test_the_recording_is_never_overwritten(tmp_path):
    with pytest.raises(InputError, match="named twice"):
        decode(tmp_path / "packets.bin", tmp_path / "packets.bin", CONFIG)
