"""A table's lines to annotations and experts' opinions."""

from __future__ import annotations

import json
import re
import unicodedata
from contextlib import suppress
from pathlib import Path

from ftexchange.errors import InputError, Location, Notice, listing, quoted
from ftexchange.formats import Row, Sheet
from ftexchange.fuzzy.experts import Opinion
from ftexchange.model import Annotation, Quantity

from .figures import Figures
from .grid import Grid, Line, Numeric, Unusable, usable
from .header import WEIGHTS, Header

_MOST_FAULTS = 100
_FIGURE = re.compile(r"[0-9.,]+(?:[eE][-+]?[0-9]+)? ?%?|[a-z]+\([-+.0-9a-z].*\)")
# Western words have no such run of accented letters.
_GARBLED = re.compile(r"[^\x00-\x7f]{4}|\ufffd")


def words_of(header: Header, path: str) -> list[tuple[str, str, Location]]:
    words = []
    for line in header.body:
        try:
            word, score = (usable(line.cell(header.column(role))) for role in ("word", "score"))
        except InputError as error:
            raise error.at(Location(path, line.number)) from None
        if not _is_comment(line, has_words=True):
            words.append((str(word), str(score), Location(path, line.number)))
    return words


class Rows:
    def __init__(self, grid: Grid, header: Header, path: str) -> None:
        self.grid, self.header, self.path = grid, header, path
        self.figures = Figures(header, grid.separator)
        self.names, self.source = header.column("name"), header.column("source")
        self.present = header.column("present")
        self.experts = header.columns("expert")
        self.file_name = Path(path).name
        self.unheaded: list[int] = []

    def add_to(self, sheet: Sheet) -> None:
        lines = [line for line in self.header.body if not _is_comment(line, bool(self.experts))]
        weights = self._weights(lines)
        faults: list[Notice] = []
        for line in lines:
            try:
                sheet.rows += self._rows(line, weights)
            except InputError as error:
                faults += error.at(Location(self.path, line.number)).faults
                if len(faults) >= _MOST_FAULTS:
                    break
        if faults:
            raise InputError.of(faults)
        sheet.notices += self._notices(lines)

    def _weights(self, lines: list[Line]) -> dict[int, float]:
        """The experts' weights. Takes their row out of `lines`."""
        found = [x for x in lines if x.cell(self.names).lower() in WEIGHTS and any(map(x.cell, self.experts))]
        if not found:
            return dict.fromkeys(self.experts, 1.0)
        lines.remove(found[0])
        try:
            self._check_width(found[0])
            weights = {column: self.figures.numerals.figure(found[0].cell(column)) for column in self.experts}
        except InputError as error:
            raise error.at(Location(self.path, found[0].number), "a weight") from None
        if len(found) > 1 or min(weights.values()) < 0:
            where = Location(self.path, found[-1].number)
            raise InputError("the weights are negative or given twice", where, "Give one row of weights.")
        return weights

    def _check_width(self, line: Line) -> None:
        """Between commas, a cell under no heading shows that the row has shifted. Elsewhere it is a margin note."""
        headings = self.header.headings
        for column, cell in enumerate(line.cells):
            if cell and (column >= len(headings) or not headings[column].text):
                # Data frames number their rows in a first column with no heading.
                if self.grid.separator and column:
                    hint = "Write decimals with a point, and quote text that holds the separator."
                    raise InputError("this row has a cell under no heading", hint=hint)
                self.unheaded.append(line.number)
                return

    def _rows(self, line: Line, weights: dict[int, float]) -> list[Row]:
        self._check_width(line)
        location = Location(self.path, line.number)
        opinions = tuple(
            Opinion(str(self.header.headings[column].text), str(usable(cell)), weights[column])
            for column in self.experts
            if (cell := line.cell(column))
        )
        if not line.cell(self.names):
            if opinions or any(map(line.cell, self.figures.columns)):
                raise InputError("this row names no event", hint="Add the name, or remove the row.")
            return []
        name = self._name(usable(line.cell(self.names)))
        figure = self.figures.of(name, line)
        present = str(line.cell(self.present))
        if figure is None:
            return [Row(name, None, location, opinions, present=present)]
        if opinions:
            raise InputError(f"{quoted(name)} has both a {figure[0] or 'figure'} and experts' words", hint="Keep one.")
        source = line.cell(self.source)
        source = f"{self.file_name}, row {line.number}" if isinstance(source, Unusable) or not source else _text(source)
        annotation = Annotation(figure[0] or Quantity.VALUE, figure[1], source, location)
        return [Row(name, annotation, location, takes_own_kind=figure[0] is None, present=present)]

    def _name(self, cell: str) -> str:
        if self.grid.is_guessed and _GARBLED.search(cell):
            cause = f"the file is not UTF-8, and the name {quoted(cell)} makes no sense in Windows-1252"
            raise InputError(cause, hint='Save it as "CSV UTF-8" or xlsx.')
        # The template quotes a name that a cell cannot hold as it is.
        if cell.startswith('"'):
            with suppress(ValueError):
                return str(json.loads(cell)).encode(errors="replace").decode()
        return _text(cell)

    def _notices(self, lines: list[Line]) -> list[Notice]:
        notices = []
        if unread := [
            each.text for each in self.header.headings if each.role in ("other", "second name", "word", "score")
        ]:
            notices.append(
                Notice(f"these columns are not read: {listing(unread)}.", self.path, self.header.line.number)
            )
        for line in self.header.above:
            if line.cell(self.names) and any(_FIGURE.fullmatch(line.cell(c)) for c in self.figures.columns):
                message = f"the row of {quoted(line.cell(self.names))} stands above the header, and is not read."
                notices.append(Notice(message, self.path, line.number))
        if self.unheaded:
            notices.append(Notice("cells under no heading are not read.", self.path, self.unheaded[0]))
        cells = ((cell, line.number) for line in lines for cell in (line.cell(self.names), line.cell(self.source)))
        if self.grid.is_guessed and (texts := {cell: number for cell, number in cells if not cell.isascii()}):
            message = (
                f"the file is not UTF-8, and is read as Windows-1252. If {listing(texts)} look wrong, save it as UTF-8."
            )
            notices.append(Notice(message, self.path, next(iter(texts.values()))))
        return notices


def _text(cell: str) -> str:
    if isinstance(cell, Numeric):
        return cell.shown
    # An apostrophe keeps a spreadsheet from taking the text for a formula.
    return unicodedata.normalize("NFC", cell[1:] if re.match(r"'[=+@-]", cell) else cell)


def _is_comment(line: Line, has_words: bool) -> bool:
    """A name may start with # too, so a line that could hold a figure is none."""
    first, *rest = line.cells
    if first.startswith(("#", "```")) and not any(rest):
        return True
    return first.startswith("# ") and not has_words and not any(c.isdigit() for cell in rest for c in cell)
