"""Datasets laid out by hand, as SigMF's specification describes them."""

import io
import json
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest

from bittrue.config import load_config

CODES = np.random.default_rng(0).integers(-2000, 2000, (2, 120, 2)).astype("<i2")
DATA, LINES = CODES.tobytes(), CODES.tolist()


def core(fields):
    return {f"core:{key}": value for key, value in fields.items()}


def meta(*captures, datatype="ci16_le", **header):
    fields = core({"datatype": datatype, "version": "1.2.0"} | header)
    return json.dumps({"global": fields, "captures": list(map(core, captures)), "annotations": []})


def save(data, *captures, **header):
    Path(header.get("dataset", "r.sigmf-data")).write_bytes(data)
    Path("r.sigmf-meta").write_text(meta(*captures, **header))
    return "r.sigmf-meta"


def archive(name, members):
    if name.endswith("zip"):
        with zipfile.ZipFile(name, "w") as file:
            for path, data in members.items():
                file.writestr(path, data)
        return
    with tarfile.open(name, "w:gz" if name.endswith("gz") else "w") as file:
        for path, data in members.items():
            entry = tarfile.TarInfo(path)
            entry.size = len(data)
            file.addfile(entry, io.BytesIO(data))


def two(first, second):
    return {
        f"{second}/{second}.sigmf-meta": meta(datatype="cu16_be").encode(),
        f"{first}/{first}.sigmf-data": DATA,
        f"{first}/{first}.sigmf-meta": meta().encode(),
        f"{second}/{second}.sigmf-data": (32768 - CODES.astype(int)).astype(">u2").tobytes(),
    }


@pytest.mark.parametrize(
    ("data", "captures", "header"),
    [
        (DATA, [], {"offset": 1000}),
        (DATA, [{"sample_start": 1000}, {"sample_start": 1100}], {"offset": 1000}),
        (DATA, [{"sample_start": 0, "global_index": 1000}], {"offset": 1000}),
        (b"junk" * 7 + DATA, [{"sample_start": 7}], {}),
        (b"junk" * 7 + DATA, [{"sample_start": 57}], {"offset": 50}),
        (
            b"one" + DATA[:400] + b"second" + DATA[400:] + b"end",
            [{"sample_start": 0, "header_bytes": 3}, {"sample_start": 100, "header_bytes": 6}],
            {"dataset": "other.dat", "trailing_bytes": 3},
        ),
    ],
    ids=["no segment", "absolute", "relative", "late", "late and offset", "headers"],
)
def test_the_specifications_samples(user, data, captures, header):
    assert user.codes(save(data, *captures, **header)) == LINES
    assert ("7 samples come before" in user.said) == data.startswith(b"junk")


def test_lost_samples_are_refused_filled_or_closed_up(user):
    name = save(
        DATA[:400] + DATA[548:], {"sample_start": 0}, {"sample_start": 100, "global_index": 137}
    )
    assert "37 samples are lost before sample 100; give --gaps zeros" in user.refusal(name)
    filled = CODES.reshape(-1, 2).copy()
    filled[100:137] = 0
    assert user.codes(f"{name} --gaps zeros") == filled.reshape(CODES.shape).tolist()
    assert "37 samples" in user.said
    joined = np.delete(filled, range(100, 137), axis=0)
    assert user.codes(f"{name} --gaps join --samples 203") == [joined.tolist()]


def test_equal_gaps_between_all_lines_are_the_time_between_pulses(user):
    pulses = [{"sample_start": 60 * n, "global_index": 500 * n} for n in range(4)]
    assert user.codes(save(DATA, *pulses) + " --samples 60") == CODES.reshape(4, 60, 2).tolist()
    assert "--gaps" in user.refusal("r.sigmf-meta")
    pulses[3]["global_index"] += 500
    assert "--gaps" in user.refusal(save(DATA, *pulses) + " --samples 60")


@pytest.mark.parametrize("name", ["a.sigmf", "a.sigmf.gz", "a.sigmf.zip"])
def test_each_recording_of_an_archive_has_its_own_metadata(user, name):
    pair = np.stack([CODES, -CODES], axis=1)
    archive(name, two("sea", "land"))
    assert "--variable land --variable sea" in user.refusal(name)
    assert user.codes(f"{name} --variable land") == (-CODES).tolist()
    assert np.array_equal(user.echo(f"{name} --variable sea --variable land")[:, 0], pair)
    streams = json.dumps({"collection": {"core:streams": [{"name": "sea"}, {"name": "land"}]}})
    listed = two("sea", "land") | {"a.sigmf-collection": streams.encode()}
    for members in two("plus_y", "minus_y"), two("rx0", "rx1"), listed:
        archive(name, members)
        assert np.array_equal(user.echo(name)[:, 0], pair)


def test_the_recordings_own_rate(user):
    name = save(DATA, sample_rate=1e6)
    user.echo(name)
    assert "was sampled at 1000000 Hz, not 300000000" in user.said
    assert "give --bandwidth-hz and --pulse-s" in user.refusal(f"{name} --write-config w.toml")
    user.echo(f"{name} --write-config w.toml --bandwidth-hz 5e5 --pulse-s 2e-5 --samples 120")
    assert load_config("w.toml").radar.sampling_hz == 1e6


@pytest.mark.parametrize(
    ("captures", "header", "message"),
    [
        ([{"sample_start": 300}], {}, "cut short"),
        ([{"sample_start": 9}, {"sample_start": 0}], {}, "not in the order"),
        ([{"sample_start": -1}], {}, "should be a whole number"),
        ([], {"sha512": "0" * 128}, "core:sha512"),
        ([], {"datatype": "ri16_le"}, "--split-iq"),
        ([], {"datatype": "ci12"}, "core:datatype"),
        ([], {"dataset": "../r.dat"}, "beside the metadata"),
    ],
)
def test_bad_metadata_is_refused(user, captures, header, message):
    assert message in user.refusal(save(DATA, *captures, **header))


def test_no_output_replaces_the_dataset(user):
    user.run(f"import {save(DATA, dataset='r.dat')} -o r.dat --config small", status=2)
    assert Path("r.dat").read_bytes() == DATA
