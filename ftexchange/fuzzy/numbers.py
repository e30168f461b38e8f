"""The kinds of fuzzy number. Each is defined by its α-cuts, and prints in the value notation."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from .quadrature import Quadrature, quadrature

# Where a number has tails without end, this cut stands in for the support in plots and corner formulas.
TAIL_ALPHA = 0.01


def figure(value: float) -> str:
    """The shortest text that reads back as `value`."""
    return repr(float(value)).removesuffix(".0")


def tidy(value: float) -> float:
    """`value` without the noise of a product, so that 0.01 × 1.8 is stored as 0.018."""
    return float(f"{value:.15g}")


class FuzzyNumber(ABC):
    """A quantity that is known only up to a membership function."""

    __slots__ = ()

    @property
    def height(self) -> float:
        """The greatest membership."""
        return 1.0

    @property
    def has_tails(self) -> bool:
        """Whether the support comes from a Gaussian, and so says nothing about the plausible values."""
        return False

    @property
    def jumps(self) -> tuple[float, ...]:
        """The levels above which the cuts shrink in a step."""
        return ()

    @abstractmethod
    def cuts(self, alphas: Floats) -> tuple[Floats, Floats]:
        """The lower and upper ends of the cuts at `alphas`, which lie between 0 and the height."""

    def cut(self, alpha: float) -> tuple[float, float]:
        """The least and the greatest value whose membership is at least `alpha`."""
        if not 0 <= alpha <= self.height:
            raise InputError(f"there is no cut at α = {alpha}", hint=f"Choose α from 0 to {self.height}.")
        lower, upper = self.cuts(np.array([alpha], dtype=float))
        return float(lower[0]), float(upper[0])

    @property
    def support(self) -> tuple[float, float]:
        return self.cut(0.0)

    @property
    def core(self) -> tuple[float, float]:
        return self.cut(self.height)

    @property
    def corners(self) -> tuple[float, float, float, float]:
        """The ends of the support and the core, ascending."""
        first, last = self.cut(TAIL_ALPHA * self.height if self.has_tails else 0.0)
        return first, *self.core, last

    @property
    def is_crisp(self) -> bool:
        lower, upper = self.support
        return lower == upper and self.height == 1

    def quadrature(self) -> Quadrature:
        return quadrature(self.height, self.jumps, self.has_tails)

    @abstractmethod
    def scaled(self, factor: float) -> FuzzyNumber:
        """This number times a crisp factor that is not negative."""

    def __repr__(self) -> str:
        return str(self)


def _check(shape: str, figures: tuple[float, ...], height: float) -> None:
    if not all(map(math.isfinite, figures)):
        raise InputError(f"the figures of {shape} must be finite", hint="Give plain numbers.")
    if not 0 < height <= 1:
        raise InputError(f"the height h={figure(height)} is not in (0, 1]", hint="Leave h out for height 1.")


def _call(shape: str, figures: tuple[float, ...], height: float) -> str:
    return f"{shape}({', '.join(map(figure, figures))}{f', h={figure(height)}' if height < 1 else ''})"


@dataclass(frozen=True, slots=True, repr=False)
class Trapezoid(FuzzyNumber):
    """Straight sides. Crisp numbers, intervals and triangles are the cases with coinciding corners."""

    a: float
    b: float
    c: float
    d: float
    h: float = 1.0

    def __post_init__(self) -> None:
        _check("a number", (self.a, self.b, self.c, self.d), self.h)
        if not self.a <= self.b <= self.c <= self.d:
            hint = "List the figures from the least to the greatest."
            raise InputError(f"the corners of {self} are not in ascending order", hint=hint)

    @property
    def height(self) -> float:
        return self.h

    @property
    def support(self) -> tuple[float, float]:
        return self.a, self.d

    @property
    def core(self) -> tuple[float, float]:
        return self.b, self.c

    def cuts(self, alphas: Floats) -> tuple[Floats, Floats]:
        return side(self.a, self.b, alphas / self.h), side(self.d, self.c, alphas / self.h)

    def scaled(self, factor: float) -> Trapezoid:
        a, b, c, d = (tidy(corner * factor) for corner in (self.a, self.b, self.c, self.d))
        return Trapezoid(a, b, c, d, self.h)

    def __str__(self) -> str:
        if self.a == self.b and self.c == self.d:
            if self.a == self.d and self.h == 1:
                return figure(self.a)
            return _call("interval", (self.a, self.d), self.h)
        if self.b == self.c:
            return _call("tri", (self.a, self.b, self.d), self.h)
        return _call("trap", (self.a, self.b, self.c, self.d), self.h)


def side(foot: float | Floats, shoulder: float | Floats, rise: Floats) -> Floats:
    """Points on a straight side, measured from the nearer end so that both ends are hit exactly."""
    span = shoulder - foot
    return np.where(rise < 0.5, foot + span * rise, shoulder - span * (1 - rise))


@dataclass(frozen=True, slots=True, repr=False)
class Gaussian(FuzzyNumber):
    mean: float
    deviation: float
    h: float = 1.0

    def __post_init__(self) -> None:
        _check("gauss", (self.mean, self.deviation), self.h)
        if self.deviation <= 0:
            hint = "Write gauss(mean, deviation), or the mean alone for a crisp figure."
            raise InputError(f"the deviation of {self} is not above 0", hint=hint)

    @property
    def height(self) -> float:
        return self.h

    @property
    def has_tails(self) -> bool:
        return True

    def cuts(self, alphas: Floats) -> tuple[Floats, Floats]:
        with np.errstate(divide="ignore"):
            reach = self.deviation * np.sqrt(-2 * np.log(alphas / self.h))
        return self.mean - reach, self.mean + reach

    def scaled(self, factor: float) -> FuzzyNumber:
        if self.deviation * factor == 0:
            return Trapezoid(0, 0, 0, 0, self.h)
        return Gaussian(tidy(self.mean * factor), tidy(self.deviation * factor), self.h)

    def __str__(self) -> str:
        return _call("gauss", (self.mean, self.deviation), self.h)


@dataclass(frozen=True, slots=True, repr=False)
class Clipped(FuzzyNumber):
    """A number whose values outside [low, high] are moved to the nearer of the two."""

    number: FuzzyNumber
    low: float = 0.0
    high: float = 1.0

    def __post_init__(self) -> None:
        if not self.low <= self.high:
            raise InputError(f"the bounds of {self} are not in ascending order", hint="Swap them.")

    @property
    def height(self) -> float:
        return self.number.height

    @property
    def has_tails(self) -> bool:
        return self.number.has_tails

    @property
    def jumps(self) -> tuple[float, ...]:
        return self.number.jumps

    def cuts(self, alphas: Floats) -> tuple[Floats, Floats]:
        lower, upper = self.number.cuts(alphas)
        return lower.clip(self.low, self.high), upper.clip(self.low, self.high)

    def scaled(self, factor: float) -> FuzzyNumber:
        return Clipped(self.number.scaled(factor), self.low * factor, self.high * factor)

    def __str__(self) -> str:
        return f"clip({self.number}, {figure(self.low)}, {figure(self.high)})"


@dataclass(frozen=True, eq=False, repr=False)
class Tabulated(FuzzyNumber):
    """A computed number: its cuts at ascending `alphas`, joined by straight lines."""

    alphas: Floats
    lower: Floats
    upper: Floats
    rule: Quadrature
    tails: bool = False

    @property
    def height(self) -> float:
        return float(self.alphas[-1])

    @property
    def has_tails(self) -> bool:
        return self.tails

    def cuts(self, alphas: Floats) -> tuple[Floats, Floats]:
        return np.interp(alphas, self.alphas, self.lower), np.interp(alphas, self.alphas, self.upper)

    def quadrature(self) -> Quadrature:
        return self.rule

    def scaled(self, factor: float) -> FuzzyNumber:
        return Tabulated(self.alphas, self.lower * factor, self.upper * factor, self.rule, self.tails)

    def __str__(self) -> str:
        rows = zip(self.alphas, self.lower, self.upper, strict=True)
        return f"cuts({', '.join(': '.join(map(figure, row)) for row in rows)})"

    def __repr__(self) -> str:
        return f"<fuzzy number with support {self.support} and core {self.core}>"


def crisp(value: float) -> FuzzyNumber:
    return Trapezoid(value, value, value, value)


def interval(low: float, high: float, *, h: float = 1.0) -> FuzzyNumber:
    return Trapezoid(low, low, high, high, h)


def tri(low: float, mode: float, high: float, *, h: float = 1.0) -> FuzzyNumber:
    return Trapezoid(low, mode, mode, high, h)


def trap(low: float, core_low: float, core_high: float, high: float, *, h: float = 1.0) -> FuzzyNumber:
    return Trapezoid(low, core_low, core_high, high, h)


def gauss(mean: float, deviation: float, *, h: float = 1.0) -> FuzzyNumber:
    return Gaussian(mean, deviation, h)
