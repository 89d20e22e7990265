"""The registers and packets of `obp_system`, for a C program."""

from bittrue.config import Config
from bittrue.hardware.system import packets, registers
from bittrue.hardware.system.run import inputs
from bittrue.hardware.top import header
from bittrue.stream.losses import Mark

_PACKET = """\
A packet is this header, `beats` beats of 8 bytes, and the trailer. The values are packed from
 * bit 0 at their own widths. The trailer's crc is zlib's CRC-32 of all that comes before it."""
#: The rest of `Mark` is set on the ground.
_SENT = Mark.FILLED, Mark.STALE_WORD, Mark.DOPPLER, Mark.TABLE, Mark.MEMORY


def c_header(config: Config) -> str:
    """The text of `bittrue_obp.h`. Its names are those of version 1, so include only one."""
    return header.c_header(
        config,
        unit="bt_obp_system",
        version=registers.VERSION,
        signature=packets.signature(config),
        registers=registers.REGISTERS,
        block=inputs(config)[-1].fields,
        packet=_PACKET,
        structures={"header": packets.HEADER, "trailer": packets.TRAILER},
        choices={"MARK": {str(m.name): m for m in _SENT}, "PATH": packets.Path.__members__},
    )
