"""Variable orders for a module's BDD. No one order suits all trees, so several compete."""

from __future__ import annotations

from collections.abc import Callable

from .modules import Module


def candidate_orders(module: Module) -> list[list[int]]:
    weight = dict.fromkeys(module.variables, 1)
    for node, formula in module.gates.items():
        weight[node] = min(sum(weight[literal >> 1] for literal in formula.inputs), 1 << 200)
    keys: list[Callable[[int], int]] = [lambda node: weight[node], lambda node: -weight[node], lambda node: 0]
    return [list(order) for order in dict.fromkeys(tuple(_depth_first(module, key)) for key in keys)]


def _depth_first(module: Module, key: Callable[[int], int]) -> list[int]:
    """The variables as a walk meets them that takes each gate's inputs in the order of `key`."""
    order, seen = [], set()
    stack = module.outputs[::-1]
    while stack:
        node = stack.pop()
        if node not in seen:
            seen.add(node)
            if node in module.gates:
                stack += sorted((x >> 1 for x in module.gates[node].inputs), key=key)[::-1]
            else:
                order.append(node)
    return order
