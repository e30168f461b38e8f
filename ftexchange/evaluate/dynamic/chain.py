"""A Markov chain whose transitions are labelled by variable, so that it serves for any rates."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices
from .states import Flags


class Transitions(NamedTuple):
    source: Indices
    target: Indices
    variable: Indices
    # Multiplies the variable's rate: the dormancy of an unused spare, else 1.
    factor: Floats


class Instants(NamedTuple):
    """States that are left in no time, to states of earlier layers."""

    # Rows: state, variable, the state after heads, and that after tails.
    tosses: Indices
    # States where the order of dependents is open, and a row of options for each, padded with repeats.
    choosers: Indices
    options: Indices


class Chain:
    """State 0 is the start. No state is visited twice, since nothing is repaired."""

    def __init__(self, variables: int, timed: Transitions, tosses: Indices, choices: Indices, outputs: Flags) -> None:
        self.variables = variables
        self.size = outputs.shape[1]
        self.timed = timed
        # The combinations of failed outputs that occur, a row each, and each state's combination.
        self.patterns, self.pattern_of = _patterns(outputs)
        self.layers = _layers(self.size, tosses, choices)
        self._parts = tosses, choices, outputs

    def pooled(self) -> tuple[Chain, Indices]:
        """The chain with events that always have the same effect as one, and the variable that each adds its rate to.

        Only the sum of such rates matters, and a search along each of them would never end.
        """
        source, target, variable, factor = self.timed
        pools = np.arange(self.variables)
        first: dict[bytes, int] = {}
        for number in range(self.variables):
            own = variable == number
            if own.any():
                pools[number] = first.setdefault(b"".join(x[own].tobytes() for x in (source, target, factor)), number)
        kept = pools[variable] == variable
        timed = Transitions(source[kept], target[kept], variable[kept], factor[kept])
        return Chain(self.variables, timed, *self._parts), pools

    def restricted(self, kept: Flags) -> Chain:
        """The part that is reached when only the `kept` variables are above 0."""
        tosses, choices, outputs = self._parts
        tosses = np.vstack([tosses[:2], np.where(kept[tosses[1]], tosses[2], tosses[3]), tosses[3]])
        on = kept[self.timed.variable]
        source, target, variable = (column[on] for column in self.timed[:3])
        factor = self.timed.factor[on]
        starts, ends = np.hstack([[source, target], tosses[[0, 2]], tosses[[0, 3]], choices]).astype(np.intp)
        reached = np.arange(self.size) == 0
        while len(fresh := ends[reached[starts] & ~reached[ends]]):
            reached[fresh] = True
        number = reached.cumsum() - 1
        on, tosses, choices = reached[source], tosses[:, reached[tosses[0]]], choices[:, reached[choices[0]]]
        tosses[[0, 2, 3]] = number[tosses[[0, 2, 3]]]
        timed = Transitions(number[source[on]], number[target[on]], variable[on], factor[on])
        return Chain(self.variables, timed, tosses, number[choices], outputs[:, reached])

    @property
    def has_choices(self) -> bool:
        return any(layer.options.shape[1] > 1 for layer in self.layers)


def _patterns(outputs: Flags) -> tuple[Flags, Indices]:
    numbers = np.zeros(outputs.shape[1], np.intp)
    for row in outputs:
        _, first, numbers = np.unique(2 * numbers + row, return_index=True, return_inverse=True)
    return outputs[:, first].T, numbers


def _layers(size: int, tosses: Indices, choices: Indices) -> list[Instants]:
    choices = np.array(np.divmod(np.unique(choices[0] * size + choices[1]), size))
    source, target = np.hstack([tosses[[0, 2]], tosses[[0, 3]], choices])
    is_known = np.ones(size, bool)
    is_known[source] = False
    layers = []
    while not is_known.all():
        is_ready = ~is_known
        is_ready[source[~is_known[target]]] = False
        owners, targets = choices[:, is_ready[choices[0]]]
        choosers, starts, counts = np.unique(owners, return_index=True, return_counts=True)
        places = np.minimum(np.arange(counts.max(initial=1)), counts[:, np.newaxis] - 1)
        layers.append(Instants(tosses[:, is_ready[tosses[0]]], choosers, targets[starts[:, np.newaxis] + places]))
        is_known |= is_ready
    return layers
