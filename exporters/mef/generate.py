"""Building a MEF document from a model."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ftexchange.errors import LossError, Notice, listing, quoted
from ftexchange.formats import Export, Output
from ftexchange.model import BasicEvent, Gate, GateKind, Node
from ftexchange.model.nodes import DYNAMIC
from ftexchange.model.stored import stand_in

from ..additions import Additions
from ..names import safe_names
from ..xmledit import element_lines, escaped
from .elements import attributes_block, expression_lines


def generated(export: Export, additions: Additions) -> Output:
    tree = export.tree
    names = safe_names(tree.nodes, _identifier)
    parameter_names = safe_names(tree.parameters, _identifier)
    definitions = []
    for name, node in tree.nodes.items():
        content = _head(node.label, additions.nodes.get(name, {}))
        if isinstance(node, Gate):
            content += _formula(node, tree.nodes, names)
        elif isinstance(node, BasicEvent):
            content += expression_lines(stand_in(node) if node.law is None else node.law, parameter_names)
        else:
            content += element_lines("constant", {"value": str(node.state).lower()})
        definitions += element_lines(f"define-{_tag(node)}", {"name": names[name]}, content)
    for name, parameter in tree.parameters.items():
        content = _head(parameter.label, additions.parameters.get(name, {}))
        content += expression_lines(parameter.expression, parameter_names)
        attributes = {"name": parameter_names[name]} | ({"unit": parameter.unit} if parameter.unit else {})
        definitions += element_lines("define-parameter", attributes, content)
    body = element_lines("define-fault-tree", {"name": _identifier(tree.name)}, definitions)
    lines = element_lines("opsa-mef", {}, attributes_block(additions.model) + body)
    text = "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', *lines, ""])
    renamed = [name for name, safe in names.items() if name != safe]
    notices = [Notice(f"MEF does not allow the names {listing(renamed)}; they are respelled.", str(export.path))]
    return Output({export.path: text.encode()}, notices if renamed else [])


def _identifier(name: str) -> str:
    safe = re.sub(r"[^A-Za-z0-9_-]|-(?![A-Za-z0-9_])", "_", name)
    return safe if re.match(r"[A-Za-z_]", safe) else f"_{safe}"


def _tag(node: Node) -> str:
    return "gate" if isinstance(node, Gate) else "basic-event" if isinstance(node, BasicEvent) else "house-event"


def _head(label: str, fields: Mapping[str, str]) -> list[str]:
    return [f"<label>{escaped(label)}</label>"] * bool(label.strip()) + attributes_block(fields)


def _formula(gate: Gate, nodes: Mapping[str, Node], names: Mapping[str, str]) -> list[str]:
    if gate.kind in DYNAMIC:
        raise LossError(f"MEF has no {gate.kind} gate for {quoted(gate.name)}", gate.location, "Write JSON instead.")
    inputs = [line for name in gate.inputs for line in element_lines(_tag(nodes[name]), {"name": names[name]})]
    kind = gate.kind
    # SCRAM refuses a vote of one or of all, and an AND or OR of one input.
    if kind is GateKind.ATLEAST and gate.minimum in (1, len(inputs)):
        kind = GateKind.OR if gate.minimum == 1 else GateKind.AND
    if kind in (GateKind.AND, GateKind.OR) and len(inputs) == 1:
        return inputs
    counts = {"min": gate.minimum, "max": gate.maximum} if kind in (GateKind.ATLEAST, GateKind.CARDINALITY) else {}
    return element_lines(kind, {key: str(count) for key, count in counts.items() if count is not None}, inputs)
