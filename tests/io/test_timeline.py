"""Captures with numbers, times and gaps, and what each command makes of them."""

import json
from dataclasses import replace

import h5py
import netCDF4
import numpy as np
import pytest
import xarray
from click.testing import CliRunner

from bittrue.analysis.inputs import recorded, simulated
from bittrue.cli import cli
from bittrue.config import load_config
from bittrue.errors import InputError
from bittrue.hardware.block import SYSTEM, TOP, block_names, find_block
from bittrue.hardware.stimulus import first_lines
from bittrue.importing.compress import compress_capture
from bittrue.io.capture import Capture
from bittrue.io.product import Product
from bittrue.predictor import Predictor
from bittrue.processing import process
from bittrue.scenes import Scene, chunks, simulate
from bittrue.stream.chunk import ECHO, PER_LINE
from bittrue.stream.losses import Filler
from bittrue.stream.model import concatenate
from tests.losses import contents, noise, save

SMALL = load_config("small")
#: Its line numbers wrap in the third block.
WRAPPING = 2**32 // 9 - 2


def recorder(path, chunk, lines=(), words=(), **changes):
    """Plain HDF5, in which `lines` and `words` are absent."""
    numbers = (9 * chunk.block_number[0] + np.arange(chunk.lines)) % 2**32
    arrays = chunk.arrays() | {"pulse_number": numbers.astype(np.uint32)}
    arrays["block_number"] = (chunk.block_number % 2**32).astype(np.uint32)
    with h5py.File(path, "w") as file:
        for name, values in arrays.items():
            absent = lines if name in (*PER_LINE, "pulse_number") else words
            if (kept := changes.get(name, np.delete(values, list(absent), axis=0))) is not None:
                file[name] = kept
    return path


def read(path, blocks=3):
    with Capture(path) as capture:
        return concatenate(chunk.arrays() for chunk in capture.chunks(SMALL, blocks))


def same(arrays, chunk):
    expected = Filler(SMALL)(chunk).arrays()
    assert arrays.keys() == expected.keys()
    for name, values in expected.items():
        assert np.array_equal(arrays[name], values), name


def version(path):
    with netCDF4.Dataset(path) as dataset:
        return dataset.format_version


def test_masks_numbers_and_times_come_back_and_make_version_2(tmp_path):
    chunk = noise(SMALL, 10)
    chunk.pulse_lost[[3, 20], 1] = chunk.word_lost[4] = True
    expected = replace(chunk, echo=chunk.echo.copy(), altitude=chunk.altitude.copy())
    # What the file holds for a lost pulse or word is never looked at.
    chunk.echo[3, 1], chunk.altitude[4], chunk.block_time[4] = -32767, np.nan, -1
    same(read(save(tmp_path / "lossy.nc", chunk)), expected)
    save(tmp_path / "plain.nc", expected.without_timeline())
    for name, number in ("lossy", 2), ("plain", 1):
        process(tmp_path / f"{name}.nc", tmp_path / "product.nc", SMALL)
        assert version(tmp_path / f"{name}.nc") == version(tmp_path / "product.nc") == number


@pytest.mark.parametrize("first", [6, WRAPPING, 2**32 - 4])
def test_absent_lines_and_words_become_masks(tmp_path, first):
    chunk, lines, words = noise(SMALL, 8, first=first), [5, *range(17, 38), 71], [2, 3, 6]
    path = recorder(tmp_path / "raw.h5", chunk, lines, words, pulse_lost=None, word_lost=None)
    chunk.pulse_lost[lines] = chunk.word_lost[words] = True
    same(read(path), chunk)
    with Capture(path) as capture:
        assert capture.losses == {"filled_echoes": 46, "filled_calibration": 92, "stale_words": 3}


@pytest.mark.parametrize(
    ("calibration", "lines", "words", "begins", "skipped"),
    [
        (True, range(4), [], 2, 14),  # block 1 is odd
        (False, range(4), [], 1, 5),
        (False, [9], [0], 2, 17),
        (True, [18], [0, 1], 4, 35),
    ],
)
def test_the_run_begins_where_the_core_locks_on(
    tmp_path, calibration, lines, words, begins, skipped
):
    chunk = noise(SMALL, 8, calibration=calibration)
    path = recorder(tmp_path / "raw.h5", chunk, lines, [*words, 7])
    with pytest.warns(UserWarning, match=f"the first {skipped} lines, .* the last 9 lines"):
        same(read(path), chunk.blocks(begins, 7))


def test_the_track_is_carried_over_absent_words(tmp_path):
    n = np.arange(8)
    track = {"time": 0.002 * n, "nadir_latitude": 1e-4 * n}
    track |= dict.fromkeys(("nadir_longitude", "nadir_heading"), 0.0 * n)
    with h5py.File(recorder(tmp_path / "raw.h5", noise(SMALL, 8), words=[0, 4, 5]), "a") as file:
        file.update({name: np.delete(values, [0, 4, 5]) for name, values in track.items()})
    with pytest.warns(UserWarning, match="skipping"), Capture(tmp_path / "raw.h5") as capture:
        assert capture.track().latitude == pytest.approx(1e-4 * n[2:], abs=1e-10)
        assert capture.track().time == pytest.approx(0.002 * n[2:])


LINES, BLOCKS = np.arange(36), np.arange(4)
REFUSED = {
    "pulse_number: repeats at entry 5": {"pulse_number": LINES - (LINES > 4)},
    "pulse_number: goes back at entry 21": {"pulse_number": LINES - 5 * (LINES > 20)},
    "pulse_number: nothing comes for 1024 lines before entry 7": {
        "pulse_number": LINES + 1024 * (LINES > 6)
    },
    "block_number: goes back": {"block_number": BLOCKS[::-1]},
    "block_number: nothing comes for 1026 lines": {"block_number": BLOCKS + 114 * (BLOCKS > 1)},
    "absent blocks needs pulse_number": {"block_number": 2 * BLOCKS, "pulse_number": None},
    "pulse_number: needs block_number": {"block_number": None},
    "altitude: has shape": {"altitude": np.full(3, 9e5)},
    "block_time: holds float64, not integers": {"block_time": 2e6 * BLOCKS},
    "block_time: entry 0 is 9223372036854775808": {"block_time": np.full(4, 2**63, np.uint64)},
    "block_time: does not increase at entry 2": {"block_time": np.array([0, 5, 5, 6])},
    "the PRF changes.*entry 2": {"block_time": np.array([0, 2036, 4072, 6200]) * 1000},
    "word_lost: entry 2 is 2": {"word_lost": BLOCKS},
    "could not lock on": {"pulse_number": LINES + 500},
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_timeline_that_the_core_could_not_follow_is_refused(tmp_path, message):
    path = recorder(tmp_path / "raw.h5", noise(SMALL, 4, first=0), **REFUSED[message])
    with pytest.raises(InputError, match=f"raw.h5: .*{message}"):
        Capture(path)


@pytest.mark.parametrize(("name", "most"), [("pulse_lost", 1023), ("word_lost", 113)])
def test_the_longest_gap_is_filled_and_no_longer_one(tmp_path, name, most):
    chunk = noise(SMALL, 116, calibration=False)
    getattr(chunk, name)[1 : 1 + most] = True
    assert read(save(tmp_path / "capture.nc", chunk), 200)[name].any(axis=None)
    getattr(chunk, name)[1 + most] = True
    with pytest.raises(InputError, match=f"{name}: nothing comes for 102[46] lines"):
        Capture(save(tmp_path / "capture.nc", chunk))


def test_the_product_takes_the_prf_of_the_block_times(tmp_path):
    other = SMALL.replace({"radar.prf_hz": 4310.25})
    chunk = noise(other, 10)
    save(tmp_path / "capture.nc", chunk)
    with pytest.warns(UserWarning, match="give a PRF of 4310.25 Hz"):
        assert process(tmp_path / "capture.nc", tmp_path / "found.nc", SMALL).prf_hz == 4310.25
    process(tmp_path / "capture.nc", tmp_path / "told.nc", other)
    assert contents(tmp_path / "found.nc") == contents(tmp_path / "told.nc")
    # A clock that counts microseconds, and runs 20 ppm fast, is no change.
    times = np.rint(np.arange(10) * 9e6 / 4420 * 1.00002).astype(np.int64) * 1000
    with Capture(save(tmp_path / "capture.nc", replace(chunk, block_time=times))) as capture:
        assert capture.prf_hz(SMALL) == 4420


def test_simulate_drops_only_what_it_says(tmp_path):
    scene = Scene(drop=0.02, drop_lines="30:34, 60", drop_words="2:4")
    summary = simulate(tmp_path / "capture.nc", SMALL, scene, 76, seed=3)
    lossy = read(tmp_path / "capture.nc")
    calm = concatenate(chunk.arrays() for chunk in chunks(SMALL, Scene(), 76, seed=3))
    lost = lossy["pulse_lost"]
    assert np.flatnonzero(lost.all(axis=(1, 2))).tolist() == [30, 31, 32, 33, 60]
    assert np.flatnonzero(lossy["word_lost"]).tolist() == [2, 3]
    assert 30 < summary.dropped_pulses == lost.sum() < 50
    assert np.array_equal(lossy["echo"], calm["echo"] * ~lost[..., ECHO, None, None, None])
    kept = ~lost[..., :ECHO, None, None, None]
    assert np.array_equal(lossy["calibration"], calm["calibration"] * kept)


@pytest.mark.parametrize("lines", ["0:3", "9:9", "5:2001", "1-3", "1:1025"])
def test_simulate_refuses_lines_that_it_cannot_drop(tmp_path, lines):
    with pytest.raises(InputError, match="drop_lines: "):
        simulate(tmp_path / "capture.nc", SMALL, Scene(kind="point", drop_lines=lines), 2000)


@pytest.mark.parametrize("model", ["bittrue", "golden"])
def test_process_reports_the_losses_and_xarray_reads_the_flags(tmp_path, monkeypatch, model):
    monkeypatch.chdir(tmp_path)
    made = "simulate -o c.nc --config small --scene point --lines 126 --drop-lines 100:102"
    assert "dropped 12 pulses" in CliRunner().invoke(cli, made).output
    result = CliRunner().invoke(
        cli, f"process c.nc -o p.nc --config small --model {model} --json j"
    )
    assert "filled 4 echoes and 8 calibration pulses" in result.output
    assert "2 rows are marked: 2 filled, 1 doppler" in result.output
    summary = json.loads((tmp_path / "j").read_text())
    assert (summary["marked_rows"], summary["losses"]["filled_echoes"]) == (2, 4)
    with xarray.open_dataset("p.nc", group="left") as left:
        assert left.interferogram_flags.values.tolist() == [0, 0, 1, 5]
        assert left.interferogram_filled.values.tolist() == [0, 0, 2, 2]
        flags = left[left.power_plus_y.ancillary_variables.split()[0]]
        assert dict(zip(flags.flag_meanings.split(), flags.flag_masks, strict=True))["doppler"] == 4
        assert left.reference_time.dtype == np.int64


def test_a_product_of_version_2_must_have_its_marks(tmp_path):
    process(save(tmp_path / "capture.nc", noise(SMALL, 8)), tmp_path / "product.nc", SMALL)
    with h5py.File(tmp_path / "product.nc", "a") as file:
        file["right"].move("cal_rx_flags", "other")
    with pytest.raises(InputError, match="has no variable right/cal_rx_flags"):
        Product(tmp_path / "product.nc")


def outputs(block, chunks):
    segments = find_block(block).capture(SMALL, chunks)
    return [
        np.asarray(c).tolist() for s in segments for v in s.expected.values() for c in v.values()
    ]


@pytest.mark.parametrize("block", [name for name in block_names() if name != SYSTEM])
def test_a_block_that_knows_of_no_losses_gets_zeros_and_the_word_before(tmp_path, block):
    chunk = noise(SMALL, 9)
    # Twelve lines would hold the Doppler of `obp_system`, which `obp` cannot do.
    chunk.pulse_lost[3 : 15 if block == TOP else 5] = chunk.word_lost[2] = True
    with Capture(save(tmp_path / "capture.nc", chunk)) as capture:
        actual = outputs(block, first_lines(capture.chunks(SMALL, 9), 76))
    expected = outputs(block, first_lines([Filler(SMALL)(chunk).without_timeline()], 76))
    assert actual == expected != []


def test_the_system_stops_at_a_block_that_the_core_would_begin(tmp_path):
    chunk = noise(SMALL, 6)
    chunk.word_lost[[1, 4]] = chunk.pulse_lost[27:36] = True
    with Capture(save(tmp_path / "capture.nc", chunk)) as capture:
        actual = outputs(SYSTEM, first_lines(capture.chunks(SMALL, 2), 45))
    assert actual == outputs(SYSTEM, [chunk.blocks(0, 3)])


def test_what_cannot_allow_for_losses_says_so(tmp_path):
    chunk = noise(SMALL, 10)
    chunk.pulse_lost[80, 0, ECHO] = True
    path = save(tmp_path / "capture.nc", chunk)
    with pytest.raises(InputError, match="has lost pulses or words"):
        recorded(path, SMALL, None)
    assert not any(chunk.has_timeline for chunk in recorded(path, SMALL, 80).codes())
    with pytest.raises(InputError, match="the scene drops pulses"):
        simulated(SMALL, Scene(drop=0.1), 72, 0, 1)
    with pytest.warns(UserWarning, match="1 echoes were lost"):
        compress_capture(path, tmp_path / "lines.npy", SMALL)
    assert np.argwhere(~np.load(tmp_path / "lines.npy").any(axis=(2, 3))).tolist() == [[80, 0]]
    with pytest.raises(InputError, match="obp has the same products"):
        Predictor(SYSTEM, SMALL)
