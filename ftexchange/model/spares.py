"""Spare modules: which events are dormant until a spare gate claims them, and how dormant.

As in Storm, a module is all that is connected to a spare gate's input without passing through a spare gate.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..errors import InputError, Notice, listing, quoted
from .nodes import CONSTRAINTS, BasicEvent, Gate, GateKind, Node


class Spares(NamedTuple):
    # For each event and spare gate that starts dormant, the spare gate's input whose claim wakes it.
    module_of: dict[str, str]
    # The spare gates that list each input.
    claimants: dict[str, list[str]]
    # For the events in `module_of`.
    dormancy: dict[str, float]
    notices: list[Notice]


def spares_of(nodes: Mapping[str, Node], tops: Iterable[str]) -> Spares:
    gates = {n: node for n, node in nodes.items() if isinstance(node, Gate) and node.kind is GateKind.SPARE}
    spares = Spares({}, {}, {}, [])
    if not gates:
        return spares
    primaries: dict[str, str] = {}
    for name, gate in gates.items():
        if primaries.setdefault(gate.inputs[0], name) != name:
            cause = f"the spare gates {listing([primaries[gate.inputs[0]], name])} share their first input"
            raise InputError(cause, gate.location, "Give each its own primary unit.")
        for child in gate.inputs:
            spares.claimants.setdefault(child, []).append(name)
    groups = _connected(nodes)
    in_use = {groups[top] for top in tops}
    roots = _module_roots(nodes, spares.claimants, groups, in_use)
    awake = _awake(gates, groups, set(groups.values()) - set(roots))
    for name, node in nodes.items():
        if groups[name] not in awake and (name in gates or isinstance(node, BasicEvent)):
            spares.module_of[name] = roots[groups[name]]
    for name in spares.module_of:
        if isinstance(event := nodes[name], BasicEvent):
            spares.dormancy[name] = _dormancy(event, spares, gates)
    for root in spares.claimants:
        if groups[root] in in_use and root not in primaries:
            message = f"the spare {quoted(root)} also feeds the top event directly, so it is never dormant."
            spares.notices.append(Notice(message, *nodes[root].location))
    _note_unwakeable(spares, nodes)
    return spares


def _connected(nodes: Mapping[str, Node]) -> dict[str, str]:
    """For each node, one name that stands for all that it is connected to."""
    neighbours: dict[str, list[str]] = {name: [] for name in nodes}
    for name, node in nodes.items():
        if isinstance(node, Gate) and node.kind is not GateKind.SPARE and node.kind not in CONSTRAINTS:
            for child in node.inputs:
                neighbours[name].append(child)
                neighbours[child].append(name)
    groups: dict[str, str] = {}
    for start in nodes:
        stack = [start]
        while stack:
            if (name := stack.pop()) not in groups:
                groups[name] = start
                stack += neighbours[name]
    return groups


def _module_roots(
    nodes: Mapping[str, Node], children: Iterable[str], groups: Mapping[str, str], in_use: set[str]
) -> dict[str, str]:
    """Inputs of spare gates may meet in the part that is always in use, if they have no event in common."""
    roots: dict[str, str] = {}
    owners: dict[str, str] = {}
    for child in children:
        other = roots.setdefault(groups[child], child) if groups[child] not in in_use else child
        stack = [child]
        while stack and other == child:
            node = nodes[stack.pop()]
            if node.name not in owners and isinstance(node, Gate) and node.kind is not GateKind.SPARE:
                stack += node.inputs
            other = owners.setdefault(node.name, child)
        if other != child:
            cause = f"the spare modules {listing([other, child])} overlap"
            raise InputError(cause, nodes[child].location, "Model the shared part with a functional dependency.")
    return roots


def _awake(gates: Mapping[str, Gate], groups: Mapping[str, str], awake: set[str]) -> set[str]:
    """Add the primary units of spare gates that are in use from the start."""
    primaries: dict[str, list[str]] = {}
    for name, gate in gates.items():
        primaries.setdefault(groups[name], []).append(groups[gate.inputs[0]])
    stack = list(awake)
    while stack:
        fresh = [group for group in primaries.get(stack.pop(), ()) if group not in awake]
        awake.update(fresh)
        stack += fresh
    return awake


def _dormancy(event: BasicEvent, spares: Spares, gates: Mapping[str, Gate]) -> float:
    claimants = spares.claimants[spares.module_of[event.name]]
    implied = {gates[name].dormancy for name in claimants}
    if event.dormancy is not None:
        if implied - {None, event.dormancy} and spares.module_of[event.name] != gates[claimants[0]].inputs[0]:
            message = (
                f"{quoted(event.name)} has the dormancy {event.dormancy:g}, which overrules its gate's cold or hot."
            )
            spares.notices.append(Notice(message, *event.location))
        return event.dormancy
    if isinstance(event.law, float) and event.annotation is None:
        return 1.0
    if len(implied) > 1 or (only := implied.pop()) is None:
        cause = f"{quoted(event.name)} is a warm spare of {quoted(claimants[0])}, but has no dormancy"
        raise InputError(cause, event.location, "Give it one, as in dorm=0.5: tools differ on the default.")
    return only


def _note_unwakeable(spares: Spares, nodes: Mapping[str, Node]) -> None:
    for root, claimants in spares.claimants.items():
        if all(spares.module_of.get(name) == root for name in claimants):
            events = listing(name for name in spares.dormancy if spares.module_of[name] == root)
            message = (
                f"the spare gate {quoted(claimants[0])} is connected to its own input {quoted(root)} but not to the "
                f"top event. As in Storm, nothing puts it to use, and {events} stay dormant for ever. If they are "
                "meant to run, the result is too low: make the gate an input under the top event."
            )
            spares.notices.append(Notice(message, *nodes[claimants[0]].location))
