"""Words and figures that the terminal, the report and annotated files share."""

from __future__ import annotations

from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import NamedTuple

from .results import Verdict


class Measure(NamedTuple):
    title: str
    formula: str


MEASURES = {
    "v_index": Measure("V index", "sum over the four corners of U − U(p=0)"),
    "fuzzy_importance": Measure("fuzzy", "mean over α and both ends of |U(p=1) − U(p=0)|"),
    "uncertainty_importance": Measure("uncertainty", "mean over α of the width lost when p shrinks to its core"),
    "birnbaum": Measure("Birnbaum", "∂U/∂p, at the point value like the four below"),
    "criticality": Measure("criticality", "Birnbaum × p / U"),
    "diagnostic": Measure("diagnostic", "p × U(p=1) / U"),
    "raw": Measure("RAW", "U(p=1) / U"),
    "rrw": Measure("RRW", "U / U(p=0)"),
}


def number(value: float, digits: int = 6) -> str:
    return f"{value:.{digits}g}"


def span(lower: float, upper: float, digits: int = 6, outward: bool = False) -> str:
    """`outward` rounds away from the inside, so that safe bounds stay safe in print."""
    if outward and lower != upper:
        lower = float(Context(digits, ROUND_FLOOR).create_decimal(repr(lower)))
        upper = float(Context(digits, ROUND_CEILING).create_decimal(repr(upper)))
    first, last = number(lower, digits), number(upper, digits)
    return first if first == last else f"{first} to {last}"


def verdict_sentence(verdict: Verdict) -> str:
    limit = number(verdict.value)
    if verdict.met:
        return f"The limit {limit} is met: the whole support lies at or under it."
    grades = f"possibility {verdict.possibility:.4g}, necessity {verdict.necessity:.4g}"
    if verdict.met_from_alpha is None:
        return f"The limit {limit} is not met: even the core exceeds it ({grades})."
    return f"The support exceeds the limit {limit}, which is met only from α = {verdict.met_from_alpha:.4g} ({grades})."
