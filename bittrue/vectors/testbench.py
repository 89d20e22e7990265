"""The replay testbenches of a set, and the HDL that they can run on."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from bittrue.config import Config
from bittrue.hardware.block import Block
from bittrue.hardware.generate import generate
from bittrue.hardware.ports import Ports, Stream, in_lanes, layout, width_of
from bittrue.hardware.sources import SUFFIXES, sources
from bittrue.vectors import script
from bittrue.vectors.manifest import StreamEntry

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("bittrue.vectors"),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)

#: For which the first beat of an output is not taken. It is well within a testbench's patience.
_HOLD_CLOCKS = 400


class _Padded(NamedTuple):
    """Where a field lies in a packed word, and in lanes."""

    lsb: int
    lane_lsb: int
    width: int
    padding: int
    signed: bool


def _padded(stream: Stream, lane_bits: int) -> Iterator[_Padded]:
    lanes = layout(in_lanes(stream.fields, lane_bits))
    for (field, lsb), (lane, lane_lsb) in zip(layout(stream.fields), lanes, strict=True):
        width = field.format.width
        yield _Padded(lsb, lane_lsb, width, lane.format.width - width, field.format.signed)


def _context(block: Block, ports: Ports, lane_bits: int | None) -> dict[str, Any]:
    return {
        "block": block,
        "unit": block.unit if lane_bits is None else f"{block.unit}_lanes",
        "signals": ports.in_lanes(lane_bits).all_signals(),
        # In VHDL these are vectors even when they have one bit.
        "vectors": ["table_address", *(f"m_axi_{name}id" for name in ("aw", "b", "ar", "r"))],
    }


def _render(template: str, path: Path, context: dict[str, Any]) -> None:
    text = _TEMPLATES.get_template(f"{template}{path.suffix}.j2").render(context)
    path.write_bytes(text.encode("ascii"))


def write_testbenches(
    folder: Path,
    block: Block,
    ports: Ports,
    entries: Iterable[StreamEntry],
    lane_bits: int | None = None,
) -> None:
    """Write `tb_<block>.v` and `tb_<block>.vhd`. Each is complete but for the block itself."""
    by_name = {entry.name: entry for entry in entries}
    context = _context(block, ports, lane_bits) | {
        "ports": ports,
        # One clock serves for all.
        "nets": dict.fromkeys((ports.clock, *ports.other_clocks), "clk")
        | {ports.reset: "rst_n" if ports.rest(ports.reset) else "rst"},
        "streams": [by_name[stream.name] for stream in ports.inputs + ports.outputs],
        "table_widths": [width_of(table.fields) for table in ports.tables],
        "operations": list(script.Operation),
        "value_bits": script.value_bits(ports),
        "target_bits": script.TARGET_BITS,
        "operation_bits": script.OPERATION_BITS,
        "hold_clocks": _HOLD_CLOCKS,
    }
    for suffix in SUFFIXES.values():
        _render("testbench", folder / f"tb_{block.name}{suffix}", context)


def _write_lanes(folder: Path, block: Block, ports: Ports, lane_bits: int, suffix: str) -> Path:
    """A wrapper that gives our block the ports of a set in lanes."""
    context = _context(block, ports, lane_bits) | {"lane_bits": lane_bits}
    context["padded"] = {
        f"{stream.name}_tdata": (
            stream in ports.inputs,
            stream.width,
            [*_padded(stream, lane_bits)],
        )
        for stream in ports.inputs + ports.outputs
    }
    path = folder / f"{context['unit']}{suffix}"
    _render("lanes", path, context)
    return path


def write_hdl(folder: Path, block: Block, config: Config, lane_bits: int | None = None) -> None:
    """Copy the block's sources to `hdl/`, and list each language's in compile order."""
    (folder / "hdl").mkdir()
    with tempfile.TemporaryDirectory(dir=folder) as name:
        scratch = Path(name)
        generated = generate(config, [block], scratch)
        for language, suffix in SUFFIXES.items():
            paths = sources(block.unit, language, scratch)
            if lane_bits is not None:
                paths.append(_write_lanes(scratch, block, block.ports(config), lane_bits, suffix))
            for path in (*paths, *(path for path in generated if path.suffix == ".vh")):
                shutil.copyfile(path, folder / "hdl" / path.name)
            names = [*(f"hdl/{path.name}" for path in paths), f"tb_{block.name}{suffix}"]
            (folder / f"{language}.f").write_bytes("".join(f"{n}\n" for n in names).encode())
