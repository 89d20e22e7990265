"""Puts blocks through the tools, and holds each to its targets."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from bittrue.config import Config, load_config
from bittrue.errors import ConfigError
from bittrue.hardware.block import TOPS, Block, find_block
from bittrue.hardware.cost import Cost, hardware_cost
from bittrue.hardware.sources import HDL
from bittrue.synthesis import ecp5, targets, xilinx
from bittrue.synthesis.design import Design, parts_of
from bittrue.synthesis.tools import RefusedError, Runner, find
from bittrue.system.parallel import default_threads


@dataclass
class Row:
    """All that is known of one block."""

    block: str
    netlist: xilinx.Netlist
    cost_model: Cost | None = None
    mhz: float | None = None  #: the lower of the placers'; of a top, between its blocks
    placements: ecp5.Rates = field(default_factory=dict)
    placed_bins: int | None = None  #: if the lines had to be shortened
    placed_fft_size: int | None = None  #: if the transform had to be too
    sqnr_db: float | None = None
    second_widths: xilinx.HardBlocks | None = None
    second_cost_model: Cost | None = None
    failures: list[str] = field(default_factory=list)


def shortened(config: Config) -> Iterator[Config]:
    """The same words in less RAM: 1024 bins, then 512 with the least transform that holds them."""
    small, pulse = load_config("small"), config.radar.pulse_samples
    windows = {
        "doppler.windows_m": small.doppler.windows_m,
        "doppler.ground_range_m": None,
        "mitigation.image_edges": small.mitigation.image_edges,
    }
    transform = {
        "range_compression.fft_size": 1 << (pulse + 510).bit_length(),
        **{f"range_compression.{way}_shifts": None for way in ("forward", "inverse")},
        "range_compression.reference": None,
    }
    for bins, changes in (1024, windows), (512, windows | transform):
        if bins < config.radar.bins:
            try:
                shorter = config.replace({"radar.samples": pulse + bins - 1, **changes})
            except ConfigError:
                continue
            yield shorter


def vhdl_failures(design: Design, runner: Runner) -> Iterator[str]:
    """GHDL's synthesis refuses latches too."""
    generics = (f"-g{name}={value}" for name, value in design.parameters.items())
    command = [
        "ghdl",
        "--synth",
        "--std=08",
        "--out=none",
        *generics,
        *design.vhdl,
        "-e",
        design.unit,
    ]
    try:
        runner.run(f"{design.name}-ghdl", design.vhdl, command)
    except RefusedError as error:
        yield f"the VHDL does not synthesize: {error}"


@dataclass(frozen=True)
class Survey:
    """The devices, the other FFT and the cost model are targets of the `flight` profile alone."""

    config: Config
    runner: Runner
    hdl: Path = HDL
    place: bool = True
    route: bool = False

    @property
    def flight(self) -> bool:
        return self.config == load_config("flight")

    def names(self, blocks: Sequence[str]) -> list[str]:
        """The rows for `blocks`. Raises if one of them cannot be built."""
        names = []
        for name in dict.fromkeys(blocks):
            find_block(name).check(self.config)
            further = (
                row
                for row, build in targets.BUILDS.items()
                if build.block == name != row and (self.flight or not build.changes)
            )
            names += [name, *further]
        return names

    def run(self, names: Sequence[str], jobs: int | None = None) -> list[Row]:
        for tool in ("yosys", "ghdl", "nextpnr-ecp5") if self.place else ("yosys", "ghdl"):
            find(tool)
        tops = [name for name in names if targets.build(name).block in TOPS]
        # The tops share parts with the blocks and with each other, so the first has a turn alone.
        turns = [name for name in names if name not in tops], tops[:1], tops[1:]
        with ThreadPoolExecutor(jobs or default_threads()) as pool:
            try:
                return [row for turn in turns for row in pool.map(self._row, turn)]
            except BaseException:
                self.runner.stop.set()  # or the pool would wait for the tools that are running
                raise

    def _design(self, name: str, config: Config) -> tuple[Design, list[Design]]:
        """That of a row, and its parts."""
        build = targets.build(name)
        block = find_block(build.block)
        design = replace(Design.of(block, config, self.hdl), name=name, parameters=build.parameters)
        return design, parts_of(design, block, config, self.hdl)

    def _row(self, name: str) -> Row:
        build = targets.build(name)
        block, config = find_block(build.block), self.config.replace(build.changes)
        design, parts = self._design(name, config)
        netlist = xilinx.synthesize(design, self.runner, parts)
        counts = netlist.resources
        row = Row(
            name, netlist, None if build.parameters else hardware_cost(config).get(block.name)
        )
        row.failures += [*netlist.faults, *vhdl_failures(design, self.runner)]
        if name == targets.NARROW_FFT:
            row.sqnr_db = targets.fft_sqnr_db(config)
            row.failures += targets.narrow_fft_failures(counts, row.sqnr_db)
        elif self.place:
            self._place(row, block)
        if self.flight:
            row.failures += _beyond(counts, targets.DEVICES[build.device], f"an {build.device} has")
            if name == targets.EXTERNAL:
                row.failures += targets.external_failures(counts)
            if row.cost_model:
                row.failures += targets.cost_model_failures(counts, row.cost_model)
            if name == block.name and name not in TOPS:
                self._second_widths(row, block)
        return row

    def _second_widths(self, row: Row, block: Block) -> None:
        config = targets.with_second_widths(self.config)
        design = replace(Design.of(block, config, self.hdl), name=f"{block.name}_second_widths")
        row.second_widths = counts = xilinx.hard_blocks(design, self.runner)
        row.second_cost_model = cost = hardware_cost(config)[block.name]
        found = *counts.faults, *targets.cost_model_failures(counts, cost)
        row.failures += [f"on the second widths, {failure}" for failure in found]

    def _rates(self, name: str, block: Block, config: Config) -> ecp5.Rates:
        design, parts = self._design(name, config)
        if block.name in TOPS:
            design = ecp5.hollowed(design, parts, self.runner)
        return ecp5.clock_rates(design, self.runner, self.route)

    def _place(self, row: Row, block: Block) -> None:
        counts = row.netlist.own if block.name in TOPS else row.netlist.resources
        configs = [self.config] if ecp5.may_fit(counts) else []
        if ecp5.may_fit(replace(counts, block_ram=0)):
            configs += shortened(self.config)
        for config in configs:
            with suppress(ConfigError):  # a block may need longer lines
                row.placements = self._rates(row.block, block, config)
            if row.placements:
                size = config.range_compression.fft_size
                if config is not self.config:
                    row.placed_bins = config.radar.bins
                if size != self.config.range_compression.fft_size:
                    row.placed_fft_size = size
                break
        row.mhz, needed = ecp5.lowest(row.placements), targets.real_time_mhz(self.config)
        if row.mhz is None and self.flight:
            row.failures.append("has no clock rate, since it is too large for the ECP5")
        if row.mhz is not None and row.mhz < needed:
            row.failures.append(f"reaches {row.mhz:.1f} MHz; real time needs {needed:.1f}")


def _beyond(counts: xilinx.Resources, limit: xilinx.Resources, whose: str) -> list[str]:
    return [f"{key} is {n:g}; {whose} {most:g}" for key, n, most in counts.beyond(limit)]


def hold_to_ceilings(rows: Sequence[Row], ceilings: Mapping[str, xilinx.Resources]) -> None:
    """Add to each row's failures. A block without a ceiling fails, since it could grow unseen."""
    for row in rows:
        if row.block in ceilings:
            row.failures += _beyond(row.netlist.resources, ceilings[row.block], "its ceiling is")
        else:
            row.failures.append("has no ceiling; add one with --record")
