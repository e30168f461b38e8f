"""Computing fuzzy top-event probabilities."""

from .analysis import analyze

__all__ = ["analyze"]
