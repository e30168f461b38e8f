"""Annotation from sheets and from Python."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ..errors import NOWHERE, InputError, Location, Notice, listing, quoted, suggest
from ..files import Readable, load
from ..formats import Row
from ..fuzzy import FuzzyNumber
from ..fuzzy.notation import as_number
from ..limits import DEFAULT_LIMITS, Limits
from ..model import Annotation, BasicEvent, Call, FaultTree, Parameter, Quantity
from ..model.checks import check_annotation
from ..model.expressions import references
from ..phrases import figure_text
from ..reading import read_sheet
from .fuzzify import fuzzified
from .opinions import CONVERSIONS, Experts, Scale, annotation_of, scale_of

Value = FuzzyNumber | float | str


def annotate(
    tree: FaultTree,
    data: Readable | None = None,
    *,
    probabilities: Mapping[str, Value] | None = None,
    rates: Mapping[str, Value] | None = None,
    parameters: Mapping[str, Value] | None = None,
    fuzzify: Value | None = None,
    experts: Experts | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> FaultTree:
    """A copy of `tree` with fuzzy numbers on its basic events and parameters.

    `probabilities`, `rates` (per hour) and `parameters` override the sheet `data`, which overrides the file's own
    annotations. `fuzzify` then multiplies the figure of each event that is still crisp.
    `experts` says how a sheet's words become probabilities.
    """
    is_repeatable = not (probabilities or rates or parameters)
    tree = replace(tree, arguments=_arguments(tree, data, fuzzify, experts or Experts()) if is_repeatable else None)
    if data is not None:
        tree = _with_sheet(tree, data, experts or Experts(), limits)
    given = {Quantity.PROBABILITY: probabilities, Quantity.RATE: rates, Quantity.VALUE: parameters}
    rows = [_row(name, kind, value) for kind, values in given.items() for name, value in (values or {}).items()]
    if rows:
        tree = _attach(tree, rows)
    return tree if fuzzify is None else fuzzified(tree, as_number(fuzzify))


def _arguments(
    tree: FaultTree, data: Readable | None, fuzzify: Value | None, experts: Experts
) -> tuple[str, ...] | None:
    files = {"--data": data, "--scale": experts.scale if data else None}
    flags = {flag: os.fspath(path) for flag, path in files.items() if isinstance(path, str | os.PathLike)}
    is_from_python = len(flags) < sum(each is not None for each in files.values())
    # A command reads one sheet, and fuzzifies once, after it.
    taken = {"--fuzzify", *flags} if flags or fuzzify is not None else set()
    if tree.arguments is None or is_from_python or not taken.isdisjoint(tree.arguments):
        return None
    flags |= {"--expert-beta": str(experts.beta)} if experts.beta != Experts.beta else {}
    flags |= {"--scores": experts.conversion} if experts.conversion != Experts.conversion else {}
    flags |= {} if fuzzify is None else {"--fuzzify": str(as_number(fuzzify))}
    return (*tree.arguments, *(word for pair in flags.items() for word in pair))


def _with_sheet(tree: FaultTree, data: Readable, experts: Experts, limits: Limits) -> FaultTree:
    files = [load(data, limits)]
    sheet = read_sheet(files[0], limits)
    if not sheet.rows:
        raise InputError("the sheet has no row for any event", Location(files[0].path, 1), "Add the figures.")
    if experts.scale is None:
        scale = scale_of(None)
    elif isinstance(experts.scale, Mapping):
        scale = scale_of([(word, score, NOWHERE) for word, score in experts.scale.items()])
    else:
        files.append(load(experts.scale, limits))
        if not (words := read_sheet(files[1], limits).words):
            raise InputError("this is no scale", Location(files[1].path, 1), "Give the columns word and score.")
        scale = scale_of(words)
    notices = list(sheet.notices)
    if worded := [row for row in sheet.rows if row.opinions]:
        names = listing(row.name for row in worded)
        message = f"for {names}, the experts' words give a score, which is {CONVERSIONS[experts.conversion]}."
        notices.append(Notice(message, *worded[0].location))
    rows = [_with_own_kind(tree, row) if row.takes_own_kind else row for row in sheet.rows]
    for quantity in (Quantity.PROBABILITY, Quantity.RATE):
        if taken := [r for r in rows if r.takes_own_kind and r.annotation and r.annotation.quantity is quantity]:
            message = (
                f"the sheet does not say what its corners are; for {listing(r.name for r in taken)} they are taken"
                f" as a {quantity}."
            )
            notices.append(Notice(message, *taken[0].location))
    if not any(row.annotation or row.opinions for row in rows):
        message = 'the sheet gives no figure, and changes nothing. Fill in the column "probability" or "rate".'
        notices.append(Notice(message, files[0].path))
    if edited := [row for row in rows if _differs(tree, row)]:
        message = (
            f'the "present figure" of {listing(row.name for row in edited)} is not the model\'s, and is not used.'
            ' A new figure goes under "probability", "rate" or "value".'
        )
        notices.append(Notice(message, *edited[0].location))
    tree = replace(tree, sheets=(*tree.sheets, *files), notices=(*tree.notices, *notices))
    return _attach(tree, _aggregated(rows, scale, experts))


def present_text(part: BasicEvent | Parameter) -> str:
    """What the template shows as the present figure."""
    text = figure_text(part)
    text = text if len(text) <= 200 else f"{text[:200]}…"
    return f"parameter: {text} {part.unit}".rstrip() if isinstance(part, Parameter) else text


def _differs(tree: FaultTree, row: Row) -> bool:
    """Whether the row's present figure was edited, or is that of another model."""
    parts = [part for part in (tree.basic_events.get(row.name), tree.parameters.get(row.name)) if part]
    if not row.present or not parts:
        return False
    if row.annotation or row.opinions:
        # The sheet may be used again, on the model that it has annotated.
        if row.annotation and any(
            p.annotation and str(p.annotation.number) == str(row.annotation.number) for p in parts
        ):
            return False
        parts += [replace(part, annotation=None) for part in parts]
    return _visible(row.present) not in {_visible(present_text(part)) for part in parts}


def _visible(text: str) -> str:
    return "".join(each for each in text if "!" <= each <= "~")


def _with_own_kind(tree: FaultTree, row: Row) -> Row:
    """Corners are of the kind that the event's figure is. With no figure, probabilities if the model has no rates."""
    if row.annotation is None or row.name in tree.parameters:
        return row
    event = tree.basic_events.get(row.name, BasicEvent(row.name, 0.0))
    quantity = event.annotation.quantity if event.annotation else None
    if quantity not in (Quantity.PROBABILITY, Quantity.RATE):
        is_bare = event.law is None and tree.time is None and not any(map(_has_rate, tree.basic_events.values()))
        quantity = Quantity.PROBABILITY if is_bare or isinstance(event.law, float) else None
        quantity = Quantity.RATE if event.is_exponential else quantity
    if quantity is None:
        cause = f"nothing says whether the corners of {quoted(row.name)} are a probability or a rate"
        raise InputError(cause, row.location, 'Head the columns like "probability low" or "rate low".')
    return row._replace(annotation=replace(row.annotation, quantity=quantity))


def _has_rate(event: BasicEvent) -> bool:
    return event.rate is not None or (event.annotation is not None and event.annotation.quantity is Quantity.RATE)


def _aggregated(rows: Iterable[Row], scale: Scale, experts: Experts) -> Iterable[Row]:
    for row in rows:
        try:
            yield (
                row._replace(annotation=annotation_of(row.opinions, scale, experts, row.location))
                if row.opinions
                else row
            )
        except InputError as error:
            raise error.at(row.location, quoted(row.name)) from None


def _row(name: str, quantity: Quantity, value: Value) -> Row:
    try:
        return Row(name, Annotation(quantity, as_number(value)))
    except InputError as error:
        raise error.at(NOWHERE, quoted(name)) from None


def _attach(tree: FaultTree, rows: Iterable[Row]) -> FaultTree:
    events: dict[str, BasicEvent] = {}
    parameters: dict[str, Parameter] = {}
    faults: list[Notice] = []
    for name, annotation, location, *_ in rows:
        try:
            part = _target(tree, name, annotation)
            if annotation is None:
                continue
            check_annotation(annotation)
            if isinstance(part, Parameter):
                first = parameters.setdefault(name, replace(part, annotation=annotation)).annotation
            else:
                _check_rate(part, annotation)
                first = events.setdefault(name, replace(part, annotation=annotation)).annotation
            _check_agreement(first, annotation)
        except InputError as error:
            faults += error.at(location, quoted(name)).faults
            if len(faults) >= 100:
                break
    if faults:
        raise InputError.of(faults)
    tree = replace(tree, nodes={**tree.nodes, **events}, parameters={**tree.parameters, **parameters})
    notices = (*tree.notices, *_replaced_laws(list(events.values())), *_unused(tree, parameters.values()))
    return replace(tree, notices=notices)


def _target(tree: FaultTree, name: str, annotation: Annotation | None) -> BasicEvent | Parameter:
    """An event and a parameter may share a name. A value is then the parameter's, and all else the event's."""
    is_value = annotation is not None and annotation.quantity is Quantity.VALUE
    if name in tree.basic_events and not is_value:
        return tree.basic_events[name]
    if name in tree.parameters:
        return tree.parameters[name]
    if name in tree.basic_events:
        raise InputError("this is a basic event, not a parameter", hint="Give it a probability or a rate.")
    if name in tree.nodes:
        kind = "gate" if name in tree.gates else "house event"
        hint = "Give figures to basic events or parameters; ftexchange template lists them."
        raise InputError(f"this is a {kind}, which takes no figure", hint=hint)
    hint = suggest(name, [*tree.parameters, *tree.basic_events], "Correct the name, or remove the row.")
    raise InputError(f"the model has no such basic event{' or parameter' * bool(tree.parameters)}", hint=hint)


def _check_rate(event: BasicEvent, annotation: Annotation) -> None:
    is_tested = isinstance(event.law, Call) and event.law.operator == "periodic-test-repair"
    if is_tested and annotation.quantity is Quantity.RATE:
        cause = "its periodic test with repair need not rise with the rate, so the range over a rate is not known"
        raise InputError(cause, hint="Give it a probability, or use --fuzzify.")


def _check_agreement(first: Annotation | None, annotation: Annotation) -> None:
    if first is None or first is annotation:
        return
    if (first.quantity, str(first.number)) != (annotation.quantity, str(annotation.number)):
        place = f" on line {first.location.line}" if first.location.line else ""
        raise InputError(f"this disagrees with the {first.quantity} {first.number}{place}", hint="Keep one.")


def _unused(tree: FaultTree, parameters: Iterable[Parameter]) -> Iterable[Notice]:
    """An event's own number overrides the parameters in its law, and theirs then has no effect on it."""
    for parameter in parameters:
        users = {parameter.name}
        for other in tree.parameters.values():
            if other.expression is not None and not other.annotation and users & {*references(other.expression)}:
                users.add(other.name)
        using = [e for e in tree.basic_events.values() if e.law is not None and users & {*references(e.law)}]
        overriding = [e.name for e in using if e.annotation and _overrides(e, e.annotation, users)]
        if parameter.annotation and (overriding or not using):
            why = f"is overridden by the own number of {listing(overriding)}" if using else "reaches no basic event"
            yield Notice(f"the number for {quoted(parameter.name)} {why}.", *parameter.annotation.location)


def _overrides(event: BasicEvent, annotation: Annotation, names: set[str]) -> bool:
    if annotation.quantity is Quantity.RATE and event.rate is not None:
        return not names.isdisjoint(references(event.rate))
    return annotation.quantity is not Quantity.FACTOR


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
