"""Options and output that the subcommands share."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import click

from bittrue.system import interrupts
from bittrue.system.atomic import atomic_file

FILE = click.Path(dir_okay=False, path_type=Path)

config_option = click.option(
    "--config",
    "config_source",
    default="flight",
    show_default=True,
    metavar="FILE|PROFILE",
    help="A TOML file, or a built-in profile: flight or small.",
)
json_option = click.option("--json", "json_path", type=FILE, help="Also write the result as JSON.")


def print_table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print rows under their column names. Cells are plain text, never markup, and never cut."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, column in enumerate(columns):
        table.add_column(Text(column), justify="right" if index else "left")
    for row in rows:
        table.add_row(*(Text(str(cell)) for cell in row))
    Console(width=1000).print(table)


def write_json(path: Path | None, result: object) -> None:
    """Write `result` if the user gave `--json`."""
    if path is not None:
        with atomic_file(path) as partial:
            partial.write_text(json.dumps(result, indent=2) + "\n", encoding="utf-8")


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Yield `report(done, total)`, which moves a bar on standard error."""
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True)) as progress:
        task = progress.add_task(label, total=None, visible=False)

        def report(done: int, total: int) -> None:
            interrupts.check()
            progress.update(task, completed=done, total=total, visible=True)

        yield report


def print_marks(rows: int, marks: dict[str, int]) -> None:
    """How many of a product's rows are marked, and with what."""
    each = ", ".join(f"{count} {name}" for name, count in marks.items())
    click.echo(f"{rows} rows are marked" + f": {each}" * bool(each))
