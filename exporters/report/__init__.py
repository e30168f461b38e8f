"""The HTML report."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ftexchange.formats import Export, Output
from ftexchange.model.expressions import spell
from ftexchange.version import VERSION

from .plots import membership_plot


def write(export: Export) -> Output:
    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined)
    templates.filters["figure"] = "{:.6g}".format
    page = templates.get_template("report.html.jinja").render(
        analysis=export.results(), tree=export.tree, plot=membership_plot, spell=spell, version=VERSION
    )
    return Output({export.path: page.encode("utf-8", "replace")})
