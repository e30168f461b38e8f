"""Importance measures of every basic event. docs/measures.md defines them."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..arrays import Floats
from ..fuzzy.base import TAIL_ALPHA
from ..results import Importance
from .budget import Budget
from .levels import Profile
from .ranges import is_exact
from .static.structure import Structure
from .unreliability import Unreliability

if TYPE_CHECKING:
    from .dynamic.assembly import Assembly


class _Shifts(NamedTuple):
    """How the ends of the top's cuts move. Each array has the axes event, end and level."""

    # The top, less the top with the event at 0.
    removed: Floats
    # The top with the event at 1, less that with the event at 0.
    swing: Floats
    # The top, less the top with the event shrunk to its core.
    sharpened: Floats
    is_exact: bool = True


def importance(function: Unreliability, profile: Profile, budget: Budget) -> tuple[dict[str, Importance], bool]:
    """The measures by event, and whether the fuzzy ones rest on exact ranges."""
    rule = profile.rule(16 if function.follows_ends else 6)
    support = TAIL_ALPHA * profile.height if profile.has_tails else 0
    lower, upper = function.inputs.box(np.array([support, profile.height, *rule.alphas]))
    core = function.inputs.box(np.array([1.0]))
    if function.follows_ends and isinstance(function.structure, Structure):
        shifts = _by_gradient(function, function.structure, lower, upper, core)
    else:
        shifts = _by_search(function, lower, upper, core, budget)
    weights = rule.weights / profile.height
    v_index = shifts.removed[:, :, :2].sum(axis=(1, 2))
    fuzzy = np.abs(shifts.swing[:, :, 2:]).mean(axis=1) @ weights
    uncertainty = np.maximum(shifts.sharpened[:, 1, 2:] - shifts.sharpened[:, 0, 2:], 0) @ weights
    measures = {}
    for row, (event, classical) in enumerate(zip(function.events, _classical(function), strict=True)):
        values = {
            "v_index": v_index[row],
            "fuzzy_importance": fuzzy[row],
            "uncertainty_importance": uncertainty[row],
        }
        found = {key: float(x) + 0.0 for key, x in values.items()} | classical
        measures[event.name] = Importance.of(found | _undefined(function, event.name))
    return measures, shifts.is_exact


def _by_gradient(
    function: Unreliability, structure: Structure, lower: Floats, upper: Floats, core: tuple[Floats, Floats]
) -> _Shifts:
    """The top is linear in each probability, and its extremes stay at the same vertices: one pass gives all."""
    shape = len(lower), 2, lower.shape[1]
    p = function.extreme_figures(lower, upper)
    slopes = structure.gradient(p)[1].reshape(shape)
    at_core = function.extreme_figures(*core).reshape(len(lower), 2, 1)
    return _Shifts(slopes * p.reshape(shape), slopes, slopes * (p.reshape(shape) - at_core))


def _by_search(
    function: Unreliability, lower: Floats, upper: Floats, core: tuple[Floats, Floats], budget: Budget
) -> _Shifts:
    events = len(function.events)
    top = function.range(lower, upper, budget.share(0.1))
    ranges = np.empty((3, events, *top.shape))
    at_core = np.hstack(function.inputs.figure_box(*core))
    at_support = np.hstack(function.inputs.figure_box(lower[:, :1], upper[:, :1]))
    for row in range(events):
        budget.report(f"importance of event {row + 1} of {events}")
        share = budget.share(1 / (events - row))
        ranges[0, row] = function.forcing(row, 0).range(lower, upper, share.share(1 / 3))
        is_rated = function.chain_events and function.events[row].name in function.chain_events.rated
        ranges[1, row] = top if is_rated else function.forcing(row, 1).range(lower, upper, share.share(1 / 2))
        is_sharp = (at_support[row] == at_core[row]).all()
        ranges[2, row] = top if is_sharp else function.forcing(row, *at_core[row]).range(lower, upper, share)
    without, failed, sharp = ranges[:, :, 1:3]
    return _Shifts(top[1:3] - without, failed - without, top[1:3] - sharp, is_exact(ranges) and is_exact(top))


def _classical(function: Unreliability) -> list[dict[str, float | str]]:
    """The measures at the point value. Where one has no value, the reason stands in its place."""
    p = function.figures(function.inputs.point())
    if not isinstance(function.structure, Structure):
        return _classical_dynamic(function, function.structure, p)
    [top], slopes = function.structure.gradient(p)
    held = np.hstack([top - slopes * p, top + slopes * (1 - p)])
    # The subtraction cancels where an event is in nearly every cut set, and 0 must come out as 0.
    rows, states = np.nonzero(held < 1e-4 * top)
    for start in range(0, len(rows), 256):
        row, state = rows[start : start + 256], states[start : start + 256]
        columns = p.repeat(len(row), axis=1)
        columns[row, np.arange(len(row))] = state
        held[row, state] = function.structure.probabilities(columns)[0]
    table = np.hstack([p, slopes, held]).tolist()
    return [_measures(float(top), *row) for row in table]


def _classical_dynamic(function: Unreliability, assembly: Assembly, figures: Floats) -> list[dict[str, float | str]]:
    """Two columns per event: its figure at 0 and, unless it is a rate, at 1."""
    assert function.chain_events
    rows = np.arange(len(figures))
    is_rated = np.array([event.name in function.chain_events.rated for event in function.events])
    own = figures[:, 0]
    columns = figures.repeat(2 * len(rows) + 1, axis=1)
    columns[rows, 2 * rows], columns[rows, 2 * rows + 1] = 0, np.where(is_rated, own, 1)
    *values, top = assembly.probabilities(columns)[0]
    without, failed = np.reshape(values, (-1, 2)).T
    time, rate_slopes = assembly.time, assembly.rate_slopes(figures)
    with np.errstate(all="ignore"):
        by_rate = np.array([rate_slopes.get(event.name, 0) for event in function.events]) / (time * np.exp(-own * time))
    slopes = np.where(is_rated, by_rate, failed - without)
    table = np.array([np.where(is_rated, -np.expm1(-own * time), own), slopes, without, failed]).T
    lost = dict.fromkeys(("birnbaum", "criticality"), "undefined: the event's probability does not move with its rate")
    return [_measures(float(top), *row) | ({} if math.isfinite(row[1]) else lost) for row in table.tolist()]


def _undefined(function: Unreliability, name: str) -> dict[str, str]:
    found = function.chain_events
    needs_failure = ("fuzzy_importance", "diagnostic", "raw")
    if found and name in found.impossible:
        return dict.fromkeys((*needs_failure, "birnbaum"), "not computed: the event has the figure 0")
    if found and name in found.rated:
        return dict.fromkeys(needs_failure, "undefined: under a dynamic gate, it matters when the event fails")
    return {}


def _measures(top: float, p: float, slope: float, without: float, failed: float) -> dict[str, float | str]:
    if top == 0:
        reason = "undefined: the top event has probability 0"
        return {"birnbaum": slope + 0.0} | dict.fromkeys(("criticality", "diagnostic", "raw", "rrw"), reason)
    rrw = top / without if without else math.inf
    return {
        "birnbaum": slope + 0.0,
        "criticality": slope * p / top + 0.0,
        "diagnostic": p * failed / top,
        "raw": failed / top if math.isfinite(failed / top) else "too large to represent",
        "rrw": rrw if math.isfinite(rrw) else "infinite: without this event the top event cannot occur",
    }
