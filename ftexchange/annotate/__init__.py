"""Attaching fuzzy numbers to basic events."""

from .attach import annotate
from .opinions import Experts

__all__ = ["Experts", "annotate"]
