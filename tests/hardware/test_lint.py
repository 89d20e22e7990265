"""Lint passes our HDL, and names each fault that is put into it."""

import shutil

import pytest

from bittrue.config import load_config
from bittrue.hardware.block import find_block
from bittrue.hardware.lint import lint
from bittrue.hardware.sources import HDL, unit_file

SMALL = load_config("small")


def complaints(folder, *edits):
    shutil.copytree(HDL, folder, dirs_exist_ok=True)
    for name, old, new in edits:
        unit, _, suffix = name.partition(".")
        path = unit_file(unit, "verilog" if suffix == "v" else "vhdl", folder)
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new, 1))
    return lint(find_block("fft"), SMALL, folder)


def test_a_block_with_rams_and_roms_is_clean():
    assert lint(find_block("fft"), SMALL) == ""


def test_an_unused_signal_is_named_in_each_language(tmp_path):
    found = complaints(
        tmp_path,
        ("bt_fft.v", "wire en, bin_valid;", "wire en, bin_valid, spare_wire;"),
        ("bt_fft.vhd", "signal en, bin_valid", "signal spare_signal, en, bin_valid"),
    )
    assert "spare_wire" in found
    assert "spare_signal" in found


def test_a_warning_that_only_synthesis_gives_is_named(tmp_path):
    found = complaints(tmp_path, ("bt_fft_product.vhd", "    busy <= en and", "    -- busy <="))
    assert 'warning: signal "busy" is never assigned' in found


def test_idioms_that_only_other_tools_refuse_are_named(tmp_path):
    found = complaints(
        tmp_path,
        ("bt_fft_pass.v", "`timescale 1ns / 1ps", ""),
        ("bt_fft.v", "endmodule", "initial reversed = 0; endmodule"),
        ("bt_fft_forward.v", "reg padding;", "reg padding = 0;"),
        ("bt_ram.v", " ramstyle = QUARTUS,", ""),
        ("bt_ram.vhd", "variable is VIVADO", 'variable is choose(IN_LUTS, VIVADO, "block")'),
        ("bt_fft_butterfly.vhd", "attribute syn_ramstyle of", "-- attribute syn_ramstyle of"),
    ).splitlines()
    for name, reason in (
        ("bt_fft_pass.v:", "must begin with `timescale"),
        ("bt_fft_pass.v:", "does not have a time scale"),  # slang's own words
        ("bt_fft.v:", "initial value"),
        ("bt_fft_forward.v:", "initial value"),
        ("bt_ram.v:", "all or none"),
        ("bt_ram.vhd:", "mcode"),
        ("bt_fft_butterfly.vhd:", "all or none"),
    ):
        assert any(name in line and reason in line for line in found), (name, reason)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("s_axis_tready_int <= '0';", "s_axis_tready_int <= '0' when rst = '0' else '1';"),
        ("<= spare(WIDTH);", "<= or spare(WIDTH downto WIDTH);"),
        ("if s_axis_tready_int = '1'", "if s_axis_tready = '1'"),
    ],
    ids=["sequential when", "reduction", "output read"],
)
def test_vhdl_2008_is_refused(old, new, tmp_path):
    assert "bt_skid_buffer.vhd:" in complaints(tmp_path, ("bt_skid_buffer.vhd", old, new))
