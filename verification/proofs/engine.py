"""Decides whether the output `broken` of a module `rules` can ever be set.

Both methods give a proof for all time, or a trace from power-up. If they find neither, they raise.
Registers and memories without an initial value start at any value.
"""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from bittrue.errors import ToolError
from cosim.full.netlist import repaired

from ..command import run_tool

_SECONDS = 600
_STEPS = 12


def netlist(files: Sequence[Path], top: str, generics: Mapping[str, int], folder: Path) -> str:
    """VHDL as Verilog, through GHDL's synthesis."""
    command = ["ghdl", "--synth", "--std=08", *(f"-g{n}={v}" for n, v in generics.items())]
    verilog, vhdl = (
        run_tool([*command, f"--out={out}", *files, "-e", top], folder).stdout
        for out in ("verilog", "vhdl")
    )
    return repaired(verilog, vhdl)


def _yosys(reading: Sequence[str], steps: Sequence[str], folder: Path) -> None:
    """`reading` loads the design. A port of the wrong width, or an undriven wire, is an error."""
    flatten = ["hierarchy -check -top rules", "proc", "flatten", "memory -nordff", "check -assert"]
    script = "; ".join([*reading, *flatten, "setundef -anyseq", *steps])
    run_tool(["yosys", "-q", "-e", "Resizing cell port", "-p", script], folder)


def by_induction(reading: Sequence[str], folder: Path) -> bool:
    """For rules that say enough to carry themselves from one clock to the next."""
    prove = f"sat -tempinduct -prove broken 0 -maxsteps {_STEPS} -timeout {_SECONDS}"
    _yosys(reading, ["opt_clean", f"tee -o sat.log {prove}"], folder)
    said = (folder / "sat.log").read_text("utf-8", errors="replace")
    if "Induction step proven: SUCCESS!" in said:
        return True
    if "model found for base case: FAIL!" in said:
        return False
    raise ToolError(f"yosys found neither a proof nor a trace: {said.strip()[-200:]}")


def by_reachability(reading: Sequence[str], folder: Path, free_clocks: bool = False) -> bool:
    """Yosys's ABC searches for an inductive invariant that implies the rules, and checks it.

    With `free_clocks`, each clock is an input that may have an edge at any step, or never.
    """
    gates = ["techmap", "opt_clean", "dffunmap", "aigmap", "write_aiger -zinit rules.aig"]
    _yosys(reading, ["clk2fflogic"] * free_clocks + gates, folder)
    search = f"read rules.aig; strash; pdr -T {_SECONDS}"
    said = run_tool(["yosys-abc", "-c", search], folder).stdout
    if "Property proved" in said and re.search(r"Verification of invariant.* was successful", said):
        return True
    if re.search(r"Output 0 of miter .* was asserted in frame", said):
        return False
    raise ToolError(f"yosys-abc found neither a proof nor a trace: {said.strip()[-200:]}")
