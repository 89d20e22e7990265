"""Fill in the generated tables of docs/: `python -m bittrue.hardware.docs [BLOCK...]`."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from bittrue.config import load_config
from bittrue.config.reference import key_table, word_table
from bittrue.hardware.block import SYSTEM, TOP, block_names, find_block
from bittrue.hardware.ports import SATURATION_COUNT, Field, Ports, layout
from bittrue.hardware.system import registers as system_registers
from bittrue.hardware.top import registers
from bittrue.hardware.top.header import register_table, table_list


def _rows(port: str, fields: Sequence[Field], note: str = "") -> Iterator[str]:
    for field, low in layout(fields):
        high = low + field.format.width - 1
        meaning = "; ".join(filter(None, (field.meaning, note)))
        yield f"| {port} | `{field.name}` | {high}:{low} | {field.format} | {meaning} |"
        port = note = ""


def port_table(ports: Ports) -> str:
    """Markdown: every field of every port."""
    lines = [
        "With the `flight` profile. The format s18/16 is signed, with 18 bits, "
        "16 of them fraction.",
        "",
        "| port | field | bits | format | meaning |",
        "|---|---|---|---|---|",
    ]
    for stream in ports.inputs + ports.outputs:
        framing = stream.framing and f"framing: {stream.framing}"
        lines += _rows(f"`{stream.name}`", stream.fields, framing)
    for number, table in enumerate(ports.tables):
        port = f"table `{table.name}`, {table.depth} words at {number << ports.table_offset_bits}"
        lines += _rows(port, table.fields, table.meaning)
    for setting in ports.settings:
        lines += _rows("setting", [setting])
    if not ports.registers:
        count = Field("saturation_count", SATURATION_COUNT, "real values clipped since reset")
        lines += _rows("status", [count])
    return "\n".join(lines) + "\n"


def page(folder: Path, name: str) -> tuple[Path, str]:
    """A block's page, and what it should hold."""
    path = folder / "blocks" / f"{name}.md"
    config = load_config()
    ports = find_block(name).ports(config)
    tables = {"ports": port_table(ports)}
    if name == TOP:
        tables["registers"] = f"{register_table(registers.REGISTERS)}\n{table_list(config)}"
    if name == SYSTEM:
        tables["registers"] = register_table(system_registers.OWN)
    return _filled(path, tables)


def configuration_page(folder: Path) -> tuple[Path, str]:
    """The page of keys and words, and what it should hold."""
    return _filled(folder / "configuration.md", {"words": word_table(), "keys": key_table()})


def _filled(path: Path, tables: dict[str, str]) -> tuple[Path, str]:
    text = path.read_text(encoding="utf-8")
    for section, table in tables.items():
        start, end = f"<!-- {section} -->", f"<!-- end {section} -->"
        before, _, rest = text.partition(f"{start}\n")
        _, found, after = rest.partition(end)
        if not found:
            raise click.ClickException(f"{path}: needs the lines {start} and {end}")
        text = f"{before}{start}\n{table}{end}{after}"
    return path, text


@click.command(help=__doc__)
@click.argument("names", metavar="[BLOCK]...", nargs=-1)
def main(names: tuple[str, ...]) -> None:
    folder = Path("docs")
    pages = [page(folder, name) for name in names or block_names()]
    for path, text in [configuration_page(folder), *pages]:
        path.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
