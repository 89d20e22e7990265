"""The direct way of reading a capture's codes, against the library that wrote them."""

import h5py
import numpy as np
import pytest

from bittrue.config import load_config
from bittrue.errors import InputError
from bittrue.io import capture
from bittrue.io.capture import Capture, write_capture
from bittrue.io.pieces import Pieces
from bittrue.processing import process
from bittrue.stream.chunk import Chunk

CONFIG = load_config("small")
NOISE = np.random.default_rng(0).integers(-(2**15), 2**15, (3, 70_001))


def stored(path, codes, **options):
    with h5py.File(path, "w") as file:
        plain = {"dtype": "<i2", "chunks": (1, codes.shape[1]), "fletcher32": True}
        file.create_dataset("codes", data=codes, **plain | options)
    return Pieces(path)


@pytest.mark.parametrize(
    "codes",
    [NOISE, NOISE[:, :1], NOISE[:, :352], 0 * NOISE, 0 * NOISE - 1, np.array([[1, -2], [0, -1]])],
    ids=["noise", "one word", "one stretch", "zeros", "ones", "sums of 65535"],
)
def test_the_checksum_is_the_librarys(tmp_path, codes):
    pieces = stored(tmp_path / "a.h5", codes)
    assert np.array_equal(pieces.read("codes", 1, len(codes)), codes[1:])
    assert np.array_equal(pieces.read("codes", 0, 1), codes[:1])
    pieces.close()


@pytest.mark.parametrize(
    "options",
    [
        {"fletcher32": False},
        {"shuffle": True},
        {"compression": "gzip"},
        {"dtype": ">i2"},
        {"dtype": "<i4"},
        {"chunks": (1, 100)},
        {"chunks": (2, 200)},
    ],
    ids=str,
)
def test_other_layouts_are_left_to_the_library(tmp_path, options):
    pieces = stored(tmp_path / "a.h5", NOISE[:, :200], **options)
    assert pieces.read("codes", 0, 3) is None
    pieces.close()


@pytest.fixture
def direct(tmp_path, monkeypatch):
    """A capture that ends inside a block, and is read as a long one is."""
    monkeypatch.setattr(capture, "_MANY_CODES", 0)
    monkeypatch.setattr(capture, "_BLOCKS_CHECKED_AT_ONCE", 5)
    echo = np.random.default_rng(1).integers(-2048, 2048, (94, 2, 2, 120, 2), dtype=np.int16)
    chunk = Chunk(echo, 906e3 + np.arange(11.0), np.zeros(11), np.full(11, 906e3))
    with write_capture(tmp_path / "capture.nc", 94) as writer:
        writer.write(chunk)
    return tmp_path / "capture.nc", chunk


def test_a_capture_reads_whole(direct, monkeypatch):
    path, written = direct
    answers, read = [], Pieces.read
    monkeypatch.setattr(Pieces, "read", lambda *a: answers.append(read(*a)) or answers[-1])
    with Capture(path) as source:
        chunks = list(source.chunks(CONFIG, 2))
    assert [codes is not None for codes in answers] == [True] * 5 + [False]
    for name, values in written.arrays().items():
        assert np.array_equal(np.concatenate([getattr(c, name) for c in chunks]), values), name


@pytest.mark.parametrize("damage", ["a code", "two codes exchanged", "the checksum"])
def test_damage_is_refused(direct, tmp_path, damage):
    path, written = direct
    data, piece = bytearray(path.read_bytes()), written.echo[45:54].tobytes()
    at = data.index(piece)
    if damage == "two codes exchanged":
        data[at : at + 4] = piece[2:4] + piece[:2]
    else:
        data[at + (len(piece) + 3 if damage == "the checksum" else 1000)] ^= 1
    path.write_bytes(data)
    with pytest.raises(InputError, match=r"capture\.nc: echo cannot be read"):
        process(path, tmp_path / "product.nc", CONFIG)
    assert not (tmp_path / "product.nc").exists()


@pytest.mark.parametrize("code", [-2049, 2048])
def test_a_code_outside_the_adc_is_named_with_its_file(direct, tmp_path, code):
    path, written = direct
    written.echo[71, 1, 1, 119, 1] = code
    with write_capture(path, 94) as writer:
        writer.write(written)
    with pytest.raises(InputError, match=rf"capture\.nc: echo: code {code} at line 71, sample 119"):
        process(path, tmp_path / "product.nc", CONFIG)
