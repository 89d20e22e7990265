"""A unit with its own ports and no processing, in both languages.

Each tready and tvalid is high, and all else is zero, until the testbench drives it. Its
`saturation_count` is a large number of its own.
"""

import re
from pathlib import Path

from bittrue.hardware.sources import LANGUAGES, unit_file
from bittrue.hardware.top.probes import BLOCKS

#: The top adds those of its two range compressors, which must not reach the maximum.
COUNTS = {name: 0xF000_0000 + (n << 24) for n, name in enumerate(BLOCKS)}
COUNTS["range_compressor"] //= 2

_HANDSHAKES = ("tvalid", "tready")


def _verilog(text: str, count: int) -> str:
    def driven(port: re.Match[str]) -> str:
        value = count if port[2] == "saturation_count" else port[2].endswith(_HANDSHAKES)
        return f"output reg {port[1] or ''} {port[2]} = 32'd{value:d}"

    head = text[: text.index("\n);\n")]
    ports = re.sub(r"output +(?:wire|reg) +(\[[^]]*\])? *(\w+)", driven, head)
    return f"{ports}\n);\nendmodule\n`default_nettype wire\n"


def _vhdl(text: str, count: int) -> str:
    def driven(port: re.Match[str]) -> str:
        value = "(others => '0')" if port[2] else f"'{port[1].endswith(_HANDSHAKES):d}'"
        value = f'32d"{count}"' if port[1] == "saturation_count" else value
        return f"{port[0]} := {value}"

    head = text[: text.index("\narchitecture")]
    head = re.sub(r" range 16 to integer'high", "", head)  # a rig's lines may be shorter
    unit = re.findall(r"entity (\w+) is", head)[0]
    ports = re.sub(r"(\w+) *: *out +\w+(\(.*downto 0\))?", driven, head)
    return f"{ports}\narchitecture hollow of {unit} is\nbegin\nend architecture;\n"


def write_stand_in(hdl: Path, unit: str, count: int = 0) -> None:
    for language, hollowed in zip(LANGUAGES, (_verilog, _vhdl), strict=True):
        if (hdl / language).is_dir():
            path = unit_file(unit, language, hdl)
            path.write_text(hollowed(path.read_text("utf-8"), count), "utf-8")


def write_stand_ins(hdl: Path) -> None:
    """In place of the unit that the chain has for each block, and of the corner turn."""
    cores = {name: f"bt_{name}_core" for name in ("range_compressor", "beamformer", "multilook")}
    units = {name: f"bt_{name}" for name in (*BLOCKS, "corner_turn")} | cores
    for name, unit in (units | {"geometry": "bt_obp_geometry"}).items():
        write_stand_in(hdl, unit, COUNTS.get(name, 0))
