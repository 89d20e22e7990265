"""The AXI4-Lite port of the top, checked against the register map."""

import itertools
import random

import cocotb

from bittrue.config import Config
from bittrue.hardware.segments import Read
from bittrue.hardware.top import packets, registers
from bittrue.hardware.top.registers import ADDRESS

from ..driver import Driver
from ..scoreboard import Fault
from ..streams import known
from ._obp_scripts import plain

_REPLY_CLOCKS = 50
_ACCESS_CLOCKS = 4  # more than it takes to offer a reply


def _words(access: str) -> set[int]:
    return {
        register.address + 4 * n
        for register in registers.REGISTERS
        if access in register.access
        for n in range(register.words)
    }


async def _expect(driver: Driver, values: dict[int, int]) -> None:
    await driver.check_registers([Read(f"{at:#x}", at, value) for at, value in values.items()])


async def _refusals(driver: Driver) -> None:
    # Each address bit is tried, so that no register has an alias.
    addresses = {*range(0, 0x108, 4), *(0x80 | 1 << n for n in range(8, registers.ADDRESS_WIDTH))}
    for address in sorted(addresses - _words("read")):
        await driver.read_register(address, "SLVERR")
    await driver.write_registers([(at, 0xFFFFFFFF) for at in addresses - _words("write")], "SLVERR")
    master = driver.registers
    for address, size in (0x80, 1), (0x81, 3), (ADDRESS["control"], 2):
        partial = cocotb.start_soon(master.write(address, b"\xff" * size))
        await driver.reply("a write of part of a word", partial, "SLVERR")
    await driver.reply("an unaligned read", cocotb.start_soon(master.read(0x82, 1)), "SLVERR")


async def _table_bounds(driver: Driver, depths: list[int]) -> None:
    select, offset, q, data = (ADDRESS[f"table_{n}"] for n in ("select", "offset", "q", "data"))
    for number, depth in enumerate(depths):
        await driver.write_registers([(select, number), (offset, depth - 1), (q, depth), (data, 0)])
        beyond = [(data, 0), (offset, depth), (offset, 1 << 31), (select, len(depths))]
        await driver.write_registers(beyond, "SLVERR")
        await _expect(driver, {select: number, offset: depth, q: depth})


async def _reply_comes_unasked(driver: Driver) -> None:
    """AXI lets a master wait for bvalid before it raises bready."""
    replies = driver.registers.write_if.b_channel
    replies.pause = True
    await driver.tick()
    write = cocotb.start_soon(driver.registers.write(ADDRESS["table_q"], bytes(4)))
    for _ in range(_REPLY_CLOCKS):
        await driver.tick()
    if not known(driver.dut.s_axil_bvalid, "s_axil_bvalid"):
        raise Fault("s_axil_bvalid waits for s_axil_bready")
    replies.pause = False
    await driver.reply("a write", write)


async def reset_in_mid_access(driver: Driver) -> None:
    """A reset on each clock of a write and a read ends both. No master may be on the port yet."""

    def drive(**values: int) -> None:
        for name, value in values.items():
            driver.dut[f"s_axil_{name}"].value = value

    drive(awaddr=ADDRESS["table_q"], wdata=1, wstrb=0xF, araddr=ADDRESS["id"])
    for clocks in range(_ACCESS_CLOCKS):
        drive(awvalid=1, wvalid=1, arvalid=1)
        for _ in range(clocks):
            await driver.tick()
        await driver.reset()
        drive(awvalid=0, wvalid=0, arvalid=0)
        for _, name in itertools.product(range(_ACCESS_CLOCKS), ("s_axil_bvalid", "s_axil_rvalid")):
            await driver.tick()
            if known(driver.dut[name], name):
                raise Fault(f"{name} is high after a reset on clock {clocks} of an access")


async def register_port(driver: Driver, config: Config) -> None:
    """Every register and every refusal, with pauses on all five channels. Then the case."""
    await reset_in_mid_access(driver)
    rng, writer, reader = random.Random(0), driver.registers.write_if, driver.registers.read_if
    channels = [writer.aw_channel, writer.w_channel, writer.b_channel]
    channels += [reader.ar_channel, reader.r_channel]
    await _reply_comes_unasked(driver)
    for channel in channels:
        channel.set_pause_generator(rng.random() < 0.3 for _ in itertools.count())

    await _refusals(driver)
    after_reset = dict.fromkeys(_words("read"), 0) | dict(registers.parameter_words(config))
    after_reset[ADDRESS["id"]], after_reset[ADDRESS["version"]] = registers.ID, registers.VERSION
    after_reset[ADDRESS["signature"]] = packets.signature(config)
    await _expect(driver, after_reset)
    kept = dict(registers.parameter_masks(config))
    written = {address: rng.getrandbits(32) | 1 for address in kept}
    await driver.write_registers(list(written.items()))
    await _expect(driver, {address: written[address] & kept[address] for address in kept})
    await _table_bounds(driver, [len(codes) for codes in registers.table_codes(config).values()])

    for channel in channels:
        channel.clear_pause_generator()
        channel.pause = False
    await plain(driver)
