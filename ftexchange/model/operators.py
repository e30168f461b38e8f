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


def _erlang(rate: Any, phases: Any, time: Any) -> Any:
    from scipy.special import gammainc

    require((phases >= 1) & (phases % 1 == 0), "the number of phases is no whole number of 1 or more")
    return gammainc(phases, _exposure(rate, time))


def _weibull(scale: Any, shape: Any, delay: Any, time: Any) -> Any:
    require((scale > 0) & (shape > 0) & (delay >= 0), "a Weibull law needs a scale and a shape above 0")
    return -np.expm1(-((np.maximum(time - delay, 0) / scale) ** shape))


def _lognormal(mu: Any, sigma: Any, time: Any) -> Any:
    """The lifetime's logarithm has mean `mu` and deviation `sigma`."""
    from scipy.special import ndtr

    require(sigma > 0, "a lognormal law needs a deviation above 0")
    return ndtr((np.log(time) - mu) / sigma)


def _susceptible(rate: Any, share: Any, time: Any) -> Any:
    """With probability `share` the unit fails at `rate`, and otherwise never."""
    require((share >= 0) & (share <= 1), "a probability is not within [0, 1]")
    return share * _exponential(rate, time)


OPERATORS: dict[str, Operator] = {
    "exponential": Operator((2,), _exponential, rate=0),
    "Weibull": Operator((4,), _weibull),
    "erlang": Operator((3,), _erlang, rate=0),
    "lognormal": Operator((3,), _lognormal),
    "susceptible": Operator((3,), _susceptible, rate=0),
}
