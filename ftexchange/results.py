"""What an analysis gives."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from .errors import Notice
from .fuzzy import FuzzyNumber
from .model import FaultTree

JSON_FORMAT = 1


class Guarantee(StrEnum):
    EXACT = "exact"
    BOUNDED = "bounded"
    APPROXIMATION = "approximation"

    @property
    def meaning(self) -> str:
        return _MEANINGS[self]


_MEANINGS = {
    Guarantee.EXACT: "Each cut is the true range of the top event's probability.",
    Guarantee.BOUNDED: "The true range lies between the attained ends and the safe ends.",
    Guarantee.APPROXIMATION: "This is a published shortcut, and no bound on the true range.",
}


class Cut(NamedTuple):
    """The range at one α. The attained ends are given only where the guarantee is `bounded`."""

    alpha: float
    lower: float
    upper: float
    attained_lower: float | None = None
    attained_upper: float | None = None

    def as_json(self) -> dict[str, float]:
        return {key: value for key, value in self._asdict().items() if value is not None}


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """The fuzzy probability of one top event at one mission time."""

    file: str | None
    top: str
    time: float | None
    basic_events: int
    method: str
    guarantee: Guarantee
    # The probability with each figure at the middle of its core.
    point: float
    cuts: tuple[Cut, ...]
    number: FuzzyNumber
    defuzzified: Mapping[str, float]

    @property
    def support(self) -> tuple[float, float]:
        return self.cuts[0].lower, self.cuts[0].upper

    @property
    def core(self) -> tuple[float, float]:
        return self.cuts[-1].lower, self.cuts[-1].upper

    @property
    def centroid(self) -> float:
        return self.defuzzified["centroid"]

    def as_json(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "top": self.top,
            "time": self.time,
            "basic_events": self.basic_events,
            "method": self.method,
            "guarantee": str(self.guarantee),
            "point": self.point,
            "cuts": [cut.as_json() for cut in self.cuts],
            "defuzzified": dict(self.defuzzified),
        }

    def __repr__(self) -> str:
        return f"<Result {self.top!r}: support {self.support}, core {self.core}, {self.guarantee}>"


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The arguments of `analyze` that shape its results."""

    times: tuple[float, ...] = ()
    tops: tuple[str, ...] = ()
    levels: int = 100


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """The results for one model. Index it, or iterate over it, for each `Result`."""

    tree: FaultTree
    settings: Settings
    results: tuple[Result, ...]
    # From reading, annotating and evaluating.
    notices: tuple[Notice, ...]

    def __getitem__(self, index: int) -> Result:
        return self.results[index]

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def as_json(self) -> dict[str, Any]:
        return {
            "format": JSON_FORMAT,
            "notices": [vars(notice).copy() for notice in self.notices],
            "results": [result.as_json() for result in self.results],
        }
