"""MEF files to a fault tree."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ftexchange.errors import InputError, Location, quoted, suggest
from ftexchange.files import InputFile
from ftexchange.formats import ReadOptions
from ftexchange.fuzzy.notation import parse_figure
from ftexchange.model import (
    MISSION_TIME,
    BasicEvent,
    Call,
    Expression,
    FaultTree,
    Gate,
    GateKind,
    HouseEvent,
    Node,
    Parameter,
    Reference,
    Source,
    TreeBuilder,
)
from ftexchange.model.stored import own_fields, parameter_with_fields, read_model_fields, with_fields

from ..xmlfile import Element, children, line_of, parse, tag_of, text_of

_CONTAINERS = {"define-fault-tree", "model-data"}
_EVENTS = {"define-gate": "gate", "define-basic-event": "basic-event", "define-house-event": "house-event"}
_REFERENCES = {"event", *_EVENTS.values()}
_CONNECTIVES = {"and", "or", "atleast", "not", "xor", "nand", "nor", "iff", "imply", "cardinality"}


class _Definition(NamedTuple):
    element: Element
    name: str
    file: str


def read(files: Sequence[InputFile], options: ReadOptions) -> FaultTree:
    """Gates, house events, parameters and exponential laws. Any other element is refused by name."""
    reader = _Reader(TreeBuilder(Path(files[0].path).stem, Location(files[0].path, 1)))
    anchors = {}
    for number, file in enumerate(files):
        root = parse(file, options.limits)
        read_model_fields(reader.builder, _fields(root), Location(file.path, line_of(root)))
        found = {definition.element: definition.name for definition in reader.collect(root, file.path)}
        for ordinal, element in enumerate(root.iter("*")):
            if element in found:
                anchors[tag_of(element) == "define-parameter", found[element]] = number, ordinal
    for definition in reader.definitions:
        reader.define(definition)
    return reader.builder.build(Source("mef", tuple(files), anchors))


class _Reader:
    def __init__(self, builder: TreeBuilder) -> None:
        self.builder = builder
        self.definitions: list[_Definition] = []
        self.kinds: dict[str, str] = {}
        self.units: dict[str, str] = {}

    def collect(self, root: Element, file: str) -> list[_Definition]:
        """Note every definition first, since a name may be used before it is defined."""
        start = len(self.definitions)
        stack = _body(root)[::-1]
        while stack:
            element = stack.pop()
            tag = tag_of(element)
            with self.builder.collecting(Location(file, line_of(element))):
                if tag in _CONTAINERS:
                    stack += _body(element)[::-1]
                elif tag in _EVENTS or tag == "define-parameter":
                    name = _attribute(element, "name")
                    if tag in _EVENTS:
                        self.kinds.setdefault(name, _EVENTS[tag])
                    else:
                        self.units[name] = element.get("unit", "").strip()
                    self.definitions.append(_Definition(element, name, file))
                else:
                    raise InputError(f"<{tag}> is not supported", hint="Remove it from a copy of the file.")
        return self.definitions[start:]

    def define(self, definition: _Definition) -> None:
        element, name, file = definition
        tag, location = tag_of(element), Location(file, line_of(element))
        with self.builder.collecting(location, tag.removeprefix("define-").replace("-", " "), name):
            body = _body(element)
            if len(body) > 1 or (not body and tag in ("define-gate", "define-parameter")):
                raise InputError(f"it holds {len(body)} formulas or expressions", hint="Give it exactly one.")
            label = " ".join(word for part in children(element, "label") for word in text_of(part).split())
            node: Node
            if tag == "define-parameter":
                parameter = Parameter(name, self.expression(body[0]), None, self.units[name], label, location)
                self.builder.add(parameter_with_fields(parameter, _fields(element)))
                return
            if tag == "define-gate":
                node = self.gate(name, body[0], location, label)
            elif tag == "define-house-event":
                node = HouseEvent(name, bool(body) and _constant(body[0]), label, location)
            else:
                law = self.expression(body[0]) if body else None
                node = BasicEvent(name, law, label=label, location=location)
            self.builder.add(with_fields(node, _fields(element)))

    def gate(self, name: str, formula: Element, location: Location, label: str = "", nested: bool = False) -> Gate:
        tag = tag_of(formula)
        arguments = list(children(formula)) if tag in _CONNECTIVES else [formula]
        inputs = tuple(self.argument(name, i, each, location.file) for i, each in enumerate(arguments, 1))
        return Gate(
            name,
            GateKind(tag) if tag in _CONNECTIVES else GateKind.OR,
            inputs,
            minimum=_count(formula, "min") if tag in ("atleast", "cardinality") else None,
            maximum=_count(formula, "max") if tag == "cardinality" else None,
            anonymous=nested,
            label=label,
            location=location,
        )

    def argument(self, parent: str, position: int, element: Element, file: str | None) -> str:
        tag, location = tag_of(element), Location(file, line_of(element))
        if tag in _REFERENCES:
            return self.reference(parent, element, location)
        name = f"{parent}[{position}]"
        if tag in _CONNECTIVES:
            self.builder.add(self.gate(name, element, location, nested=True))
        else:
            self.builder.add(HouseEvent(name, _constant(element), location=location))
        return name

    def reference(self, parent: str, element: Element, location: Location) -> str:
        name = _attribute(element, "name")
        wanted = element.get("type", tag_of(element)).strip()
        use = f"gate {quoted(parent)} uses {quoted(name)}"
        if name not in self.kinds:
            hint = suggest(name, self.kinds, "Define it, or add the file that does.")
            self.builder.refuse(f"{use}, which is not defined", location, hint)
            self.builder.refused.add(name)
        elif wanted not in ("event", self.kinds[name]):
            cause = f"{use} as a {wanted}, but it is a {self.kinds[name]}"
            self.builder.refuse(cause, location, f"Write <{self.kinds[name]}>.")
        return name

    def expression(self, element: Element) -> Expression:
        tag = tag_of(element)
        if tag in ("float", "int"):
            return parse_figure(_attribute(element, "value"))
        if tag == "bool":
            return float(_constant(element))
        if tag in ("system-mission-time", "mission-time"):
            return MISSION_TIME
        if tag == "parameter":
            name, unit = _attribute(element, "name"), element.get("unit", "").strip()
            if unit and self.units.get(name, unit) != unit:
                cause = f"it uses the parameter {quoted(name)} in {unit}, which is not that parameter's unit"
                raise InputError(cause, hint="Give both the same unit.")
            return Reference(name)
        return Call(tag, tuple(self.expression(child) for child in children(element)))


def _body(element: Element) -> list[Element]:
    return [child for child in children(element) if tag_of(child) not in ("label", "attributes")]


def _fields(element: Element) -> dict[str, str]:
    found = (each for group in children(element, "attributes") for each in children(group))
    return own_fields({each.get("name", "").strip(): each.get("value", "") for each in found})


def _attribute(element: Element, name: str) -> str:
    value = element.get(name, "").strip()
    if not value:
        raise InputError(f"<{tag_of(element)}> has no {name}", hint=f'Add {name}="…".')
    return value


def _count(element: Element, name: str) -> int:
    value = _attribute(element, name)
    if not (value.isascii() and value.isdigit() and len(value) < 10):
        raise InputError(f"{name}={quoted(value)} is not a whole number", hint="Give a count of inputs.")
    return int(value)


def _constant(element: Element) -> bool:
    tag = tag_of(element)
    if tag not in ("constant", "bool"):
        raise InputError(f"<{tag}> is not supported here", hint="Compare it with the MEF specification.")
    value = _attribute(element, "value")
    if value not in ("true", "false", "1", "0"):
        raise InputError(f"{quoted(value)} is neither true nor false", hint="Write true or false.")
    return value in ("true", "1")
