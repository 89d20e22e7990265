"""The HTML report: one file, with its figures inside it."""

import base64
import os

from jinja2 import Environment, PackageLoader, StrictUndefined

from bittrue import __version__
from bittrue.analysis.drawing import png
from bittrue.analysis.study import figures, tables
from bittrue.analysis.study.conclusions import conclusions
from bittrue.analysis.study.findings import Findings
from bittrue.system.atomic import atomic_file


def write_report(analysis: Findings, path: str | os.PathLike[str]) -> None:
    found = analysis.attribution
    drawn = {"stages": figures.stages(analysis)}
    if analysis.error is not None:
        drawn["swath"] = figures.across_the_swath(analysis)
    if analysis.envelope is not None:
        drawn["envelope"] = figures.envelope(analysis.envelope)
    if found is not None:
        drawn["sources"] = figures.sources(found)
        if found.levels:
            drawn["levels"] = figures.levels(found, analysis.level_dbfs)
    environment = Environment(
        loader=PackageLoader("bittrue.analysis.study"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("report.html.j2").render(
        analysis=analysis,
        conclusions=conclusions(analysis),
        found=found,
        tables=tables,
        images={name: base64.b64encode(png(each)).decode() for name, each in drawn.items()},
        version=__version__,
    )
    with atomic_file(path) as partial:
        # A file's name need not be valid Unicode.
        partial.write_text(page, encoding="utf-8", errors="replace")
