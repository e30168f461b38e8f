"""Splitting a tree into sheets that each fit a printed page, joined by transfer symbols."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from ftexchange.model import FaultTree, Gate, GateKind
from ftexchange.model.nodes import DYNAMIC

COLUMNS = 6
# Cards, one above the other.
_ROWS = 8
_MOST_INPUTS = COLUMNS * (_ROWS - 2)


@dataclass
class Sheet:
    root: str
    # The inputs shown under each gate that is opened on this sheet. Any other gate is a transfer.
    opened: dict[str, Sequence[str]]
    # Which gate holds each opened gate, as one may be used twice on a sheet.
    holder: dict[str, str]
    # How many cards stand above each other in a column, where a gate has too many for one row.
    stack: int = 1
    # For a gate whose inputs fill several sheets: the position of the first on this one.
    offset: int = 0


def is_ordered(gate: Gate) -> bool:
    return gate.kind in DYNAMIC - {GateKind.SAND, GateKind.MUTEX} or gate.kind is GateKind.IMPLY


def columns_of(tree: FaultTree, sheet: Sheet, name: str) -> list[list[str]]:
    """The gate's inputs in columns. An opened gate has one to itself."""
    inputs = sheet.opened[name]
    if sheet.stack == 1 or len(inputs) <= 2:
        return [[child] for child in inputs]
    if is_ordered(tree.gates[name]) and any(sheet.holder.get(child) == name for child in inputs):
        return [[child] for child in inputs]
    closed = [child for child in inputs if sheet.holder.get(child) != name]
    count = -(-len(closed) // sheet.stack)
    stacks = [closed[len(closed) * i // count : len(closed) * (i + 1) // count] for i in range(count)]
    return stacks + [[child] for child in inputs if sheet.holder.get(child) == name]


def sheets_of(tree: FaultTree, roots: Sequence[str], most_cards: int) -> list[Sheet]:
    """Each gate is opened once. Stops after about `most_cards` cards."""
    sheets: list[Sheet] = []
    placed = set(roots)
    waiting = deque(roots)
    while waiting and most_cards > 0:
        root = waiting.popleft()
        inputs = tree.gates[root].inputs if root in tree.gates else ()
        for offset in range(0, min(len(inputs), most_cards) or 1, _MOST_INPUTS):
            sheet = Sheet(root, {root: inputs[offset : offset + _MOST_INPUTS]} if inputs else {}, {}, offset=offset)
            waiting += _fill(tree, sheet, placed)
            sheets.append(sheet)
            most_cards -= 1 + sum(map(len, sheet.opened.values()))
    return sheets


def _fill(tree: FaultTree, sheet: Sheet, placed: set[str]) -> list[str]:
    """Open gates from the top down while they fit. Returns those left for other sheets."""
    left = []
    queue = deque((child, sheet.root) for child in sheet.opened.get(sheet.root, ()))
    while queue:
        name, parent = queue.popleft()
        if name not in tree.gates or name in placed:
            continue
        placed.add(name)
        sheet.opened[name], sheet.holder[name] = tree.gates[name].inputs, parent
        if _choose_stack(tree, sheet):
            queue += ((child, name) for child in sheet.opened[name])
        else:
            del sheet.opened[name], sheet.holder[name]
            left.append(name)
    _choose_stack(tree, sheet)
    return left


def _choose_stack(tree: FaultTree, sheet: Sheet) -> bool:
    """Set the lowest stacks with which the sheet fits, if there are any."""
    for stack in range(1, _ROWS):
        sheet.stack = stack
        width, heights = 1, {0: 1}
        depth = {sheet.root: 0}
        for name in sheet.opened:
            depth[name] = depth[sheet.holder[name]] + 1 if name in sheet.holder else 0
            columns = columns_of(tree, sheet, name)
            width += len(columns) - 1
            heights[depth[name] + 1] = max(heights.get(depth[name] + 1, 0), *map(len, columns))
        if width <= COLUMNS:
            return sum(heights.values()) <= _ROWS
    return False
