"""Annotations that are a crisp figure times a fuzzy factor, and follow that figure when it is edited."""

from __future__ import annotations

import math

from ..fuzzy import FuzzyNumber, clip
from .nodes import Annotation, BasicEvent, Quantity
from .values import CrispValues


def crisp_figure(event: BasicEvent, values: CrispValues) -> tuple[Quantity, float] | None:
    """What a factor multiplies in the event's law. None if the law is missing, or fuzzy through a parameter."""
    if event.law is None or values.is_fuzzy(event.law) or values.missing_in(event.law):
        return None
    value = values.of(event.rate if event.is_exponential else event.law)
    if value is None:
        return Quantity.FACTOR, 1.0
    return Quantity.RATE if event.is_exponential else Quantity.PROBABILITY, value


def multiplied(quantity: Quantity, value: float, factor: FuzzyNumber, source: str) -> Annotation:
    number = factor.scaled(value)
    number = clip(number) if quantity is Quantity.PROBABILITY and number.corners[3] > 1 else number
    return Annotation(quantity, number, source, basis=(value, factor))


def refreshed(event: BasicEvent, values: CrispValues) -> Annotation | None:
    """The annotation for the event's present crisp figure, if it was made from another."""
    annotation = event.annotation
    figure = crisp_figure(event, values) if annotation and annotation.basis else None
    if figure is None or annotation is None or annotation.basis is None:
        return None
    if figure[0] is annotation.quantity and math.isclose(figure[1], annotation.basis[0], rel_tol=1e-12):
        return None
    return multiplied(*figure, annotation.basis[1], annotation.source)
