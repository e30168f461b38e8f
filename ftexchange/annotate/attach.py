"""Annotation from sheets and from Python."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from ..errors import NOWHERE, InputError, Location, Notice, listing, quoted, suggest
from ..files import Readable, load
from ..formats import read_sheet
from ..fuzzy import FuzzyNumber
from ..fuzzy.notation import as_number
from ..limits import DEFAULT_LIMITS, Limits
from ..model import Annotation, BasicEvent, FaultTree, Quantity
from ..model.checks import check_annotation
from .fuzzify import fuzzified

Value = FuzzyNumber | float | str


class Row(NamedTuple):
    """What a sheet says about one event. `annotation` is None where the row is left blank."""

    name: str
    annotation: Annotation | None
    location: Location = NOWHERE


def annotate(
    tree: FaultTree,
    data: Readable | None = None,
    *,
    probabilities: Mapping[str, Value] | None = None,
    rates: Mapping[str, Value] | None = None,
    fuzzify: Value | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> FaultTree:
    """A copy of `tree` with fuzzy numbers on its basic events.

    `probabilities` and `rates` (per hour) override the sheet `data`, which overrides the file's own
    annotations. `fuzzify` then multiplies the figure of each event that is still crisp.
    """
    if data is not None:
        sheet = load(data, limits)
        rows, notices = read_sheet(sheet, limits)
        tree = _attach(replace(tree, sheets=(*tree.sheets, sheet), notices=(*tree.notices, *notices)), rows)
    given = {Quantity.PROBABILITY: probabilities, Quantity.RATE: rates}
    rows = [
        _row(name, kind, value) for kind, values in given.items() for name, value in (values or {}).items()
    ]
    if rows:
        tree = _attach(tree, rows)
    return tree if fuzzify is None else fuzzified(tree, as_number(fuzzify))


def _row(name: str, quantity: Quantity, value: Value) -> Row:
    try:
        return Row(name, Annotation(quantity, as_number(value)))
    except InputError as error:
        raise error.at(NOWHERE, quoted(name)) from None


def _attach(tree: FaultTree, rows: Iterable[Row]) -> FaultTree:
    changed: dict[str, BasicEvent] = {}
    faults: list[Notice] = []
    for name, annotation, location in rows:
        try:
            event = _event(tree, name)
            if annotation is not None:
                check_annotation(annotation)
                _check_agreement(changed.get(name), annotation)
                changed.setdefault(name, replace(event, annotation=annotation))
        except InputError as error:
            faults += error.at(location, quoted(name)).faults
            if len(faults) >= 100:
                break
    if faults:
        raise InputError.of(faults)
    notices = (*tree.notices, *_replaced_laws(list(changed.values())))
    return replace(tree, nodes={**tree.nodes, **changed}, notices=notices)


def _event(tree: FaultTree, name: str) -> BasicEvent:
    if name in tree.basic_events:
        return tree.basic_events[name]
    if name in tree.nodes:
        kind = "gate" if name in tree.gates else "house event"
        raise InputError(f"this is a {kind}, which takes no figure", hint="Give figures to basic events.")
    hint = suggest(name, tree.basic_events, "Correct the name, or remove the row.")
    raise InputError("the model has no such basic event", hint=hint)


def _check_agreement(earlier: BasicEvent | None, annotation: Annotation) -> None:
    first = earlier.annotation if earlier else None
    if first and (first.quantity, str(first.number)) != (annotation.quantity, str(annotation.number)):
        place = f" on line {first.location.line}" if first.location.line else ""
        raise InputError(f"this disagrees with the {first.quantity} {first.number}{place}", hint="Keep one.")


def _replaced_laws(events: list[BasicEvent]) -> Iterable[Notice]:
    """A figure in the wrong column gives a plausible but wrong result, so say where the kind changes."""
    for quantity, other in ((Quantity.PROBABILITY, "a rate"), (Quantity.RATE, "no rate")):
        switched = {
            event.name: event.annotation.location
            for event in events
            if event.annotation and event.annotation.quantity is quantity and event.law is not None
            if (event.rate is None) == (quantity is Quantity.RATE)
        }
        if switched:
            message = f"a {quantity} replaces the figure of {listing(switched)}, where the model has {other}."
            yield Notice(message, *next(iter(switched.values())))
