"""`range_compressor`: at full rate, and under every kind of traffic."""

import re
from pathlib import Path

from bittrue.config import Config, load_config
from bittrue.hardware.blocks.range_compressor import BLOCK

from ..trials import Bench, Rig
from .fft import line_trials


def _substitute(hdl: Path, files: str, *changes: tuple[str, str]) -> None:
    texts = {path: path.read_text("utf-8") for path in hdl.rglob(files)}
    for pattern, replacement in changes:
        if not any(re.search(pattern, text) for text in texts.values()):
            raise ValueError(f"{files} has no {pattern}")
        texts = {path: re.sub(pattern, replacement, text) for path, text in texts.items()}
    for path, text in texts.items():
        path.write_text(text, "utf-8")


def _narrow_multipliers(hdl: Path, _: Config) -> None:
    """As `make synth` builds it for its clock rate."""
    default = r"((?:define|constant) BT_MULTIPLIER_WIDTH\b.*) 25\b"
    _substitute(hdl, "bt_*.v*", (default, r"\1 18"))


def _plain_table(hdl: Path, _: Config) -> None:
    """The core at its own defaults, on a `bt_ram`."""
    paged_only = r"\.advance\(\w+\),| advance => \w+,|, \.?TABLE_LATENCY(\(2\)| => 2)"
    _substitute(hdl, "bt_range_compressor.v*", ("bt_paged_ram", "bt_ram"), (paged_only, ""))


def rigs() -> dict[str, Rig]:
    small = load_config("small")
    # With less headroom, so that the twiddles' products saturate.
    cramped = small.replace({"words.fft.integer": 2})
    trials = line_trials(cramped, ("noise", "scene", "corners"))
    return {
        "narrow_multipliers": Rig(BLOCK, cramped, trials, _narrow_multipliers),
        "plain_table": Rig(BLOCK, small, line_trials(small, ["upload"]), _plain_table),
    }


BENCH = Bench(lambda config: line_trials(config, BLOCK.cases), seconds=50, rigs=rigs)
