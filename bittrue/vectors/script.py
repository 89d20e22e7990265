"""`script.hex`: the order of a set's phases, in a form that a testbench can read."""

from collections.abc import Iterator, Sequence
from enum import IntEnum

from bittrue.hardware.ports import Ports
from bittrue.hardware.words import Words, bytes_in, from_integers
from bittrue.vectors.manifest import PhaseEntry

TARGET_BITS = 32
OPERATION_BITS = 8


class Operation(IntEnum):
    """A command is, from its top bit down: the operation, a target and a value."""

    SET = 1  # setting number `target` takes the value
    RESET = 2
    TABLE = 3  # upload the next contents of table number `target`
    WRITE = 4  # make the next `value` writes of registers.hex
    ALLOW = 5  # stream number `target` may have moved `value` beats since reset
    RUN = 6  # move all that is allowed, then wait until the block is quiet
    SATURATIONS = 7  # saturation_count must equal the value
    READ = 8  # register `target` must equal the value's low 32 bits under its next 32
    END = 9


def value_bits(ports: Ports) -> int:
    return 8 * bytes_in(max([64, *(setting.format.width for setting in ports.settings)]))


def command_bits(ports: Ports) -> int:
    return OPERATION_BITS + TARGET_BITS + value_bits(ports)


def _commands(ports: Ports, phases: Sequence[PhaseEntry]) -> Iterator[tuple[Operation, int, int]]:
    tables = [table.name for table in ports.tables]
    for index, phase in enumerate(phases):
        for number, setting in enumerate(ports.settings):
            yield Operation.SET, number, int(phase.settings[setting.name], 16)
        if index == 0:
            yield Operation.RESET, 0, 0
        streams = enumerate(ports.inputs + ports.outputs)
        allow = [(Operation.ALLOW, number, phase.beats[s.name]) for number, s in streams]
        # A register write can itself bring output, so the outputs go first.
        yield from allow[len(ports.inputs) :]
        for name in phase.tables:
            yield Operation.TABLE, tables.index(name), 0
        if phase.register_writes:
            yield Operation.WRITE, 0, phase.register_writes
        yield from allow[: len(ports.inputs)]
        yield Operation.RUN, 0, 0
        if phase.saturation_count is not None:
            yield Operation.SATURATIONS, 0, phase.saturation_count
        for read in phase.reads:
            yield Operation.READ, read.address, read.mask << 32 | read.value & read.mask
    yield Operation.END, 0, 0


def script(ports: Ports, phases: Sequence[PhaseEntry]) -> Words:
    values = [
        (operation << TARGET_BITS | target) << value_bits(ports) | value
        for operation, target, value in _commands(ports, phases)
    ]
    return from_integers(values, bytes_in(command_bits(ports)))
