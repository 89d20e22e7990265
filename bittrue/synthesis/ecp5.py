"""A design's clock rate on the largest Lattice ECP5, placed out of context by nextpnr."""

import re
from collections.abc import Sequence
from dataclasses import replace

from bittrue.errors import ToolError
from bittrue.synthesis.design import Design, Interface, interface, read_cells, read_verilog
from bittrue.synthesis.tools import Runner, read_log
from bittrue.synthesis.xilinx import Resources

PART = "LFE5U-85F-8"
AIM_MHZ = 100
#: Every design is placed by both, with seed 1, and its rate is the lower one.
PLACERS = "static", "heap"
#: Only the ports whose names start like this are on the ADC's clock.
ADC_CLOCK, _ADC_PORTS = "adc_clk", ("adc_", "s_axis_adc_")
_CORE_CLOCKS = "clk", "aclk"
_MULTIPLIERS, _BLOCK_RAMS, _LUTS = 156, 208, 83640
_WRAPPER = "registered"

#: MHz by placer, and then by clock.
Rates = dict[str, dict[str, float]]


def may_fit(counts: Resources) -> bool:
    """An ECP5's multipliers, RAMs and LUTs are all smaller than those that were counted."""
    return not any(counts.beyond(Resources(_LUTS, _LUTS, _MULTIPLIERS, _BLOCK_RAMS / 2)))


def lowest(rates: Rates, clocks: Sequence[str] = _CORE_CLOCKS) -> float | None:
    found = (mhz for placed in rates.values() for clock, mhz in placed.items() if clock in clocks)
    return min(found, default=None)


def _wrapper(design: Design, unit: Interface, clocks: Sequence[str]) -> bytes:
    """A register on every port. Without it, nextpnr would not time the paths from and to them."""
    ports, body = [f"input wire {clock}" for clock in clocks], []
    connections = [f".{clock}({clock})" for clock in clocks]
    for name, (direction, width) in unit.ports.items():
        if name in clocks:
            continue
        bits, inner = f"[{width - 1}:0]", f"inner_{name}"
        always = f"always @(posedge {ADC_CLOCK if name.startswith(_ADC_PORTS) else clocks[0]})"
        connections.append(f".{name}({inner})")
        if direction == "input":
            ports.append(f"input wire {bits} {name}")
            body.append(f"reg {bits} {inner}; {always} {inner} <= {name};")
        else:
            ports.append(f"output reg {bits} {name}")
            body.append(f"wire {bits} {inner}; {always} {name} <= {inner};")
    given = ", ".join(f".{name}({value})" for name, value in design.parameters.items())
    instance = f"{design.unit} {given and f'#({given})'} unit ({', '.join(connections)});"
    return "\n".join(
        [f"module {_WRAPPER} ({', '.join(ports)});", *body, instance, "endmodule\n"]
    ).encode()


def _stand_in(unit: Interface) -> bytes:
    """One ring of registers takes in every input and drives every output, so none is trimmed."""
    ports = {port: kind for port, kind in unit.ports.items() if port != "clk"}
    inputs, outputs = ([p for p in ports if ports[p][0] == way] for way in ("input", "output"))
    bits = max(2, *(sum(ports[port][1] for port in group) for group in (inputs, outputs)))
    return unit.module(
        f"reg [{bits - 1}:0] ring;",
        f"always @(posedge clk) ring <= {{ring, ring[{bits - 1}]}} ^ {{{', '.join(inputs)}}};",
        f"assign {{{', '.join(outputs)}}} = ring;",
    )


def hollowed(design: Design, parts: Sequence[Design], runner: Runner) -> Design:
    """With a registered stand-in for each of `parts`: what is left is the logic between them."""
    stand_ins = {f"{part.unit}.v": _stand_in(interface(part, runner)) for part in parts}
    return replace(design, verilog={**design.verilog, **stand_ins})


def clock_rates(design: Design, runner: Runner, route: bool = False) -> Rates:
    """From the placer's estimate of each wire, or from the routes. Empty if it does not fit."""
    unit = interface(design, runner)
    clocks = [clock for clock in (*_CORE_CLOCKS, ADC_CLOCK) if clock in unit.ports]
    files = {**design.verilog, f"{_WRAPPER}.v": _wrapper(design, unit, clocks)}
    # The RAM attributes are advice for Xilinx's RAM shapes. Here Yosys chooses for itself.
    script = (
        f"{read_verilog(files, '-DBT_MULTIPLIER_WIDTH=18 ')}; "
        f"synth_ecp5 -top {_WRAPPER} -run :coarse; "
        "setattr -unset ram_style -unset ramstyle -unset syn_ramstyle; "
        "synth_ecp5 -abc9 -run coarse:check; "
        "tee -q -o cells.json stat -json; blackbox =A:whitebox; write_json netlist.json"
    )
    outputs = "cells.json", "netlist.json"
    folder = runner.run(f"{design.name}-ecp5", files, ["yosys", "-d", "-p", script], *outputs)
    cells = read_cells(folder)
    if cells["MULT18X18D"] > _MULTIPLIERS or cells["DP16KD"] + cells["PDPW16KD"] > _BLOCK_RAMS:
        return {}
    netlist, rates = {"netlist.json": (folder / "netlist.json").read_bytes()}, {}
    for placer in PLACERS:
        folder = runner.run(
            f"{design.name}-{placer}", netlist, _command(placer, route), "delays.sdf"
        )
        found = dict(re.findall(r"Max frequency for clock +'(.*)': ([\d.]+) MHz", read_log(folder)))
        if set(found) != set(clocks):
            wanted = " and ".join(clocks)
            raise ToolError(f"{design.name}: nextpnr did not time just {wanted}; see {folder}")
        rates[placer] = {clock: float(mhz) for clock, mhz in found.items()}
    return rates


def _command(placer: str, route: bool) -> list[str]:
    return [
        *("nextpnr-ecp5", "--85k", "--package", "CABGA756", "--speed", "8"),
        *("--out-of-context", "--seed", "1", "--freq", str(AIM_MHZ), "--timing-allow-fail"),
        *("--placer", placer, "--json", "netlist.json", "--sdf", "delays.sdf"),
        *(() if route else ("--no-route",)),
    ]
