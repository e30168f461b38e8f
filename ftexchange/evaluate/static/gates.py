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
