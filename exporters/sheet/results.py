"""An analysis as tables."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from ftexchange.errors import Notice
from ftexchange.results import Analysis, Result

from .. import tables
from ..tables import Cell
from .tables import Table

_OF_RESULTS: dict[str, Callable[[Result], tables.Table]] = {
    "Summary": tables.summary_table,
    "Cuts": tables.cuts_table,
    "Values": tables.values_table,
    "Importance": tables.importance_table,
    "Cut sets": tables.cut_sets_table,
    "Gates": tables.gates_table,
}


def result_tables(analyses: Sequence[Analysis], failures: Sequence[Notice]) -> list[Table]:
    """Those that have rows. Each row says which result or model it belongs to."""
    results = [result for analysis in analyses for result in analysis]
    found = [
        _joined(name, [({"File": r.file, "Top": r.top, "Hours": r.time}, table_of(r)) for r in results])
        for name, table_of in _OF_RESULTS.items()
    ]
    for name, of_tree in (("Inputs", tables.inputs_table), ("Opinions", tables.opinions_table)):
        found.append(_joined(name, [({"File": each.tree.file}, of_tree(each.tree)) for each in analyses]))
    notices = [*failures, *(notice for analysis in analyses for notice in analysis.notices)]
    found.append(Table("Notices", ("File", "Line", "Message"), [(n.file, n.line, n.message) for n in notices]))
    return [table for table in found if table.rows]


def _joined(name: str, parts: Sequence[tuple[dict[str, Cell], tables.Table]]) -> Table:
    def records() -> Iterator[dict[str, Cell]]:
        for keys, table in parts:
            yield from (keys | dict(zip(table.header, row, strict=True)) for row in table.rows)

    headings = list(dict.fromkeys(title for keys, table in parts for title in (*keys, *table.header)))
    return Table(name, headings, [[record.get(title) for title in headings] for record in records()])
