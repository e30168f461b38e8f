"""What a report shows beyond the result itself, computed where that is affordable."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from ..errors import InputError, Notice, quoted
from ..model import FaultTree
from ..results import Analysis, Result
from .analysis import LISTED
from .budget import Budget, Progress
from .gate_results import gate_results
from .top_event import TopEvent
from .unreliability import BRACKETED, Unreliability

_T = TypeVar("_T")

# Operations that one detail may take without being asked for: about ten seconds.
_AFFORDABLE = 2e9
_BDD_NODES = 4_000_000


def with_details(analysis: Analysis, progress: Progress | None = None) -> Analysis:
    """Adds importance, cut sets, the gates' results and the crisp figure, at each top event's last time."""
    if analysis.is_detailed:
        return analysis
    settings = analysis.settings
    results: list[Result] = []
    for top, (*earlier, last) in analysis.by_top().items():
        if (last.true_result or last).method == BRACKETED:
            remark = (
                f"{quoted(top)}: importance, cut sets and the gates' results need the whole BDD, which is too large."
            )
            results += [*earlier, replace(last, remarks=(remark,))]
            continue
        budget = Budget(settings.limits, progress)
        function = Unreliability(analysis.tree, top, last.time, budget)
        limits = replace(settings.limits, bdd_nodes=min(_BDD_NODES, settings.limits.bdd_nodes))
        event = TopEvent(function, min(settings.levels, 10), Budget(limits, progress), last.true_result or last)
        last = _detailed(event, last)
        remarks = dict.fromkeys(notice.message for notice in event.notices if notice not in analysis.notices)
        results += [*earlier, replace(last, remarks=tuple(remarks))]
    return replace(analysis, results=tuple(results), is_detailed=True)


def _detailed(event: TopEvent, result: Result) -> Result:
    function = event.function
    size, is_dynamic = function.structure.size, function.chain_events is not None
    searches = 0 if function.follows_ends else 400 * size + 2e5

    def attempt(name: str, flag: str, cost: float, compute: Callable[[], _T]) -> _T | None:
        reason = f"it would take long; {flag} asks for it"
        try:
            if cost <= _AFFORDABLE:
                return compute()
        except InputError as error:
            reason = error.faults[0].message.partition(". ")[0]
        event.notices.append(Notice(f"{quoted(event.top)}: {name} left out ({reason}).", event.tree.file))
        return None

    if result.importance is None:
        cost = 100 * size + searches * len(function.events)
        result = replace(result, importance=attempt("importance is", "--importance", cost, event.importance))
    if result.cut_sets is None and result.cut_sequences is None:
        cost = size * (8_000 if is_dynamic else 1_000)
        found = attempt(
            "cut sets are", "--cut-sets", cost, lambda: event.cut_sets(LISTED, result.true_result is not None)
        )
        result = replace(result, cut_sequences=found) if is_dynamic else replace(result, cut_sets=found)
    if result.gates is None:
        cost = 100 * size + searches * len(event.tree.gates)
        result = replace(result, gates=attempt("the gates' results are", "--gates", cost, lambda: gate_results(event)))
    return replace(result, crisp=_crisp(function, event.budget))


def _crisp(function: Unreliability, budget: Budget) -> float | None:
    """The top event's probability from the model's own figures, if it has them all."""
    try:
        plain = function.with_figures_of(_without_annotations(function.tree), budget)
        return float(plain.values(plain.inputs.point())[0])
    except InputError:
        return None


def _without_annotations(tree: FaultTree) -> FaultTree:
    events = {name: replace(event, annotation=None) for name, event in tree.basic_events.items() if event.annotation}
    parameters = {name: replace(parameter, annotation=None) for name, parameter in tree.parameters.items()}
    return replace(tree, nodes={**tree.nodes, **events}, parameters=parameters)
