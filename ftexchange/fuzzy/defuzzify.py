"""One figure for a fuzzy number. docs/measures.md defines each."""

from .numbers import FuzzyNumber


def centroid(number: FuzzyNumber) -> float:
    """The centre of the area under the membership function."""
    alphas, weights = number.quadrature()
    lower, upper = number.cuts(alphas)
    areas = weights * (upper - lower)
    if areas.sum() <= 0:
        return sum(number.core) / 2
    # Shares first: the product of two tiny probabilities would underflow.
    return float((areas / areas.sum()) @ (lower + upper) / 2)
