"""The table and figures of docs/validation.md."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from PIL import Image

from bittrue.errors import InputError
from bittrue.system.atomic import atomic_file


class Row(NamedTuple):
    what: str
    value: str
    reference: str
    passed: bool | None  #: None for a comparison, which cannot fail


class Report:
    """Collects results for the page in `docs`."""

    def __init__(self, docs: Path) -> None:
        self._docs = docs
        self.rows: list[Row] = []

    def _add(self, row: Row) -> None:
        self.rows.append(row)
        verdict = {True: "pass", False: "FAIL", None: "    "}[row.passed]
        print(f"{verdict}  {row.what}: {row.value} ({row.reference})", flush=True)

    def check(self, what: str, value: float, limit: float, unit: str = "", digits: int = 2) -> None:
        """A result whose size must not exceed `limit`. NaN fails."""
        shown = f"{value:.{digits}f} {unit}".strip()
        self._add(Row(what, shown, f"{limit:g} {unit}".strip(), bool(abs(value) <= limit)))

    def compare(self, what: str, ours: str, theirs: str) -> None:
        """A result to be read beside a published one."""
        self._add(Row(what, ours, theirs, None))

    @property
    def passed(self) -> bool:
        """Whether there were checks, and all of them passed."""
        return {row.passed for row in self.rows} - {None} == {True}

    @contextmanager
    def figure(self, name: str, panels: int) -> Iterator[Any]:
        """Yield a row of axes, and save them as images/validation-NAME.png."""
        figure = Figure(figsize=(max(3.6 * panels, 5.5), 3.2), layout="constrained")
        row = figure.subplots(1, panels, squeeze=False)[0]
        yield row
        for axes in row:
            axes.grid(alpha=0.3)
            axes.title.set_fontsize(10)
            if axes.get_legend_handles_labels()[0]:
                axes.legend(fontsize=7)
        drawn = io.BytesIO()
        figure.savefig(drawn, format="png", dpi=90)
        with atomic_file(self._docs / "images" / f"validation-{name}.png") as partial:
            # A palette makes the file a third of the size.
            picture = Image.open(drawn).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
            picture.save(partial, format="png", optimize=True)

    def write(self) -> None:
        """Replace the page's two tables."""
        checks = [("check", "measured", "limit", "result"), ("---",) * 4]
        comparisons = [("quantity", "here", "published"), ("---",) * 3]
        for row in self.rows:
            if row.passed is None:
                comparisons.append(row[:3])
            else:
                checks.append((*row[:3], "pass" if row.passed else "**FAIL**"))
        page = self._docs / "validation.md"
        text = page.read_text(encoding="utf-8")
        for name, rows in ("checks", checks), ("comparisons", comparisons):
            found = re.search(rf"<!-- {name} -->\n(.*?)<!-- end {name} -->", text, re.DOTALL)
            if found is None:
                raise InputError(f"{page}: has lost the comments that mark its {name} table")
            table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
            text = text[: found.start(1)] + table + text[found.end(1) :]
        with atomic_file(page) as partial:
            partial.write_text(text, encoding="utf-8")
