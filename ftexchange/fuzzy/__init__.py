"""Fuzzy numbers, their notation and their defuzzification."""

from .base import FuzzyNumber
from .compound import discrete, iv
from .defuzzify import centroid, mean_of_maxima, signed_distance, weighted_average
from .mapped import clip, onisawa
from .notation import parse
from .numbers import crisp, ef, gauss, interval, trap, tri

__all__ = [
    "FuzzyNumber",
    "centroid",
    "clip",
    "crisp",
    "discrete",
    "ef",
    "gauss",
    "interval",
    "iv",
    "mean_of_maxima",
    "onisawa",
    "parse",
    "signed_distance",
    "trap",
    "tri",
    "weighted_average",
]
