"""The timing constraints of `obp_system`: its two clocks, and every path between them."""

from collections.abc import Iterator
from typing import NamedTuple

from bittrue.config import Config
from bittrue.hardware.blocks.obp_system import least_period
from bittrue.hardware.generate import TEMPLATES

FILES = "clocks.sdc", "crossing.xdc", "crossing.sdc"


class Registers(NamedTuple):
    instance: str  #: its path from the top; it may end in `*`
    unit: str
    names: tuple[str, ...]  #: `*` stands for a generate block, or the `_int` of a VHDL output


class Crossing(NamedTuple):
    meaning: str
    sources: Registers
    targets: Registers | None  #: None is all that is on the ADC's clock
    within: str = ""  #: a period of this clock, or of the `faster`; if empty, the path is false


def _fifo(*names: str) -> Registers:
    return Registers("intake/*", "bt_async_fifo", names)


def _reset(name: str) -> Registers:
    return Registers("intake/reset", "bt_system_reset", (name,))


CROSSINGS = (
    *(
        Crossing(
            f"Each FIFO's {end}, in Gray code. Synthesis may take its top bit from the binary one.",
            _fifo(f"gray_{end}", end),
            _fifo(f"crossed_{end}_1"),
            "faster",
        )
        for end in ("head", "tail")
    ),
    Crossing(
        "A FIFO's memory, where it is in LUTs. A word is read two clocks after it is written.",
        _fifo("*memory"),
        _fifo("read_data"),
        "aclk",
    ),
    Crossing("The reset of the ADC's side.", _reset("flush"), _reset("crossed_flush")),
    Crossing("The same, on its way back.", _reset("crossed_flush"), _reset("crossed_back")),
    Crossing(
        "These change only as the ADC's side is reset.",
        Registers("registers", "bt_system_registers", ("live*", "calibration*")),
        None,
    ),
)


def constraint_files(config: Config) -> Iterator[tuple[str, bytes]]:
    """`aclk` is the slowest that keeps up with the radar. Periods are in ns, rounded down."""
    hertz = {"aclk": 2 * config.radar.prf_hz * least_period(config)}
    hertz["adc_clk"] = config.radar.sampling_hz
    periods = {clock: int(1e12 / rate) / 1000 for clock, rate in hertz.items()}
    limits = periods | {"faster": min(periods.values())}
    for name in FILES:
        template = TEMPLATES.get_template(f"{name}.j2")
        text = template.render(periods=periods, limits=limits, crossings=CROSSINGS)
        yield f"constraints/{name}", text.encode()
