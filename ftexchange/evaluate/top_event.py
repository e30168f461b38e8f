"""The result for one top event at one mission time."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice

from ..arrays import Floats
from ..errors import Notice, quoted
from ..fuzzy.defuzzify import defuzzified
from ..model import FaultTree, Gate, GateKind, HouseEvent, Node
from ..results import CutSet, CutSets, Guarantee, Importance, Result, Verdict
from .budget import Budget
from .extension import Outcome, by_cuts, by_values, combinations, of_number
from .importance import importance
from .levels import Profile
from .unreliability import Unreliability
from .verdict import verdict


class TopEvent:
    """Computes `result` at once, and the rest when asked. `notices` grows as it does."""

    def __init__(self, tree: FaultTree, top: str, time: float | None, levels: int, budget: Budget) -> None:
        self.tree, self.top, self.time, self.levels, self.budget = tree, top, time, levels, budget
        self.notices: list[Notice] = []
        self.function = Unreliability(tree, top, time, budget)
        numbers = {id(number): number for number in self.function.inputs.numbers}
        self.profile = Profile.joint(map(Profile.of, numbers.values()))
        self.outcome = self._outcome()
        point = float(self.function.values(self.function.inputs.point())[0])
        self.result = self.result_of(top, self.outcome, point, self.function.method, len(self.function.events))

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
        return self.function.range(*self.function.inputs.box(alphas, inner), self.budget.share(0.9))

    def _outcome(self) -> Outcome:
        numbers, most = self.function.inputs.numbers, self.budget.limits.discrete_values
        if self.profile.is_discrete and combinations(numbers) <= most:
            return of_number(by_values(numbers, self.function.values), self.levels, Guarantee.EXACT)
        if self.profile.jumps:
            why = f"have over {most:,} combinations" if self.profile.is_discrete else "are mixed with continuous ones"
            self._notice(f"discrete inputs {why}, so each cut is the hull of a set that may have gaps.")
        return by_cuts(self.profile, self.levels, self._ranges)

    def verdict(self, limit: float) -> Verdict:
        self.budget = self.budget.renewed().share(0.3)
        return verdict(limit, self.outcome, self._ranges)

    def importance(self) -> dict[str, Importance]:
        measures, is_exact = importance(self.function, self.profile, self.budget.renewed())
        if not is_exact:
            self._notice(
                "the V index and the fuzzy and uncertainty importance are estimates: they rest on attained "
                "ends that the search has not proven extreme."
            )
        return measures

    def cut_sets(self, most: int) -> CutSets:
        from .static import cut_sets

        function = self.function
        family = cut_sets.CutSets(function.structure, self.budget)
        if (function.structure.signs < 1).any():
            self._notice(
                "the tree has negations, so a cut set is a minimal set of failures that causes the top event "
                "while all else works. Its probability is that of those failures alone."
            )
        listed = []
        for rows in islice(family.most_probable(function.figures(function.inputs.point())[:, 0]), most):
            names = tuple(function.events[row].name for row in rows)
            listed.append(CutSet(names, self._joint_failure(names)))
        return CutSets(family.count, tuple(listed))

    def _joint_failure(self, names: tuple[str, ...]) -> Result:
        name = f"{' · '.join(names)} "
        nodes: dict[str, Node] = {each: self.tree.nodes[each] for each in names}
        nodes[name] = Gate(name, GateKind.AND, names) if names else HouseEvent(name, True)
        part = replace(self.tree, nodes=nodes)
        return TopEvent(part, name, self.time, self.levels, self.budget.renewed().share(0.05)).result

    def shortcut(self) -> Result:
        from .paper import Shortcut

        shortcut = Shortcut(self.tree.below([self.top]), self.function.inputs)
        self.notices += shortcut.notices()
        outcome = shortcut.outcome(self.profile, self.levels, self.budget.limits)
        return self.result_of(self.top, outcome, shortcut.point(), "paper", self.result.basic_events)
