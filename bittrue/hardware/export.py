"""The HDL for one configuration, as a folder for a vendor's project: `bittrue export`."""

import json
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from bittrue import __version__
from bittrue.config import Config
from bittrue.config.schema import CHANNELS, SWATHS
from bittrue.errors import InputError
from bittrue.hardware.block import SYSTEM, TOP, TOPS, Block, find_block
from bittrue.hardware.constraints import constraint_files
from bittrue.hardware.generate import TEMPLATES, generate
from bittrue.hardware.ports import Columns, iq, pack, width_of
from bittrue.hardware.sources import HDL, LANGUAGES, sources
from bittrue.hardware.system import header as system_header
from bittrue.hardware.system import registers as system_registers
from bittrue.hardware.top import header, registers
from bittrue.hardware.words import encode
from bittrue.system.folder import replacing
from bittrue.tables.uploads import ground_range_codes, reference_codes, window_codes
from bittrue.text.files import read_text

MANIFEST = "export.json"
FORMAT, FORMAT_VERSION = "bittrue-export", 1

_CONSTANTS = "verilog/bt_config.vh"

Files = Iterator[tuple[str, bytes]]


def own_files(folder: Path) -> set[str]:
    """What a new export may replace in `folder`. Raises if the folder is somebody else's."""
    if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
        return set()
    try:
        manifest = json.loads(read_text(folder / MANIFEST, 1 << 20))
        ours, newer = manifest["format"] == FORMAT, manifest["format_version"] > FORMAT_VERSION
        files = {MANIFEST, *map(str, manifest["files"])}
    except (ValueError, LookupError, TypeError, RecursionError):
        ours = False
    if not ours:
        raise InputError(
            f"{folder}: is not an earlier export, and is left alone; choose another -o"
        )
    if newer:
        raise InputError(f"{folder}: was exported by a newer release of bittrue, and is left alone")
    return files


def hdl_files(config: Config, block: Block, hdl: Path = HDL) -> Files:
    """The name and bytes of each HDL file of an export, each language in compile order."""
    with tempfile.TemporaryDirectory(prefix="bittrue-export-") as name:
        generated = Path(name)
        generate(config, [block], generated)
        yield _CONSTANTS, (generated / Path(_CONSTANTS).name).read_bytes()
        for language in LANGUAGES:
            needed = (sources(unit, language, generated, hdl) for unit in block.units(config))
            for path in dict.fromkeys(path for paths in needed for path in paths):
                yield f"{language}/{path.name}", path.read_bytes()


def _table_columns(config: Config, name: str) -> Mapping[str, Columns]:
    """The contents of an inner block's tables. Each channel has a range compressor of its own."""
    if name == "range_compressor":
        codes = reference_codes(config)
        return {
            f"reference_{channel}_{swath}": iq(codes[s, c])
            for c, channel in enumerate(CHANNELS)
            for s, swath in enumerate(SWATHS)
        }
    if name == "beamformer":
        return {"ground_range": {"ground_range": ground_range_codes(config)}}
    return {"azimuth_window": {"weight": window_codes(config)}}


def _tables(config: Config, block: Block) -> Files:
    """One word of `table_data` to a line."""
    top = find_block(TOP) if block.name == SYSTEM else block
    for name in (top.name, *top.uses):
        if tables := find_block(name).ports(config).tables:
            fields = tables[0].fields
            for table, columns in _table_columns(config, name).items():
                words = pack(fields, columns)
                text = b"".join(encode([words], width_of(fields), len(words), "hex"))
                yield f"tables/{table}.hex", text


def c_header(config: Config, top: str) -> str:
    return system_header.c_header(config) if top == SYSTEM else header.c_header(config)


def _software(config: Config, top: str) -> Files:
    """A top's register map, and the AXI4-Lite writes that load its parameters and tables."""
    yield "software/bittrue_obp.h", c_header(config, top).encode()
    writes = system_registers.upload(config) if top == SYSTEM else registers.upload(config)
    context = {"writes": writes, "tables": len(registers.table_codes(config))}
    for name in ("upload", "driver") if top == SYSTEM else ("upload",):
        source = TEMPLATES.get_template(f"bittrue_obp_{name}.h.j2").render(context)
        yield f"software/bittrue_obp_{name}.h", source.encode()


def _files(config: Config, block: Block) -> dict[str, bytes]:
    files = dict(hdl_files(config, block))
    order = {
        language: [name for name in files if name.startswith(f"{language}/") and name != _CONSTANTS]
        for language in LANGUAGES
    }
    files |= _tables(config, block)
    if block.name in TOPS:
        files |= _software(config, block.name)
    if block.name == SYSTEM:
        files |= constraint_files(config)
    files |= {f"{language}.f": "\n".join([*order[language], ""]).encode() for language in LANGUAGES}
    core = TEMPLATES.get_template("fusesoc.core.j2")
    context = {"block": block, "version": __version__, "constants": _CONSTANTS, "order": order}
    files[f"{block.unit}.core"] = core.render(context, constrained=block.name == SYSTEM).encode()
    files["config.toml"] = config.to_toml().encode()
    return files


def export(config: Config, block: Block, folder: Path) -> list[str]:
    """Write `folder` whole or not at all, and return the names of its files."""
    own_files(folder)
    files = _files(config, block)
    manifest = {"format": FORMAT, "format_version": FORMAT_VERSION, "bittrue": __version__}
    manifest |= {"unit": block.unit, "files": list(files)}
    files[MANIFEST] = (json.dumps(manifest, indent=2) + "\n").encode()
    with replacing(folder, own_files) as partial:
        for name, data in files.items():
            (partial / name).parent.mkdir(exist_ok=True)
            (partial / name).write_bytes(data)
    return list(files)
