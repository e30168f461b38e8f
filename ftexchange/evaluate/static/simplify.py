"""Rewriting a circuit into an equivalent one with fewer gates and more modules."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from .circuit import Circuit, Formula, Op


def simplified(circuit: Circuit) -> Circuit:
    return merged(_pushed_negations(circuit))


def rebuilt(
    old: Circuit, formulas: Mapping[int, Formula], add: Callable[[Circuit, int, list[int]], int]
) -> Circuit:
    """A new circuit from `formulas`. `add` makes the literal for an old gate from its new inputs."""
    new = Circuit(old.leaves)
    literals: dict[int, int] = {}

    def translated(literal: int) -> int:
        return literals.get(literal >> 1, literal & ~1) ^ (literal & 1)

    for node in sorted(formulas):
        literals[node] = add(new, node, [translated(literal) for literal in formulas[node].inputs])
    new.roots = [translated(root) for root in old.roots]
    return new


def _pushed_negations(circuit: Circuit) -> Circuit:
    """Apply De Morgan's laws to each gate that is only used negated, as 1 − p loses a tiny complement."""
    used = set(circuit.roots)
    formulas, flipped = {}, set()
    for node, formula in reversed(circuit.gates.items()):
        if 2 * node in used:
            formulas[node] = formula
        elif 2 * node + 1 in used:
            formulas[node] = formula.negated()
            flipped.add(node)
        else:
            continue
        used.update(formulas[node].inputs)
    if not flipped:
        return circuit
    return rebuilt(
        circuit,
        formulas,
        lambda new, node, inputs: (
            new.add(formulas[node].op, inputs, formulas[node].minimum) ^ (node in flipped)
        ),
    )


def merged(circuit: Circuit) -> Circuit:
    """Merge each AND or OR into a gate of the same kind that is its only user."""
    uses = circuit.uses()
    needed = {root >> 1 for root in circuit.roots}
    formulas = {}
    # From the top down, so that a long chain is copied once.
    for node, formula in reversed(circuit.gates.items()):
        if node not in needed:
            continue
        if formula.op in (Op.AND, Op.OR):
            inputs, stack = [], list(reversed(formula.inputs))
            while stack:
                literal = stack.pop()
                child = None if literal & 1 else circuit.gates.get(literal >> 1)
                if child and child.op is formula.op and uses[literal >> 1] == 1:
                    stack.extend(reversed(child.inputs))
                else:
                    inputs.append(literal)
            formula = Formula(formula.op, tuple(inputs))
        formulas[node] = formula
        needed.update(literal >> 1 for literal in formula.inputs)
    return rebuilt(
        circuit,
        formulas,
        lambda new, node, inputs: new.add(formulas[node].op, inputs, formulas[node].minimum),
    )
