"""Fault trees to and from graphs of nodes with properties."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

from ..errors import NOWHERE, InputError, Location, quoted
from ..fuzzy.notation import parse_figure
from .builder import TreeBuilder
from .expressions import parse_expression, spell
from .nodes import Parameter
from .properties import Properties, is_leaf, node_from, normalised, properties_of
from .stored import PREFIX, annotation_fields, own_fields, parameter_with_fields, read_model_fields
from .tree import FaultTree

if TYPE_CHECKING:
    import networkx as nx


class Vertex(NamedTuple):
    name: str
    properties: Mapping[Any, Any]
    location: Location = NOWHERE


class Edge(NamedTuple):
    source: str
    target: str
    order: float = 0.0
    location: Location = NOWHERE


class _ReadOnly(dict[str, Any]):
    """Attributes that refuse a change, since analysis would not see it."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("tree.graph is read-only. Edit a copy, and pass it to FaultTree.from_networkx.")

    __setitem__ = __delitem__ = update = setdefault = pop = popitem = clear = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return _ReadOnly, (dict(self),)


def model_properties(tree: FaultTree) -> Properties:
    """What belongs to the model as a whole, in values that GraphML can hold."""
    result: Properties = {"name": tree.name, "tops": json.dumps(tree.tops)}
    if tree.time is not None:
        result["time"] = tree.time
    if tree.parameters:
        result["parameters"] = json.dumps({name: _parameter_record(p) for name, p in tree.parameters.items()})
    return result


def _parameter_record(parameter: Parameter) -> dict[str, str]:
    expression = "" if parameter.expression is None else spell(parameter.expression)
    fields = {PREFIX + key: value for key, value in annotation_fields(parameter.annotation).items()}
    record = {"expression": expression, "unit": parameter.unit, "label": parameter.label, **fields}
    return {key: value for key, value in record.items() if value}


def read_model_properties(builder: TreeBuilder, properties: Mapping[Any, Any], location: Location) -> None:
    """The inverse of `model_properties`."""
    given = {str(key).lower(): value for key, value in properties.items() if value not in (None, "")}
    read_model_fields(builder, own_fields(given), location)
    builder.name = str(given.get("name", builder.name))
    with builder.collecting(location):
        time = next((given[key] for key in ("time", "missiontime", "mission_time") if key in given), None)
        if time is not None and builder.time is None:
            builder.time = parse_figure(str(time))
        try:
            tops = given.get("tops", [])
            builder.tops = {str(top): location for top in (json.loads(tops) if isinstance(tops, str) else tops)}
            for name, record in json.loads(given.get("parameters", "{}")).items():
                expression = parse_expression(record["expression"]) if "expression" in record else None
                unit, label = str(record.get("unit", "")), str(record.get("label", ""))
                parameter = Parameter(name, expression, None, unit, label, location)
                builder.add(parameter_with_fields(parameter, own_fields(record)))
        except (ValueError, TypeError, AttributeError, RecursionError):
            cause = 'the graph\'s "tops" or "parameters" property is malformed'
            raise InputError(cause, hint="Restore it, or remove it.") from None


def to_graph(tree: FaultTree) -> nx.DiGraph[str]:
    import networkx as nx

    graph: nx.DiGraph[str] = nx.DiGraph(**model_properties(tree))
    graph.add_nodes_from(tree.nodes)
    for name, gate in tree.gates.items():
        graph.add_edges_from((name, child, {"order": order}) for order, child in enumerate(gate.inputs))
    for name, node in tree.nodes.items():
        graph._node[name] = _ReadOnly(properties_of(node))  # type: ignore[attr-defined]
    nx.freeze(graph)
    return graph


def from_graph(graph: nx.DiGraph[Any]) -> FaultTree:
    builder = TreeBuilder()
    read_model_properties(builder, graph.graph, NOWHERE)
    vertices = [Vertex(str(name), properties) for name, properties in graph.nodes(data=True)]
    edges = [Edge(str(a), str(b), float(data.get("order", 0))) for a, b, data in graph.edges(data=True)]
    add_graph(builder, vertices, edges, directed=graph.is_directed())
    return builder.build()


def add_graph(builder: TreeBuilder, vertices: Sequence[Vertex], edges: Sequence[Edge], directed: bool) -> None:
    """Add the nodes of a graph whose edges all run from gates to inputs, or all the other way."""
    properties: dict[str, Properties] = {}
    for vertex in vertices:
        with builder.collecting(vertex.location, "node", vertex.name):
            properties[vertex.name] = normalised(vertex.properties)
    leaves = {name for name, given in properties.items() if is_leaf(given)}
    gates = {name for name, given in properties.items() if is_leaf(given) is False}
    inputs: dict[str, list[str]] = {}
    for edge in sorted(_downward(edges, leaves, gates, directed), key=lambda edge: edge.order):
        inputs.setdefault(edge.source, []).append(edge.target)
    for name, _, location in vertices:
        if name in properties:
            with builder.collecting(location, "node", name):
                builder.add(node_from(name, properties[name], inputs.get(name, ()), location))


def _downward(edges: Sequence[Edge], leaves: set[str], gates: set[str], directed: bool) -> list[Edge]:
    """The edges from gate to input. A leaf has no inputs and a gate has some, which shows the direction."""
    down = next((edge for edge in edges if edge.target in leaves), None)
    up = next((edge for edge in edges if edge.source in leaves), None)
    inner = next((edge for edge in edges if not {edge.source, edge.target} & leaves), None)
    if inner and (not directed or (down and up)):
        why = f"some edges run to basic events and some from them, as from {quoted(up.source)}" if up else ""
        cause = f"it is unclear which of {quoted(inner.source)} and {quoted(inner.target)} is the input: "
        cause += why if directed else "the edges have no direction"
        raise InputError(cause, inner.location, "Let all edges run from gates to inputs, or all the other way.")
    upward = bool(up) or (not down and not gates <= {edge.source for edge in edges})
    return [
        edge._replace(source=edge.target, target=edge.source) if upward and edge.target not in leaves else edge
        for edge in edges
    ]
