"""Results as text for the terminal."""

from __future__ import annotations

from ..fuzzy.numbers import TAIL_ALPHA
from ..model import FaultTree
from ..results import Result


def summary(tree: FaultTree, result: Result) -> str:
    label = tree.nodes[result.top].label
    title = result.top + (f" ({label})" if label else "")
    title += "" if result.time is None else f" at {result.time:g} h"
    rows = [("support", _span(*result.support))]
    if result.number.has_tails:
        rows.append((f"α = {TAIL_ALPHA}", _span(*result.number.cut(TAIL_ALPHA))))
    rows += [
        ("core", _span(*result.core)),
        ("centroid", f"{result.centroid:.6g}"),
        ("method", f"{result.method}, {result.basic_events} basic events"),
        ("guarantee", f"{result.guarantee}. {result.guarantee.meaning}"),
    ]
    return "\n".join([printable(title), *(f"  {name:<10} {text}" for name, text in rows)])


def printable(text: str) -> str:
    """Users' text without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() else " " for c in text)


def _span(lower: float, upper: float) -> str:
    return f"{lower:.6g}" if lower == upper else f"{lower:.6g} to {upper:.6g}"
