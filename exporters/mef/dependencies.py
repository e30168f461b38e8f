"""Functional dependencies as OR gates. Where all gates are static, the order of failures cannot matter."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ftexchange.errors import Notice, listing
from ftexchange.model import BasicEvent, Gate, GateKind
from ftexchange.model.nodes import COHERENT, CONSTRAINTS, DYNAMIC

from .logic import Logic

_MOST_COPIES = 100_000


def rewrite_constraints(logic: Logic) -> None:
    """A dependent becomes an OR of itself and its triggers. Restrictions are lost."""
    dependencies = []
    for gate in logic.gates():
        if gate.kind in CONSTRAINTS:
            del logic.nodes[gate.name]
            if gate.kind is GateKind.FDEP:
                dependencies.append(gate)
            else:
                logic.lose(gate, "MEF cannot restrict failures", "is left out")
    if not dependencies:
        return
    triggers: dict[str, dict[str, Gate]] = {}
    for gate in dependencies:
        trigger = _with_toss(logic, gate) if gate.probability < 1 else gate.inputs[0]
        for name in gate.inputs[1:]:
            triggers.setdefault(name, {})[trigger] = gate
    joined = _join(logic, triggers)
    unsteady = _above_negation(logic)
    for gate in dependencies:
        if logic.successors.get(gate.inputs[0], gate.inputs[0]) in unsteady:
            logic.lose(gate, "its trigger holds a negation, and so can cease to hold", "becomes an OR")
    _open_cycles(logic, joined)
    message = f"MEF has no dependencies, so OR gates stand for {listing(gate.name for gate in dependencies)}."
    logic.notices.append(Notice(message, *dependencies[0].location))


def _with_toss(logic: Logic, gate: Gate) -> str:
    """A PDEP acts if its trigger fails and an event with its probability occurs."""
    toss = logic.fresh(f"{gate.name} acts")
    logic.nodes[toss] = BasicEvent(toss, gate.probability, location=gate.location)
    logic.nodes[gate.name] = Gate(gate.name, GateKind.AND, (gate.inputs[0], toss), label=gate.label)
    logic.tosses.add(toss)
    return gate.name


def _join(logic: Logic, triggers: Mapping[str, Mapping[str, Gate]]) -> dict[str, Gate]:
    """Add the OR gates, each with the dependent as its first input. Returns a dependency behind each."""
    logic.successors = {
        name: logic.fresh(f"{name} or trigger") for name in triggers if not isinstance(logic.nodes[name], Gate)
    }
    logic.redirect(logic.gates())
    joined = {}
    for name, its_triggers in triggers.items():
        causes = [logic.successors.get(trigger, trigger) for trigger in its_triggers]
        node = logic.nodes[name]
        if isinstance(node, Gate):
            own = logic.fresh(f"{name} itself")
            logic.nodes[own] = replace(node, name=own, anonymous=True, label="")
            gate = Gate(name, GateKind.OR, (own, *causes), label=node.label, location=node.location)
        else:
            gate = Gate(logic.successors[name], GateKind.OR, (name, *causes), location=node.location)
        logic.nodes[gate.name] = gate
        joined[gate.name] = next(iter(its_triggers.values()))
    return joined


def _above_negation(logic: Logic) -> set[str]:
    users: dict[str, list[str]] = {}
    for gate in logic.gates():
        for name in gate.inputs:
            users.setdefault(name, []).append(gate.name)
    stack = [gate.name for gate in logic.gates() if gate.kind not in COHERENT and gate.kind not in DYNAMIC]
    found: set[str] = set()
    while stack:
        if (name := stack.pop()) not in found:
            found.add(name)
            stack += users.get(name, ())
    return found


def _open_cycles(logic: Logic, joined: Mapping[str, Gate]) -> None:
    """Where dependents fail their own triggers, copy the gates once for each step that a failure can spread."""
    import networkx as nx

    gates = {gate.name: gate for gate in logic.gates()}
    order = {name: position for position, name in enumerate(gates)}
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_edges_from((name, child) for name, gate in gates.items() for child in gate.inputs if child in gates)
    room = _MOST_COPIES
    cycles = [sorted(part, key=order.__getitem__) for part in nx.strongly_connected_components(graph) if len(part) > 1]
    for cycle in cycles:
        inside = set(cycle)
        steps = len({trigger for name in cycle if name in joined for trigger in gates[name].inputs[1:]} & inside)
        size = steps * sum(len(gates[name].inputs) for name in cycle)
        if size > room:
            dependency = next(joined[name] for name in cycle if name in joined)
            logic.lose(
                dependency, "it is part of too large a cycle of dependencies", "acts only from outside the cycle"
            )
            steps = size = 0
        room -= size
        earlier: dict[str, str] = {}
        for step in range(steps + 1):
            copies = {name: name if step == steps else logic.fresh(f"{name} step {step}") for name in cycle}
            for name, copy in copies.items():
                gate = gates[name]
                own = gate.inputs[:1] if name in joined else gate.inputs
                inputs = [copies.get(child, child) for child in own]
                inputs += [earlier.get(x, x) for x in gate.inputs[len(own) :] if earlier or x not in inside]
                logic.nodes[copy] = replace(gate, name=copy, inputs=tuple(inputs))
            earlier = copies
