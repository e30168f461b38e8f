"""The papers' shortcut: gate by gate, as if all inputs were independent.

Only the corners go through the gates (Upadhya, after Tanaka; Kumar and Singh), and the sides are drawn
straight. Gaussian and discrete numbers have no corners, and go through whole (Dang et al.).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial, reduce

import numpy as np

from ..arrays import Floats
from ..errors import LimitError, Notice, listing, quoted
from ..fuzzy import FuzzyNumber, crisp, trap
from ..fuzzy.compound import IntervalValued
from ..limits import Limits
from ..model import Gate, GateKind, HouseEvent, Node
from ..results import Guarantee
from .extension import Outcome, by_cuts, by_values, combinations, of_number
from .inputs import Inputs
from .levels import Profile
from .ranges import exact
from .static.circuit import Formula, Op
from .static.gates import gate_probability


class Shortcut:
    """`nodes` come after their inputs, and the last is the top."""

    def __init__(self, nodes: Sequence[Node], inputs: Inputs) -> None:
        self.nodes, self.inputs = nodes, inputs

    def notices(self) -> list[Notice]:
        uses = Counter(name for node in self.nodes if isinstance(node, Gate) for name in node.inputs)
        repeated = [node.name for node in self.nodes if uses[node.name] > 1 and not isinstance(node, HouseEvent)]
        message = f"--method paper treats each use of {listing(repeated)} as independent, so even its corners are off."
        return [Notice(message, *self.nodes[-1].location)] if repeated else []

    def point(self) -> float:
        point = self.inputs.point()
        return float(self._ends(point, point)[0, 0])

    def outcome(self, profile: Profile, levels: int, limits: Limits) -> Outcome:
        if profile.is_discrete:
            return of_number(self._discrete(limits), levels, Guarantee.APPROXIMATION)
        if profile.has_tails or profile.jumps:
            outcome = by_cuts(profile, levels, lambda at, inner: exact(*self._ends(*self.inputs.box(at, inner))))
            return outcome._replace(guarantee=Guarantee.APPROXIMATION)
        number = self._straightened(False, profile.height)
        if profile.is_interval_valued:
            number = IntervalValued(self._straightened(True, profile.inner_height), number)
        return of_number(number, levels, Guarantee.APPROXIMATION)

    def _straightened(self, inner: bool, height: float) -> FuzzyNumber:
        corners = self.inputs.corners(inner)
        return trap(*sorted(self._ends(corners[:, :2], corners[:, :1:-1]).ravel().tolist()), h=height)

    def _ends(self, lower: Floats, upper: Floats) -> Floats:
        """The top's lower and upper ends, from those of the quantities."""
        figures = np.stack([self.inputs.figures(lower), self.inputs.figures(upper)], axis=1)
        ends = {event.name: row for event, row in zip(self.inputs.events, figures, strict=True)}
        for node in self.nodes:
            if isinstance(node, Gate):
                ends[node.name] = self._gate(node, np.array([ends[name] for name in node.inputs]))
            elif isinstance(node, HouseEvent):
                ends[node.name] = np.full((2, lower.shape[1]), float(node.state))
        result: Floats = ends[self.nodes[-1].name]
        return result

    def _discrete(self, limits: Limits) -> FuzzyNumber:
        point = self.inputs.point()

        def probability(row: int, values: Floats) -> Floats:
            quantities = point.repeat(values.shape[1], axis=1)
            quantities[row] = values[0]
            result: Floats = self.inputs.figures(quantities)[row]
            return result

        def output(gate: Gate, values: Floats) -> Floats:
            result: Floats = self._gate(gate, np.stack([values, values], axis=1))[0]
            return result

        numbers = {
            event.name: by_values([self.inputs.numbers[row]], partial(probability, row))
            for row, event in enumerate(self.inputs.events)
        }
        for node in self.nodes:
            if isinstance(node, Gate):
                inputs = [numbers[name] for name in node.inputs]
                if combinations(inputs) > limits.discrete_values:
                    cause = f"gate {quoted(node.name)} has over {limits.discrete_values:,} combinations of values"
                    raise LimitError(cause, node.location, "Raise --max-discrete-values, or leave --method out.")
                numbers[node.name] = by_values(inputs, partial(output, node))
            elif isinstance(node, HouseEvent):
                numbers[node.name] = crisp(node.state)
        return numbers[self.nodes[-1].name]

    def _gate(self, gate: Gate, ends: Floats) -> Floats:
        """`ends` has the axes input, end and level."""
        match gate.kind:
            case GateKind.AND | GateKind.NAND:
                result = _vote(ends, len(ends))
            case GateKind.OR | GateKind.NOR | GateKind.NOT:
                result = _vote(ends, 1)
            case GateKind.XOR | GateKind.IFF:
                result = reduce(_xor, ends)
            case GateKind.IMPLY:
                result = _vote([_negated(ends[0]), ends[1]], 1)
            case GateKind.ATLEAST:
                result = _vote(ends, gate.minimum or 0)
            case _:
                result = _vote(ends, gate.minimum or 0) * _negated(_vote(ends, (gate.maximum or 0) + 1))
        negating = (GateKind.NAND, GateKind.NOR, GateKind.NOT, GateKind.IFF)
        return _negated(result) if gate.kind in negating else result


def _vote(ends: Floats | Sequence[Floats], minimum: int) -> Floats:
    op = Op.OR if minimum == 1 else Op.AND if minimum == len(ends) else Op.ATLEAST
    return gate_probability(Formula(op, (), minimum), np.reshape(ends, (len(ends), -1))).reshape(2, -1)


def _negated(ends: Floats) -> Floats:
    return 1 - ends[::-1]


def _xor(first: Floats, second: Floats) -> Floats:
    return _vote([first * _negated(second), _negated(first) * second], 1)
