"""The description of one hardware block, and the finding of blocks by name."""

import importlib
import pkgutil
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from bittrue.config import Config
from bittrue.config.checks import check_chain
from bittrue.errors import InputError
from bittrue.hardware import blocks
from bittrue.hardware.ports import Columns, Field, Ports
from bittrue.hardware.segments import Segment
from bittrue.stream.chunk import Chunk

#: Every block has these cases, and may add its own.
STANDARD_CASES = ("impulse", "tone", "noise", "corners", "zeros", "scene")
TOP, SYSTEM = "obp", "obp_system"
TOPS = TOP, SYSTEM

# Listings follow the data. A block that is not named here comes just before the tops.
_ORDER = (
    *("fft", "range_compressor", "doppler_estimator", "geometry", "sinc_interpolator"),
    *("beamformer", "interferometer", "multilook", "cal_averager", "doppler_image"),
    "power_moments",
)

Case = Callable[[Config, np.random.Generator], Iterator[Segment]]


class Bits(NamedTuple):
    """A constant as a vector of bits, for what a 32-bit integer cannot hold. It may be negative."""

    value: int
    width: int


@dataclass(frozen=True)
class Rom:
    """A generated unit `bt_<name>_rom`. Its PAGE parameter picks one of `pages` as its contents."""

    name: str
    fields: tuple[Field, ...]
    pages: Sequence[Columns]


@dataclass(frozen=True)
class Block:
    """A block whose HDL unit is `bt_<name>`, in a file of that name in each language."""

    name: str
    ports: Callable[[Config], Ports]
    cases: Mapping[str, Case]
    #: The case that runs a capture. An inner block takes its input from the model's chain.
    capture: Callable[[Config, Iterable[Chunk]], Iterator[Segment]]
    #: Each becomes `BT_<NAME>` in both languages, beside the constants that every block gets.
    constants: Callable[[Config], Mapping[str, int | Bits]] = field(default=lambda _: {})
    roms: Callable[[Config], Iterable[Rom]] = field(default=lambda _: ())
    uses: tuple[str, ...] = ()  #: blocks whose constants and ROMs this one needs too
    #: Units that can replace a part of the block, each with its parameters. They are exported and
    #: linted with it, and its testbench runs them. Its own unit may be given parameters here too.
    alternatives: Callable[[Config], Mapping[str, Mapping[str, int]]] = field(default=lambda _: {})
    needs_swath: bool = True  #: False if it can run on a configuration that only gives a chirp
    #: Refuses a configuration that lacks what the block needs beyond a chirp, but short of a swath.
    requires: Callable[[Config], None] = field(default=lambda _: None)

    def __post_init__(self) -> None:
        if missing := [name for name in STANDARD_CASES if name not in self.cases]:
            raise ValueError(f"{self.name} lacks the cases {', '.join(missing)}")

    @property
    def unit(self) -> str:
        return f"bt_{self.name}"

    def units(self, config: Config) -> dict[str, Mapping[str, int]]:
        """Its alternatives and then its own unit, with the parameters of each."""
        others = self.alternatives(config)
        return {**others, self.unit: others.get(self.unit, {})}

    def check(self, config: Config) -> None:
        """Raise `ConfigError` if the block cannot be built for `config`."""
        self.requires(config)
        if self.needs_swath:
            check_chain(config)

    def segments(self, case: str, config: Config, seed: int = 0) -> Iterator[Segment]:
        """One case from reset. The same arguments always give the same segments."""
        if case not in self.cases:
            raise InputError(f"{self.name} has no case {case!r}; it has {', '.join(self.cases)}")
        self.check(config)
        return self.cases[case](config, np.random.default_rng([seed, zlib.crc32(case.encode())]))


def block_names() -> list[str]:
    """Every block, in the order that data meets them."""
    names = {module.name for module in pkgutil.iter_modules(blocks.__path__)}
    others = sorted(name for name in names - {*_ORDER, *TOPS} if not name.startswith("_"))
    return [name for name in (*_ORDER, *others, *TOPS) if name in names]


def find_block(name: str) -> Block:
    if name not in block_names():
        raise InputError(f"there is no block {name!r}; the blocks are {', '.join(block_names())}")
    block: Block = importlib.import_module(f"{blocks.__name__}.{name}").BLOCK
    return block
