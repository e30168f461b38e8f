"""What one column's heading means."""

from __future__ import annotations

import re
from typing import NamedTuple

from ftexchange.model import Quantity

from .units import folded, unit_of

# The first of these that a sheet has holds the names.
NAMES = ("event", "basicevent", "eventname", "basiceventname", "eventid", "beid", "be", "name", "id", "parameter")
QUANTITIES = {
    **dict.fromkeys(("probability of failure", "failure probability", "probability", "prob"), Quantity.PROBABILITY),
    **dict.fromkeys(("probabilities", "unavailability", "pfd", "p"), Quantity.PROBABILITY),
    **dict.fromkeys(("failure rate", "failurerate", "hazard rate", "rates", "rate", "lambda", "λ"), Quantity.RATE),
    "value": Quantity.VALUE,
}
_CORNERS = {
    **dict.fromkeys(("core low", "core min"), "core low"),
    **dict.fromkeys(("core high", "core max"), "core high"),
    **dict.fromkeys(("lower bound", "lowest", "lower", "low", "minimum", "min"), "low"),
    **dict.fromkeys(("most likely", "best estimate", "mode", "modal", "middle", "mid", "peak", "median"), "mode"),
    **dict.fromkeys(("upper bound", "highest", "upper", "high", "maximum", "max"), "high"),
}
_ROLES = {
    **dict.fromkeys(NAMES, "name"),
    **dict.fromkeys(("errorfactor", "ef"), "error factor"),
    **dict.fromkeys(("source", "datasource"), "source"),
    **dict.fromkeys(("unit", "units", "rateunit", "rateunits"), "unit"),
    **dict.fromkeys(("quantity", "type", "kind"), "quantity"),
    **dict.fromkeys(("label", "description", "note", "notes", "comment", "comments", "remark", "remarks"), "remark"),
    "presentfigure": "present",
    "word": "word",
    "score": "score",
}
_QUANTITY, _CORNER = (
    re.compile(rf"(?<![^ (\[,:-])(?:{'|'.join(words)})(?![^ ()\[\],:./%-])") for words in (QUANTITIES, _CORNERS)
)
_ABOUT = re.compile(r"\b(?:source|reference|basis|notes?|comments?|type)$")


class Heading(NamedTuple):
    # As it is written.
    text: str
    # "figure", "expert", "other", "" for an empty heading, or a value of `_ROLES`.
    role: str
    # Of a figure: what it is, if the heading says; which corner, if any; and the rest, which must be a unit.
    quantity: Quantity | None = None
    corner: str = ""
    unit: str = ""


def key_of(text: str) -> str:
    return re.sub(r"[ .:*#-]", "", folded(text[:200]))


def heading_of(text: str) -> Heading:
    plain = folded(text[:200]).rstrip(":* ")
    if not text:
        return Heading(text, "")
    if plain.startswith("help:"):
        return Heading(text, "remark")
    if key_of(text) in _ROLES:
        return Heading(text, _ROLES[key_of(text)])
    if plain.startswith("expert"):
        return Heading(text, "expert")
    return _figure(text, plain) or Heading(text, "other")


def _figure(text: str, plain: str) -> Heading | None:
    # "rate per min" has no corner.
    corner = next((c for c in _CORNER.finditer(plain) if not re.search(r"per $|-1", plain[: c.start()][-4:])), None)
    if corner and plain[corner.end() :].startswith("-1"):
        corner = None
    rest = _trimmed(plain[: corner.start()] + plain[corner.end() :]) if corner else plain
    word = _QUANTITY.match(rest)
    quantity = QUANTITIES[word[0]] if word else None
    rest = _trimmed(rest[word.end() :]) if word else rest
    unit = unit_of(rest) if rest else None
    if quantity is Quantity.VALUE and corner:
        # As in "minimum value".
        quantity = None
    if rest and not unit:
        # A figure's word with something unknown after it is refused later. "P&ID tag" or "failure mode" is no figure.
        is_figure = (word and len(word[0]) > 1) or ((word or corner) and re.match(r"[(\[]|per |in ", rest))
        if not is_figure or _ABOUT.search(rest):
            return None
    elif not word and (rest == "failure" or not (corner or rest in ("fit", "fits", "fpmh"))):
        return None
    return Heading(
        text, "figure", quantity or (unit and unit.quantity) or None, _CORNERS[corner[0]] if corner else "", rest
    )


def _trimmed(text: str) -> str:
    return re.sub(r"\( ?\)|\[ ?\]", "", text).strip(" ,:.").removeprefix("- ").removesuffix(" -").strip()
