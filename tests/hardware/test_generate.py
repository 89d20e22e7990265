from pathlib import Path

import pytest

from bittrue.fixed import Format
from bittrue.hardware.block import Bits, Rom, block_names
from bittrue.hardware.docs import page
from bittrue.hardware.generate import write_hdl
from bittrue.hardware.ports import Field
from bittrue.hardware.sources import HDL
from cosim.primitives import run_pipeline

USERS = {
    "icarus": (
        "user.v",
        """`include "bt_config.vh"
        module user(input clk, input [1:0] address, output [39:0] data, output [70:0] wide,
                    output [7:0] little);
          bt_test_rom #(1, 2) rom (clk, 1'b1, address, data);
          assign wide = `BT_WIDE;
          assign little = 10-`BT_LITTLE;
        endmodule""",
    ),
    "ghdl": (
        "user.vhd",
        """library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
        use work.bt_config_pkg.all;
        entity user is port (clk : in std_logic; address : in unsigned(1 downto 0);
          data : out std_logic_vector(39 downto 0); wide : out std_logic_vector(70 downto 0);
          little : out signed(7 downto 0)); end;
        architecture rtl of user is begin
          rom : entity work.bt_test_rom generic map (1, 2) port map (clk, '1', address, data);
          wide <= BT_WIDE;
          little <= to_signed(10-BT_LITTLE, 8);
        end;""",
    ),
}


@pytest.mark.parametrize("simulator", USERS)
def test_wide_and_negative_constants_and_roms_reach_both_languages(simulator, tmp_path):
    rom = Rom("test", (Field("x", Format(40, 0)),), [{"x": [1]}, {"x": [-1, 2**38, 5]}])
    write_hdl(tmp_path, [{"WIDE": Bits(-(3**40), 71), "LITTLE": -3}], [rom])
    name, text = USERS[simulator]
    (tmp_path / name).write_text(text)
    outputs = ["data", "wide", "little"]
    out = run_pipeline(simulator, tmp_path / name, tmp_path, {"address": range(4)}, outputs, 1)
    assert out["data"] == [2**40 - 1, 2**38, 5, 0]
    assert (out["wide"][0], out["little"][0]) == (2**71 - 3**40, 13)


def test_the_case_that_synthesis_reads_gives_the_same_words_as_the_array_of_icarus(tmp_path):
    rom = Rom("test", (Field("x", Format(5, 0)),), [{"x": [-1, 6, 0, 9, -16]}])
    write_hdl(tmp_path, [], [rom])
    path = tmp_path / "bt_test_rom.v"
    path.write_text("`undef __ICARUS__\n" + path.read_text())
    out = run_pipeline("icarus", path, tmp_path, {"address": range(8)}, ["data"], 1)
    assert out["data"] == [31, 6, 0, 9, 16, 0, 0, 0]
    assert '"words"' not in (tmp_path / "bt_test_rom.vvp").read_text()


@pytest.mark.parametrize("constants", [[{"A": 2**31}], [{"A": Bits(4, 2)}], [{"A": 1}, {"A": 2}]])
def test_a_constant_that_would_come_out_wrong_is_refused(constants, tmp_path):
    with pytest.raises(ValueError, match="A"):
        write_hdl(tmp_path, constants)


def test_both_languages_have_the_same_files():
    verilog, vhdl = (
        {
            path.relative_to(HDL / language).with_suffix("")
            for path in (HDL / language).rglob("bt_*")
        }
        for language in ("verilog", "vhdl")
    )
    assert verilog == {path for path in vhdl if not path.name.endswith("_pkg")}


@pytest.mark.parametrize("name", block_names())
def test_the_port_tables_in_the_docs_are_current(name):
    path, text = page(Path(__file__).parents[2] / "docs", name)
    assert path.read_text(encoding="utf-8") == text, "run: make docs"
