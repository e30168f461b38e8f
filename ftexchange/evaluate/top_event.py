"""The result for one top event at one mission time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import Notice, quoted
from ..fuzzy.defuzzify import defuzzified
from ..model import FaultTree
from ..phrases import span, widened
from ..results import CutSets, Guarantee, Importance, Result, Verdict
from .budget import Budget
from .extension import Outcome, by_cuts, by_values, combinations, of_number
from .importance import importance
from .levels import Profile
from .ranges import closed, nested
from .static.structure import Structure
from .unreliability import Unreliability
from .verdict import verdict


class TopEvent:
    """Computes `result` at once unless it is known, and the rest when asked. `notices` grows as it does."""

    def __init__(self, function: Unreliability, levels: int, budget: Budget, known: Result | None = None) -> None:
        self.function, self.levels, self.budget = function, levels, budget
        self.tree, self.top, self.time = function.tree, function.top, function.time
        self.notices = [*function.notices, *function.inputs.notices()]
        numbers = {id(number): number for number in function.inputs.numbers}
        self.profile = Profile.joint(map(Profile.of, numbers.values()))
        self._order_matters = False
        self.result = known or self._result()

    def _result(self) -> Result:
        point = self._point()
        return self.result_of(self.top, self._outcome(), point, self.function.method, len(self.function.events))

    def of(self, tree: FaultTree, top: str, budget: Budget) -> TopEvent:
        """Another top event, with the same settings."""
        return TopEvent(Unreliability(tree, top, self.time, budget), self.levels, budget)

    def _point(self) -> float:
        point = self.function.inputs.point()
        if self.function.is_bracketed:
            ends = nested(self.function.range(point, point, self.budget.share(0)))[:, 0]
            self._notice(
                f"its BDD is too large, so the result is bounded. "
                f"At the point it lies from {span(*widened(ends[0], ends[3]))}, and the upper end is given. "
                "More --max-search-seconds or --max-bdd-nodes tighten it."
            )
            return float(ends[3])
        if not self.function.has_open_order:
            return float(self.function.values(point)[0])
        corners = self.function.inputs.corners()
        return float(self._values(np.hstack([point, corners[:, ::3]]))[0])

    def _values(self, quantities: Floats) -> Floats:
        """The probability for crisp quantities, in the worst order. Notes it if the order matters."""
        if not self.function.has_open_order:
            return self.function.values(quantities)
        least, _, attained, greatest = self.function.range(quantities, quantities, self.budget.share(0))
        differs = greatest - least > 1e-10 * greatest
        if differs.any() and not self._order_matters:
            self._order_matters = True
            self._notice(
                "some events fail at the same moment (dependents of one trigger, or events failed from the start), "
                f"and their order matters: it alone can give {span(least[differs][0], greatest[differs][0])}. "
                "Each cut covers every order, and the point is that of the worst."
            )
        return np.asarray(attained)

    def result_of(self, name: str, outcome: Outcome, point: float, method: str, basic_events: int) -> Result:
        return Result(
            file=self.tree.file,
            top=name,
            time=self.time,
            basic_events=basic_events,
            method=method,
            guarantee=outcome.guarantee,
            point=point,
            cuts=outcome.cuts,
            inner_cuts=outcome.inner_cuts,
            number=outcome.number,
            defuzzified=defuzzified(outcome.number),
        )

    def _notice(self, message: str) -> None:
        self.notices.append(Notice(f"{quoted(self.top)}: {message}", *self.tree.nodes[self.top].location))

    def _ranges(self, alphas: Floats, inner: bool) -> Floats:
        inputs = self.function.inputs
        lower, upper = inputs.box(alphas, inner)
        ranges = self.function.range(lower, upper, self.budget.share(0.9))
        if self.profile.jumps and not self.function.has_vertex_extremes:
            # An extreme inside a hull may fall in a gap of the set, so only the hulls' ends count as attained.
            gapped = np.array([[bool(number.jumps)] for number in inputs.numbers])
            ends = [
                self.function.range(np.where(gapped, end, lower), np.where(gapped, end, upper), self.budget.share(0.3))
                for end in (lower, upper)
            ]
            ranges[1], ranges[2] = np.minimum(ends[0][1], ends[1][1]), np.maximum(ends[0][2], ends[1][2])
            ranges = closed(ranges)
        return ranges

    def _outcome(self) -> Outcome:
        numbers, most = self.function.inputs.numbers, self.budget.limits.discrete_values
        if self.profile.is_discrete and combinations(numbers) <= most and not self.function.is_bracketed:
            number = by_values(numbers, self._values)
            if not self._order_matters:
                return of_number(number, self.levels, Guarantee.EXACT)
        if self.profile.jumps:
            why = f"have over {most:,} combinations" if self.profile.is_discrete else "are mixed with continuous ones"
            why = "meet an open order of failures" if self._order_matters else why
            why = "meet a BDD that is too large" if self.function.is_bracketed else why
            self._notice(f"discrete inputs {why}, so each cut is the hull of a set that may have gaps.")
        return by_cuts(self.profile, self.levels, self._ranges)

    def verdict(self, limit: float) -> Verdict:
        self.budget = self.budget.renewed().share(0.3)
        return verdict(limit, self.result, self._ranges)

    def importance(self) -> dict[str, Importance]:
        self.function.require_whole("importance")
        measures, is_exact = importance(self.function, self.profile, self.budget.renewed())
        if not is_exact:
            self._notice(
                "the V index and the fuzzy and uncertainty importance are estimates: they rest on attained "
                "ends that the search has not proven extreme."
            )
        return measures

    def cut_sets(self, most: int, paper: bool) -> CutSets:
        """Minimal cut sets, or cut sequences in a dynamic tree."""
        from .listing import cut_sequences, static_cut_sets

        self.function.require_whole("cut sets")
        budget = self.budget.renewed()

        def analyse(tree: FaultTree, top: str) -> Result:
            part = self.of(tree, top, budget.share(0.1))
            return replace(part.shortcut(), true_result=part.result) if paper else part.result

        structure = self.function.structure
        if not isinstance(structure, Structure):
            return cut_sequences(self.function, structure, most, analyse, budget)
        if (structure.signs < 1).any():
            self._notice(
                "the tree has negations, so a cut set is a minimal set of failures that causes the top event "
                "while all else works. Its probability is that of those failures alone."
            )
        return static_cut_sets(self.function, structure, most, analyse, budget)

    def shortcut(self) -> Result:
        from .paper import Shortcut

        shortcut = Shortcut(self.function)
        self.notices += shortcut.notices()
        outcome = shortcut.outcome(self.profile, self.levels, self.budget.limits)
        return self.result_of(self.top, outcome, shortcut.point(), "paper", self.result.basic_events)
