"""Runs inside the simulator: steps a loop on the clock, straight from the simulator's callbacks.

Resuming a cocotb task and writing through `value` cost several times what the checks of a clock do.
This is the one module that goes below cocotb's public interface.
"""

from collections.abc import Callable, Generator
from typing import Any, TypeVar

from cocotb import handle, simulator
from cocotb.triggers import GPITrigger

from .pins import Absent

_T = TypeVar("_T")
#: Each `yield` waits for a rising edge. Between them it may read signals, and write only through a
#: `writer`: cocotb does not know that it runs.
Clocked = Generator[None, None, _T]

_DEPOSIT = 0
_writes: list[tuple[Callable[[int, str], None], str]] = []


def reader(signal: Any) -> Callable[[], str]:
    """Gives the signal's bits as text."""
    if isinstance(signal, Absent):
        return lambda: "1"
    read: Callable[[], str] = signal._handle.get_signal_val_binstr
    return read


def writer(signal: Any) -> Callable[[int], None]:
    """As with `value`, the design sees a write only after all that the last edge set off."""
    if isinstance(signal, Absent):
        return lambda value: None
    put, digits = signal._handle.set_signal_val_binstr, f"0{len(signal)}b"

    def write(value: int) -> None:
        if not _writes:
            simulator.register_rwsynch_callback(_apply_writes)
        _writes.append((put, format(value, digits)))

    return write


def _apply_writes() -> None:
    handle._apply_scheduled_writes()  # those through `value` are older
    for put, bits in _writes:
        put(_DEPOSIT, bits)
    _writes.clear()


class _Edges(GPITrigger):
    """Resumes a loop at each edge, and fires at the edge at which it ends."""

    def __init__(self, clock: Any, loop: Clocked[Any]) -> None:
        super().__init__()
        self._clock, self._loop = clock._handle, loop
        self.ending: Exception = StopIteration()

    def _prime(self) -> None:
        self._cbhdl = simulator.register_value_change_callback(
            self._clock, self._at_edge, simulator.RISING
        )

    def _at_edge(self) -> None:
        try:
            next(self._loop)
        except Exception as ending:
            self.ending = ending
            self._react()
        else:
            self._prime()


def edge() -> Clocked[None]:
    yield


async def run(clock: Any, loop: Clocked[_T]) -> _T:
    """What `loop` returns or raises."""
    try:
        next(loop)
        raise (await _Edges(clock, loop)).ending
    except StopIteration as end:
        result: _T = end.value
        return result
