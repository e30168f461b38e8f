"""Fuzzy numbers, their notation and their defuzzification."""

from .defuzzify import centroid
from .notation import parse
from .numbers import FuzzyNumber, crisp, gauss, interval, trap, tri

__all__ = ["FuzzyNumber", "centroid", "crisp", "gauss", "interval", "parse", "trap", "tri"]
