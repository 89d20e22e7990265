"""`bt_beamformer` with its corner turn in external memory, for testbenches, in both languages.

Its `rst` is the corner turn's `clear`. `memory_rst` resets the corner turn, as with its memory.
"""

from pathlib import Path

from bittrue.config import Config
from bittrue.hardware.blocks.beamformer import BLOCK
from bittrue.hardware.external_memory import master_signals
from bittrue.hardware.sources import LANGUAGES, unit_file

#: Above what a VHDL integer holds, and not a multiple of the buffer's size.
BASE_ADDRESS = 0x8FFF_F000

_MEMORY = {"slow": ("out", 1), "error": ("out", 1), **master_signals()}
_READER = "available", "claim", "read_ready", "read", "read_data"
_TABLE = "table_read", "table_read_address", "table_read_data"


def _ends(*streams: str) -> list[str]:
    return [f"{stream}_t{end}" for stream in streams for end in ("data", "valid", "ready", "last")]


_CORNER_TURN = "clk", *_ends("s_axis"), *_READER, *_MEMORY
_CORE = "clk", *_TABLE, *_READER, *_ends("s_axis_doppler", "m_axis"), "saturation_count"


def _verilog(ports: dict[str, tuple[str, int]]) -> str:
    head = ",\n    ".join(f"{way}put wire [{n - 1}:0] {port}" for port, (way, n) in ports.items())
    turn, core = (", ".join(f".{n}({n})" for n in names) for names in (_CORNER_TURN, _CORE))
    return f"""`timescale 1ns / 1ps
`include "bt_config.vh"

module bt_beamformer (
    {head}
);
  localparam integer WIDTH = 4 * `BT_COREGISTERED_WIDTH;
  wire table_read, available, claim, read_ready, read;
  wire [$clog2(`BT_BINS)-1:0] table_read_address;
  wire [`BT_DOPPLER_RANGE_WIDTH-1:0] table_read_data;
  wire [WIDTH-1:0] read_data;

  bt_ram #(.WIDTH(`BT_DOPPLER_RANGE_WIDTH), .DEPTH(`BT_BINS)) ground_range (
      .clk(clk), .write(table_write), .write_address(table_address), .write_data(table_data),
      .read(table_read), .read_address(table_read_address), .read_data(table_read_data));
  bt_corner_turn_axi #(.WIDTH(WIDTH), .BINS(`BT_BINS), .BASE_ADDRESS(64'h{BASE_ADDRESS:x}))
      corner_turn (.rst(memory_rst), .clear(rst), {turn});
  bt_beamformer_core core (.rst(rst || memory_rst), {core});
endmodule
"""


def _vhdl(ports: dict[str, tuple[str, int]]) -> str:
    def kind(port: str, width: int) -> str:
        vector = width > 1 or (port.endswith("id") and not port.endswith("valid"))
        return f"std_logic_vector({width - 1} downto 0)" if vector else "std_logic"

    head = ";\n    ".join(f"{port} : {way} {kind(port, n)}" for port, (way, n) in ports.items())
    turn, core = (", ".join(f"{n} => {n}" for n in names) for names in (_CORNER_TURN, _CORE))
    return f"""library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.bt_config_pkg.all;

entity bt_beamformer is
  port (
    {head}
  );
end entity;

architecture external of bt_beamformer is
  signal table_read, available, claim, read_ready, read, either_rst : std_logic;
  signal table_read_address : unsigned(table_address'range);
  signal table_read_data    : std_logic_vector(table_data'range);
  signal read_data          : std_logic_vector(s_axis_tdata'range);
begin
  either_rst <= rst or memory_rst;

  ground_range : entity work.bt_ram
    generic map (WIDTH => BT_DOPPLER_RANGE_WIDTH, DEPTH => BT_BINS)
    port map (
      clk => clk, write => table_write, write_address => unsigned(table_address),
      write_data => table_data,
      read => table_read, read_address => table_read_address, read_data => table_read_data);
  corner_turn : entity work.bt_corner_turn_axi
    generic map (
      WIDTH => read_data'length, BINS => BT_BINS, BASE_ADDRESS => x"{BASE_ADDRESS:016x}")
    port map (rst => memory_rst, clear => rst, {turn});
  core : entity work.bt_beamformer_core port map (rst => either_rst, {core});
end architecture;
"""


def use_external_memory(hdl: Path, config: Config) -> None:
    """In place of the block's own file, in a private copy of the HDL."""
    ports = {**BLOCK.ports(config).signals(), "memory_rst": ("in", 1), **_MEMORY}
    for language, text in zip(LANGUAGES, (_verilog, _vhdl), strict=True):
        if (hdl / language).is_dir():
            unit_file(BLOCK.unit, language, hdl).write_text(text(ports), "ascii")
