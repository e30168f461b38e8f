"""Which α levels a result needs, given the kinds of number under it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..fuzzy import FuzzyNumber
from ..fuzzy.base import TAIL_ALPHA
from ..fuzzy.compound import Discrete, IntervalValued, inner_of, outer_of
from ..fuzzy.quadrature import Quadrature, quadrature, simpson


class Profile(NamedTuple):
    """What a result inherits from its inputs."""

    height: float = 1.0
    inner_height: float = 1.0
    is_interval_valued: bool = False
    has_tails: bool = False
    has_continuous: bool = False
    # Empty unless an input has several peaks, as a discrete one does.
    jumps: frozenset[float] = frozenset()

    @classmethod
    def of(cls, number: FuzzyNumber) -> Profile:
        inner, outer = inner_of(number), outer_of(number)
        is_continuous = not isinstance(outer, Discrete) and outer.support[0] != outer.support[1]
        jumps = frozenset((*inner.jumps, *outer.jumps))
        is_pair = isinstance(number, IntervalValued)
        return cls(outer.height, inner.height, is_pair, outer.has_tails, is_continuous, jumps)

    @classmethod
    def joint(cls, profiles: Iterable[Profile]) -> Profile:
        heights, inner_heights, pairs, tails, continuous, jumps = zip(cls(), *set(profiles), strict=True)
        all_jumps = frozenset().union(*jumps)
        return cls(min(heights), min(inner_heights), any(pairs), any(tails), any(continuous), all_jumps)

    @property
    def is_discrete(self) -> bool:
        return bool(self.jumps) and not self.has_continuous

    def rule(self, points: int, inner: bool = False) -> Quadrature:
        # The signed distance of an interval-valued number has one integral up to λ, and one above.
        height = self.inner_height if inner else self.height
        return quadrature(height, (*self.jumps, self.inner_height), self.has_tails, points)


def shown_levels(height: float, levels: int) -> Floats:
    alphas = np.arange(levels + 1) / levels
    return np.append(alphas[alphas < height], height)


def computed_levels(profile: Profile, levels: int, inner: bool) -> tuple[Floats, Quadrature]:
    """The levels shown, and those that defuzzification needs, so that its figures do not depend on `levels`."""
    height = profile.inner_height if inner else profile.height
    if profile.inner_height == 1 and not profile.jumps and not profile.has_tails:
        steps = levels * -(-20 // levels)
        rule = simpson(steps * (1 + steps % 2))
    else:
        rule = profile.rule(32 if profile.has_tails else 16, inner)
    jumps = np.array([jump for jump in profile.jumps if jump < height])
    extra = [*jumps, *np.nextafter(jumps, 1), *[TAIL_ALPHA * height] * profile.has_tails]
    return np.array(sorted({*shown_levels(height, levels).tolist(), *rule.alphas.tolist(), *extra})), rule
