"""A sheet's lines to annotations."""

from __future__ import annotations

from pathlib import Path

from ftexchange.annotate import Row
from ftexchange.errors import InputError, Location, Notice, listing, quoted
from ftexchange.files import InputFile
from ftexchange.formats import ReadOptions
from ftexchange.fuzzy import parse
from ftexchange.model import Annotation, Quantity

from .grid import lines_of

_FIGURES = (Quantity.PROBABILITY, Quantity.RATE)
_KNOWN = ("event", *_FIGURES, "source", "label")


def read(file: InputFile, options: ReadOptions) -> tuple[list[Row], list[Notice]]:
    lines = lines_of(file)
    header = [cell.lower() for cell in lines[0].cells] if lines else []
    top = Location(file.path, lines[0].number if lines else 1)
    if "event" not in header or not set(header) & set(_FIGURES):
        hint = "Start the sheet with the line: event,probability,rate"
        raise InputError('there is no header with "event" and "probability" or "rate"', top, hint)
    for name in _KNOWN:
        if header.count(name) > 1:
            raise InputError(f"there are two columns {quoted(name)}", top, "Keep one.")
    rows: list[Row] = []
    faults: list[Notice] = []
    for number, cells in lines[1:]:
        location = Location(file.path, number)
        try:
            if any(cell for column, cell in enumerate(cells) if column >= len(header) or not header[column]):
                raise InputError("this row has a cell under no heading", hint="Write decimals with a point.")
            rows.append(_row(dict(zip(header, cells, strict=False)), location))
        except InputError as error:
            faults += error.at(location).faults
    if faults:
        raise InputError.of(faults)
    unread = [name for name in header if name and name not in _KNOWN]
    return rows, [Notice(f"these columns are not read: {listing(unread)}.", *top)] if unread else []


def _row(cells: dict[str, str], location: Location) -> Row:
    name = cells.get("event", "")
    given = [quantity for quantity in _FIGURES if cells.get(quantity)]
    if not name:
        raise InputError("this row names no event", hint="Add the name, or remove the row.")
    if len(given) > 1:
        raise InputError(f"{quoted(name)} has both a probability and a rate", hint="Keep one.")
    if not given:
        return Row(name, None, location)
    source = cells.get("source") or f"{Path(location.file or '').name}, row {location.line}"
    return Row(name, Annotation(given[0], parse(cells[given[0]]), source, location), location)
