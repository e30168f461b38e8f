"""Fault trees and fuzztrees from FuzzEd."""

from __future__ import annotations

import json
from decimal import Decimal

from ftexchange.errors import InputError, quoted, suggest
from ftexchange.model import TreeBuilder
from ftexchange.model.properties import BASIC, BOX, HOUSE
from ftexchange.model.stored import PREFIX

from ..drawing.shapes import TRANSFER, Box, Drawing, Line, Shape, coordinate
from .document import Document, Node

_KINDS = {
    "topEvent": BOX,
    "intermediateEvent": BOX,
    "intermediateEventSet": BOX,
    "basicEvent": BASIC,
    "basicEventSet": BASIC,
    "undevelopedEvent": BASIC,
    "houseEvent": HOUSE,
    "transferIn": TRANSFER,
    "andGate": "and",
    "orGate": "or",
    "xorGate": "xor",
    "votingOrGate": "atleast",
    "priorityAndGate": "pand",
    "seqGate": "seq",
    "spareGate": "spare",
    "fdepGate": "fdep",
}
# What FuzzEd calls a node until the user names it.
_UNNAMED = {kind.lower() for kind in _KINDS} | {"sequentialgate"}
_MOST_MEMBERS = 100_000


def recognises(document: Document) -> bool:
    if document.model_properties().get("kind") in ("faulttree", "fuzztree"):
        return True
    nodes = [node.data.properties for node in document.nodes]
    return any(n.get("kind") in _KINDS and n.get("probability", "").startswith("[") for n in nodes)


def drawing_of(document: Document, builder: TreeBuilder) -> Drawing:
    drawing = Drawing(document.location, has_sizes=False)
    inputs: dict[str, list[str]] = {}
    for edge in document.edges:
        inputs.setdefault(edge.source, []).append(edge.target)
    shapes: dict[str, list[Shape]] = {}
    for node in document.nodes:
        if node.data.properties.get("kind") != "stickyNote":
            with builder.collecting(node.location, "node", node.data.properties.get("name", node.id)):
                shape = _shape(node, len(inputs.get(node.id, ())), document.defaults["node"])
                shapes[node.id] = _members(shape, node, _MOST_MEMBERS - len(drawing.shapes))
                drawing.shapes += shapes[node.id]
    if builder.faults:
        raise InputError.of(builder.faults)
    count = 0
    for edge in document.edges:
        sources, targets = shapes.get(edge.source, []), shapes.get(edge.target, [])
        count += len(sources) * len(targets) - 1
        if count > 10 * _MOST_MEMBERS:
            raise InputError("the event sets have too many uses", edge.location, "Make them smaller.")
        drawing.lines += [Line(source, target, edge.location, fixed=1) for source in sources for target in targets]
    _turn_dependencies(drawing)
    return drawing


def _shape(node: Node, inputs: int, defaults: dict[str, str]) -> Shape:
    """The defaults of the keys are those of whatever kind of node FuzzEd listed last, so few apply."""
    given = node.data.properties
    kind = given.get("kind", "")
    if kind.endswith("Variation") or given.get("optional", "").lower() == "true":
        raise InputError("it is a variation point, so the file holds several trees", hint="Export one configuration.")
    if kind not in _KINDS:
        raise InputError(f"the kind {quoted(kind)} is not supported", hint=suggest(kind, _KINDS, "Replace the node."))
    properties = {key: value for key, value in given.items() if key.startswith(PREFIX)} | {"type": _KINDS[kind]}
    if given.get("name", "").replace(" ", "").lower() not in {"", *_UNNAMED}:
        properties["name"] = given["name"]
    elif kind == "topEvent":
        properties["name"] = "Top Event"
    if kind == "votingOrGate":
        properties["k"] = given.get("k", defaults.get("k", ""))
    elif kind == "spareGate":
        properties["dormancy"] = given.get("dormancyFactor", defaults.get("dormancyFactor", ""))
    elif kind == "xorGate" and inputs > 2:
        # FuzzEd's XOR asks for exactly one input, not an odd number.
        properties |= {"type": "cardinality", "k": "1", "max": "1"}
    if "probability" in given:
        properties |= _figure(given["probability"])
    box = Box(100 * coordinate(given.get("x")), 100 * coordinate(given.get("y")), 1, 1)
    return Shape(node.id, node.location, properties=properties, box=box, serial=node.id)


def _figure(text: str) -> dict[str, str]:
    """[0, p], [1, rate], or in a fuzztree [0, [middle, spread]] and [2, [middle, spread]]."""
    if not text.startswith("["):
        return {"probability": text}
    try:
        match json.loads(text, parse_float=Decimal, parse_int=Decimal):
            case [0, Decimal() as value] | [0, [Decimal() as value]] | [0 | 2, [Decimal() as value, 0]]:
                return {"probability": str(value)}
            case [1, Decimal() as rate] | [1, [Decimal() as rate]] | [1, [Decimal() as rate, 0]]:
                return {"rate": str(rate)}
            case [0 | 2, [Decimal() as middle, Decimal() as spread]]:
                return {"probability": f"tri({middle - spread}, {middle}, {middle + spread})"}
    except (ValueError, ArithmeticError, RecursionError):
        pass
    hint = "Write [0, p] for a probability, [1, rate] for a rate, or [0, [middle, spread]]."
    raise InputError(f"the probability {quoted(text)} is not understood", hint=hint)


def _members(shape: Shape, node: Node, room: int) -> list[Shape]:
    """A set stands for that many inputs of its gate, which are alike but independent."""
    count = node.data.properties.get("cardinality", "1")
    if not node.data.properties["kind"].endswith("Set") or count == "1":
        return [shape]
    if shape.properties["type"] != BASIC:
        raise InputError("sets of intermediate events are not supported", hint="Draw each subtree.")
    if not (count.isascii() and count.isdigit() and len(count) < 9 and 1 <= int(count) <= room):
        hint = f"Give a whole number; all sets together may have {_MOST_MEMBERS:,} members."
        raise InputError(f"the cardinality {quoted(count)} is not valid", hint=hint)
    assert shape.box
    name = shape.properties.get("name", f"set#{node.id}")
    return [
        Shape(
            None,
            shape.location,
            properties=shape.properties | {"name": f"{name}[{number}]"},
            box=shape.box._replace(x=shape.box.x + number),
            serial=node.id,
        )
        for number in range(1, int(count) + 1)
    ]


def _turn_dependencies(drawing: Drawing) -> None:
    """An FDEP gate with one input has that as its trigger, and fails the events that it hangs under."""
    ends: dict[Shape, tuple[list[Line], list[Line]]] = {}
    for line in drawing.lines:
        for side, shape in enumerate((line.source, line.target)):
            if shape.properties["type"] == "fdep":
                ends.setdefault(shape, ([], []))[side].append(line)
    for gate, (below, above) in ends.items():
        if len(below) == 1 and all(line.source.properties["type"] == BASIC for line in above):
            for line in above:
                line.source, line.target = gate, line.source
            for order, line in enumerate([*below, *above]):
                line.properties = {"order": str(order)}
