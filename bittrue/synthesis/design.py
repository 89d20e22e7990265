"""One unit's HDL as the tools are given it, and the cells that Yosys makes of it."""

import json
import tempfile
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from bittrue.config import Config
from bittrue.hardware.block import TOPS, Block, find_block
from bittrue.hardware.generate import generate
from bittrue.hardware.sources import HDL, sources
from bittrue.synthesis.tools import Runner

_CONSTANTS = "bt_config.vh"
#: The unit that a top has for a block, where it is not the block's own.
_PARTS = {
    **{name: f"bt_{name}_core" for name in ("range_compressor", "beamformer", "multilook")},
    "geometry": "bt_obp_geometry",
}
#: The parameters that a top gives to its parts, where they are not the defaults.
_IN_A_TOP = {"bt_doppler_estimator": {"HOLDS": 1}, "bt_range_compressor_core": {"TABLE_LATENCY": 2}}


@dataclass(frozen=True)
class Design:
    """Files are by name, in compile order."""

    name: str
    unit: str
    verilog: Mapping[str, bytes]
    vhdl: Mapping[str, bytes]
    parameters: Mapping[str, int] = field(default_factory=dict)  #: other than their defaults

    @classmethod
    def of(cls, block: Block, config: Config, hdl: Path = HDL, unit: str = "") -> "Design":
        """The block, or a `unit` that is built from its constants."""
        unit = unit or block.unit
        with tempfile.TemporaryDirectory(prefix="bittrue-synth-") as temporary:
            folder = Path(temporary)
            generate(config, [block], folder)
            paths = (
                [folder / _CONSTANTS, *sources(unit, "verilog", folder, hdl)],
                sources(unit, "vhdl", folder, hdl),
            )
            verilog, vhdl = ({path.name: path.read_bytes() for path in group} for group in paths)
        return cls(unit.removeprefix("bt_"), unit, verilog, vhdl)


def parts_of(design: Design, block: Block, config: Config, hdl: Path = HDL) -> list[Design]:
    """The large units of `design` that other rows have too, so that each is synthesized once."""
    owners = {block.name: block}
    while used := {name for owner in owners.values() for name in owner.uses} - set(owners):
        owners |= {name: find_block(name) for name in sorted(used)}
    parts = []
    for name, owner in owners.items():
        unit = _PARTS.get(name, owner.unit)
        if f"{unit}.v" in design.verilog and unit != design.unit and name not in TOPS:
            parts.append(
                replace(Design.of(owner, config, hdl, unit), parameters=_IN_A_TOP.get(unit, {}))
            )
    return parts


class Interface(NamedTuple):
    """What an instance of a unit sees."""

    unit: str
    ports: dict[str, tuple[str, int]]  #: "input" or "output", and width
    parameters: dict[str, str]  #: in binary

    def module(self, *body: str) -> bytes:
        """Another unit of the same name. It takes the parameters, and ignores them."""
        ports = (f"{way} wire [{width - 1}:0] {port}" for port, (way, width) in self.ports.items())
        parameters = (f"parameter {name} = 0;" for name in self.parameters)
        lines = f"module {self.unit} ({', '.join(ports)});", *parameters, *body, "endmodule\n"
        return "\n".join(lines).encode()


def interface(design: Design, runner: Runner) -> Interface:
    script = f"read_verilog -lib -defer {design.unit}.v; {elaborate(design)}; write_json unit.json"
    command = ["yosys", "-p", script]
    folder = runner.run(f"{design.name}-ports", design.verilog, command, "unit.json")
    module = json.loads((folder / "unit.json").read_bytes())["modules"][design.unit]
    ports = {name: (port["direction"], len(port["bits"])) for name, port in module["ports"].items()}
    return Interface(design.unit, ports, module.get("parameter_default_values", {}))


def elaborate(design: Design) -> str:
    """The Yosys command."""
    given = "".join(f" -chparam {name} {value}" for name, value in design.parameters.items())
    return f"hierarchy -top {design.unit}{given}"


def read_verilog(files: Mapping[str, bytes], options: str = "") -> str:
    """The Yosys command. Deferring spares it every module at its default parameters."""
    names = " ".join(name for name in files if name.endswith(".v"))
    return f"read_verilog -defer {options}{names}"


def read_cells(folder: Path) -> Counter[str]:
    """What `tee -o cells.json stat -json` wrote there."""
    return Counter(json.loads((folder / "cells.json").read_bytes())["design"]["num_cells_by_type"])
