"""Attaching fuzzy numbers to basic events."""

from .attach import Row, annotate

__all__ = ["Row", "annotate"]
