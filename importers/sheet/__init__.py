"""Sheets of figures: a row per event."""

from .reader import read

__all__ = ["read"]
