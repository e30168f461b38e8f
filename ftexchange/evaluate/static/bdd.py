"""Building a module's BDD with oxidd."""

from __future__ import annotations

import os
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import tee
from typing import Any, TypeVar

import numpy as np

from ...errors import LimitError
from ..budget import Budget
from .circuit import Formula, Op
from .diagram import Diagram
from .modules import Module
from .ordering import candidate_orders

_T = TypeVar("_T")
_FIRST_BUDGET = 1 << 16


def diagram_of(module: Module, budget: Budget) -> tuple[Diagram, list[int]]:
    """The module's BDD, and the circuit node that each of its levels tests."""
    from oxidd.util import DDMemoryError

    orders = candidate_orders(module)
    most_nodes = budget.limits.bdd_nodes
    capacity = _FIRST_BUDGET
    while True:
        capacity = min(capacity, most_nodes)
        budget.report(f"building a BDD of {len(module.variables):,} variables in {capacity:,} nodes")
        orders, attempts = tee(orders)
        for order in attempts:
            try:
                diagram, levels = with_stack(len(order), _build, module, order, capacity)
            except DDMemoryError:
                continue
            return diagram, [order[level] for level in levels]
        if capacity == most_nodes:
            raise LimitError(f"its BDD needs more than {most_nodes:,} nodes", hint="Raise --max-bdd-nodes.")
        capacity *= 4


def _build(module: Module, order: list[int], capacity: int) -> tuple[Diagram, list[int]]:
    from oxidd.bdd import BDDManager

    manager = BDDManager(capacity, max(1024, min(capacity // 4, 64 * len(module.gates) ** 2)), 1)
    manager.add_vars(len(order))
    functions = {node: manager.var(level) for level, node in enumerate(order)}
    uses = Counter(literal >> 1 for formula in module.gates.values() for literal in formula.inputs)
    uses.update(module.outputs)
    for node, formula in module.gates.items():
        inputs = [~functions[x >> 1] if x & 1 else functions[x >> 1] for x in formula.inputs]
        functions[node] = _apply(manager, formula, inputs)
        for literal in formula.inputs:
            uses[literal >> 1] -= 1
            if not uses[literal >> 1]:
                del functions[literal >> 1]
    return exported(manager, [functions[node] for node in module.outputs])


def _apply(manager: Any, formula: Formula, inputs: list[Any]) -> Any:
    # Deepest first: each step then adds nodes on top of the result so far, and does not copy it.
    inputs.sort(key=lambda function: -(function.node_level() or 0))
    if formula.op is Op.ATLEAST:
        reached = [manager.true()] + [manager.false()] * formula.minimum
        for done, function in enumerate(inputs):
            least = max(1, formula.minimum - (len(inputs) - done - 1))
            for count in range(min(done + 1, formula.minimum), least - 1, -1):
                reached[count] = function.ite(reached[count - 1], reached[count])
        return reached[-1]
    result = inputs[0]
    for function in inputs[1:]:
        if formula.op is Op.XOR:
            result ^= function
        else:
            result = result & function if formula.op is Op.AND else result | function
    return result


def exported(manager: Any, functions: Sequence[Any]) -> tuple[Diagram, list[int]]:
    """A BDD or ZBDD as arrays, and the manager's variable at each of the levels that it uses.

    oxidd has no bulk access to nodes but through a DDDMP file, which lists them from the bottom level up.
    """
    from tempfile import TemporaryDirectory

    with TemporaryDirectory(prefix="ftexchange-") as folder:
        path = os.path.join(folder, "diagram")
        manager.export_dddmp(path, functions, ascii=True)
        with open(path, "rb") as stream:
            header = dict(line.partition(b" ")[::2] for line in iter(lambda: stream.readline().strip(), b".nodes"))
            terminals: list[bool] = []
            while len(terminals) < int(header[b".nnodes"]):
                start = stream.tell()
                name = stream.readline().split()[1]
                if name.isdigit():
                    stream.seek(start)
                    break
                terminals.append(name in (b"T", b"B"))
            count = int(header[b".nnodes"]) - len(terminals)
            table = np.loadtxt(stream, np.int32, max_rows=count, ndmin=2) if count else np.zeros((0, 4), np.int32)
    row_of = np.concatenate([[0], terminals, np.arange(2, count + 2)]).astype(np.intp)
    roots = row_of[[int(root) for root in header[b".rootids"].split()]]
    diagram = Diagram(table[:, 1], row_of[table[:, 2]], row_of[table[:, 3]], roots)
    return diagram, [int(variable) for variable in header.get(b".ids", b"").split()]


def with_stack(levels: int, function: Callable[..., _T], *arguments: Any) -> _T:
    """Call `function` with enough stack for oxidd, which recurses once per level of a diagram."""
    if levels < 1000:
        return function(*arguments)
    from concurrent.futures import Future

    outcome: Future[_T] = Future()

    def run() -> None:
        try:
            outcome.set_result(function(*arguments))
        except BaseException as error:
            outcome.set_exception(error)

    previous = threading.stack_size((16 + levels // 1024) << 20)
    try:
        threading.Thread(target=run, daemon=True).start()
    finally:
        threading.stack_size(previous)
    return outcome.result()
