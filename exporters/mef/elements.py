"""MEF elements as lines of text."""

from __future__ import annotations

from collections.abc import Mapping

from ftexchange.fuzzy.base import figure
from ftexchange.model import MISSION_TIME, Call, Expression, Reference
from ftexchange.model.stored import PREFIX

from ..xmledit import element_lines, start_tag


def attribute_lines(fields: Mapping[str, str]) -> list[str]:
    return [start_tag("attribute", {"name": PREFIX + key, "value": value}, True) for key, value in fields.items()]


def attributes_block(fields: Mapping[str, str]) -> list[str]:
    return element_lines("attributes", {}, attribute_lines(fields)) if fields else []


def expression_lines(expression: Expression | None, parameter_names: Mapping[str, str]) -> list[str]:
    if expression is None:
        return []
    if isinstance(expression, Reference):
        return element_lines("parameter", {"name": parameter_names[expression.name]})
    if not isinstance(expression, Call):
        return element_lines("float", {"value": figure(expression)})
    if expression == MISSION_TIME:
        return element_lines("system-mission-time", {})
    content = [line for argument in expression.arguments for line in expression_lines(argument, parameter_names)]
    return element_lines(expression.operator, {}, content)
