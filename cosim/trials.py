"""What a testbench asks for, and what comes back."""

from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bittrue.config import Config
    from bittrue.hardware.block import Block

# Files in the simulator's working folder.
ORDERS = Path("trials.pickle")  #: the ports, then each trial with its recording
HEARTBEAT = Path("heartbeat")  #: touched while simulated time moves on


def outcome_file(number: int) -> Path:
    return Path(f"outcome-{number}.json")


@dataclass(frozen=True)
class Trial:
    """One case of a block, run from reset under one kind of traffic."""

    case: str
    idle: float = 0.0  #: about the share of clocks on which an input offers nothing
    stall: float = 0.0  #: about the share of clocks on which an output is not taken
    #: False starts. Each runs until this share of the case's beats has moved, then resets the
    #: block in mid-line. The whole case runs after them.
    resets: tuple[float, ...] = ()
    #: By input stream: its lines start no closer together than this many clocks.
    line_clocks: Mapping[str, int] = field(default_factory=dict)
    other_clock_ps: int = 2416  #: of an input with its own clock: 300 MHz to flight's 72.42
    max_clocks: int | None = None  #: fail if streaming takes longer, set-up apart
    #: Fail if the model clips nothing. A user's own words may be too wide to, and are let off.
    must_saturate: bool = False
    #: Runs in place of `Driver.replay`, and takes the driver. It must be a module-level function.
    script: Callable[[Any], Awaitable[None]] | None = None
    label: str = ""  #: tells apart trials that would otherwise share a name

    @property
    def name(self) -> str:
        traffic = {"idle": self.idle, "stall": self.stall, "reset": self.resets}
        words = [self.case, *(word for word, value in traffic.items() if value), self.label]
        return "-".join(filter(None, words))


def standard_trials(cases: Iterable[str]) -> list[Trial]:
    """Each case once, with every crossing of idle input and back-pressure among them."""
    chosen = {
        "scene": Trial("scene"),
        "impulse": Trial("impulse", idle=0.5),
        "tone": Trial("tone", stall=0.5),
        "zeros": Trial("zeros", idle=0.1, stall=0.1),
        "noise": Trial("noise", idle=0.2, stall=0.2, resets=(0.6,)),
        "corners": Trial("corners", idle=0.2, stall=0.3, must_saturate=True),
    }
    return [chosen.get(case, Trial(case, idle=0.2, stall=0.2)) for case in cases]


@dataclass(frozen=True)
class Rig:
    """A job, in any simulator. Its block may have ports and cases of its own."""

    block: "Block"
    config: "Config"
    trials: Sequence[Trial]
    #: Changes a private copy of the HDL folder before it is built.
    edit: "Callable[[Path, Config], None] | None" = None


@dataclass(frozen=True)
class Bench:
    """The testbench of one block."""

    trials: "Callable[[Config], Sequence[Trial]]"
    seconds: float = 10  #: rough cost of its longest run; the longest start first
    small_only: bool = False  #: too slow for flight sizes in an event-driven simulator
    #: Further configurations of the default plan, by name, as changes to `small`.
    variants: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    #: By configuration name, the cases or trials that the default plan keeps. Other names keep all.
    only: Mapping[str, Sequence[str]] = field(default_factory=dict)
    #: Further jobs of the default plan, by name. One that is named as a configuration replaces it.
    rigs: Callable[[], Mapping[str, Rig]] = dict


@dataclass
class Outcome:
    """The result of one trial in one simulator."""

    words: int = 0  #: output beats and register reads compared
    mismatches: int = 0
    failures: list[str] = field(default_factory=list)  #: the first few, in order of time
    clocks: int = 0  #: spent streaming
    latency: int | None = None  #: clocks from the first beat in to the first beat out
    seconds: float = 0.0

    @property
    def passed(self) -> bool:
        return self.words > 0 and not self.mismatches and not self.failures
