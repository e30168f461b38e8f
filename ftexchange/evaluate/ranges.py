"""Ranges of a probability, as arrays of four rows with a column per box of inputs.

The rows ascend: safe lower, attained lower, attained upper, safe upper. Where a range is exact, its safe
and attained ends are the same floats.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Floats

# Searches count a bound as met within this share of its value, which is above their rounding error.
TOLERANCE = 1e-12


def exact(lower: Floats, upper: Floats) -> Floats:
    return np.stack([lower, lower, upper, upper], axis=-2)


def is_exact(ranges: Floats) -> bool:
    return bool((ranges[..., 0, :] == ranges[..., 1, :]).all() and (ranges[..., 2, :] == ranges[..., 3, :]).all())


def complement(ranges: Floats) -> Floats:
    return 1 - ranges[::-1]


def nested(ranges: Floats) -> Floats:
    """Tighten ranges of boxes that shrink from column to column, and allow for rounding in open bounds."""
    outward = np.array([[1 - TOLERANCE], [1], [1], [1 + TOLERANCE]])
    is_open = ranges != ranges[[1, 1, 2, 2]]
    lower, low, high, upper = np.where(is_open, ranges * outward, ranges).clip(0, 1)
    low, high = np.minimum.accumulate(low[::-1])[::-1], np.maximum.accumulate(high[::-1])[::-1]
    lower = np.where(is_open[0], np.minimum(np.maximum.accumulate(lower), low), low)
    upper = np.where(is_open[3], np.maximum(np.minimum.accumulate(upper), high), high)
    return np.array([lower, low, high, upper])


def closed(ranges: Floats) -> Floats:
    """Make exact each end whose attained value meets its bound."""
    attained = ranges[[1, 1, 2, 2]]
    return np.where(np.abs(ranges - attained) <= TOLERANCE * attained, attained, ranges)
