"""Results as plain tables, for the report and for sheets.

A table that will be printed takes the number of `digits`, to which it rounds safe bounds outward.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ftexchange.model import BasicEvent, FaultTree, Parameter
from ftexchange.phrases import MEASURES, crisp_text, ranking, safe_ends
from ftexchange.results import Result

Cell = str | float | None


class Table(NamedTuple):
    header: Sequence[str]
    rows: list[Sequence[Cell]]


def _ends(result: Result, digits: int | None = None) -> list[Cell]:
    lower, upper = safe_ends(result, *result.support, digits)
    return [lower, *safe_ends(result, *result.core, digits), upper, result.point, str(result.guarantee)]


_ENDS = ("Support from", "Core from", "Core to", "Support to", "Point", "Guarantee")


def summary_table(result: Result) -> Table:
    measures = {name.replace("_", " ").capitalize(): value for name, value in result.defuzzified.items()}
    row = [*_ends(result), result.method, *measures.values()]
    limit = result.limit
    verdict: list[Cell] = (
        [limit.value, "yes" if limit.met else "no", limit.possibility, limit.necessity] if limit else []
    )
    header = (*_ENDS, "Method", *measures, *("Limit", "Met", "Possibility", "Necessity")[: len(verdict)])
    return Table(header, [row + verdict])


def cuts_table(result: Result, digits: int | None = None) -> Table:
    """Columns that do not apply are left out."""
    columns: dict[str, dict[float, Cell]] = {}
    curves = {"": (result, result.cuts), "Inner ": (result, result.inner_cuts)}
    if true := result.true_result:
        curves |= {"True ": (true, true.cuts), "True inner ": (true, true.inner_cuts)}
    for prefix, (owner, cuts) in curves.items():
        for cut in cuts or ():
            lower, upper = safe_ends(owner, cut.lower, cut.upper, digits)
            for key, value in cut._replace(lower=lower, upper=upper).as_json().items():
                if key != "alpha":
                    columns.setdefault(f"{prefix}{key.replace('_', ' ')}".capitalize(), {})[cut.alpha] = value
    alphas = sorted({alpha for column in columns.values() for alpha in column})
    return Table(("α", *columns), [[alpha, *(column.get(alpha) for column in columns.values())] for alpha in alphas])


def values_table(result: Result) -> Table:
    return Table(("Value", "Membership"), list((result.values or {}).items()))


def importance_table(result: Result) -> Table:
    importance = result.importance or {}
    ranked = [(name, importance[name]) for name in ranking(importance)]
    rows: list[Sequence[Cell]] = [
        [
            name,
            *(each.reasons[key].partition(":")[0] if key in each.reasons else getattr(each, key) for key in MEASURES),
        ]
        for name, each in ranked
    ]
    return Table(("Event", *(m.title[0].upper() + m.title[1:] for m in MEASURES.values())), rows)


def cut_sets_table(result: Result, digits: int | None = None) -> Table:
    found = result.cut_sets or result.cut_sequences
    rows: list[Sequence[Cell]] = [
        [each.expression or " · ".join(each.events) or "(no failure at all)", *_ends(each.probability, digits)]
        for each in (found.listed if found else ())
    ]
    return Table(("Events", *_ENDS), rows)


def gates_table(result: Result, digits: int | None = None) -> Table:
    return Table(("Gate", *_ENDS), [[name, *_ends(gate, digits)] for name, gate in (result.gates or {}).items()])


def inputs_of(tree: FaultTree) -> Iterable[BasicEvent | Parameter]:
    return (*tree.basic_events.values(), *tree.parameters.values())


def inputs_table(tree: FaultTree) -> Table:
    rows: list[Sequence[Cell]] = []
    for part in inputs_of(tree):
        given = part.annotation
        number = (str(given.quantity), str(given.number), given.source) if given else (None, None, None)
        rows.append(
            [part.name, "parameter" if isinstance(part, Parameter) else "event", part.label, crisp_text(part), *number]
        )
    return Table(("Name", "Kind", "Label", "In the model", "Quantity", "Number", "Source"), rows)


def opinions_table(tree: FaultTree) -> Table:
    rows: list[Sequence[Cell]] = [
        [part.name, each.expert, each.word, each.score, each.weight, each.share]
        for part in inputs_of(tree)
        for each in (part.annotation.opinions if part.annotation else ())
    ]
    return Table(("Event", "Expert", "Opinion", "Score", "Weight", "Share"), rows)
