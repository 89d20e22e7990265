"""Parts for rigs, which take counters to their flight range in far fewer clocks than flight."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bittrue.config import Config, load_config
from bittrue.hardware.block import STANDARD_CASES, Bits, Block, Case
from bittrue.hardware.segments import Segment
from bittrue.hardware.sources import LANGUAGES, unit_file

_RESET_VALUE = {"verilog": r"[01]", "vhdl": r"\(others => '0'\)|to_unsigned\(1, \w+\)"}


@dataclass(frozen=True)
class OwnCases(Block):
    """A block with a rig's cases alone, on any line that the HDL takes."""

    def __post_init__(self) -> None:
        if shared := set(self.cases) & set(STANDARD_CASES):
            raise ValueError(f"--case {min(shared)} would pick a rig of {self.name} too")

    def check(self, config: Config) -> None:
        """A rig needs no swath."""


def with_cases(block: Block, **cases: Case) -> Block:
    return OwnCases(**{**vars(block), "cases": cases})


def flight_with_bins(bins: int, changes: Mapping[str, Any] | None = None) -> Config:
    """`flight` with a pulse of one sample, so that a raw line is no longer than its bins."""
    flight = load_config("flight")
    line = {"radar": {"samples": bins, "pulse_s": 1 / flight.radar.sampling_hz}}
    size = {"range_compression.fft_size": max(128, 1 << (bins - 1).bit_length())}
    return flight.replace({**line, **size, **(changes or {})})


def preset(hdl: Path, unit: str, **registers: Bits) -> None:
    """Have reset load these values, which no simulation is long enough to count up to."""
    for language in LANGUAGES:
        if not (hdl / language).is_dir():
            continue
        path = unit_file(unit, language, hdl)
        text = path.read_bytes().decode("latin-1")
        for name, (value, width) in registers.items():
            literal = f"{width}'d{value}" if language == "verilog" else f'{width}d"{value}"'
            text = re.sub(
                rf"\b({name}(?:_int)? +<= )(?:{_RESET_VALUE[language]});", rf"\g<1>{literal};", text
            )
        path.write_bytes(text.encode("latin-1"))


def build_with(hdl: Path, unit: str, **parameters: int) -> None:
    """Give a unit's parameters other defaults."""
    for language in (language for language in LANGUAGES if (hdl / language).is_dir()):
        path = unit_file(unit, language, hdl)
        text = path.read_text("utf-8")
        for name, value in parameters.items():
            text, found = re.subn(rf"\b({name}\b[^=\n]*= )\d+", rf"\g<1>{value}", text, count=1)
            if not found:
                raise ValueError(f"{unit} has no parameter {name}")
        path.write_text(text, "utf-8")


def shortened(segment: Segment, lengths: ArrayLike) -> Segment:
    """With each line of `s_axis` cut to its length."""
    columns = segment.inputs["s_axis"]
    arrays = [a.reshape(-1, a.shape[-1]) for a in np.broadcast_arrays(*columns.values())]
    ends = np.broadcast_to(np.reshape(lengths, (-1, 1)), arrays[0].shape)
    sample = np.arange(ends.shape[1])
    cut = dict(zip(columns, arrays, strict=True)) | {"last": sample == ends - 1}
    kept = {name: array[sample < ends] for name, array in cut.items()}
    return replace(segment, inputs={**segment.inputs, "s_axis": kept})
