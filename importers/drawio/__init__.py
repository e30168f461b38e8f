"""draw.io drawings."""

from __future__ import annotations

from collections.abc import Sequence

from ftexchange.errors import Location
from ftexchange.files import InputFile
from ftexchange.formats import ReadOptions
from ftexchange.model import FaultTree, Source, TreeBuilder
from ftexchange.model.graph import Edge, Vertex, add_graph, read_model_properties

from .container import pages_of


def read(files: Sequence[InputFile], options: ReadOptions) -> FaultTree:
    model = pages_of(files[0], options.limits)[0].model
    assert model is not None
    where = Location(files[0].path)
    builder = TreeBuilder("", where)
    names, vertices, edges = {}, [], []
    for cell in model.iter("mxCell"):
        parent = cell.getparent()
        data = dict((cell if parent is None or parent.tag == "root" else parent).attrib)
        key = data.pop("id")
        if cell.get("parent") is None:
            read_model_properties(builder, data, where)
        elif "ftexchange-name" in data:
            names[key] = data.pop("ftexchange-name")
            data.pop("label", None)
            vertices.append(Vertex(names[key], data, where))
        elif cell.get("edge"):
            edges.append(Edge(cell.get("source", ""), cell.get("target", ""), float(data.get("order", 0))))
    add_graph(builder, vertices, [Edge(names[e.source], names[e.target], e.order) for e in edges], True)
    return builder.build(Source("drawio", (files[0],), {name: ((0, key),) for key, name in names.items()}))
