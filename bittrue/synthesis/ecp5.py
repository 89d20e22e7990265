"""A design's clock rate on the largest Lattice ECP5, placed out of context by nextpnr."""

import re

from bittrue.errors import ToolError
from bittrue.synthesis.design import Design, read_cells, read_verilog
from bittrue.synthesis.tools import Runner, read_log
from bittrue.synthesis.xilinx import Resources

PART = "LFE5U-85F-8"
AIM_MHZ = 100
_MULTIPLIERS, _BLOCK_RAMS, _LUTS = 156, 208, 83640
_WRAPPER = "registered"
# Each placer now and then leaves a multiplier far from its logic, and that one path sets the rate.
# So a block that misses the aim is placed again, by the default one.
_PLACERS = ("--placer", "static"), ()


def may_fit(counts: Resources) -> bool:
    """An ECP5's multipliers, RAMs and LUTs are all smaller than those that were counted."""
    return not any(counts.beyond(Resources(_LUTS, _LUTS, _MULTIPLIERS, _BLOCK_RAMS / 2)))


def _wrapper(design: Design) -> bytes:
    """A register on every port. Without it, nextpnr would not time the paths from and to them."""
    ports, body, connections = ["input wire clk"], [], [".clk(clk)"]
    for name, (direction, width) in design.ports.items():
        if name == "clk":
            continue
        bits, inner = f"[{width - 1}:0]", f"inner_{name}"
        connections.append(f".{name}({inner})")
        if direction == "in":
            ports.append(f"input wire {bits} {name}")
            body.append(f"reg {bits} {inner}; always @(posedge clk) {inner} <= {name};")
        else:
            ports.append(f"output reg {bits} {name}")
            body.append(f"wire {bits} {inner}; always @(posedge clk) {name} <= {inner};")
    instance = f"{design.unit} unit ({', '.join(connections)});"
    return "\n".join(
        [f"module {_WRAPPER} ({', '.join(ports)});", *body, instance, "endmodule\n"]
    ).encode()


def clock_mhz(design: Design, runner: Runner, route: bool = False) -> float | None:
    """From the placer's estimate of each wire, or from the routes. None if it does not fit."""
    files = {**design.verilog, f"{_WRAPPER}.v": _wrapper(design)}
    # The RAM attributes are advice for Xilinx's RAM shapes. Here Yosys chooses for itself.
    script = (
        f"{read_verilog(files)}; synth_ecp5 -top {_WRAPPER} -run :coarse; "
        "setattr -unset ram_style -unset ramstyle -unset syn_ramstyle; "
        "synth_ecp5 -abc9 -run coarse:check; "
        "tee -q -o cells.json stat -json; blackbox =A:whitebox; write_json netlist.json"
    )
    outputs = "cells.json", "netlist.json"
    folder = runner.run(f"{design.name}-ecp5", files, ["yosys", "-d", "-p", script], *outputs)
    cells = read_cells(folder)
    if cells["MULT18X18D"] > _MULTIPLIERS or cells["DP16KD"] + cells["PDPW16KD"] > _BLOCK_RAMS:
        return None

    netlist, best = (folder / "netlist.json").read_bytes(), 0.0
    for placer in _PLACERS:
        best = max(best, _placed_mhz(design.name, netlist, placer, runner, route))
        if best >= AIM_MHZ:
            break
    return best


def _placed_mhz(
    name: str, netlist: bytes, placer: tuple[str, ...], runner: Runner, route: bool
) -> float:
    command = [
        *("nextpnr-ecp5", "--85k", "--package", "CABGA756", "--speed", "8"),
        *("--out-of-context", "--seed", "1", "--freq", str(AIM_MHZ), "--timing-allow-fail"),
        *placer,
        *("--json", "netlist.json", "--sdf", "delays.sdf"),
        *(() if route else ("--no-route",)),
    ]
    folder = runner.run(f"{name}-nextpnr", {"netlist.json": netlist}, command, "delays.sdf")
    rates = dict(re.findall(r"Max frequency for clock +'(.*)': ([\d.]+) MHz", read_log(folder)))
    if list(rates) != ["clk"]:
        raise ToolError(f"{name}: nextpnr did not time just the one clock; see {folder}")
    return float(rates["clk"])
