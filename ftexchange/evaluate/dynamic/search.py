"""The range of a chain's expected reward over boxes of rates, by branch and bound.

Dynamic gates are not monotone, and an extreme can lie inside the box. Where all transitions of each event
want the same end of its rate, the solver's bound is attained. Where they disagree, the box is split.
"""

from __future__ import annotations

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Indices
from ..budget import Budget
from ..ranges import TOLERANCE
from .solver import Solver

_T = TypeVar("_T", bound=np.generic)

_PARTS = 4
# Once its gap is below this share, a bound is refined only while that is cheap.
_GOOD_ENOUGH = 1e-3
_FEW_BOXES = 24


def extremes(solver: Solver, lower: Floats, upper: Floats, rewards: Floats, time: float, budget: Budget) -> Floats:
    """The ranges over the boxes [lower, upper]. `rewards` holds a range for each pattern of outputs."""
    boxes = lower.shape[1]
    both = np.tile(lower, 2), np.tile(upper, 2)
    # The least reward is minus the greatest of its negative.
    safe, attained = np.hstack([-rewards[:, 0], rewards[:, 3]]), np.hstack([-rewards[:, 1], rewards[:, 2]])
    best, bound = np.abs(_Search(solver, safe, time, budget).run(*both))
    if not np.array_equal(safe, attained):
        best = np.abs(_Search(solver, attained, time, budget.share(0.5)).run(*both)[0])
    return np.array([bound[:boxes], best[:boxes], best[boxes:], bound[boxes:]]).clip(0, 1)


class _Search:
    """Maximises the reward of many problems together. Open boxes are columns of the arrays below."""

    def __init__(self, solver: Solver, reward: Floats, time: float, budget: Budget) -> None:
        self.solver, self.reward, self.time, self.budget = solver, reward, time, budget
        self.best = np.full(reward.shape[1], -np.inf)
        self.may_be_monotone = True

    def run(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        self.visits = self.solver.visits((lower[:, 0] + upper[:, 0]) / 2, self.time)
        problems: Indices = np.arange(len(self.best))
        # The first bounds are owed whatever they cost.
        bounds, axes = self.examine(problems, lower, upper, self.budget.renewed())
        cheap_until = 0.9 * self.budget.seconds
        while True:
            gaps = (bounds - self.best[problems]) / np.maximum(
                np.abs([bounds, self.best[problems]]).max(axis=0), 1e-300
            )
            is_open = gaps > TOLERANCE
            problems, bounds, axes, gaps = problems[is_open], bounds[is_open], axes[is_open], gaps[is_open]
            lower, upper = lower[:, is_open], upper[:, is_open]
            is_cheap = (np.bincount(problems)[problems] <= _FEW_BOXES) & (self.budget.seconds > cheap_until)
            candidates = np.flatnonzero((axes >= 0) & ((gaps > _GOOD_ENOUGH) | is_cheap))
            if self.budget.is_spent or not len(candidates):
                break
            self.budget.report(f"searching for the true range; the bounds are within {gaps.max():.2%}")
            batch = min(2048, max(1, next(self.solver.chunks(1)).stop // _PARTS))
            chosen = candidates[np.argsort(-gaps[candidates], kind="stable")[:batch]]
            owners, low, high = (
                problems[chosen].repeat(_PARTS),
                *_split(lower[:, chosen], upper[:, chosen], axes[chosen]),
            )
            found, along = self.examine(owners, low, high, self.budget)
            found = np.minimum(found, bounds[chosen].repeat(_PARTS))
            problems, axes = _replaced(problems, chosen, owners), _replaced(axes, chosen, along)
            bounds = _replaced(bounds, chosen, found)
            lower, upper = _replaced(lower, chosen, low), _replaced(upper, chosen, high)
        safe = self.best.copy()
        np.maximum.at(safe, problems, bounds)
        return self.best, safe

    def settled(self, lower: Floats, upper: Floats, reward: Floats, budget: Budget) -> Floats | None:
        """The maxima, where they need no search."""
        if (lower == upper).all() and not self.solver.chain.has_choices:
            return self.solver.value(lower, reward, self.time, budget)
        found = self.solver.monotone_bound(lower, upper, reward, self.time, budget) if self.may_be_monotone else None
        self.may_be_monotone = found is not None
        return found

    def examine(self, problems: Indices, lower: Floats, upper: Floats, budget: Budget) -> tuple[Floats, Indices]:
        """Each box's bound, and the variable to split it along, or −1. Tries the most promising vertex."""
        bounds, axes = np.empty(len(problems)), np.empty(len(problems), np.intp)
        for chunk in self.solver.chunks(len(problems)):
            low, high, reward = lower[:, chunk], upper[:, chunk], self.reward[:, problems[chunk]]
            if (settled := self.settled(low, high, reward, budget)) is not None:
                bounds[chunk], axes[chunk] = settled, -1
                np.maximum.at(self.best, problems[chunk], settled)
                continue
            bounds[chunk], up, down, policy = self.solver.bound(low, high, reward, self.time, self.visits, budget)
            attained = self.solver.value(np.where(up > down, high, low), reward, self.time, budget, policy)
            np.maximum.at(self.best, problems[chunk], attained)
            dispute = np.vstack([np.minimum(up, down), np.full(low.shape[1], 1e-14) * np.abs(attained)])
            axes[chunk] = np.where(dispute.argmax(axis=0) < len(low), dispute.argmax(axis=0), -1)
        return bounds, axes


def _replaced(boxes: NDArray[_T], chosen: Indices, parts: NDArray[_T]) -> NDArray[_T]:
    return np.concatenate([np.delete(boxes, chosen, axis=-1), parts], axis=-1)


def _split(lower: Floats, upper: Floats, axes: Indices) -> tuple[Floats, Floats]:
    boxes = np.arange(len(axes))
    edges = np.linspace(lower[axes, boxes], upper[axes, boxes], _PARTS + 1, axis=1)
    low, high = lower.repeat(_PARTS, axis=1), upper.repeat(_PARTS, axis=1)
    cells = axes.repeat(_PARTS), np.arange(low.shape[1])
    low[cells], high[cells] = edges[:, :-1].ravel(), edges[:, 1:].ravel()
    return low, high
