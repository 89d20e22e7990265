"""The HTML report: one file, with its figures inside it."""

import base64
import os

from jinja2 import Environment, PackageLoader, StrictUndefined

from bittrue import __version__
from bittrue.analysis import plots, tables
from bittrue.analysis.drawing import png
from bittrue.analysis.result import Analysis
from bittrue.system.atomic import atomic_file


def write_report(analysis: Analysis, path: str | os.PathLike[str]) -> None:
    found = analysis.attribution
    figures = {"stages": plots.stages(analysis)}
    if analysis.error is not None:
        figures["swath"] = plots.across_the_swath(analysis)
    if found is not None:
        figures["sources"] = plots.sources(found)
        if found.levels:
            figures["levels"] = plots.levels(found, analysis.level_dbfs)
    environment = Environment(
        loader=PackageLoader("bittrue.analysis"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("report.html.j2").render(
        analysis=analysis,
        found=found,
        tables=tables,
        images={name: base64.b64encode(png(each)).decode() for name, each in figures.items()},
        version=__version__,
    )
    with atomic_file(path) as partial:
        # A file's name need not be valid Unicode.
        partial.write_text(page, encoding="utf-8", errors="replace")
