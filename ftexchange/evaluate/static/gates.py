"""Gates over independent inputs. `p` has a row per input."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats
from .circuit import Formula, Op


def gate_probability(formula: Formula, p: Floats) -> Floats:
    result: Floats
    if formula.op is Op.AND:
        result = p.prod(axis=0)
    elif formula.op is Op.OR:
        # 1 − ∏(1 − p) would lose everything below 1e-16.
        with np.errstate(divide="ignore"):
            result = 0.0 - np.expm1(np.log1p(-p).sum(axis=0))
    else:
        result = _at_least(p, formula.minimum)
    return result


def _at_least(p: Floats, minimum: int) -> Floats:
    reached = np.zeros((minimum + 1, p.shape[1]))
    reached[0] = 1
    for row in p:
        reached[1:] = row * reached[:-1] + (1 - row) * reached[1:]
    result: Floats = np.minimum(reached[-1], 1.0)
    return result


def gate_gradient(formula: Formula, p: Floats) -> Floats:
    """For each input, the chance that it decides the gate: just one too few of the others occur."""
    if formula.op is Op.ATLEAST:
        before, after = _counts_before(p, formula.minimum), _counts_before(p[::-1], formula.minimum)[::-1]
        result: Floats = (before * after[:, ::-1]).sum(axis=1)
        return result
    factors = p if formula.op is Op.AND else 1 - p
    result = np.ones_like(p)
    result[1:] *= factors[:-1].cumprod(axis=0)
    result[:-1] *= factors[:0:-1].cumprod(axis=0)[::-1]
    return result


def _counts_before(p: Floats, size: int) -> Floats:
    """For each input, the chances that exactly 0, 1, …, size − 1 of those before it occur."""
    counts = np.zeros((len(p), size, p.shape[1]))
    counts[0, 0] = 1
    for index, row in enumerate(p[:-1]):
        counts[index + 1] = counts[index] * (1 - row)
        counts[index + 1, 1:] += counts[index, :-1] * row
    return counts
