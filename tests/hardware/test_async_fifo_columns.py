"""`bt_async_fifo` at a size that only long lines give it, where a word lies in two columns."""

import random

import pytest

from cosim.primitives import run_pipeline
from cosim.tools import LANGUAGE

# One clock for both sides. The reader follows two words behind the writer, in the same frame.
RIGS = {
    "verilog": (
        "columns.v",
        """`timescale 1ns / 1ps
module columns (input clk, input rst, input [47:0] value, output [47:0] again);
  reg [8:0] at;
  always @(posedge clk) at <= rst ? 9'd0 : at + 9'd1;
  bt_async_fifo #(.WIDTH(48), .FRAMES(2), .WORDS(512)) fifo (
      clk, rst, , 1'b1, at, value, 1'b0, clk, rst, , 1'b1, at - 9'd2, again, 1'b0);
endmodule
""",
    ),
    "vhdl": (
        "columns.vhd",
        """library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
entity columns is port (clk, rst : in std_logic; value : in std_logic_vector(47 downto 0);
  again : out std_logic_vector(47 downto 0)); end;
architecture rig of columns is
  signal at, behind : unsigned(8 downto 0);
begin
  process (clk) begin
    if rising_edge(clk) then at <= (others => '0') when rst = '1' else at + 1; end if;
  end process;
  behind <= at - 2;
  fifo : entity work.bt_async_fifo generic map (WIDTH => 48, FRAMES => 2, WORDS => 512) port map (
    clk, rst, open, '1', std_logic_vector(at), value, '0',
    clk, rst, open, '1', std_logic_vector(behind), again, '0');
end;
""",
    ),
}


@pytest.mark.parametrize("simulator", ["icarus", "ghdl"])
def test_both_columns_keep_their_bits(simulator, tmp_path):
    name, text = RIGS[LANGUAGE[simulator]]
    (tmp_path / name).write_text(text)
    rng = random.Random(0)
    values = [rng.getrandbits(48) for _ in range(600)]
    out = run_pipeline(simulator, tmp_path / name, tmp_path, {"value": values}, ["again"], 3)
    assert out["again"] == values
