"""Runs inside the simulator: a user's own design, under the names of our ports."""

from typing import Any

from .wiring import Pinout


class Absent:
    """A port that the design lacks. It reads as high, and what is written goes nowhere."""

    value = property(lambda self: 1, lambda self, value: None)


class Pins:
    """Stands in for cocotb's handle of the design. It shows the ports, and nothing inside."""

    def __init__(self, dut: Any, pinout: Pinout) -> None:
        self._name, self._log = dut._name, dut._log
        for ours, theirs in pinout.names.items():
            # A port that the simulator does not show stays missing, and the driver says so.
            if (signal := getattr(dut, theirs, None) if theirs else Absent()) is not None:
                setattr(self, ours, signal)

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)
