"""Shows that a design's errors would be seen, in a simulator that the project has never run.

This is also the cocotb module that does it.
"""

import threading
from pathlib import Path
from typing import Any

import cocotb
from cocotb.triggers import Timer

from bittrue.errors import ToolError
from bittrue.hardware.sources import SUFFIXES

from .simulators import LANGUAGE, reported_errors
from .tools import LOG, Simulation, SimulationError, simulate

_DESIGNS = {
    "verilog": """module bt_canary (input wire clk);
  initial #5 $error("on purpose");
endmodule
""",
    "vhdl": """entity bt_canary is port (clk : in bit); end;
architecture a of bt_canary is begin
  process begin wait for 5 ns; assert false report "on purpose" severity error; wait; end process;
end;
""",
}
_RUNNING = Path("running")


def check_errors_are_seen(
    simulator: str, folder: Path, timeout: float, stop: threading.Event
) -> None:
    """Run a design that reports an error, and raise `ToolError` unless that is found."""
    language = LANGUAGE[simulator]
    source = folder / f"bt_canary{SUFFIXES[language]}"
    folder.mkdir()
    source.write_text(_DESIGNS[language], encoding="ascii")
    run = Simulation(simulator, source.stem, [source], __name__, folder, timeout=timeout)
    trouble = "cocotb did not start"
    try:
        simulate(run, stop)
    except SimulationError as error:
        trouble = str(error)
    if not (folder / _RUNNING).exists():
        raise ToolError(f"{simulator} cannot run a design of three lines: {trouble}")
    if not reported_errors(simulator, folder / LOG):
        raise ToolError(
            f"an error that a design reported on purpose was not found in the log of {simulator}, "
            "so a wrong design could pass there"
        )


@cocotb.test()
async def canary(dut: Any) -> None:
    _RUNNING.touch()
    await Timer(20, "ns")
