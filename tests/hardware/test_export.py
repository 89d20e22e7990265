"""`bittrue export`: the folder stands alone, and holds the chosen configuration."""

import json
import subprocess

import numpy as np
import pytest
import yaml
from click.testing import CliRunner

from bittrue.cli import cli
from bittrue.config import load_config
from bittrue.hardware.top import registers
from bittrue.tables.uploads import reference_codes

SMALL = load_config("small")
PRINT_UPLOAD = r"""
#include <stdio.h>
#include "software/bittrue_obp.h"
#include "software/bittrue_obp_upload.h"
int main() {
    for (int n = 0; n < OBP_UPLOAD_WRITES; n++)
        printf("%u %u\n", obp_upload[n][0], obp_upload[n][1]);
}
"""


def export(*arguments):
    return CliRunner().invoke(cli, ["export", "--config", "small", *map(str, arguments)])


def run(folder, *command):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture(scope="module")
def top(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export") / "mon cœur"
    result = export("-o", folder)
    assert result.exit_code == 0, result.output
    return folder


def test_the_verilog_compiles_alone(top):
    run(top, "iverilog", "-g2005", "-t", "null", "-I", "verilog", "-s", "bt_obp", "-f", "verilog.f")


def test_the_vhdl_compiles_alone(top):
    files = (top / "vhdl.f").read_text().split()
    run(top, "ghdl", "--synth", "--std=08", "--out=none", *files, "-e", "bt_obp")


def test_the_c_headers_compile_and_hold_the_upload(top, tmp_path):
    (tmp_path / "main.cpp").write_text(PRINT_UPLOAD)
    run(tmp_path, "g++", "-Wall", "-Werror", "-I", top, "main.cpp")
    printed = [tuple(map(int, line.split())) for line in run(tmp_path, "./a.out").splitlines()]
    assert printed == registers.upload(SMALL)


def test_the_core_file_lists_every_source_in_compile_order(top):
    first, _, rest = (top / "bt_obp.core").read_text().partition("\n")
    filesets = yaml.safe_load(rest)["filesets"]
    assert first == "CAPI=2:"
    assert filesets["verilog"]["files"].pop(0) == {
        "verilog/bt_config.vh": {"is_include_file": True}
    }
    for language in "verilog", "vhdl":
        assert filesets[language]["files"] == (top / f"{language}.f").read_text().split()


def test_the_tables_and_the_configuration_read_back(top):
    assert load_config(top / "config.toml") == SMALL
    assert {p.stem for p in (top / "tables").iterdir()} == set(registers.table_codes(SMALL))
    lines = (top / "tables/reference_minus_y_left.hex").read_text().split()
    words = np.array([int(line, 16) for line in lines])
    parts = np.stack([words, words >> 18], axis=-1)
    assert np.array_equal((parts + 2**17) % 2**18 - 2**17, reference_codes(SMALL)[0, 1])


def test_a_new_export_replaces_an_old_one_and_keeps_the_users_files(tmp_path):
    assert export("range_compressor", "-o", tmp_path).exit_code == 0
    (tmp_path / "verilog/mine.v").write_text("mine")
    assert export("fft", "-o", tmp_path).exit_code == 0
    listed = json.loads((tmp_path / "export.json").read_text())["files"]
    assert set(contents(tmp_path)) == {*listed, "export.json", "verilog/mine.v"}
    assert "verilog/bt_range_compressor.v" not in listed


@pytest.mark.parametrize(
    ("manifest", "message"),
    [
        ("[]", "is not an earlier export"),
        ('{"format": "bittrue-export", "format_version": 2, "files": []}', "a newer release"),
    ],
)
def test_a_folder_that_is_not_ours_is_left_alone(tmp_path, manifest, message):
    (tmp_path / "export.json").write_text(manifest)
    result = export("fft", "-o", tmp_path)
    assert result.exit_code == 2
    assert message in result.output
    assert contents(tmp_path) == {"export.json": manifest.encode()}


def test_a_failed_write_leaves_the_earlier_export_whole(tmp_path, monkeypatch):
    assert export("fft", "-o", tmp_path / "out").exit_code == 0
    before = contents(tmp_path)
    monkeypatch.setattr("bittrue.hardware.export._files", lambda *_: {"a": b"", "a/b": b""})
    assert export("fft", "-o", tmp_path / "out").exit_code == 2
    assert contents(tmp_path) == before
