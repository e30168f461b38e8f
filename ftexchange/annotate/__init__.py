"""Attaching fuzzy numbers to basic events."""

from .annotation import annotate
from .opinions import Experts

__all__ = ["Experts", "annotate"]
