"""`analyze`: from a tree and settings to results."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..errors import InputError, Location, quoted, suggest
from ..fuzzy import centroid
from ..fuzzy.numbers import Tabulated
from ..fuzzy.quadrature import quadrature, simpson
from ..limits import DEFAULT_LIMITS, Limits
from ..model import BasicEvent, FaultTree, Gate
from ..model.checks import check_time
from ..model.nodes import COHERENT
from ..results import Analysis, Cut, Guarantee, Result, Settings
from .inputs import Inputs
from .static.circuit import circuit_of
from .static.structure import Structure


def analyze(
    tree: FaultTree,
    *,
    time: float | None = None,
    top: str | Iterable[str] | None = None,
    levels: int = 100,
    limits: Limits = DEFAULT_LIMITS,
) -> Analysis:
    """The fuzzy probability of each top event, cut at α = 0, 1/levels, …, 1.

    `time` is the mission time in hours, and falls back on the one that the file stores.
    """
    time = tree.time if time is None else float(time)
    check_time(time)
    if levels < 1:
        raise InputError(f"{levels} levels are too few", hint="Ask for 1 or more.")
    tops = _tops(tree, top)
    settings = Settings(times=() if time is None else (time,), tops=tops, levels=levels)
    results = tuple(_result(tree, name, time, levels, limits) for name in tops)
    return Analysis(tree=tree, settings=settings, results=results, notices=tree.notices)


def _tops(tree: FaultTree, top: str | Iterable[str] | None) -> tuple[str, ...]:
    tops = tree.tops if top is None else (top,) if isinstance(top, str) else tuple(top)
    if not tops:
        raise InputError(
            "the model has no gate to analyse", Location(tree.file), "Add the file with its gates."
        )
    for name in tops:
        if name not in tree.nodes:
            hint = suggest(name, tree.gates, "Leave --top out to analyse every top event.")
            raise InputError(f"the model has no gate {quoted(name)}", Location(tree.file), hint)
    return tops


def _result(tree: FaultTree, top: str, time: float | None, levels: int, limits: Limits) -> Result:
    nodes = tree.below([top])
    for node in nodes:
        if isinstance(node, Gate) and node.kind not in COHERENT:
            cause = f"gate {quoted(node.name)} is a {node.kind} gate, which is not supported"
            raise InputError(cause, node.location, "Only and, or and voting gates can be analysed.")
    events = [node for node in nodes if isinstance(node, BasicEvent)]
    inputs = Inputs(tree, events, time)
    if any(number.height < 1 for number in inputs.numbers):
        raise InputError("numbers of height below 1 are not supported", Location(tree.file), "Leave h out.")
    try:
        structure = Structure(circuit_of(nodes, [event.name for event in events], [top]), limits)
    except InputError as error:
        raise error.at(tree.nodes[top].location, f"gate {quoted(top)}") from None
    tails = any(number.has_tails for number in inputs.numbers)
    rule = quadrature(1.0, (), True) if tails else simpson(2 * levels * -(-10 // levels))
    shown = np.arange(levels + 1) / levels
    alphas = np.union1d(shown, [*rule.alphas, *[0.01] * tails])
    [values] = structure.probabilities(inputs.probabilities(np.hstack([*inputs.box(alphas), inputs.point()])))
    number = Tabulated(alphas, values[: len(alphas)], values[len(alphas) : -1], rule, tails)
    return Result(
        file=tree.file,
        top=top,
        time=time,
        basic_events=len(events),
        method=structure.method,
        guarantee=Guarantee.EXACT,
        point=float(values[-1]),
        cuts=tuple(Cut(*row) for row in np.array([shown, *number.cuts(shown)]).T.tolist()),
        number=number,
        defuzzified={"centroid": centroid(number)},
    )
