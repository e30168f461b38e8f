"""A sheet's cells as text."""

from __future__ import annotations

import csv
import io
from typing import NamedTuple

from ftexchange.errors import InputError, Location
from ftexchange.files import InputFile


class Line(NamedTuple):
    number: int
    cells: list[str]


def lines_of(file: InputFile) -> list[Line]:
    """The lines that are not empty."""
    reader = csv.reader(io.StringIO(file.decode()[0], newline=""), skipinitialspace=True, strict=True)
    try:
        lines = [Line(reader.line_num, _rejoined(cells)) for cells in reader]
    except csv.Error as error:
        where = Location(file.path, reader.line_num)
        raise InputError(f"this is not valid CSV ({error})", where, "Check the quotes.") from None
    return [line for line in lines if any(line.cells)]


def _rejoined(cells: list[str]) -> list[str]:
    """People type tri(1, 2, 3) into a CSV file without the quotes that its commas need."""
    joined: list[str] = []
    for cell in cells:
        if joined and joined[-1].count("(") > joined[-1].count(")") and joined[-1].split("(")[0].isalpha():
            joined[-1] += f", {cell.strip()}"
        else:
            joined.append(cell.strip())
    return joined
