"""Plain GraphML, as networkx writes it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ftexchange.errors import InputError, Location, quoted
from ftexchange.files import InputFile
from ftexchange.formats import ReadOptions
from ftexchange.fuzzy.notation import parse_figure
from ftexchange.model import FaultTree, Source, TreeBuilder
from ftexchange.model.graph import Edge, Vertex, add_graph, read_model_properties

from .xmlfile import Element, children, line_of, parse, tag_of, text_of


def read(files: Sequence[InputFile], options: ReadOptions) -> FaultTree:
    """One graph whose nodes carry their type and figures. Nested graphs and hyperedges are refused."""
    file = files[0]
    if len(files) > 1:
        raise InputError("a GraphML model is one file", Location(files[1].path), "Use --each for several.")

    def at(element: Element) -> Location:
        return Location(file.path, line_of(element))

    root = parse(file, options.limits)
    graphs = list(root.iter("{*}graph"))
    if len(graphs) != 1:
        raise InputError(f"the file holds {len(graphs)} graphs", at(root), "Save the tree as one flat graph.")
    for hyperedge in root.iter("{*}hyperedge"):
        raise InputError("hyperedges are not supported", at(hyperedge), "Draw an edge per input.")
    keys = list(root.iter("{*}key"))
    builder = TreeBuilder(Path(file.path).stem, at(graphs[0]))
    read_model_properties(builder, _data(graphs[0], keys), at(graphs[0]))
    vertices, names = [], {}
    for node in children(graphs[0], "node"):
        data, key = _data(node, keys), node.get("id", "")
        names[key] = data.pop("ftexchange-name", key)
        vertices.append(Vertex(names[key], data, at(node)))
    edges = []
    for edge in children(graphs[0], "edge"):
        with builder.collecting(at(edge)):
            ends = edge.get("source", ""), edge.get("target", "")
            for end in set(ends) - names.keys():
                raise InputError(f"an edge ends at {quoted(end)}, which is not defined", hint="Add that node.")
            edges.append(Edge(names[ends[0]], names[ends[1]], parse_figure(_data(edge, keys).get("order", "0")), at(edge)))
    add_graph(builder, vertices, edges, directed=graphs[0].get("edgedefault") != "undirected")
    return builder.build(Source("graphml", (file,), {name: (key,) for key, name in names.items()}))


def _data(element: Element, keys: list[Element]) -> dict[str, str]:
    """The element's properties by name, with the defaults of their keys."""
    own = [key for key in keys if key.get("for", "all") in (tag_of(element), "all")]
    names = {key.get("id", ""): key.get("attr.name") or key.get("id", "") for key in own}
    properties = {names[key.get("id", "")]: text_of(each) for key in own for each in children(key, "default")}
    for data in children(element, "data"):
        key = data.get("key", "")
        properties[names.get(key, key)] = text_of(data)
    return properties
