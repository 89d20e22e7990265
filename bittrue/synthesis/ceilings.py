"""The most that each block may take, in a TOML file, so that growth is noticed."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from pathlib import Path

import tomli_w

from bittrue.errors import InputError
from bittrue.synthesis.xilinx import Resources
from bittrue.system.atomic import atomic_file
from bittrue.text.files import read_text

#: Those of the `flight` profile.
FLIGHT = Path(__file__).with_name("ceilings.toml")
FORMAT_VERSION = 1
#: Renaming a signal can move the LUT count by a few percent. The other counts hold still.
LUT_MARGIN, FLIP_FLOP_MARGIN = 1.08, 1.03

_MAX_BYTES = 1 << 20
_KEYS = [field.name for field in fields(Resources)]


def read_ceilings(path: Path) -> dict[str, Resources]:
    text = read_text(path, _MAX_BYTES)
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}") from None
    version = tables.pop("format_version", None)
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"{path}: format_version: {version} needs a newer release of bittrue")
    if version != FORMAT_VERSION:
        raise InputError(f"{path}: a file of ceilings needs format_version = {FORMAT_VERSION}")
    for name, table in tables.items():
        if not isinstance(table, dict) or set(table) != set(_KEYS):
            raise InputError(f"{path}: {name}: must be a table of just {', '.join(_KEYS)}")
        for key, value in table.items():
            if type(value) not in (int, float) or not 0 <= value < math.inf:
                raise InputError(f"{path}: {name}.{key}: must be a number from 0 up, not {value!r}")
    return {name: Resources(**table) for name, table in tables.items()}


def with_margin(counts: Resources) -> Resources:
    """The ceiling for a block that takes `counts` today."""
    return replace(
        counts,
        luts=math.ceil(counts.luts * LUT_MARGIN),
        flip_flops=math.ceil(counts.flip_flops * FLIP_FLOP_MARGIN),
    )


def write_ceilings(path: Path, ceilings: Mapping[str, Resources]) -> None:
    tables = {name: asdict(ceiling) for name, ceiling in ceilings.items()}
    text = tomli_w.dumps({"format_version": FORMAT_VERSION, **tables})
    with atomic_file(path) as partial:
        partial.write_text(f"# Written by `bittrue synth --record`.\n{text}", encoding="utf-8")
