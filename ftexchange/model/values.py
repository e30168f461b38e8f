"""Crisp values of expressions."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from ..errors import InputError, quoted
from .expressions import MISSION_TIME, Expression, Reference
from .nodes import Parameter
from .operators import OPERATORS


class CrispValues:
    """Evaluates expressions at one mission time. Without one, whatever needs it has the value None."""

    def __init__(self, parameters: Mapping[str, Parameter], time: float | None) -> None:
        """`parameters` lists each after those that it uses, so a chain of them needs no recursion."""
        self.time = time
        self._known: dict[str, float | None] = {}
        for name, parameter in parameters.items():
            try:
                self._known[name] = self.of(parameter.expression)
            except InputError as error:
                raise error.at(parameter.location, f"parameter {quoted(name)}") from None

    def of(self, expression: Expression | None) -> float | None:
        if expression is None or isinstance(expression, float | int):
            return expression
        if isinstance(expression, Reference):
            return self._known[expression.name]
        if expression == MISSION_TIME:
            return self.time
        arguments = [self.of(argument) for argument in expression.arguments]
        if None in arguments:
            return None
        with np.errstate(all="ignore"):
            value = float(OPERATORS[expression.operator].function(*np.array(arguments)))
        if not math.isfinite(value):
            raise InputError(f"{expression.operator} has no finite value here", hint="Check its arguments.")
        return value
