"""`bittrue vectors`: what a set holds, each file's syntax, and what it does to a folder."""

import hashlib
import json
import re
import resource
import signal
import subprocess
import sys
import time
import tracemalloc

import numpy as np
import pytest

from bittrue.config import load_config
from bittrue.hardware.block import STANDARD_CASES, block_names
from bittrue.hardware.words import encode, from_integers
from bittrue.io.capture import write_capture
from tests.signals import noise_chunk


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def capture_of(path, lines):
    chunk = noise_chunk(load_config("small"), 90)
    with write_capture(path, lines) as writer:
        for _ in range(lines // 90):
            writer.write(chunk)
    return path


def strict_hex(text, width):
    assert re.fullmatch(rf"([0-9a-f]{{{(width + 3) // 4}}}\n)+", text)
    return [int(word, 16) for word in text.split()]


def strict_coe(text, width):
    """UG896: `keyword = value;`, the data last, with commas between and a semicolon after."""
    found = re.fullmatch(
        r"memory_initialization_radix=16;\nmemory_initialization_vector=\n((?:\w+,\n)*\w+);\n", text
    )
    return strict_hex(found[1].replace(",", "") + "\n", width)


def strict_mif(text, width):
    """Quartus Prime's definition: the four keywords, then `address : data;` in CONTENT BEGIN."""
    found = re.fullmatch(
        r"DEPTH = (\d+);\nWIDTH = (\d+);\nADDRESS_RADIX = HEX;\nDATA_RADIX = HEX;\n"
        r"CONTENT\nBEGIN\n((?:\w+ : \w+;\n)+)END;\n",
        text,
    )
    pairs = re.findall(r"(\w+) : (\w+);", found[3])
    assert [int(address, 16) for address, _ in pairs] == list(range(int(found[1])))
    assert int(found[2]) == width
    return strict_hex("".join(f"{word}\n" for _, word in pairs), width)


def strict_bin(text, width):
    data, size = text.encode("latin-1"), (width + 7) // 8
    assert len(data) % size == 0
    return [int.from_bytes(data[n : n + size], "little") for n in range(0, len(data), size)]


PARSERS = {"hex": strict_hex, "coe": strict_coe, "mif": strict_mif, "bin": strict_bin}


@pytest.mark.parametrize("kind", PARSERS)
@pytest.mark.parametrize("width", [1, 4, 7, 8, 46, 64, 65, 513])
@pytest.mark.parametrize("count", [1, 16, 17])
def test_each_format_round_trips(kind, width, count):
    values = [(1 << width) - 1, *(7**n * 10**150 % (1 << width) ^ n % 2 for n in range(1, count))]
    words = from_integers(values, (width + 7) // 8)
    data = b"".join(encode([words[:5], words[5:16], words[16:]], width, count, kind))
    assert PARSERS[kind](data.decode("latin-1"), width) == values


@pytest.mark.parametrize("kind", PARSERS)
def test_every_file_of_a_set_in_each_format(fft, kind):
    widths = {"stimulus": 24, "stimulus_last": 1, "expected": 46, "expected_last": 1, "script": 104}
    for stem, width in widths.items():
        text = (fft.folder / f"{stem}.{kind}").read_bytes().decode("latin-1")
        assert PARSERS[kind](text, width) == fft.read(f"{stem}.hex")


def test_readmemh_takes_the_hex_without_a_warning(fft, tmp_path):
    (tmp_path / "expected.hex").write_bytes((fft.folder / "expected.hex").read_bytes())
    (tmp_path / "t.v").write_text(
        f"module t; reg [{fft.width - 1}:0] m [0:{len(fft.words) - 1}]; integer n; initial begin"
        f' $readmemh("expected.hex", m); for (n = 0; n < {len(fft.words)}; n = n + 1)'
        ' $display("%0d", m[n]); end endmodule'
    )
    shown = subprocess.check_output(
        "iverilog t.v && vvp a.out", shell=True, cwd=tmp_path, text=True
    )
    assert shown.split() == list(map(str, fft.words))


def test_the_manifest_is_enough_to_check_the_fft_against_numpy(fft):
    def values(stream):
        codes = np.array(fft.unpack(fft.read(stream["file"]), stream))
        shape = stream["lines"], stream["beats_per_line"]
        return (codes @ [1, 1j] * 2.0 ** -stream["fields"][0]["frac"]).reshape(shape)

    ideal = np.fft.fft(values(fft.manifest["inputs"][0]))
    assert abs(values(fft.stream) - ideal).max() < 1e-4 * abs(ideal).max()
    assert fft.last == [n % 128 == 127 for n in range(6 * 128)]
    assert load_config().replace(fft.manifest["configuration"]) == load_config("small")
    assert (fft.manifest["case"], fft.manifest["seed"]) == ("noise", 0)
    assert fft.manifest["files"] == {
        str(name): {"bytes": len(data), "sha256": hashlib.sha256(data).hexdigest()}
        for name, data in contents(fft.folder).items()
        if name.name != "manifest.json"
    }


def test_the_same_command_gives_the_same_bytes(make_set):
    first, again, other = (make_set("range_compressor", "--seed", seed) for seed in (3, 3, 4))
    assert contents(first.folder) == contents(again.folder)
    assert first.words != other.words


def test_each_case_differs(make_set):
    sets = [make_set("fft", "--case", case, "--data-only") for case in STANDARD_CASES]
    assert len({tuple(vectors.words) for vectors in sets}) == len(STANDARD_CASES)


def test_with_no_options_every_block_gets_a_set_that_passes(bittrue, tmp_path):
    result = bittrue("vectors", "-o", tmp_path)
    assert result.exit_code == 0
    assert "shorter averages" in result.output
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(block_names())
    assert sum(path.stat().st_size for path in tmp_path.rglob("*")) < 100e6
    for name in block_names():
        assert bittrue("compare", tmp_path / name, tmp_path / name / "expected.hex").exit_code == 0


def test_a_block_with_no_output_gets_no_set(bittrue, tmp_path):
    capture = capture_of(tmp_path / "c.nc", 90)
    options = "--capture", capture, "--lines", 9, "--config", "small", "--data-only"
    named = bittrue("vectors", "multilook", "-o", tmp_path / "a", *options)
    assert named.exit_code == 2
    assert "multilook gives no output" in named.output
    assert not list((tmp_path / "a").iterdir())
    every = bittrue("vectors", "-o", tmp_path / "b", *options)
    assert every.exit_code == 0
    assert "multilook is left out" in every.output
    assert (tmp_path / "b/fft").exists() and not (tmp_path / "b/multilook").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["ftt"], "no block 'ftt'"),
        (["fft", "--case", "chirp"], "no case 'chirp'"),
        (["--case", "chirp"], "no case 'chirp'"),
        (["fft", "--lines", "9"], "--lines needs --capture"),
        (["fft", "--capture", "none.nc"], "none.nc"),
        (["fft", "--capture", "none.nc", "--seed", "1"], "takes the place of"),
    ],
)
def test_bad_requests(bittrue, tmp_path, arguments, message):
    result = bittrue("vectors", *arguments, "-o", tmp_path, "--config", "small")
    assert result.exit_code == 2
    assert message in result.output
    assert not list(tmp_path.iterdir())


def test_memory_does_not_grow_with_the_capture(bittrue, fft, tmp_path, monkeypatch):
    monkeypatch.setattr("bittrue.vectors.write._BYTES_AT_ONCE", 1 << 16)
    capture, peaks = capture_of(tmp_path / "c.nc", 1440), []
    options = "-o", tmp_path, "--config", "small", "--data-only", "--capture", capture
    for lines in 360, 1440:
        tracemalloc.start()
        assert bittrue("vectors", "fft", *options, "--lines", lines).exit_code == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


def test_a_new_set_replaces_the_old_and_keeps_the_users_files(bittrue, tmp_path):
    write = "vectors", "fft", "-o", tmp_path, "--config", "small"
    bittrue(*write, "--format", "coe")
    mine = [tmp_path / "fft" / name for name in ("dump.csv", "hdl/mine.v", "work/lib")]
    for path in mine:
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    assert bittrue(*write, "--seed", 1, "--data-only").exit_code == 0
    assert json.loads((tmp_path / "fft/manifest.json").read_text())["seed"] == 1
    assert not list(tmp_path.glob("fft/*.coe")) + list(tmp_path.glob(".*"))
    assert [path.read_text() for path in mine] == ["mine"] * 3

    (tmp_path / "fft/expected.mif").write_text("mine")
    before = contents(tmp_path)
    assert "expected.mif: is in the way" in bittrue(*write, "--format", "mif").output
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["fft/notes.txt", "fft/manifest.json", "fft/expected.hex", "fft"])
def test_somebody_elses_folder_is_left_alone(bittrue, tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text('{"files": {}}')
    before = contents(tmp_path)
    result = bittrue("vectors", "geometry", "fft", "-o", tmp_path, "--config", "small")
    assert result.exit_code == 2
    assert "is in the way" in result.output
    assert contents(tmp_path) == before


@pytest.mark.parametrize("fault", [signal.SIGKILL, signal.SIGTERM, "full disk"])
def test_a_killed_run_or_a_full_disk_harms_nothing(fft_copy, tmp_path, fault):
    sets, before = fft_copy.parent, contents(fft_copy)
    capture = capture_of(tmp_path / "c.nc", 4500)
    command = [sys.executable, "-m", "bittrue", "vectors", "fft", "-o", sets, "--config", "small"]

    def limit():
        if fault == "full disk":
            resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))

    with subprocess.Popen(
        [*command, "--capture", capture], stderr=subprocess.PIPE, text=True, preexec_fn=limit
    ) as running:
        if fault != "full disk":
            while not list(sets.glob(".*.partial/recording")):
                assert running.poll() is None, running.stderr.read()
                time.sleep(0.005)
            running.send_signal(fault)
        errors = running.communicate(timeout=300)[1]
    assert running.returncode == {signal.SIGKILL: -9, signal.SIGTERM: 143}.get(fault, 2)
    assert errors == (f"error: {fft_copy}: File too large\n" if fault == "full disk" else "")
    assert contents(fft_copy) == before
    assert list(sets.rglob("manifest.json")) == [fft_copy / "manifest.json"]
    assert len(list(sets.iterdir())) == 1 + (fault == signal.SIGKILL)


def edit_manifest(change):
    def edit(data):
        manifest = json.loads(data)
        change(manifest)
        return json.dumps(manifest).encode()

    return edit


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        ("expected.hex", lambda data: data[:-13], "has 9,971 bytes, not 9,984"),
        ("expected.hex", lambda data: data[13:26] + data[13:], "does not match its checksum"),
        ("stimulus.bin", lambda data: b"", "has 0 bytes"),
        ("expected_last.hex", None, "is missing"),
        ("manifest.json", None, "is not a vector set"),
        ("manifest.json", lambda data: data[:500], "truncated or corrupt"),
        ("manifest.json", lambda data: b"[]", "is not the manifest"),
        ("manifest.json", edit_manifest(lambda m: m.update(format_version=3)), "reads up to 2"),
        ("manifest.json", edit_manifest(lambda m: m.update(files={})), "has no checksum"),
        ("manifest.json", edit_manifest(lambda m: m["outputs"][0].update(beats=7)), "7 words"),
        ("manifest.json", edit_manifest(lambda m: m["outputs"][0].update(width=45)), "outputs.0"),
        ("manifest.json", edit_manifest(lambda m: m["outputs"][0].update(file="../x")), ".file"),
    ],
)
def test_a_damaged_set_gets_a_clear_message(bittrue, fft, fft_copy, name, damage, message):
    path = fft_copy / name
    path.write_bytes(damage(path.read_bytes())) if damage else path.unlink()
    result = bittrue("compare", fft_copy, fft.folder / "expected.hex")
    assert result.exit_code == 2
    assert message in result.output


def test_a_set_checked_out_on_windows_still_reads(bittrue, fft, fft_copy):
    for path in (*fft_copy.glob("*.hex"), fft_copy / "manifest.json"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert bittrue("compare", fft_copy, fft.folder / "expected.hex").exit_code == 0


def test_a_block_that_a_capture_cannot_feed_is_left_out(bittrue, tmp_path, monkeypatch):
    monkeypatch.setattr("bittrue.hardware.block.block_names", lambda: ["cal_averager", "fft"])
    capture, small = tmp_path / "c.nc", ("--config", "small")
    bittrue("simulate", *small, "--lines", 18, "--set", "calibration=false", "-o", capture)
    options = (*small, "--capture", capture, "--data-only", "-o", tmp_path / "v")
    result = bittrue("vectors", *options)
    assert (result.exit_code, "cal_averager is left out" in result.output) == (0, True)
    assert [folder.name for folder in (tmp_path / "v").iterdir()] == ["fft"]
    assert bittrue("vectors", "cal_averager", *options).exit_code == 2
