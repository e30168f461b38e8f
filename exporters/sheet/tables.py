"""Named tables of cells as CSV, TSV or xlsx. The same tables give the same bytes, and text never becomes a formula."""

from __future__ import annotations

import csv
import io
import math
import re
import zipfile
from collections.abc import Sequence
from typing import Any, NamedTuple

from ftexchange.errors import InputError, quoted

# None and "" are an empty cell.
Cell = str | float | None

_FORMULA = re.compile(r"\s*[=+@-]")
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MOST_ROWS = 1_048_576


class Table(NamedTuple):
    # A worksheet's title: at most 31 characters, and none of \ / ? * : [ ].
    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def table_bytes(tables: Sequence[Table], suffix: str) -> bytes:
    """`suffix` is ".csv", ".tsv" or ".xlsx". In a text file, several tables follow each other, under their names."""
    return _workbook(tables) if suffix == ".xlsx" else _text(tables, "\t" if suffix == ".tsv" else ",")


def _text(tables: Sequence[Table], separator: str) -> bytes:
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=separator)
    for index, table in enumerate(tables):
        above: list[list[Cell]] = [[]] * bool(index) + [[table.name]] * (len(tables) > 1)
        writer.writerows([_field(cell) for cell in row] for row in (*above, table.headings, *table.rows))
    text = stream.getvalue()
    # Excel takes a file with no mark for the local code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace")


def _field(cell: Cell) -> str:
    if isinstance(cell, str):
        # A spreadsheet set to semicolons starts a cell after each one, even in a file of commas.
        return re.sub(r"(?<=;)(?=[=+@])", " ", f"'{cell}" if _FORMULA.match(cell) else cell)
    return "" if cell is None else _digits(cell)


def _digits(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def _workbook(tables: Sequence[Table]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell_of(worksheet: Any, value: Cell, font: Font | None = None) -> Any:
        if value is None or value == "":
            return None
        cell: Any = WriteOnlyCell(worksheet, _NOT_XML.sub(" ", value) if isinstance(value, str) else _digits(value))
        # Left to itself, openpyxl makes formulas of text, and drops a number's last digit.
        cell.data_type = "s" if isinstance(value, str) or not math.isfinite(value) else "n"
        if isinstance(value, str) and _FORMULA.match(value):
            cell.quotePrefix = True
        if font:
            cell.font = font
        return cell

    for table in tables:
        if len(table.rows) >= _MOST_ROWS:
            raise InputError(f"the table {quoted(table.name)} has too many rows for xlsx", hint="Write it as CSV.")
    workbook, bold = Workbook(write_only=True), Font(name="Calibri", size=11, bold=True)
    workbook.properties.creator = "ftexchange"
    for table in tables:
        worksheet = workbook.create_sheet(table.name)
        worksheet.freeze_panes = "A2"
        for column, heading in enumerate(table.headings):
            longest = max((len(str(row[column] or "")) for row in table.rows[:1000] if column < len(row)), default=0)
            # An empty column is there to be filled in.
            width = min(max(longest or 26, len(heading), 8) + 2, 90)
            worksheet.column_dimensions[get_column_letter(column + 1)].width = width
        worksheet.append([cell_of(worksheet, heading, bold) for heading in table.headings])
        for row in table.rows:
            worksheet.append([cell_of(worksheet, value) for value in row])
    stream = io.BytesIO()
    workbook.save(stream)
    return _without_dates(stream)


def _without_dates(stream: io.BytesIO) -> bytes:
    result = io.BytesIO()
    with zipfile.ZipFile(stream) as dated, zipfile.ZipFile(result, "w") as archive:
        for name in dated.namelist():
            part = dated.read(name)
            if name == "docProps/core.xml":
                part = re.sub(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>", b"", part)
            member = zipfile.ZipInfo(name)
            member.create_system = 0
            archive.writestr(member, part, zipfile.ZIP_DEFLATED)
    return result.getvalue()
