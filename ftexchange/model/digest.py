"""A fingerprint of a tree's logic and figures. Stored digests depend on every detail here: never change one.

Labels, layout, the names of gates and the order of definitions or of unordered inputs do not count.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping

from .expressions import Expression, spell
from .nodes import DYNAMIC, Annotation, BasicEvent, Gate, GateKind
from .tree import FaultTree


def digest(tree: FaultTree, time: float | None) -> str:
    hashes = node_hashes(tree)
    parameters = sorted([name, *_figure(p.expression, p.annotation)] for name, p in tree.parameters.items())
    return _hash([sorted(hashes.values()), sorted(hashes[top] for top in tree.tops), parameters, time])


def results_digest(fields_by_node: Mapping[str, Mapping[str, str]]) -> str:
    return _hash(sorted(sorted(fields.items()) for fields in fields_by_node.values()))


def node_hashes(tree: FaultTree) -> dict[str, str]:
    hashes: dict[str, str] = {}
    for node in tree.below(tree.nodes):
        content: list[object]
        if isinstance(node, Gate):
            inputs = [hashes[name] for name in node.inputs]
            if node.kind not in DYNAMIC and node.kind is not GateKind.IMPLY:
                inputs.sort()
            content = [node.kind, inputs, node.minimum, node.maximum, node.strict, node.probability, node.dormancy]
        elif isinstance(node, BasicEvent):
            content = [node.name, *_figure(node.law, node.annotation), node.dormancy]
        else:
            content = [node.state]
        hashes[node.name] = _hash(content)
    return hashes


def _figure(law: Expression | None, annotation: Annotation | None) -> list[str]:
    return ["" if law is None else spell(law), f"{annotation.quantity} {annotation.number}" if annotation else ""]


def _hash(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()
