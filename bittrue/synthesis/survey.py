"""Puts blocks through the tools, and holds each to its targets."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from bittrue.config import Config, load_config
from bittrue.errors import ConfigError
from bittrue.hardware.block import TOP, Block, find_block
from bittrue.hardware.cost import Cost, hardware_cost
from bittrue.hardware.sources import HDL
from bittrue.synthesis import ecp5, targets, xilinx
from bittrue.synthesis.design import Design
from bittrue.synthesis.tools import RefusedError, Runner, find
from bittrue.system.parallel import default_threads

#: A block with too much RAM for an ECP5 is placed with lines of this many bins.
SHORT_BINS = 1024


@dataclass
class Row:
    """All that is known of one block."""

    block: str
    netlist: xilinx.Netlist
    cost_model: Cost | None = None
    mhz: float | None = None
    placed_bins: int | None = None  #: if the lines had to be shortened
    sqnr_db: float | None = None
    failures: list[str] = field(default_factory=list)


def _short_lines(config: Config) -> Config:
    small = load_config("small")
    return config.replace(
        {
            "radar.samples": config.radar.pulse_samples + SHORT_BINS - 1,
            "doppler.windows_m": small.doppler.windows_m,
            "doppler.ground_range_m": None,
            "mitigation.image_edges": small.mitigation.image_edges,
        }
    )


def vhdl_failures(design: Design, runner: Runner) -> Iterator[str]:
    """GHDL's synthesis refuses latches too."""
    command = ["ghdl", "--synth", "--std=08", "--out=none", *design.vhdl, "-e", design.unit]
    try:
        runner.run(f"{design.name}-ghdl", design.vhdl, command)
    except RefusedError as error:
        yield f"the VHDL does not synthesize: {error}"


@dataclass(frozen=True)
class Survey:
    """The device, the other FFT and the cost model are targets of the `flight` profile alone."""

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
            names += [name, targets.NARROW_FFT] if name == "fft" and self.flight else [name]
        return names

    def run(self, names: Sequence[str], jobs: int | None = None) -> list[Row]:
        for tool in ("yosys", "ghdl", "nextpnr-ecp5") if self.place else ("yosys", "ghdl"):
            find(tool)
        with ThreadPoolExecutor(jobs or default_threads()) as pool:
            try:
                rows = list(pool.map(self._row, [name for name in names if name != TOP]))
                # The top comes last, since it is counted from its blocks.
                return [*rows, self._row(TOP)] if TOP in names else rows
            except BaseException:
                self.runner.stop.set()  # or the pool would wait for the tools that are running
                raise

    def _row(self, name: str) -> Row:
        narrow = name == targets.NARROW_FFT
        block = find_block("fft" if narrow else name)
        config = self.config.replace(targets.NARROW_WORDS) if narrow else self.config
        design = Design.of(block, config, self.hdl, name)
        parts = {
            part.unit: xilinx.synthesize(Design.of(part, config, self.hdl), self.runner)
            for part in map(find_block, block.uses if name == TOP else ())
        }
        netlist = xilinx.synthesize(design, self.runner, parts)
        row = Row(name, netlist, hardware_cost(config).get(block.name))
        counts = row.netlist.resources
        row.failures += [*row.netlist.faults, *vhdl_failures(design, self.runner)]
        if narrow:
            row.sqnr_db = targets.fft_sqnr_db(config)
            row.failures += targets.narrow_fft_failures(counts, row.sqnr_db)
        elif self.place:
            self._place(row, block, design)
        if self.flight:
            row.failures += _beyond(counts, targets.CAPACITY, f"an {targets.DEVICE} has")
            if row.cost_model:
                row.failures += targets.cost_model_failures(counts, row.cost_model)
        return row

    def _place(self, row: Row, block: Block, design: Design) -> None:
        counts = row.netlist.resources
        if ecp5.may_fit(counts):
            row.mhz = ecp5.clock_mhz(design, self.runner, self.route)
        # Shorter lines save nothing but RAM.
        only_ram = ecp5.may_fit(xilinx.Resources(counts.luts, counts.flip_flops, counts.dsp, 0))
        if row.mhz is None and only_ram and self.config.radar.bins > SHORT_BINS:
            with suppress(ConfigError):
                short = Design.of(block, _short_lines(self.config), self.hdl, f"{block.name}_short")
                row.mhz = ecp5.clock_mhz(short, self.runner, self.route)
                row.placed_bins = SHORT_BINS if row.mhz else None
        needed = targets.real_time_mhz(self.config)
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
