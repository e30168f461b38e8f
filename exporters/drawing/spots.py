"""Finding room for a note beside a shape, in a drawing that someone else laid out."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from .layout import Box
from .overlay import note_size

MARGIN = 3
_CELL = 200
# Anything larger is a frame or a backdrop.
_LARGEST = 600
# Some generators put every shape at the origin; the search stays linear.
_MOST_PER_CELL = 40


class Spot(NamedTuple):
    # A compass point: s, e, w or n.
    side: str
    distance: int
    # From the shape's top left corner.
    box: Box


def box_of(attributes: Mapping[str, str]) -> Box:
    """The box that the attributes x, y, width and height give, in any letter case. A missing one is 0."""
    given = {name.lower(): value for name, value in attributes.items()}
    return Box(*(coordinate(given.get(name, "")) for name in Box._fields))


def coordinate(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        return 0.0
    return value if abs(value) < 1e12 else 0.0


def spot_at(side: str, distance: int, shape: Box, lines: Sequence[str]) -> Spot:
    width, height = note_size(lines)
    x = {"e": shape.width + distance, "w": -width - distance}.get(side, (shape.width - width) / 2)
    y = {"s": shape.height + distance, "n": -height - distance}.get(side, (shape.height - height) / 2)
    return Spot(side, distance, Box(round(x, 1), round(y, 1), width, height))


class Room:
    """What stands where in one plane."""

    def __init__(self) -> None:
        self._cells: dict[tuple[int, int], list[Box]] = {}

    def occupy(self, box: Box) -> None:
        if max(box.width, box.height) <= _LARGEST:
            for cell in _cells(box):
                if len(boxes := self._cells.setdefault(cell, [])) < _MOST_PER_CELL:
                    boxes.append(box)

    def take(self, shape: Box, lines: Sequence[str], below: bool) -> Spot:
        """The first free spot, or else the one that covers least. Under a gate run its lines, so that comes last."""
        near = [(side, MARGIN) for side in ("sewn" if below else "ewns")]
        further = [("s", distance) for distance in (13, 23, 33, 43, 53)] if below else [("e", 25), ("w", 25)]
        best: tuple[float, Spot, Box] | None = None
        for side, distance in [near[0], *further, *near[1:]] if below else [*near[:3], *further, near[3]]:
            spot = spot_at(side, distance, shape, lines)
            box = spot.box._replace(x=shape.x + spot.box.x, y=shape.y + spot.box.y)
            covered = sum(_overlap(box, other) for other in {b for c in _cells(box) for b in self._cells.get(c, ())})
            if best is None or covered < best[0]:
                best = covered, spot, box
            if not covered:
                break
        assert best
        self.occupy(best[2])
        return best[1]


def _cells(box: Box) -> Iterator[tuple[int, int]]:
    for column in range(math.floor(box.x / _CELL), math.floor(box.right / _CELL) + 1):
        for row in range(math.floor(box.y / _CELL), math.floor(box.bottom / _CELL) + 1):
            yield column, row


def _overlap(a: Box, b: Box) -> float:
    return max(0, min(a.right, b.right) - max(a.x, b.x)) * max(0, min(a.bottom, b.bottom) - max(a.y, b.y))
