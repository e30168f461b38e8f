"""The uncertain quantities under a top event, and the figures that they give its events."""

from __future__ import annotations

from collections.abc import Container, Sequence

import numpy as np

from ..arrays import Floats
from ..errors import InputError, fault, listing, quoted
from ..fuzzy import FuzzyNumber, crisp
from ..fuzzy.compound import inner_of
from ..model import BasicEvent, Call, FaultTree, Quantity, exponential
from ..model.checks import VALID_RANGE, check_figure
from ..model.operators import OPERATORS
from ..model.values import CrispValues


class Inputs:
    """One quantity per event: its probability, or the rate or factor that its probability rises with.

    An event's figure is its probability at the mission time, or its rate if it is among the `rated`.
    """

    def __init__(
        self, tree: FaultTree, events: Sequence[BasicEvent], time: float | None, rated: Container[str] = ()
    ) -> None:
        _require_figures(events)
        self.events = events
        self.numbers: list[FuzzyNumber] = []
        self._ceilings = np.ones((len(events), 1))
        self._values = CrispValues(tree.parameters, time)
        # Rows that share a law and its crisp arguments are computed together.
        self._laws: dict[tuple[str, tuple[float, ...]], list[int]] = {}
        for row, event in enumerate(events):
            try:
                self.numbers.append(self._rate(row, event) if event.name in rated else self._number(row, event))
            except InputError as error:
                raise error.at(event.location, f"basic event {quoted(event.name)}") from None

    def _rate(self, row: int, event: BasicEvent) -> FuzzyNumber:
        _timed(self._values.time)
        self._ceilings[row] = np.inf
        return event.annotation.number if event.annotation else crisp(_timed(self._values.of(event.rate)))

    def _number(self, row: int, event: BasicEvent) -> FuzzyNumber:
        annotation = event.annotation
        if annotation is None:
            return crisp(self._probability(event))
        self._ceilings[row] = VALID_RANGE[annotation.quantity][1]
        if annotation.quantity is Quantity.FACTOR:
            self._laws.setdefault(("factor", (self._probability(event),)), []).append(row)
        elif annotation.quantity is Quantity.RATE:
            law = event.law if isinstance(event.law, Call) and event.rate is not None else exponential(0.0)
            others = [a for i, a in enumerate(law.arguments) if i != OPERATORS[law.operator].rate]
            arguments = tuple(_timed(self._values.of(argument)) for argument in others)
            self._laws.setdefault((law.operator, arguments), []).append(row)
        return annotation.number

    def _probability(self, event: BasicEvent) -> float:
        value = _timed(self._values.of(event.law))
        check_figure(Quantity.PROBABILITY, value)
        return value

    def box(self, alphas: Floats, inner: bool = False) -> tuple[Floats, Floats]:
        """The ends of each quantity's cuts, clipped to its valid range. Above its height, a number's core."""
        distinct = {id(number): inner_of(number) if inner else number for number in self.numbers}
        place = {key: index for index, key in enumerate(distinct)}
        cuts = [number.cuts(np.minimum(alphas, number.height)) for number in distinct.values()]
        ends = np.array(cuts).reshape(-1, 2, len(alphas))
        rows = [place[id(number)] for number in self.numbers]
        return ends[rows, 0].clip(0, self._ceilings), ends[rows, 1].clip(0, self._ceilings)

    def corners(self, inner: bool = False) -> Floats:
        """Four columns, with the corners of each quantity."""
        corners = [(inner_of(number) if inner else number).corners for number in self.numbers]
        return np.array(corners).reshape(-1, 4).clip(0, self._ceilings)

    def point(self) -> Floats:
        """One column, with each quantity at the middle of its core."""
        return np.array([sum(number.core) / 2 for number in self.numbers]).reshape(-1, 1)

    def figures(self, quantities: Floats) -> Floats:
        """Each event's probability. It rises with the event's quantity."""
        p = quantities.copy()
        for (operator, crisp_arguments), rows in self._laws.items():
            if operator == "factor":
                p[rows] = np.minimum(p[rows] * crisp_arguments[0], 1) if crisp_arguments[0] else 0
            else:
                law = OPERATORS[operator]
                p[rows] = law.function(*crisp_arguments[: law.rate], p[rows], *crisp_arguments[law.rate :])
        return p


def _timed(value: float | None) -> float:
    if value is None:
        raise InputError("its probability depends on a mission time, and none is given", hint="Give --time HOURS.")
    return value


def _require_figures(events: Sequence[BasicEvent]) -> None:
    missing = [
        event
        for event in events
        if event.law is None and (event.annotation is None or event.annotation.quantity is Quantity.FACTOR)
    ]
    if missing:
        names = listing((event.name for event in missing), 20)
        cause = f"no probability or rate is given for {names}"
        raise InputError.of([fault(cause, missing[0].location, "Give the figures in a sheet, with --data.")])
