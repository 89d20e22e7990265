"""What a design takes of a Xilinx 7-series device, by Yosys's `synth_xilinx -flatten`."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from bittrue.errors import ToolError
from bittrue.synthesis.design import Design, elaborate, interface, read_cells, read_verilog
from bittrue.synthesis.tools import Runner, read_log

#: A writable memory with more bits than this must not be made of flip-flops.
MOST_FLIP_FLOP_BITS = 512

# The six-input LUTs that each cell occupies. Vendor tools pair small ones, and so count fewer.
_LOGIC = {"INV": 1, **{f"LUT{inputs}": 1 for inputs in range(1, 7)}}
_MEMORY = {
    **dict.fromkeys(("SRL16E", "SRLC32E", "RAM32X1S", "RAM64X1S"), 1),
    **dict.fromkeys(("RAM32X1D", "RAM64X1D", "RAM128X1S"), 2),
    **dict.fromkeys(("RAM32M", "RAM64M", "RAM128X1D", "RAM256X1S"), 4),
}
_FLIP_FLOPS = {f"FD{kind}E{edge}": 1 for kind in "RSCP" for edge in ("", "_1")}
_LATCHES = dict.fromkeys(("LDCE", "LDPE", "LDCPE"), 1)
_BLOCK_RAM = {"RAMB36E1": 1, "RAMB18E1": 0.5}
# These come with the LUTs of their slice, or with a pin.
_FREE = ("CARRY4", "MUXF7", "MUXF8", "BUFG", "IBUF", "OBUF", "GND", "VCC")
_KNOWN = {*_LOGIC, *_MEMORY, *_FLIP_FLOPS, *_LATCHES, *_BLOCK_RAM, *_FREE, "DSP48E1"}


@dataclass(frozen=True)
class Resources:
    """Counts, or the most that is allowed of each."""

    luts: int  #: those used as memory and as shift registers too
    flip_flops: int
    dsp: int
    block_ram: float  #: in RAMB36; a RAMB18 is a half

    def beyond(self, limit: "Resources") -> Iterator[tuple[str, float, float]]:
        """The name, count and limit of each resource that is over."""
        for name, count in vars(self).items():
            if count > getattr(limit, name):
                yield name, count, getattr(limit, name)


@dataclass(frozen=True)
class Netlist:
    """The outcome of synthesis."""

    resources: Resources
    memory_luts: int
    cells: Mapping[str, int]
    faults: tuple[str, ...]  #: undriven wires, latches, and large memories made of flip-flops
    own: Resources  #: without its parts


@dataclass(frozen=True)
class HardBlocks:
    """DSP slices and block RAM alone."""

    dsp: int
    block_ram: float
    faults: tuple[str, ...]


def _faults(log: str, latches: int) -> Iterator[str]:
    if latches:
        names = dict.fromkeys(re.findall(r"^Latch inferred for signal `.*?\.\\(.*?)'", log, re.M))
        yield f"has {latches} bits of latch: {', '.join(names)}"
    # A ROM goes through the same step, but has nothing to write it, and so becomes logic.
    mapped = (
        r"^Mapping memory \\?(\S+) in module .*\n +created (\d+) \$dff cells .* width (\d+)"
        r".*\n(?: .*\n)*? +write interface: [1-9]"
    )
    for name, words, width in re.findall(mapped, log, re.M):
        if int(words) * int(width) > MOST_FLIP_FLOP_BITS:
            yield f"the memory {name}, {words} words of {width} bits, is made of flip-flops"
    # The reader does this to an array that no RAM could be, and does not give its size.
    replaced = re.findall(r"Replacing memory \\?(\S+) with list of registers", log)
    for name in dict.fromkeys(replaced):
        yield f"the memory {name} is made of flip-flops"


def _undriven(folder: Path) -> Iterator[str]:
    """Yosys later removes all that hangs on an undriven wire, and the counts would be too low.

    Its own packing of DSP slices can leave one if a product's register is wider than the product.
    """
    log = folder / "wires.log"
    if problems := re.findall(r"^Warning: (.*)", log.read_text("utf-8", errors="replace"), re.M):
        yield f"is broken once its DSP slices are packed: {problems[0]} See {log}"


def _check_parameters(design: Design, part: Design, runner: Runner, folder: Path) -> None:
    """A part that is given other parameters would not be the one that was counted."""
    counted = interface(part, runner).parameters
    instances = (folder / f"{part.unit}.txt").read_text("utf-8", errors="replace")
    for name, value in re.findall(r"^ +parameter (?:signed )?\\(\S+) (\S+)$", instances, re.M):
        # Later versions of Yosys mark a signed constant, as in 4's1111.
        _, binary, digits = value.replace("'s", "'").rpartition("'")
        code = counted[name]
        if (int(digits, 2 if binary else 10) - int(code, 2)) % (1 << len(code)):
            raise ToolError(f"{design.name}: cannot count a {part.unit} whose {name} is {value}")


def _run(design: Design, runner: Runner, parts: Sequence[Design], until: str) -> Path:
    """`synth_xilinx` up to one of its labels, with each of `parts` left as a box."""
    boxes = {f"{part.unit}.v": interface(part, runner).module() for part in parts}
    synth = f"synth_xilinx -flatten -top {design.unit}"
    steps = [
        read_verilog({name: text for name, text in design.verilog.items() if name not in boxes}),
        *(f"read_verilog -lib {name}" for name in boxes),
        elaborate(design),
        f"{synth} -run :coarse",
        *(f"tee -q -o {part.unit}.txt dump t:{part.unit}" for part in parts),
        "design -push-copy; simplemap t:$*dff*; opt_clean; tee -q -o wires.log check; design -pop",
        f"{synth} -run coarse:{until}",
        "tee -q -o cells.json stat -json",
    ]
    files, command = {**design.verilog, **boxes}, ["yosys", "-d", "-p", "; ".join(steps)]
    folder = runner.run(f"{design.name}-xilinx", files, command, "cells.json", "wires.log")
    for part in parts:
        _check_parameters(design, part, runner, folder)
    return folder


def _total(cells: Mapping[str, int], weights: Mapping[str, float]) -> float:
    return sum(weight * cells.get(cell, 0) for cell, weight in weights.items())


def _resources(cells: Counter[str]) -> Resources:
    return Resources(
        luts=int(_total(cells, _LOGIC | _MEMORY)),
        flip_flops=int(_total(cells, _FLIP_FLOPS)),
        dsp=cells["DSP48E1"],
        block_ram=_total(cells, _BLOCK_RAM),
    )


def synthesize(design: Design, runner: Runner, parts: Sequence[Design] = ()) -> Netlist:
    """Each of `parts` is synthesized by itself, and each instance of it counts as that netlist."""
    folder = _run(design, runner, parts, "check")
    cells = read_cells(folder)
    own = _resources(cells)
    faults = [*_undriven(folder), *_faults(read_log(folder), int(_total(cells, _LATCHES)))]
    for part in parts:
        netlist, instances = synthesize(part, runner), cells.pop(part.unit, 0)
        cells.update({cell: instances * count for cell, count in netlist.cells.items()})
        faults += [f"{part.unit}: {fault}" for fault in netlist.faults]
    if unknown := sorted(set(cells) - _KNOWN):
        raise ToolError(f"{design.name}: cannot count Yosys's {', '.join(unknown)}; see {folder}")
    return Netlist(_resources(cells), int(_total(cells, _MEMORY)), dict(cells), tuple(faults), own)


def hard_blocks(design: Design, runner: Runner) -> HardBlocks:
    """Synthesis stops once these are made, which spares most of its time."""
    folder = _run(design, runner, (), "map_ffram")
    counts = _resources(read_cells(folder))
    return HardBlocks(counts.dsp, counts.block_ram, tuple(_undriven(folder)))
