"""What ftexchange adds to a model file, whatever its format."""

from __future__ import annotations

import json
from dataclasses import dataclass

from ftexchange.formats import Export
from ftexchange.fuzzy.base import figure
from ftexchange.model.expressions import spell
from ftexchange.model.stored import FORMAT, annotation_fields, stand_in
from ftexchange.results import Result


@dataclass(frozen=True)
class Additions:
    """Fields by name, without their prefix. Nodes and parameters that have none are left out."""

    model: dict[str, str]
    nodes: dict[str, dict[str, str]]
    parameters: dict[str, dict[str, str]]


def additions_of(export: Export) -> Additions:
    tree, analysis = export.tree, export.analysis
    model = {"format": str(FORMAT)}
    time = analysis.settings.times[-1] if analysis and analysis.settings.times else tree.time
    if time is not None:
        model["time"] = figure(time)
    nodes = {}
    for name, event in tree.basic_events.items():
        if event.annotation:
            nodes[name] = annotation_fields(event.annotation)
            if (law := stand_in(event)) is not None:
                nodes[name]["stand-in"] = spell(law)
    by_top: dict[str, list[Result]] = {}
    for result in analysis or ():
        by_top.setdefault(result.top, []).append(result)
    for top, results in by_top.items():
        nodes.setdefault(top, {}).update(_result_fields(results))
    parameters = {name: annotation_fields(p.annotation) for name, p in tree.parameters.items() if p.annotation}
    return Additions(model, nodes, parameters)


def _result_fields(results: list[Result]) -> dict[str, str]:
    """A few figures for people, from the last mission time, and all results for programs."""
    last = results[-1]
    records = [{"time": result.time, "method": result.method, **result.curve_as_json()} for result in results]
    return {
        "support": "{:.6g} to {:.6g}".format(*last.support),
        "core": "{:.6g} to {:.6g}".format(*last.core),
        "centroid": f"{last.centroid:.6g}",
        "guarantee": str(last.guarantee),
        "results": json.dumps(records, separators=(",", ":"), allow_nan=False),
    }
