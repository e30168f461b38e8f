"""The top event's probability as a function of the uncertain quantities."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats, distinct_columns
from ..errors import LimitError, Notice, quoted
from ..model import BasicEvent, FaultTree
from ..model.nodes import DYNAMIC
from .budget import Budget
from .inputs import Inputs
from .ranges import exact
from .static.circuit import circuit_of
from .static.structure import Structure

if TYPE_CHECKING:
    from .dynamic.assembly import Assembly
    from .dynamic.figures import ChainEvents

BRACKETED = "bdd-bounds"


class Unreliability:
    """Compiled once. `at` gives the same function for another mission time."""

    def __init__(self, tree: FaultTree, top: str, time: float | None, budget: Budget) -> None:
        self.tree, self.top, self.time = tree, top, time
        self.notices: list[Notice] = []
        self.structure: Structure | Assembly
        # None if nothing dynamic bears on the top event.
        self.chain_events: ChainEvents | None = None
        self._forced: Mapping[int, tuple[float, float]] = {}
        if not (any(gate.kind in DYNAMIC for gate in tree.gates.values()) and self._compile_dynamic(top, budget)):
            self._compile_static(top, budget)

    def _compile_static(self, top: str, budget: Budget) -> None:
        nodes = self.tree.below([top])
        self.events = [node for node in nodes if isinstance(node, BasicEvent)]
        self.inputs = Inputs(self.tree, self.events, self.time)
        circuit = circuit_of(nodes, [event.name for event in self.events], [top])
        self.structure = Structure(circuit, budget, may_bracket=True)

    def _compile_dynamic(self, top: str, budget: Budget) -> bool:
        from .dynamic.figures import chain_events
        from .dynamic.scope import Scope

        scope = Scope(self.tree, top)
        if scope.is_static:
            return False
        from .dynamic.assembly import Assembly

        self.events = scope.events
        self.chain_events = found = chain_events(self.tree, scope)
        self.inputs = Inputs(self.tree, self.events, self.time, found.rated)
        self.structure = Assembly(scope, found.rated, found.impossible, budget).at(self.time or 0)
        self.notices = [*scope.spares.notices, *found.notices]
        return True

    def at(self, time: float | None) -> Unreliability:
        if time == self.time:
            return self
        other = copy(self)
        other.time = time
        other.inputs = Inputs(self.tree, self.events, time, self.chain_events.rated if self.chain_events else ())
        if not isinstance(self.structure, Structure):
            other.structure = self.structure.at(time or 0)
        return other

    def with_figures_of(self, tree: FaultTree, budget: Budget) -> Unreliability:
        """The function for a tree with the same logic. A chain is built anew, as it depends on the figures."""
        if self.chain_events:
            return Unreliability(tree, self.top, self.time, budget)
        other = copy(self)
        other.tree, other.events = tree, [tree.basic_events[event.name] for event in self.events]
        other.inputs = Inputs(tree, other.events, self.time)
        return other

    @property
    def method(self) -> str:
        return BRACKETED if self.is_bracketed else self.structure.method

    @property
    def follows_ends(self) -> bool:
        """Whether each figure moves the top one way only, so that `extreme_figures` gives the exact range."""
        return self._is_unate and not self.inputs.parameters

    @property
    def _is_unate(self) -> bool:
        return isinstance(self.structure, Structure) and not self.is_bracketed and bool(self.structure.signs.all())

    @property
    def is_bracketed(self) -> bool:
        """Whether a BDD was too large, so that even crisp inputs give only a `range`, and no `values`."""
        return isinstance(self.structure, Structure) and self.structure.has_bracket

    def require_whole(self, purpose: str) -> None:
        if self.is_bracketed:
            cause = f"the BDD of {quoted(self.top)} is too large, and {purpose} cannot do with bounds"
            raise LimitError(
                cause, self.tree.nodes[self.top].location, "Raise --max-bdd-nodes, or choose a lower --top."
            )

    @property
    def has_vertex_extremes(self) -> bool:
        """Whether the probability is monotone in each quantity while the others are held."""
        return not (self.inputs.parameters or (self.chain_events and self.chain_events.rated))

    @property
    def has_open_order(self) -> bool:
        """Whether there are simultaneous failures whose order may matter."""
        return not isinstance(self.structure, Structure) and self.structure.has_choices

    def forcing(self, event: int, lower: float, upper: float | None = None) -> Unreliability:
        """The same function with one event's figure held at a value, or free within an interval."""
        other = copy(self)
        other._forced = {event: (lower, lower if upper is None else upper)}
        return other

    def figures(self, quantities: Floats) -> Floats:
        return self.inputs.figures(quantities)

    def extreme_figures(self, lower: Floats, upper: Floats) -> Floats:
        """Columns for the least probability over each box, then for the greatest."""
        return self._by_sign(*self.inputs.figure_box(lower, upper))

    def values(self, quantities: Floats) -> Floats:
        result: Floats = self.structure.probabilities(self.figures(quantities))[0]
        return result

    def range(self, lower: Floats, upper: Floats, budget: Budget) -> Floats:
        """The range over each box of quantities, as `ranges` lays it out."""
        kept, copies = distinct_columns(lower, upper)
        if len(kept) < len(copies):
            return self.range(lower[:, kept], upper[:, kept], budget)[:, copies]
        if not self.inputs.parameters:
            return self._enclosure(lower, upper, budget)
        from .shared import shared_range

        cost = 1e-8 * self.structure.size + 2e-6
        return shared_range(self._enclosure, lower, upper, len(self.events), cost, budget)

    def _enclosure(self, lower: Floats, upper: Floats, budget: Budget) -> Floats:
        low, high = self.inputs.figure_box(lower, upper)
        for event, ends in self._forced.items():
            low[event], high[event] = ends
        if self._is_unate:
            return exact(*self.structure.probabilities(self._by_sign(low, high))[0].reshape(2, -1))
        return self.structure.range(exact(low, high), budget)

    def _by_sign(self, low: Floats, high: Floats) -> Floats:
        ends, falling = np.hstack([low, high]), self.structure.signs < 0
        ends[falling] = np.hstack([high[falling], low[falling]])
        return ends
