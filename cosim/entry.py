"""The module that cocotb loads. It makes one cocotb test of each trial that was ordered."""

import ctypes
import dataclasses
import gc
import json
import pickle
import sys
import time
from typing import Any

import cocotb

from .driver import Driver
from .orders import BEGINS, Orders
from .scoreboard import Fault
from .trials import HEARTBEAT, ORDERS, outcome_file

_ORDERS: Orders = pickle.loads(ORDERS.read_bytes())
_failed: list[int] = []
# All that is loaded stays, so the collector need not search it again and again.
gc.freeze()


def _mark_log(number: int) -> None:
    """What the design has printed so far goes first, so that its errors fall in the right trial."""
    ctypes.CDLL(None).fflush(None)
    sys.stdout.write(f"{BEGINS} {number}\n")
    sys.stdout.flush()


@cocotb.test()
@cocotb.parametrize(number=range(len(_ORDERS.runs)))
async def trial(dut: Any, number: int) -> None:
    assert not (_ORDERS.stop_early and _failed), "an earlier trial failed"
    chosen, _ = _ORDERS.runs[number]
    _mark_log(number)
    cocotb.log.info("trial %s", chosen.name)
    HEARTBEAT.touch()
    started = time.monotonic()
    driver = Driver(dut, _ORDERS, number)
    outcome = driver.outcome
    try:
        await driver.start()
        await (chosen.script or Driver.replay)(driver)
        driver.finish()
    except Fault as fault:
        outcome.failures.append(str(fault))
    except BaseException as error:
        outcome.failures.append(f"the trial stopped: {error!r}")
        raise
    finally:
        driver.name_culprit()
        if not outcome.passed:
            _failed.append(number)
        outcome.seconds = time.monotonic() - started
        outcome_file(number).write_text(json.dumps(dataclasses.asdict(outcome)), encoding="utf-8")
    assert outcome.passed, "\n".join(outcome.failures)
