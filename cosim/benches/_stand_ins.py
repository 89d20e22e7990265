"""A unit with a block's ports and no processing, in both languages.

Each tready and tvalid is high, and all else is zero, until the testbench drives it. Its
`saturation_count` is a large number of its own, plus the last address written in its table.
"""

from pathlib import Path

from bittrue.hardware.ports import Ports
from bittrue.hardware.sources import unit_file
from bittrue.hardware.top.probes import BLOCKS

#: The top adds those of its two range compressors, which must not reach the maximum.
COUNTS = {name: 0xF000_0000 + (n << 24) for n, name in enumerate(BLOCKS)}
COUNTS["range_compressor"] //= 2


def _verilog(unit: str, own_count: int, ports: Ports) -> str:
    declared = []
    for port, (direction, width) in ports.signals().items():
        value = own_count if port == "saturation_count" else port.endswith(("valid", "ready"))
        driven = f"output reg [{width - 1}:0] {port} = {width}'d{value:d}"
        declared.append(driven if direction == "out" else f"input wire [{width - 1}:0] {port}")
    count = f"32'd{own_count}"
    body = f"""  always @(posedge clk)
    if (rst) saturation_count <= {count};
    else if (table_write) saturation_count <= {count} + table_address;
"""
    head = ",\n    ".join(declared)
    return f"module {unit} (\n    {head}\n);\n{body if ports.tables else ''}endmodule\n"


def _vhdl(unit: str, own_count: int, ports: Ports) -> str:
    count, declared = f'32d"{own_count}"', []
    for port, (direction, width) in ports.signals().items():
        if width == 1 and port != "table_address":
            kind, value = "std_logic", "'1'" if port.endswith(("valid", "ready")) else "'0'"
        else:
            kind = f"std_logic_vector({width - 1} downto 0)"
            value = count if port == "saturation_count" else "(others => '0')"
        declared.append(f"{port} : {direction} {kind} := {value}")
    body = f"""  process (clk)
  begin
    if rising_edge(clk) then
      if rst = '1' then
        saturation_count <= {count};
      elsif table_write = '1' then
        saturation_count <= std_logic_vector({count} + unsigned(table_address));
      end if;
    end if;
  end process;
"""
    head = ";\n    ".join(declared)
    return f"""library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity {unit} is
  port (
    {head}
  );
end entity;

architecture hollow of {unit} is
begin
{body if ports.tables else ""}end architecture;
"""


def write_stand_in(hdl: Path, unit: str, own_count: int, ports: Ports) -> None:
    """In place of the unit's own file."""
    if (hdl / "verilog").is_dir():
        unit_file(unit, "verilog", hdl).write_text(_verilog(unit, own_count, ports), "ascii")
    if (hdl / "vhdl").is_dir():
        unit_file(unit, "vhdl", hdl).write_text(_vhdl(unit, own_count, ports), "ascii")
