"""Units of probabilities and rates."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from ftexchange.model import Quantity


class Unit(NamedTuple):
    # None where the unit fits a probability and a parameter's value alike.
    quantity: Quantity | None
    # To a plain probability, or to a rate per hour.
    factor: float


PERCENT = Unit(None, 0.01)
_NAMED = {
    **dict.fromkeys(("-", "1", "fraction", "dimensionless", "unitless", "none"), Unit(None, 1.0)),
    **dict.fromkeys(("%", "percent", "pct"), PERCENT),
    "ppm": Unit(None, 1e-6),
    **dict.fromkeys(("perdemand", "/demand", "1/demand", "ondemand"), Unit(Quantity.PROBABILITY, 1.0)),
    **dict.fromkeys(("0-1", "0..1", "0to1", "0,1", "failure"), Unit(Quantity.PROBABILITY, 1.0)),
    **dict.fromkeys(("fit", "fits"), Unit(Quantity.RATE, 1e-9)),
    "fpmh": Unit(Quantity.RATE, 1e-6),
}
_HOURS = {
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1 / 3600),
    **dict.fromkeys(("min", "minute", "minutes"), 1 / 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 1.0),
    # Not "d", which reliability data also use for "demand".
    **dict.fromkeys(("day", "days"), 24.0),
    **dict.fromkeys(("week", "weeks"), 168.0),
    **dict.fromkeys(("a", "y", "yr", "yrs", "year", "years", "annum"), 8760.0),
}
_COUNTS = {"": 1.0, "thousand": 1e3, "1000": 1e3, "million": 1e6, "1000000": 1e6, "billion": 1e9}
# "Rate × 10^6" may mean that the figures were multiplied, or are to be. So only these two ways are read.
_SMALL, _LARGE = r"(?:1e|10\^)(-[0-9]{1,2})", r"(?:1e|10\^)\+?([0-9]{1,2})"
_RATE = re.compile(
    rf"(?:[x×*]?{_SMALL}|1)?(?:failures?|f)?"
    rf"(?:(?:per|/)(?:{_LARGE}|({'|'.join(filter(None, _COUNTS))}))?([a-z]+)|([a-z]+)\^?-1)"
)
_SUPERSCRIPT = re.compile("[⁻⁰¹²³⁴-⁹]+")


def folded(text: str) -> str:
    """For comparing headings. A superscript stays a power."""
    text = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub(r"^\g<0>", text)).casefold()
    return " ".join(re.sub("[−–—‐]", "-", text).replace("_", " ").split())


@lru_cache(256)
def unit_of(text: str) -> Unit | None:
    """None for one that cannot be converted."""
    plain = re.sub(r"^in |[\s()\[\]]", "", folded(text[:100]).strip("()[] "))
    if plain in _NAMED:
        return _NAMED[plain]
    found = _RATE.fullmatch(plain)
    if not found or (found[4] or found[5]) not in _HOURS:
        return None
    hours = _HOURS[found[4] or found[5]] * _COUNTS[found[3] or ""]
    return Unit(Quantity.RATE, float(f"1e{int(found[1] or 0) - int(found[2] or 0)}") / hours)
