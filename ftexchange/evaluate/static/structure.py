"""A static tree compiled into steps, one per module."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...limits import Limits
from .bdd import diagram_of
from .circuit import Circuit, Formula
from .diagram import Diagram
from .gates import gate_probability
from .modules import modules_of
from .simplify import simplified


class Step(NamedTuple):
    # Literals: a gate's inputs, or the variable at each level of a diagram.
    inputs: Sequence[int]
    logic: Formula | Diagram
    outputs: Sequence[int]

    def probabilities(self, p: Floats) -> Floats:
        if isinstance(self.logic, Diagram):
            return self.logic.probabilities(p)
        return gate_probability(self.logic, p)[np.newaxis]


class Structure:
    def __init__(self, circuit: Circuit, limits: Limits) -> None:
        circuit = simplified(circuit)
        self.leaves = circuit.leaves
        self.roots = circuit.roots
        self.steps: list[Step] = []
        for module in modules_of(circuit):
            if module.is_single_gate:
                formula = module.gates[module.outputs[0]]
                self.steps.append(Step(formula.inputs, formula, module.outputs))
            else:
                diagram, variables = diagram_of(module, limits.bdd_nodes)
                self.steps.append(Step([2 * node for node in variables], diagram, module.outputs))

    @property
    def method(self) -> str:
        return "bdd" if any(isinstance(step.logic, Diagram) for step in self.steps) else "bottom-up"

    def node_values(self, p: Floats) -> dict[int, Floats]:
        """The probability of every leaf and every module. `p` has a row per leaf."""
        values = dict(enumerate([np.zeros(p.shape[1]), *p]))
        for step in self.steps:
            values.update(zip(step.outputs, step.probabilities(gathered(values, step.inputs)), strict=True))
        return values

    def probabilities(self, p: Floats) -> Floats:
        """The probability of each root."""
        return gathered(self.node_values(p), self.roots)


def gathered(values: Mapping[int, Floats], literals: Sequence[int]) -> Floats:
    rows = [1 - values[literal >> 1] if literal & 1 else values[literal >> 1] for literal in literals]
    return np.array(rows) if rows else np.zeros((0, len(values[0])))
