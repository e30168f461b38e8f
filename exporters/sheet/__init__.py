"""CSV, TSV and xlsx files."""

from ftexchange.errors import Notice, listing
from ftexchange.formats import Export, Output

from .results import result_tables
from .tables import table_bytes
from .template import template_tables


def write(export: Export) -> Output:
    """For a tree, the template to fill in; for an analysis, its tables."""
    path = export.path
    stem, _, extension = path.name.rpartition(".")
    suffix = f".{extension.lower()}"
    if export.analysis is None:
        return Output({path: table_bytes(template_tables(export.tree, suffix == ".xlsx"), suffix)})
    tables = result_tables(export.analyses(), export.failures)
    if suffix == ".xlsx":
        return Output({path: table_bytes(tables, suffix)})
    # A text file holds one table, so the cuts take the name and the others stand beside them.
    names = {table.name: f"{stem}.{table.name.lower().replace(' ', '-')}.{extension}" for table in tables}
    beside = listing((name for table, name in names.items() if table != "Cuts"), 9)
    files = {
        path.with_name((names | {"Cuts": path.name})[table.name]): table_bytes([table], suffix) for table in tables
    }
    return Output(files, [Notice(f"this holds the α-cuts; the other tables are in {beside}.", str(path))])
