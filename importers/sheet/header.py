"""Finding the header below any title, and what its columns hold."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from ftexchange.errors import InputError, Location, quoted
from ftexchange.model import Quantity

from .grid import Line, Unusable
from .headings import NAMES, Heading, heading_of, key_of
from .units import unit_of

SEARCHED_LINES = 100
WEIGHTS = ("weight", "weights")
WIDEST = 2000
_STATED_UNITS = {
    Quantity.RATE: re.compile(
        r"\b(?:FITs?|FPMH)\b|(?i:\bper (?:year|yr|annum|month|week|day|million|1e[0-9]|10\^)|/(?:year|yr)\b)"
    ),
    Quantity.PROBABILITY: re.compile(r"(?i)^%$|[(\[]%[)\]]|\bin (?:%|per ?cent)"),
}


@dataclass
class Header:
    line: Line
    headings: list[Heading]
    above: list[Line]
    body: list[Line]

    def columns(self, role: str) -> list[int]:
        return [column for column, heading in enumerate(self.headings) if heading.role == role]

    def column(self, role: str) -> int | None:
        return next(iter(self.columns(role)), None)

    @property
    def is_scale(self) -> bool:
        return bool(self.columns("word") and self.columns("score"))


def header_rank(lines: Sequence[Line]) -> tuple[int, int, int]:
    """How much the best of the lines looks like a header."""
    return max((_rank(headings) for _, _, headings in _candidates(lines)), default=(0, 0, 0))


def is_doubtful(rank: tuple[int, int, int]) -> bool:
    """Whether a header has only a word as common as "name" to show for itself."""
    return rank < (1, -NAMES.index("be"), 0)


def _rank(headings: Sequence[Heading]) -> tuple[int, int, int]:
    roles = {heading.role for heading in headings}
    if {"word", "score"} <= roles or ("name" in roles and roles & {"figure", "expert"}):
        return 2, 0, 0
    # It may head experts' words.
    if "name" in roles and "other" in roles:
        best = min(NAMES.index(key_of(heading.text)) for heading in headings if heading.role == "name")
        return 1, -best, sum(bool(heading.text) for heading in headings)
    return 0, 0, 0


def _candidates(lines: Sequence[Line]) -> list[tuple[int, int, list[Heading]]]:
    """The first and last line of each possible header, up to the first sure one."""
    found = []
    for index, line in enumerate(lines[:SEARCHED_LINES]):
        headings = [heading_of(_title(cell)) for cell in line.cells[:WIDEST]]
        grouped = _grouped(headings, lines[index + 1]) if index + 1 < len(lines) else None
        found.append((index, index + 1, grouped) if grouped else (index, index, headings))
        if _rank(found[-1][2])[0] == 2:
            break
    return found


def _title(cell: str) -> str:
    return "" if isinstance(cell, Unusable) else cell


def _grouped(above: list[Heading], below: Line) -> list[Heading] | None:
    """A header of two lines, with "rate" above "low", "mode" and "high"."""
    if not any(heading.role == "figure" for heading in above):
        return None
    headings, group, count = [], Heading("", ""), 0
    for upper, cell in zip_longest(above, below.cells[:WIDEST]):
        group = upper if upper and upper.text else group
        lower = heading_of(_title(cell or ""))
        if lower.corner and group.role == "figure" and not group.corner:
            lower, count = heading_of(f"{lower.text} {group.text}"), count + 1
        headings.append(lower if lower.text or not upper else upper)
    return headings if count > 1 else None


def header_of(lines: list[Line], path: str) -> Header | None:
    first, last, headings = max(_candidates(lines), key=lambda each: _rank(each[2]), default=(0, 0, []))
    if not _rank(headings)[0]:
        return None
    titles = lines[last].cells
    header = Header(lines[last], headings, lines[:first], [line for line in lines[last + 1 :] if line.cells != titles])
    if header.is_scale:
        return header
    try:
        _refuse_doubles(header)
        _choose_names(header)
        _find_experts(header)
        _take_units(header)
        _share_quantity(header)
        _refuse_stated_units(header, path)
    except InputError as error:
        raise error.at(Location(path, header.line.number)) from None
    return header if header.columns("figure") or header.columns("expert") else None


def _refuse_doubles(header: Header) -> None:
    seen: dict[object, Heading] = {}
    for heading in header.headings:
        if heading.role not in ("", "remark", "present", "other"):
            is_single = heading.role in ("error factor", "unit")
            key = heading.role if is_single else heading[2:] if heading.role == "figure" else key_of(heading.text)
            if seen.setdefault(key, heading) is not heading:
                cause = f"there are two columns {quoted(seen[key].text)} and {quoted(heading.text)}"
                raise InputError(cause, hint="Keep one, or rename one.")


def _choose_names(header: Header) -> None:
    for column in sorted(header.columns("name"), key=lambda c: NAMES.index(key_of(header.headings[c].text)))[1:]:
        header.headings[column] = header.headings[column]._replace(role="second name")


def _find_experts(header: Header) -> None:
    """In a sheet with no figures, any column of words is an expert's, even that of one called Max."""
    names = header.column("name")
    rows = [line for line in header.body if line.cell(names).lower() not in WEIGHTS]
    figures = header.columns("figure")
    if any(header.headings[column].quantity for column in figures):
        return
    columns = {
        column: [cell for line in rows if (cell := line.cell(column))] for column in header.columns("other") + figures
    }
    if any(re.match(r"[-+.,\d]", cell) for cells in columns.values() for cell in cells):
        return
    for column, cells in columns.items():
        if any("(" not in cell for cell in cells):
            header.headings[column] = Heading(header.headings[column].text, "expert")
    counts = Counter(key_of(header.headings[column].text) for column in header.columns("expert"))
    for name, count in counts.items():
        if count > 1:
            raise InputError(f"there are two columns {quoted(name)}", hint="Keep one, or rename one.")


def _take_units(header: Header) -> None:
    """From a line of units just below the header."""
    if not header.body or header.body[0].cell(header.column("name")):
        return
    cells = {column: cell for column in header.columns("figure") if (cell := _title(header.body[0].cell(column)))}
    if not cells or any(re.fullmatch(r"[-+0-9.,eE]*[0-9]%?|[a-z]+\([-+.0-9].*", cell) for cell in cells.values()):
        return
    for column, cell in cells.items():
        heading, unit = header.headings[column], unit_of(cell)
        if heading.unit and unit_of(heading.unit) != unit:
            raise InputError(f"{quoted(heading.text)} has a second unit, {quoted(cell)}", hint="Keep one.")
        header.headings[column] = heading._replace(
            unit=cell, quantity=heading.quantity or (unit and unit.quantity) or None
        )
    del header.body[0]


def _share_quantity(header: Header) -> None:
    """A bare "low" is of the same kind and unit as the other figures, if they are all of one."""
    figures = {column: header.headings[column] for column in header.columns("figure")}
    kinds = {(heading.quantity, heading.unit) for heading in figures.values() if heading.quantity or heading.unit}
    if len(kinds) == 1:
        [(quantity, unit)] = kinds
        for column, heading in figures.items():
            header.headings[column] = heading._replace(quantity=quantity, unit=unit)


def _refuse_stated_units(header: Header, path: str) -> None:
    """A title such as "Rates in FIT" may be all that says so."""
    for column in header.columns("figure") if header.column("unit") is None else ():
        heading = header.headings[column]
        patterns = [pattern for kind, pattern in _STATED_UNITS.items() if heading.quantity in (kind, None)]
        if heading.unit or not any(line.cell(column) for line in header.body):
            continue
        for number, cell in ((line.number, cell) for line in header.above for cell in line.cells):
            if any(pattern.search(cell) for pattern in patterns):
                cause = f"{quoted(cell)} names a unit, but the heading {quoted(heading.text)} has none"
                hint = 'Put the unit in the heading, as in "rate (FIT)", "rate (1/h)" or "probability (fraction)".'
                raise InputError(cause, Location(path, number), hint)
