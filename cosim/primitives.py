"""Runs a bare pipeline, such as a shared primitive, in either language.

This is also the cocotb module that does it.
"""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import FallingEdge

from bittrue.hardware.sources import HDL, unit_file, with_dependencies

from .trials import HEARTBEAT

_ORDER, _RESULT = Path("pipeline-in.json"), Path("pipeline-out.json")


def run_pipeline(
    simulator: str,
    unit: str | Path,
    folder: Path,
    inputs: Mapping[str, Sequence[int]],
    outputs: Sequence[str],
    latency: int,
    parameters: Mapping[str, int] | None = None,
    quick_multiply: bool = True,
) -> dict[str, list[int]]:
    """Apply one value of each input every clock, and return each output `latency` clocks later.

    `unit` is a name under hdl/, or a file named after its unit. Generated files that it needs must
    be in `folder` already. Inputs may be negative; outputs are unsigned, and must be known. `en`
    is held high and `rst` is pulsed first, if the unit has them and `inputs` does not.
    """
    from .simulators import LANGUAGE, reported_errors
    from .tools import LOG, Simulation, SimulationError, simulate

    language = LANGUAGE[simulator]
    path = unit if isinstance(unit, Path) else unit_file(unit, language)
    files = with_dependencies([path], language, [HDL / language, folder])
    columns = {name: [int(code) for code in codes] for name, codes in inputs.items()}
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _ORDER).write_text(json.dumps([columns, list(outputs), latency]), encoding="utf-8")
    run = Simulation(
        simulator,
        path.stem,
        files,
        __name__,
        folder,
        includes=[folder],
        parameters=parameters or {},
        quick_multiply=quick_multiply,
    )
    if not all(simulate(run)) or reported_errors(simulator, folder / LOG):
        raise SimulationError(f"{path.stem} gave an error or no known output; see {folder / LOG}")
    result: dict[str, list[int]] = json.loads((folder / _RESULT).read_text(encoding="utf-8"))
    return result


@cocotb.test()
async def pipeline(dut: Any) -> None:
    inputs, outputs, latency = json.loads(_ORDER.read_text(encoding="utf-8"))
    (count,) = {len(codes) for codes in inputs.values()}
    Clock(dut.clk, 10, "ns", impl="gpi").start(start_high=False)
    for name in inputs:
        dut[name].value = 0
    controls = {name: getattr(dut, name) for name in ("en", "rst") if hasattr(dut, name)}
    for control in controls.values():
        control.value = 1
    for _ in range(2):
        await FallingEdge(dut.clk)
    if "rst" in controls:
        controls["rst"].value = 0
    result: dict[str, list[int]] = {name: [] for name in outputs}
    for clock in range(count + latency - 1):
        for name, codes in inputs.items() if clock < count else ():
            dut[name].value = codes[clock] % (1 << len(dut[name]))
        await FallingEdge(dut.clk)
        HEARTBEAT.touch()
        for name, codes in result.items() if clock >= latency - 1 else ():
            codes.append(int(str(dut[name].value), 2))
    _RESULT.write_text(json.dumps(result), encoding="utf-8")
