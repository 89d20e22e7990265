"""The register map and the packets, for a C program and for the manual."""

from collections.abc import Iterable
from typing import Any

from bittrue.config import Config
from bittrue.config.checks import check_chain
from bittrue.hardware.generate import TEMPLATES
from bittrue.hardware.top import packets, registers
from bittrue.hardware.top.run import inputs

#: The words that software gives or takes.
_WORDS = (
    *("length", "doppler", "reference", "doppler_range", "azimuth_weight"),
    *("product", "power_squared", "calibration"),
)
_PACKET = """\
A packet is this header, `beats` beats of four int64_t, and a checksum beat. In each lane the
 * checksum starts at zero, and for each earlier beat is rotated left by one and XORed with it."""


def c_header(config: Config, **differences: Any) -> str:
    """The text of `bittrue_obp.h`. `differences` are those of a later version of the map."""
    check_chain(config)
    swaths = {"LEFT": packets.LEFT, "RIGHT": packets.RIGHT, "BOTH": packets.BOTH}
    first = {
        "unit": "bt_obp",
        "version": registers.VERSION,
        "signature": packets.signature(config),
        "registers": registers.REGISTERS,
        "block": inputs(config)[-1].fields,
        "packet": _PACKET,
        "structures": {"header": packets.HEADER},
        "choices": {"FAULT": packets.Fault.__members__},
    }
    return TEMPLATES.get_template("bittrue_obp.h.j2").render(
        first | differences,
        id=registers.ID,
        tables=registers.table_codes(config),
        fractions={name: config.words.all()[name].frac for name in _WORDS},
        magic=int.from_bytes(packets.MAGIC, "little"),
        common_choices={"KIND": packets.Kind.__members__, "SWATH": swaths},
    )


def register_table(listed: Iterable[registers.Register]) -> str:
    """Markdown: each register and flag."""
    lines = ["| address | register | access | meaning |", "|---|---|---|---|"]
    for r in listed:
        addresses = ", ".join(f"0x{r.address + 4 * n:03x}" for n in range(r.words))
        lines.append(f"| {addresses} | `{r.name}` | {r.access} | {r.meaning} |")
        for bit, (flag, meaning) in enumerate(r.flags.items()):
            lines.append(f"| | bit {bit}, `{flag}` | | {meaning} |")
    return "\n".join(lines) + "\n"


def table_list(config: Config) -> str:
    lines = ["| number | table | entries on `flight` |", "|---|---|---|"]
    for number, (name, codes) in enumerate(registers.table_codes(config).items()):
        lines.append(f"| {number} | `{name}` | {len(codes)} |")
    return "\n".join(lines) + "\n"
