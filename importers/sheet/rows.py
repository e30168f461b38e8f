"""A sheet's lines to annotations, experts' opinions, or a scale of words."""

from __future__ import annotations

import re
from pathlib import Path

from ftexchange.errors import InputError, Location, Notice, listing, quoted
from ftexchange.files import InputFile
from ftexchange.formats import ReadOptions, Row, Sheet
from ftexchange.fuzzy import ef, parse
from ftexchange.fuzzy.experts import Opinion
from ftexchange.fuzzy.notation import parse_figure
from ftexchange.model import Annotation, Quantity

from .grid import Line, lines_of

_FIGURES = (Quantity.PROBABILITY, Quantity.RATE)
_KNOWN = ("event", *_FIGURES, "error factor", "source", "label", "description", "note", "comment")
_WEIGHTS = ("weight", "weights")


def read(file: InputFile, options: ReadOptions) -> Sheet:
    titles, *lines = lines_of(file) or [Line(1, [])]
    header = [cell.lower().replace("_", " ") for cell in titles.cells]
    top = Location(file.path, titles.number)
    records = {Location(file.path, line.number): _record(header, line, file) for line in lines}
    for name in header:
        if name and header.count(name) > 1:
            raise InputError(f"there are two columns {quoted(name)}", top, "Keep one, or rename one.")
    if "word" in header and "score" in header:
        return Sheet(words=[(cells["word"], cells["score"], where) for where, cells in records.items()])
    experts = {name: titles.cells[header.index(name)] for name in _expert_columns(header, records)}
    if "event" not in header or not (experts or set(header) & set(_FIGURES)):
        hint = "Start the sheet with the line: event,probability,rate"
        raise InputError('there is no header with "event" and "probability" or "rate"', top, hint)
    weights = _weights(experts, records)
    sheet = Sheet()
    faults: list[Notice] = []
    for location, cells in records.items():
        opinions = tuple(Opinion(experts[key], cells[key], weights[key]) for key in experts if cells[key])
        try:
            sheet.rows.append(_row(cells, opinions, location))
        except InputError as error:
            faults += error.at(location).faults
    if faults:
        raise InputError.of(faults)
    if unread := [name for name in header if name and name not in _KNOWN and name not in experts]:
        sheet.notices.append(Notice(f"these columns are not read: {listing(unread)}.", *top))
    return sheet


def _record(header: list[str], line: Line, file: InputFile) -> dict[str, str]:
    if any(cell for column, cell in enumerate(line.cells) if column >= len(header) or not header[column]):
        where = Location(file.path, line.number)
        raise InputError("this row has a cell under no heading", where, "Write decimals with a point.")
    return dict.fromkeys(("event", *header), "") | dict(zip(header, line.cells, strict=False))


def _expert_columns(header: list[str], records: dict[Location, dict[str, str]]) -> list[str]:
    """Columns headed "expert …"; in a sheet with no figures, also any other column of words."""
    rows = [cells for cells in records.values() if cells["event"].lower() not in _WEIGHTS]
    others = [name for name in header if name and name not in _KNOWN]
    only_words = not set(header) & set(_FIGURES) and not any(
        re.match(r"[-+.\d]", cells[name]) for name in others for cells in rows
    )
    return [name for name in others if name.startswith("expert") or (only_words and _has_words(name, rows))]


def _has_words(name: str, rows: list[dict[str, str]]) -> bool:
    return any(cells[name] and "(" not in cells[name] for cells in rows)


def _weights(experts: dict[str, str], records: dict[Location, dict[str, str]]) -> dict[str, float]:
    """The experts' weights. Takes their row out of `records`."""
    found = [
        location
        for location, cells in records.items()
        if cells["event"].lower() in _WEIGHTS and any(cells[name] for name in experts)
    ]
    if not found:
        return dict.fromkeys(experts, 1.0)
    cells = records.pop(found[0])
    try:
        weights = {name: parse_figure(cells[name]) for name in experts}
    except InputError as error:
        raise error.at(found[0], "a weight") from None
    if len(found) > 1 or min(weights.values()) < 0:
        raise InputError("the weights are negative or given twice", found[-1], "Give one row of weights.")
    return weights


def _row(cells: dict[str, str], opinions: tuple[Opinion, ...], location: Location) -> Row:
    name = cells["event"]
    given = [quantity for quantity in _FIGURES if cells.get(quantity)]
    if not name:
        raise InputError("this row names no event", hint="Add the name, or remove the row.")
    if len(given) + bool(opinions) > 1:
        second = "experts' words" if opinions else "a rate"
        raise InputError(f"{quoted(name)} has both a {given[0]} and {second}", hint="Keep one.")
    error_factor = cells.get("error factor")
    if not given:
        if error_factor:
            raise InputError(f"{quoted(name)} has an error factor, but no median", hint="Add its figure.")
        return Row(name, None, location, opinions)
    text = cells[given[0]]
    number = ef(parse_figure(text), parse_figure(error_factor)) if error_factor else parse(text)
    source = cells.get("source") or f"{Path(location.file or '').name}, row {location.line}"
    return Row(name, Annotation(given[0], number, source, location), location)
