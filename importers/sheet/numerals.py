"""Figures as spreadsheets write them: decimal commas, thousands marks and full-width digits."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ftexchange.errors import InputError, quoted
from ftexchange.fuzzy.notation import parse_figure

from .grid import Numeric, usable

# Not NFKC, which would read 10³ as 103.
_FORMS = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | dict.fromkeys(map(ord, "−–‐‑"), ord("-"))
_DECIMAL = re.compile(r"[-+]?[0-9]*([.,])[0-9]+(?:[eE][-+]?[0-9]+)?(?: ?%)?")
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_GROUPED = re.compile(r"([-+]?[1-9][0-9]{0,2}([., '’])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)([.,])([0-9]+))?")
_DATE = re.compile(
    r"[0-9]{1,4}([./-])[0-9]{1,2}\1[0-9]{1,4}(?:[ T][0-9:]+)?"
    r"|(?i:(?:[0-9]{1,2}[-. ]+)?(?:jan|feb|m[aä]r|mrz|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])[-. 0-9]*)"
)
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|#+")


class Numerals:
    """Reads the figures of one table, in which the clear ones show what the others mean."""

    def __init__(self, cells: Iterable[str], separator: str) -> None:
        self._separator = separator
        self._marks: set[str] = set()
        for cell in cells:
            if isinstance(cell, Numeric) or _EITHER.fullmatch(cell):
                continue
            if found := _DECIMAL.fullmatch(cell):
                self._marks.add(found[1])
            elif (found := _GROUPED.fullmatch(cell)) and found[3]:
                self._marks.add(found[3])

    def plain(self, cell: str) -> str:
        """The cell in the value notation."""
        if isinstance(usable(cell), Numeric):
            return cell
        text = cell if cell.isascii() else cell.translate(_FORMS)
        text = text.removeprefix("'")
        if either := _EITHER.fullmatch(text):
            self._require_clear(text, either[1])
        if _DECIMAL.fullmatch(text):
            return text.replace(",", ".")
        if grouped := _GROUPED.fullmatch(text):
            return grouped[1].replace(grouped[2], "") + (f".{grouped[4]}" if grouped[4] else "")
        if _DATE.fullmatch(text):
            hint = "The spreadsheet may have made it of what was typed: format the cell as text, and type it again."
            raise InputError(f"{quoted(cell)} is a date, not a number", hint=hint)
        if _ERROR.fullmatch(text):
            raise InputError(f"{quoted(cell)} is a spreadsheet's error, not a number", hint="Correct the cell.")
        if text.startswith("="):
            raise InputError(f"{quoted(cell)} is a formula with no calculated value", hint="Write its value.")
        return text

    def figure(self, cell: str) -> float:
        return parse_figure(self.plain(cell))

    def _require_clear(self, text: str, mark: str) -> None:
        # Semicolons separate cells where the comma is the decimal mark, and the point groups thousands.
        if self._marks == {mark} or (mark == "." and not self._marks and self._separator != ";"):
            return
        decimal, whole = text.replace(",", "."), text.replace(mark, "")
        cause = f"{quoted(text)} is ambiguous: its {'comma' if mark == ',' else 'point'} may mark decimals or thousands"
        raise InputError(cause, hint=f"Write {decimal}0 or {whole}.")
