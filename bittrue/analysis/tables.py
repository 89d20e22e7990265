"""Results as rows of text, for the terminal, the report and CSV files."""

import csv
import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from bittrue.system.atomic import atomic_file


class Table(NamedTuple):
    columns: list[str]
    rows: list[list[str]]


def cell(value: float | None, style: str = ".3g") -> str:
    """A number, or a dash for one that does not exist."""
    return "-" if value is None else format(value, style)


def write_csv(
    path: str | os.PathLike[str], columns: Iterable[str], rows: Iterable[Mapping[str, Any]]
) -> None:
    with atomic_file(path) as partial, partial.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(columns))
        writer.writeheader()
        writer.writerows(rows)
