"""The one list of faulty designs. Both `bittrue sim` and the replay testbenches must fail each."""

import itertools
import random
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bittrue.fixed import Format
from bittrue.hardware.block import STANDARD_CASES, Block
from bittrue.hardware.ports import Field, Ports, Stream, iq, iq_fields
from bittrue.hardware.segments import Read, Segment
from bittrue.hardware.sources import SUFFIXES

FIELDS = iq_fields(Format(8, 7))
PORTS = Ports(
    (Stream("s_axis", FIELDS),),
    (Stream("m_axis", FIELDS),),
    quiet_clocks=1000,
    settings=(Field("fault", Format(5, 0, signed=False)),),
)
LINES = (np.arange(240) - 120).reshape(3, 40, 2)
WRITES = [(0x10, 3**n) for n in range(12)]


class Fault(NamedTuple):
    number: int  #: on the design's port `fault`
    sim: str  #: what `bittrue sim` says first
    replay: str  #: what a replay says
    traffic: Mapping = {}  #: of the trial that shows it. A replay has all kinds at once.


async def with_pauses(driver):
    """On the register port, as the top's own bench has them."""
    rng, writer = random.Random(0), driver.registers.write_if
    for channel in writer.aw_channel, writer.w_channel, writer.b_channel:
        channel.set_pause_generator(rng.random() < 0.5 for _ in itertools.count())
    await driver.replay()


HERE, STALL, PAUSES = "line 1, sample 5", {"stall": 0.5}, {"script": with_pauses}
REPORTED = "^the design reported .*bt_faulty.*"

STREAM_FAULTS = {
    "one LSB": Fault(1, f"m_axis {HERE}, field q: expected -29, actual -30$", f"mismatch.*{HERE}"),
    "tlast": Fault(2, f"{HERE}, field tlast: expected 0, actual 1$", f"{HERE}.*tlast 0.*tlast 1"),
    "unknown data": Fault(3, f"{HERE}, field q: unknown bits 1110001[XU] ", f"mismatch.*{HERE}"),
    "unknown valid": Fault(4, f"{HERE}: tvalid is [XU]", "m_axis_tvalid is [xU]"),
    "unknown ready": Fault(5, "s_axis_tready is [XU]", "s_axis_tready is [xU]"),
    "last beat missing": Fault(6, r"2, sample 39: missing beat \(119 of 120 came\)", "119 of 120"),
    "late extra beat": Fault(7, "3, sample 0: extra beat", "extra beat|3, sample 0 changed"),
    "unstable data": Fault(8, "changed before the beat was taken", "changed while stalled", STALL),
    "valid withdrawn": Fault(9, "tvalid fell before the beat", "changed while stalled", STALL),
    "state survives reset": Fault(
        11, "0, sample 0, field q", "mismatch.*0, sample 0", {"resets": (0.5,)}
    ),
    "valid waits for ready": Fault(12, "missing beat", "m_axis moved 0 of 120", {"stall": 0.01}),
    "no output": Fault(13, r"\(0 of 120 came\); s_axis took \d+ of 120", "m_axis moved 0 of 120"),
    "ignores valid": Fault(
        14, "m_axis line 0, sample .*expected", "mismatch: m_axis line 0", {"idle": 0.5}
    ),
    "error at the start": Fault(15, f"{REPORTED}at the start", "at the start"),
    "error": Fault(16, f"{REPORTED}overrun", "overrun"),
    "error after the last beat": Fault(17, f"{REPORTED}after the last beat", "after the last beat"),
}
COUNT_FAULTS = {
    "saturation count": Fault(
        10, "saturation_count: expected 0, actual 1", "mismatch: saturation_count"
    ),
}
REGISTER_FAULTS = {
    "wrong value": Fault(24, "register sum: expected 265720, actual 265721", "mismatch: register"),
    "refusal": Fault(25, "write to 0x10 got the reply SLVERR", "with the error 10"),
    "no reply": Fault(26, "read of 0x10 got no reply", "no reply from register"),
    "unknown value": Fault(27, "the trial stopped", "has unknown bits"),
    "unknown reply": Fault(28, "s_axil_bvalid is X", "unknown ready or valid"),
    "reply withdrawn": Fault(29, "got no reply", "no reply from register", PAUSES),
    "ignores wvalid": Fault(30, "register sum: expected", "mismatch: register", PAUSES),
}
#: Each of these ends its simulator.
ENDINGS = {
    "fatal": Fault(19, f"{REPORTED}overrun", "overrun"),
    "finish": Fault(20, "the trial stopped", "ended before its last check|simulation finished"),
    "stop": Fault(21, "the trial stopped", "ended before its last check|simulation stopped"),
}
#: Designs that must pass.
SOUND = {"sound": 0, "warnings and notes": 18}


def _case(number, registers, lines=LINES):
    segment = Segment({"s_axis": iq(lines)}, {"m_axis": iq(lines)}, settings={"fault": number})
    if registers:
        total = Read("sum", 0x10, sum(value for _, value in WRITES), 0xFFFFFF)
        segment = replace(segment, writes=WRITES, reads=[total, total])
    return lambda config, rng: iter([segment])


def block(registers=False, ports=PORTS):
    """The faulty design as a block, with a case under each name above."""
    faults = STREAM_FAULTS | COUNT_FAULTS | REGISTER_FAULTS | ENDINGS
    numbers = dict.fromkeys(STANDARD_CASES, 0) | SOUND | {n: f.number for n, f in faults.items()}
    cases = {name: _case(number, registers) for name, number in numbers.items()}
    cases["empty"] = _case(0, registers, LINES[:0])
    name, ports = "faulty_registers" if registers else "faulty", replace(ports, registers=registers)
    return Block(name, lambda config: ports, cases, capture=None, needs_swath=False)


def files(language, registers=False):
    stems = ["bt_faulty", "bt_faulty_registers"][: 1 + registers]
    return [Path(__file__).with_name(stem + SUFFIXES[language]) for stem in stems]
