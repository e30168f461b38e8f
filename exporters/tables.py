"""Results as plain tables, for the report and for sheets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ftexchange.model import BasicEvent, FaultTree, Parameter
from ftexchange.phrases import MEASURES, crisp_text
from ftexchange.results import Result

Cell = str | float | None


class Table(NamedTuple):
    header: Sequence[str]
    rows: list[Sequence[Cell]]


def _ends(result: Result) -> list[Cell]:
    return [result.support[0], *result.core, result.support[1], result.point, str(result.guarantee)]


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


def cuts_table(result: Result) -> Table:
    """Columns that do not apply are left out."""
    columns: dict[str, dict[float, Cell]] = {}
    curves = {"": result.cuts, "Inner ": result.inner_cuts or ()}
    if result.true_result:
        curves |= {"True ": result.true_result.cuts, "True inner ": result.true_result.inner_cuts or ()}
    for prefix, cuts in curves.items():
        for cut in cuts:
            for key, value in cut.as_json().items():
                if key != "alpha":
                    columns.setdefault(f"{prefix}{key.replace('_', ' ')}".capitalize(), {})[cut.alpha] = value
    alphas = sorted({alpha for column in columns.values() for alpha in column})
    return Table(("α", *columns), [[alpha, *(column.get(alpha) for column in columns.values())] for alpha in alphas])


def values_table(result: Result) -> Table:
    return Table(("Value", "Membership"), list((result.values or {}).items()))


def importance_table(result: Result) -> Table:
    ranked = sorted((result.importance or {}).items(), key=lambda item: -(item[1].v_index or 0))
    rows: list[Sequence[Cell]] = [
        [
            name,
            *(each.reasons[key].partition(":")[0] if key in each.reasons else getattr(each, key) for key in MEASURES),
        ]
        for name, each in ranked
    ]
    return Table(("Event", *(m.title[0].upper() + m.title[1:] for m in MEASURES.values())), rows)


def cut_sets_table(result: Result) -> Table:
    found = result.cut_sets or result.cut_sequences
    rows: list[Sequence[Cell]] = [
        [each.expression or " · ".join(each.events) or "(no failure at all)", *_ends(each.probability)]
        for each in (found.listed if found else ())
    ]
    return Table(("Events", *_ENDS), rows)


def gates_table(result: Result) -> Table:
    return Table(("Gate", *_ENDS), [[name, *_ends(gate)] for name, gate in (result.gates or {}).items()])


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
