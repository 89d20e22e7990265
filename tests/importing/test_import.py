"""`bittrue import` and `bittrue compress`. Every file is written by its own format's library."""

import json
import random
from contextlib import ExitStack

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.signal
import sigmf
from click.testing import CliRunner

from bittrue.cli import cli
from bittrue.errors import InputError
from bittrue.importing.formats import matlab
from bittrue.importing.readers import read_recording
from bittrue.importing.recording import Layout

CODES = np.random.default_rng(0).integers(-2048, 2048, (10, 120, 2))
VALUES = CODES @ [1, 1j]


def run(*arguments):
    return CliRunner().invoke(cli, map(str, arguments), catch_exceptions=False)


def imported(arguments, name="echo"):
    result = run("import", *arguments.split(), "-o", "c.nc", "--config", "small")
    assert result.exit_code == 0, result.output
    with h5py.File("c.nc") as file:
        return file[name][...]


def save_sigmf(datatype, data, archive=False):
    data.tofile("r.sigmf-data")
    file = sigmf.SigMFFile(data_file="r.sigmf-data", global_info={"core:datatype": datatype})
    file.add_capture(0)
    file.tofile("a.sigmf" if archive else "r.sigmf-meta", toarchive=archive)


def save_mat_73():
    with h5py.File("r.mat", "w", userblock_size=512) as file:
        file["x"] = np.rec.fromarrays([VALUES.real.T, VALUES.imag.T], names="real,imag")
        file["x"].attrs["MATLAB_class"] = np.bytes_("double")
    with open("r.mat", "r+b") as file:  # noqa: PTH123
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM")


def save_text(header, row, encoding="utf-8"):
    rows = [row.format(i, q) for i, q in CODES.reshape(-1, 2)]
    np.frombuffer("\r\n".join([*header, *rows]).encode(encoding), "u1").tofile("r.csv")


FILES = {
    "r.npy": lambda: np.save("r.npy", VALUES.astype(">c8")),
    "pairs.npy": lambda: np.save("pairs.npy", CODES.reshape(-1, 2)),
    "r.npz": lambda: np.savez_compressed("r.npz", x=VALUES, fs=3e8, note=np.array([{}, {}, {}])),
    "r.npz --variable b": lambda: np.savez("r.npz", a=-VALUES, b=VALUES),
    "r.mat": lambda: scipy.io.savemat("r.mat", {"x": VALUES.reshape(-1, 1), "fs": 3e8, "s": "a"}),
    "r.mat --transpose": lambda: scipy.io.savemat("r.mat", {"x": VALUES.T}, do_compression=True),
    "r.mat --variable x": save_mat_73,
    "r.bin --sample-type int16": lambda: CODES.astype("<i2").tofile("r.bin"),
    "r.dat --sample-type float32 --byte-order big --header-bytes 4": lambda: (
        np.append(9, CODES).astype(">f4").tofile("r.dat")
    ),
    "r.bin --sample-type uint16 --offset-binary --bits 12": lambda: (
        (CODES + 2048).astype("<u2").tofile("r.bin")
    ),
    "r.bin --sample-type uint16 --bits 12": lambda: (CODES % 4096).astype("<u2").tofile("r.bin"),
    "r.bin --sample-type int16 --offset-binary --scale 0.0625": lambda: (
        (16 * CODES + 32768).astype("<u2").tofile("r.bin")
    ),
    "r.sigmf-meta": lambda: save_sigmf("ci16_be", CODES.astype(">i2")),
    "r.sigmf-data": lambda: save_sigmf("cu32_le", (CODES + 2**31).astype("<u4")),
    "r.sigmf-meta --scale 2048": lambda: save_sigmf("cf32_le", (CODES / 2048).astype("<f4")),
    "a.sigmf": lambda: save_sigmf("ci16_le", CODES.astype("<i2"), archive=True),
    "r.csv": lambda: save_text([], "{},{}"),
    "./r.csv": lambda: save_text(["Essai", "t;Q;I;note"], "0,5;{1},0;{0},0;ok", "utf-16"),
}


@pytest.mark.parametrize("arguments", FILES)
def test_each_kind_of_file_gives_the_same_codes(arguments):
    FILES[arguments]()
    assert np.array_equal(imported(arguments), np.tile(CODES[:, None, None], (1, 2, 2, 1, 1)))


def test_channels_and_swaths():
    echo = np.random.default_rng(1).integers(-99, 99, (10, 2, 2, 120, 2))
    np.savez("all.npz", echo=echo, altitude=[9e5, 9.1e5], window_start=[9e5])
    assert np.array_equal(imported("all.npz"), echo)
    assert imported("all.npz", "altitude").tolist() == [9e5, 9.1e5]
    np.savetxt("h.txt", [10.5, 20.5])
    assert imported("all.npz --topography h.txt", "topography").tolist() == [10.5, 20.5]
    for n in range(4):
        np.save(f"{n}.npy", echo[:, n // 2, n % 2])
    assert np.array_equal(imported("0.npy 1.npy 2.npy 3.npy"), echo)
    assert np.array_equal(imported("2.npy 3.npy"), echo[:, [1, 1]])
    echo.transpose(0, 1, 3, 2, 4).astype("i1").tofile("r.bin")
    assert np.array_equal(
        imported("r.bin --sample-type int8 --channels 2 --alternate-swaths"), echo
    )


def test_scaling_is_on_request_and_clipping_is_reported(folder):
    np.save("r.npy", VALUES / 4096)
    assert abs(imported("r.npy --scale auto")).max() == 2047
    result = run("import", "r.npy", "-o", "c.nc", "--scale", 8192, "--json", "r.json")
    clipped = int(((CODES < -1024) | (CODES > 1023)).sum())
    assert f"warning: {clipped} values" in result.output
    assert json.loads((folder / "r.json").read_text())["clipped"] == clipped


@pytest.mark.parametrize(
    ("array", "arguments", "message"),
    [
        (VALUES / 3, "r.npy", "is not a whole number; give --scale"),
        (VALUES * 2, "r.npy", "is beyond the 12-bit ADC"),
        (VALUES * np.nan, "r.npy --scale 1", "is not finite"),
        (VALUES, "r.npy --scale 0", "should be above 0"),
        (VALUES.real, "r.npy", "I and Q need a complex array"),
        (CODES.astype("u1"), "r.npy", "give --offset-binary"),
        (np.array([{}]), "r.npy", "not a numeric .npy array"),
        (VALUES, "r.npy r.npy r.npy", "makes 3 channels"),
        (VALUES, "r.npy --samples 60", "has lines of 120 samples"),
        (VALUES, "r.npy --byte-order big", "does not apply"),
        (VALUES, "r.npy --altitude -5", "altitude: block 0"),
        (VALUES, "r.npy --pulse-s 1e-7", "--write-config"),
        (VALUES, "r.npy --write-config r.npy", "is named twice"),
        (VALUES, "r.npy --format raw --sample-type int16", "is it cut short?"),
        (VALUES, "r.npy --format raw --sample-type int16 --header-bytes 1", "4-byte samples"),
        (VALUES, "none.npy", "No such file"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(folder, array, arguments, message):
    np.save("r.npy", array)
    result = run("import", *arguments.split(), "-o", "c.nc", "--config", "small")
    assert result.exit_code == 2
    assert message in result.output
    assert [path.name for path in folder.iterdir()] == ["r.npy"]


def test_an_array_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(matlab, "MAX_ARRAY_BYTES", 1000)
    scipy.io.savemat("r.mat", {"x": VALUES})
    assert "the limit is 1,000" in run("import", "r.mat", "-o", "c.nc").output


@pytest.mark.parametrize("name", ["r.npy", "r.npz", "r.sigmf-meta", "a.sigmf"])
def test_damaged_files_never_crash(folder, name):
    FILES[name]()
    rng, data, refused = random.Random(name), (folder / name).read_bytes(), 0
    for _ in range(40):
        at = rng.randrange(min(len(data), rng.choice([150, 10**6])))
        (folder / name).write_bytes(
            data[:at] + rng.choice([b"", rng.randbytes(1) + data[at + 1 :]])
        )
        try:
            with ExitStack() as stack:
                for channel in read_recording(folder / name, Layout(), stack, 120):
                    list(channel.pieces())
        except InputError as error:
            refused += name in str(error)
    assert refused >= 10


@pytest.mark.parametrize(("option", "lines", "size"), [([], 2, 512), (["--segment"], 10, 128)])
def test_another_radars_long_lines_match_a_direct_correlation(folder, option, lines, size):
    time = np.arange(40) / 50e6 - 0.4e-6
    chirp = np.exp(-1j * np.pi * (30e6 / 0.8e-6) * time**2 + 2j * np.pi * 5e6 * time)
    echo = CODES.reshape(-1, 2)[:800].reshape(2, 400, 2) // 8 @ [1, 1j]
    echo[:, 170:210] += np.round(1000 * chirp)
    np.save("r.npy", echo)
    radar = "--sampling-hz 50e6 --bandwidth-hz 30e6 --pulse-s 0.8e-6 --chirp-centre-hz 5e6"
    options = f"r.npy --write-config r.toml --chirp-direction down {radar} {' '.join(option)}"
    assert len(imported(options)) == lines
    assert f"fft_size = {size}" in (folder / "r.toml").read_text()
    assert run("compress", "c.nc", "--config", "r.toml", "-o", "out.npy").exit_code == 0
    ideal = scipy.signal.correlate(echo, chirp[None], "valid") / 2048 / np.sqrt(40 * 50 / 30)
    assert abs(np.load("out.npy") - ideal).max() < 1e-3 * abs(ideal).max()
    vectors = run(
        "vectors", "range_compressor", "--capture", "c.nc", "--config", "r.toml", "-o", "v"
    )
    assert vectors.exit_code == 0
