"""Sheets of figures: a row per event."""

from .rows import read

__all__ = ["read"]
