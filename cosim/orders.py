"""What a job hands to the testbench inside its simulator."""

from collections.abc import Sequence
from typing import NamedTuple

from bittrue.hardware.ports import Ports
from bittrue.hardware.segments import Recording

from .trials import Trial
from .wiring import Pinout

#: With a trial's number, the line of a log at which it begins.
BEGINS = "bittrue begins trial"


class Orders(NamedTuple):
    ports: Ports  #: never in lanes
    runs: Sequence[tuple[Trial, Recording]]
    pinout: Pinout | None  #: of a user's own design
    stop_early: bool
