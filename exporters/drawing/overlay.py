"""What ftexchange lays over a drawing: stored fields, and notes that show them to a reader."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from ftexchange.formats import Export
from ftexchange.model import BasicEvent, Gate, HouseEvent, Node, Quantity
from ftexchange.model.expressions import references
from ftexchange.model.stored import PREFIX, annotation_fields
from ftexchange.phrases import figure_text, number

from ..additions import additions_of
from .symbols import mark_of

# Every note starts with this, by which readers know to pass over it.
BULLET = "▸"
NOTE_COLOUR = "#1F4E9E"
NOTE_FONT = 9
NAME = f"{PREFIX}name"
RESULT_LINES = 3

# People draw events close together, and a wide note would seem to belong to the neighbours.
_COLUMNS, _NARROW_COLUMNS = 34, 14
_MOST_FIGURE_LINES = 8


def is_replaced(property_name: str) -> bool:
    """Whether a property is one that each run writes anew."""
    name = property_name.strip().lower()
    return name.startswith(PREFIX) and name != NAME


def prefixed(fields: Mapping[str, str]) -> dict[str, str]:
    return {PREFIX + name: value for name, value in fields.items()}


def note_size(lines: Iterable[str]) -> tuple[int, int]:
    lengths = [len(line) for line in lines]
    return 2 * round(2.5 * max(lengths, default=0)) + 4, 12 * len(lengths)


def wrapped(text: str, columns: int, most: int, split_words: bool = True) -> list[str]:
    """The text on at most `most` lines, shortened with … if need be."""
    text = " ".join(text.split())
    if len(text) <= columns:
        return [text] if text else []
    start = text[: 2 * columns * (most + 1)]
    lines = textwrap.wrap(start, columns, break_on_hyphens=False, break_long_words=split_words)
    if len(lines) > most or start != text:
        lines = lines[:most]
        lines[-1] += "…"
    return lines


class Overlay:
    def __init__(self, export: Export) -> None:
        self.tree = export.tree
        self.time = export.time
        additions = additions_of(export)
        self.model = dict(additions.model)
        # A drawing is run by no other tool, so it needs no stand-in figures.
        self.nodes = {name: {k: v for k, v in f.items() if k != "stand-in"} for name, f in additions.nodes.items()}
        self._results = {
            name: (fields.get("support", ""), fields.get("core", ""), fields.get("guarantee", ""))
            for name, fields in self.nodes.items()
            if "support" in fields
        }

    def note(self, name: str, is_generated: bool) -> list[str]:
        """The lines to show on a node. A shape that we drew also relies on them for its mark or crisp figure."""
        node = self.tree.nodes[name]
        figure = _figure(node) if is_generated or (isinstance(node, BasicEvent) and node.annotation) else ""
        figures = [figure]
        if isinstance(node, BasicEvent) and node.law is not None:
            for used in dict.fromkeys(references(node.law)):
                if annotation := self.tree.parameters[used].annotation:
                    figures.append(f"{used} = {annotation.number}")
        columns = _COLUMNS if is_generated else _NARROW_COLUMNS
        lines = [line for text in figures for line in wrapped(text, columns, _MOST_FIGURE_LINES, split_words=False)]
        if name in self._results:
            support, core, guarantee = self._results[name]
            when = "" if self.time is None else f", at {number(self.time)} h"
            lines += [f"support {support}", f"core {core}", guarantee + when]
        return [f"{BULLET} {lines[0]}", *lines[1:]] if lines else []

    def for_source(
        self, stored: Mapping[Any, Mapping[str, str]], old_parts: str
    ) -> tuple[dict[str, str], dict[Any, tuple[str, dict[str, str]]]]:
        """For write-back: the model's fields, and for each shape that stands first for a node, its name and fields.

        `stored` has our properties on each shape of the source, and `old_parts` that field of its model.
        """
        assert self.tree.source
        anchors = self.tree.source.anchors
        earlier_parts = _json_object(old_parts)
        shapes: dict[Any, tuple[str, dict[str, str]]] = {}
        parts = {}
        for name, node in self.tree.nodes.items():
            own = [shape for shape in anchors.get(name, ()) if shape in stored]
            fields = self.nodes.get(name, {})
            was_stored = name in earlier_parts or any(PREFIX + q in stored[shape] for shape in own for q in Quantity)
            if isinstance(node, BasicEvent) and not was_stored and self._is_drawn(node):
                # A stored copy would override the drawn figure, and hide any later change to it.
                fields = {key: value for key, value in fields.items() if key not in annotation_fields(node.annotation)}
            if own and own[0] not in shapes:
                shapes[own[0]] = name, fields
            elif fields:
                parts[name] = fields
        model = dict(self.model)
        if parts:
            model["parts"] = json.dumps(parts, separators=(",", ":"))
        if anchors.get(None):
            model["reading"] = anchors[None]
        return model, shapes

    def _is_drawn(self, event: BasicEvent) -> bool:
        given = event.annotation
        return given is not None and not given.source and given.location.file == self.tree.file


def _figure(node: Node) -> str:
    if isinstance(node, Gate):
        return mark_of(node)
    return str(node.state).lower() if isinstance(node, HouseEvent) else figure_text(node)


def _json_object(text: str) -> Mapping[str, Any]:
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}
