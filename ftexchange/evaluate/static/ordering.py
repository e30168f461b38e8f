"""Variable orders for a module's BDD. No one order suits all trees, so several compete."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator

from .modules import Module

# Above this many edges, only orders that take linear time are tried.
_LARGE = 20_000


def candidate_orders(module: Module) -> Iterator[list[int]]:
    """Made one at a time, as most modules need only the first."""
    inputs = {node: [literal >> 1 for literal in formula.inputs] for node, formula in module.gates.items()}
    users = Counter(child for children in inputs.values() for child in children)
    weight = dict.fromkeys(module.variables, 1)
    for node, children in inputs.items():
        weight[node] = min(sum(weight[child] for child in children), 1 << 200)
    is_large = users.total() > _LARGE
    if not is_large:
        yield _fewest_new_first(module, inputs, users)
    yield _depth_first(module, inputs, weight.__getitem__)
    yield _depth_first(module, inputs, lambda node: (-users[node], -weight[node]))
    yield _depth_first(module, inputs, lambda node: -weight[node])


def _depth_first(
    module: Module, inputs: dict[int, list[int]], key: Callable[[int], int | tuple[int, int]]
) -> list[int]:
    """The variables as a walk meets them that takes each gate's inputs in the order of `key`."""
    order, seen = [], set()
    stack = module.outputs[::-1]
    while stack:
        node = stack.pop()
        if node not in seen:
            seen.add(node)
            if node in inputs:
                stack += sorted(inputs[node], key=key)[::-1]
            else:
                order.append(node)
    return order


def _fewest_new_first(module: Module, inputs: dict[int, list[int]], users: Counter[int]) -> list[int]:
    """Depth first, always into the input with the fewest variables left to place, which closes gates early."""
    under = {node: 1 << bit for bit, node in enumerate(module.variables)}
    for node, children in inputs.items():
        under[node] = 0
        for child in children:
            under[node] |= under[child]
    order: list[int] = []
    unplaced = (1 << len(module.variables)) - 1
    stack = [list(module.outputs)]
    while stack:
        stack[-1] = [node for node in stack[-1] if under[node] & unplaced]
        if not stack[-1]:
            stack.pop()
            continue
        node = min(stack[-1], key=lambda node: ((under[node] & unplaced).bit_count(), -users[node]))
        if node in inputs:
            stack.append(inputs[node])
        else:
            order.append(node)
            unplaced &= ~under[node]
    return order
