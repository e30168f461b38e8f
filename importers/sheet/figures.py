"""The number that a row gives, from one cell or from corners in columns."""

from __future__ import annotations

import re

from ftexchange.errors import InputError, listing, quoted
from ftexchange.fuzzy import FuzzyNumber, ef, interval, parse, trap, tri
from ftexchange.fuzzy.notation import parse_figure
from ftexchange.model import Quantity

from .grid import Line, usable
from .header import Header
from .headings import QUANTITIES, Heading
from .numerals import Numerals
from .units import PERCENT, Unit, folded, unit_of

WITH_UNIT = re.compile(r"(.*\)|[-+.,0-9]++(?:[eE][-+]?[0-9]+)?+) *((?:[/A-Za-z]|1/).*)")
_FRACTION = re.compile(r"[0-9]+([eE][-+]?[0-9]+|%)?")
_PLAIN = Unit(None, 1.0)


class Figures:
    def __init__(self, header: Header, separator: str) -> None:
        self.header, self.separator = header, separator
        self.columns = header.columns("figure")
        self._factor, self._unit = header.column("error factor"), header.column("unit")
        self._kinds = header.columns("quantity")
        numeric = [*self.columns, *header.columns("error factor"), *header.columns("expert")]
        self.numerals = Numerals((cell for line in header.body for c in numeric if (cell := line.cell(c))), separator)

    def of(self, name: str, line: Line) -> tuple[Quantity | None, FuzzyNumber] | None:
        """The quantity is None for corners that do not say what they are."""
        given = [column for column in self.columns if line.cell(column)]
        if not given:
            if line.cell(self._factor):
                raise InputError(f"{quoted(name)} has an error factor, but no median", hint="Add its figure.")
            return None
        texts: dict[str, str] = {}
        kinds: list[tuple[Quantity | None, float]] = []
        for column in given:
            self._refuse_split_decimal(line, column)
            heading = self.header.headings[column]
            text, unit = self._with_unit(heading, line, usable(line.cells[column]))
            kinds.append((self._quantity(heading, line, unit), unit.factor))
            if kinds[-1][0] is not kinds[0][0]:
                hint = "Keep one." + " Write decimals with a point." * (self.separator == ",")
                raise InputError(f"{quoted(name)} has both a {kinds[0][0]} and a {kinds[-1][0]}", hint=hint)
            if heading.corner in texts or kinds[-1] != kinds[0]:
                titles = listing(self.header.headings[each].text for each in given)
                raise InputError(f"the figures of {quoted(name)} under {titles} clash", hint="Give one, in one unit.")
            texts[heading.corner] = text.replace("%", "") if unit == PERCENT else text
        quantity, factor = kinds[0]
        written = line.cell(self._factor)
        number = number_of(quoted(name), texts, self.numerals.figure(written) if written else None)
        return quantity, number if factor == 1 else parse(str(number.scaled(factor)))

    def _with_unit(self, heading: Heading, line: Line, cell: str) -> tuple[str, Unit]:
        """The cell's figure, and the unit that its heading, its row or the cell itself gives."""
        written = [heading.unit, usable(line.cell(self._unit))]
        if len(cell) < 1000 and (found := WITH_UNIT.fullmatch(cell)) and unit_of(found[2]):
            cell = found[1]
            written.append(found[2])
        units = {text: unit_of(text) for text in written if text}
        for text, unit in units.items():
            if unit is None:
                place = f"of the column {quoted(heading.text)}" if text == heading.unit else "of this row"
                hint = "Give rates per hour, per year or in FIT, and probabilities plain or in %; or rename the column."
                raise InputError(f"the unit {quoted(text)} {place} cannot be converted", hint=hint)
        if len(set(units.values())) > 1:
            raise InputError(f"this figure has the units {listing(units)}", hint="Keep one.")
        return self.numerals.plain(cell), next(iter(units.values()), None) or _PLAIN

    def _quantity(self, heading: Heading, line: Line, unit: Unit) -> Quantity | None:
        said = {QUANTITIES.get(folded(line.cell(column))) for column in self._kinds} | {unit.quantity}
        stated = {quantity for quantity in said if quantity}
        # Under "value", the row may say what it is.
        if heading.quantity and not (heading.quantity is Quantity.VALUE and stated):
            stated.add(heading.quantity)
        if not stated and heading.corner and unit == _PLAIN and not self._kinds:
            return None
        if not stated:
            hint = 'Head the columns like "probability low" or "rate low", or add a column "quantity".'
            raise InputError(f"nothing says whether {quoted(heading.text)} is a probability or a rate", hint=hint)
        if len(stated) > 1 or (stated == {Quantity.RATE} and unit.quantity is None and unit != _PLAIN):
            cause = f"the unit or the kind of this figure does not fit its column, {quoted(heading.text)}"
            raise InputError(cause, hint="A rate is per hour, per year or in FIT; a probability has no time unit.")
        return stated.pop()

    def _refuse_split_decimal(self, line: Line, column: int) -> None:
        """Between commas, 0,5 falls into two cells, and would be read as 0."""
        whole, headings = line.cells[column], self.header.headings
        if self.separator != "," or not whole.isdigit() or column + 1 >= len(headings):
            return
        fraction, role = _FRACTION.fullmatch(line.cell(column + 1)), headings[column + 1].role
        if not fraction or role in ("figure", "name"):
            return
        if (
            whole == "0"
            or fraction[1]
            or role in ("source", "remark", "present")
            or len(line.cells) > len(self.header.line.cells)
        ):
            cause = f"{quoted(f'{whole},{fraction[0]}')} may be one figure with a decimal comma, or two cells"
            raise InputError(cause, hint=f"Write decimals with a point, even in {whole}.0.")


def number_of(subject: str, texts: dict[str, str], error_factor: float | None) -> FuzzyNumber:
    """`texts` holds the figures by their corner, and a plain one under ""."""
    if texts.keys() == {""} and error_factor is None:
        return parse(texts[""])
    corners = {corner: parse_figure(text) for corner, text in texts.items()}
    if "" in corners and corners.setdefault("mode", corners[""]) != corners.pop(""):
        raise InputError(f"{subject} has a figure, and another as its mode", hint="Keep one.")
    match sorted(corners), error_factor:
        case ["mode"], float(factor):
            return ef(corners["mode"], factor)
        case _, float():
            raise InputError(f"{subject} has both corners and an error factor", hint="Keep one of the two.")
        case ["mode"], _:
            return interval(corners["mode"], corners["mode"])
        case ["high", "low"], _:
            return interval(corners["low"], corners["high"])
        case ["high", "low", "mode"], _:
            return tri(corners["low"], corners["mode"], corners["high"])
        case ["core high", "core low", "high", "low"], _:
            return trap(corners["low"], corners["core low"], corners["core high"], corners["high"])
    hint = "Give low and high; low, mode and high; or low, core low, core high and high."
    raise InputError(f"{subject} has only the corners {listing(corners)}", hint=hint)
