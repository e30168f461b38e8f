"""The top event's probability as a function of the uncertain quantities."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy

import numpy as np

from ..arrays import Floats
from ..errors import InputError, quoted
from ..model import BasicEvent, FaultTree
from .budget import Budget
from .inputs import Inputs
from .ranges import exact
from .static.circuit import circuit_of
from .static.structure import Structure


class Unreliability:
    def __init__(self, tree: FaultTree, top: str, time: float | None, budget: Budget) -> None:
        nodes = tree.below([top])
        self.events = [node for node in nodes if isinstance(node, BasicEvent)]
        self.inputs = Inputs(tree, self.events, time)
        self._forced: Mapping[int, float] = {}
        try:
            self.structure = Structure(circuit_of(nodes, [event.name for event in self.events], [top]), budget)
        except InputError as error:
            raise error.at(tree.nodes[top].location, f"gate {quoted(top)}") from None

    @property
    def method(self) -> str:
        return self.structure.method

    @property
    def follows_ends(self) -> bool:
        """Whether each figure moves the top one way only, so that `extreme_figures` gives the exact range."""
        return bool(self.structure.signs.all())

    def forcing(self, event: int, figure: float) -> Unreliability:
        """The same function with one event's figure held fixed."""
        other = copy(self)
        other._forced = {event: figure}
        return other

    def figures(self, quantities: Floats) -> Floats:
        figures = self.inputs.figures(quantities)
        for event, figure in self._forced.items():
            figures[event] = figure
        return figures

    def extreme_figures(self, lower: Floats, upper: Floats) -> Floats:
        """Columns for the least probability over each box, then for the greatest."""
        rising = self.structure.signs.reshape(-1, 1) > 0
        return self.figures(np.hstack([np.where(rising, lower, upper), np.where(rising, upper, lower)]))

    def values(self, quantities: Floats) -> Floats:
        result: Floats = self.structure.probabilities(self.figures(quantities))[0]
        return result

    def range(self, lower: Floats, upper: Floats, budget: Budget) -> Floats:
        """The range over each box of quantities, as `ranges` lays it out."""
        if self.follows_ends:
            return exact(*self.structure.probabilities(self.extreme_figures(lower, upper))[0].reshape(2, -1))
        return self.structure.range(exact(self.figures(lower), self.figures(upper)), budget)
