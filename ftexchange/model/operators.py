"""What each operator and law computes. The functions take floats and arrays alike."""

from __future__ import annotations

from collections.abc import Callable, Container
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError


class Operator(NamedTuple):
    arities: Container[int]
    function: Callable[..., Any]
    # The position of the failure rate, in a law that has one. The probability rises with it.
    rate: int | None = None


def require(condition: Any, cause: str) -> None:
    if not np.all(condition):
        raise InputError(cause, hint="Correct the figure.")


def _exposure(rate: Any, time: Any) -> Any:
    require(rate >= 0, "a failure rate is negative")
    require(time >= 0, "a time is negative")
    # The unbounded rate of a Gaussian's support does nothing in no time.
    return np.where(time == 0, 0.0, rate) * time


def _exponential(rate: Any, time: Any) -> Any:
    return -np.expm1(-_exposure(rate, time))


OPERATORS: dict[str, Operator] = {
    "exponential": Operator((2,), _exponential, rate=0),
}
