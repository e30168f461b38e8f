"""CSV, TSV and xlsx files."""

from ftexchange.formats import Export, Output

from .tables import table_bytes
from .template import template_tables


def write(export: Export) -> Output:
    """The template: a row for each basic event and parameter, to fill in."""
    suffix = "." + export.path.name.lower().rpartition(".")[2]
    return Output({export.path: table_bytes(template_tables(export.tree, suffix == ".xlsx"), suffix)})
