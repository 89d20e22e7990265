"""The HDL that comes from a configuration: its constants and ROMs, in both languages."""

import operator
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import jinja2

from bittrue.config import Config
from bittrue.config.words import RoundedWord
from bittrue.fixed.format import ROUNDINGS
from bittrue.hardware.block import Bits, Block, Rom, find_block
from bittrue.hardware.ports import pack, to_integers, width_of

T = TypeVar("T")

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("bittrue.hardware"),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    keep_trailing_newline=True,
)


def _digits(value: int, width: int) -> str:
    return f"{value % (1 << width):0{(width + 3) // 4}x}"


def _vhdl_literal(value: int, width: int) -> str:
    """In VHDL-93 a hexadecimal literal has four bits for each digit."""
    return f'"{value % (1 << width):0{width}b}"' if width % 4 else f'x"{_digits(value, width)}"'


TEMPLATES.filters.update(digits=_digits, vhdl_literal=_vhdl_literal)


class _Page(NamedTuple):
    bits: int
    words: list[int]


def common_constants(config: Config) -> dict[str, int]:
    """What every block may use: the line lengths, and the format of each word."""
    constants = {"SAMPLES": config.radar.samples, "BINS": config.radar.bins}
    words = config.words.all()
    formats = {"adc": config.adc, "topography": config.words.topography}
    for name, fmt in (formats | {name: word.format for name, word in words.items()}).items():
        constants[f"{name.upper()}_WIDTH"] = fmt.width
        constants[f"{name.upper()}_FRAC"] = fmt.frac
        if isinstance(word := words.get(name), RoundedWord):
            constants[f"{name.upper()}_ROUNDING"] = ROUNDINGS.index(word.rounding)
    return constants


def _checked(name: str, value: int | Bits) -> int | Bits:
    if isinstance(value, Bits):
        code, width = operator.index(value.value), operator.index(value.width)
        if not -(1 << (width - 1)) <= code < 1 << width:
            raise ValueError(f"constant {name}: {code} does not fit {width} bits")
        return Bits(code, width)
    if abs(value) >= 1 << 31:
        raise ValueError(f"constant {name}: {value} is beyond a VHDL integer; give it as Bits")
    return int(operator.index(value))


def _merged(items: Iterable[tuple[str, T]]) -> dict[str, T]:
    """Blocks may share a name only for the same thing."""
    merged: dict[str, T] = {}
    for name, value in items:
        if merged.setdefault(name, value) != value:
            raise ValueError(f"{name} is defined twice, with different values")
    return merged


def _rom_context(rom: Rom) -> dict[str, Any]:
    pages = []
    for columns in rom.pages:
        words = to_integers(pack(rom.fields, columns))
        bits = max((len(words) - 1).bit_length(), 1)
        # Zeros fill the page, so that no address is out of range.
        pages.append(_Page(bits, words + [0] * ((1 << bits) - len(words))))
    fields = ", ".join(f"{field.name} {field.format}" for field in rom.fields)
    return {"width": width_of(rom.fields), "fields": fields, "pages": pages}


def _with_used(block: Block) -> Iterator[Block]:
    for name in block.uses:
        yield from _with_used(find_block(name))
    yield block


def write_hdl(
    folder: Path, constants: Iterable[Mapping[str, int | Bits]], roms: Iterable[Rom] = ()
) -> list[Path]:
    """Write `bt_config.vh`, `bt_config_pkg.vhd` and each ROM into `folder`."""
    values = _merged((n, _checked(n, value)) for group in constants for n, value in group.items())
    texts = {
        name: TEMPLATES.get_template(f"{name}.j2").render(constants=values)
        for name in ("bt_config.vh", "bt_config_pkg.vhd")
    }
    for unit, context in _merged((f"bt_{rom.name}_rom", _rom_context(rom)) for rom in roms).items():
        for suffix in ".v", ".vhd":
            template = TEMPLATES.get_template(f"rom{suffix}.j2")
            texts[unit + suffix] = template.render(unit=unit, **context)
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="ascii", newline="\n")
    return [folder / name for name in texts]


def generate(config: Config, blocks: Iterable[Block], folder: Path) -> list[Path]:
    """Write into `folder` all that the HDL of `blocks` needs for `config`, in both languages."""
    needed = {used.name: used for block in blocks for used in _with_used(block)}.values()
    for block in needed:
        block.check(config)
    constants = [common_constants(config), *(block.constants(config) for block in needed)]
    return write_hdl(folder, constants, [rom for block in needed for rom in block.roms(config)])
