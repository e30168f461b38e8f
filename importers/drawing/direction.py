"""Which end of each line is the input.

Arrows run either way, or both, so each way to read them is tried, and each way to read the layout.
Only a reading that gives a fault tree counts, and of those the one with the fewest top events.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ftexchange.errors import InputError, Notice, fault
from ftexchange.model import TreeBuilder
from ftexchange.model.nodes import CONSTRAINTS
from ftexchange.model.properties import BASIC, BOX, HOUSE

from .meaning import GATES, Part
from .shapes import TRANSFER, Line

_DOWN = (0, 1)
_OTHER_AXES = ((1, 0), (-1, 0), (0, -1))
_HINT = "Draw each input below its gate, or let all arrows run the same way."


class Link(NamedTuple):
    source: Part
    target: Part
    line: Line


class _Reading(NamedTuple):
    by_layout: bool
    # For each link: 1 if its target is the input, -1 if its source is, 0 if that is open.
    senses: list[int]
    faults: list[Notice]
    tops: int
    # Whether its faults are the drawing's, and not just those of a wrong reading.
    is_plausible: bool = True


def downward(parts: list[Part], links: list[Link], builder: TreeBuilder) -> list[Link]:
    """The links of one connected drawing, each from gate to input."""
    return _Direction(parts, links).settled(builder)


def children_first(parts: list[Part], links: list[Link]) -> list[Part]:
    """The parts, each after its inputs. Those in or above a cycle are left out."""
    waiting = Counter(link.source for link in links)
    parents: dict[Part, list[Part]] = {}
    for link in links:
        parents.setdefault(link.target, []).append(link.source)
    ordered = [part for part in parts if not waiting[part]]
    for part in ordered:
        for parent in parents.get(part, ()):
            waiting[parent] -= 1
            if not waiting[parent]:
                ordered.append(parent)
    return ordered


class _Direction:
    def __init__(self, parts: list[Part], links: list[Link]) -> None:
        self.parts = parts
        self.links = links
        # For each part, its links, and the sense that makes the other end its input.
        self.at: dict[Part, list[tuple[int, int]]] = {part: [] for part in parts}
        for index, link in enumerate(links):
            self.at[link.source].append((index, 1))
            self.at[link.target].append((index, -1))
        self.leaves = {part for part in parts if part.kind in (BASIC, HOUSE)}
        self.sure_leaves = {part for part in self.leaves if not part.by_symbol or part.has_figure}

    def settled(self, builder: TreeBuilder) -> list[Link]:
        if all(link.line.fixed for link in self.links):
            readings = [self.reading(False, [0] * len(self.links), self.sure_leaves)]
        else:
            readings = list(self.readings())
            if all(reading.faults for reading in readings):
                readings += self.arrows(self.sure_leaves)
        valid = [reading for reading in readings if not reading.faults]
        if not valid:
            closest = min(readings, key=lambda reading: (not reading.is_plausible, len(reading.faults)))
            raise InputError.of(closest.faults[:20])
        best = min(valid, key=lambda reading: reading.tops)
        rivals = [each for each in valid if each.tops == best.tops and each.senses != best.senses]
        if rivals and best.senses != self.layout(_DOWN):
            best = next(filter(self.is_drawn_sideways, rivals), best)
        for other in valid:
            if other.senses != best.senses:
                self.weigh(best, other, builder)
        return self.directed(best.senses)

    def is_drawn_sideways(self, reading: _Reading) -> bool:
        """Whether every line runs one way across the page, from a box."""
        below = {link.target for link in self.directed(reading.senses)}
        has_box_on_top = all(part.kind == BOX or part in below for part in self.parts)
        return reading.by_layout and has_box_on_top and any(reading.senses == self.layout(a) for a in _OTHER_AXES)

    def readings(self) -> Iterator[_Reading]:
        """From the most to the least trusted."""
        down = self.layout(_DOWN)
        is_tidy = self.are_below(self.leaves, down, strictly=False)
        has_arrows = all(link.line.has_arrow or link.line.fixed for link in self.links)
        if is_tidy:
            yield self.reading(True, self.with_leaves(down, self.leaves), self.leaves)
        if has_arrows:
            yield from self.arrows(self.leaves)
        if self.leaves != self.sure_leaves and self.are_below(self.sure_leaves, down, strictly=False):
            yield self.reading(True, self.with_leaves(down, self.sure_leaves), self.sure_leaves)
        for axis in _OTHER_AXES:
            senses = self.layout(axis)
            if any(senses) and self.are_below(self.leaves, senses, strictly=True):
                yield self.reading(True, self.with_leaves(senses, self.leaves), self.leaves)
        if not has_arrows:
            yield from self.arrows(self.leaves)
        if not is_tidy:
            # Where a stray leaf stands high the rest may still run down. In a scattered drawing it does not.
            ends = [down[index] * sense for leaf in self.leaves for index, sense in self.at[leaf]]
            senses = down if ends.count(-1) >= 3 * ends.count(1) else [0] * len(down)
            yield self.reading(True, self.with_leaves(senses, self.leaves), self.leaves)

    def arrows(self, leaves: set[Part]) -> list[_Reading]:
        if not all(link.line.is_directed for link in self.links):
            return []
        return [self.reading(False, [sense] * len(self.links), leaves) for sense in (1, -1)]

    def layout(self, axis: tuple[int, int]) -> list[int]:
        senses = []
        for source, target, line in self.links:
            first, second, sense = source.shape.box, target.shape.box, 0
            if first and second:
                step = (second.x - first.x) * axis[0] + (second.y - first.y) * axis[1]
                level = (min(first.width, second.width) if axis[0] else min(first.height, second.height)) / 2
                sense = (step > level) - (step < -level)
                if not sense and axis == _DOWN and first[:2] != second[:2]:
                    # A transfer symbol at the side leads out.
                    sense = (source.kind == TRANSFER) - (target.kind == TRANSFER)
            senses.append(line.pins or sense)
        return senses

    def are_below(self, leaves: set[Part], senses: list[int], strictly: bool) -> bool:
        """A shared leaf cannot lie below all its gates, so it does not count."""
        ends = (self.at[leaf][0] for leaf in leaves if len(self.at[leaf]) == 1)
        return all(senses[index] * sense <= -strictly for index, sense in ends)

    def with_leaves(self, senses: list[int], leaves: set[Part]) -> list[int]:
        return [
            (link.target in leaves) - (link.source in leaves) or sense
            for link, sense in zip(self.links, senses, strict=True)
        ]

    def reading(self, by_layout: bool, guessed: list[int], leaves: set[Part]) -> _Reading:
        senses = [link.line.fixed or sense for link, sense in zip(self.links, guessed, strict=True)]
        if 0 in senses:
            self.complete(senses)
        if 0 in senses:
            return _Reading(by_layout, senses, [self.unclear(senses.index(0))], 0, False)
        links = self.directed(senses)
        counts, used = Counter(link.source for link in links), Counter(link.target for link in links)
        # Upside down, any tree passes: each leaf is a top event, and each gate has one input.
        gates = [part for part in self.parts if part.kind in GATES and part.kind != "not" and not part.is_ours]
        inverted = [part for part in gates if counts[part] == 1 and used[part] > 1]
        doubtful = []
        if len(inverted) > sum(counts[part] > 1 for part in gates):
            doubtful = [index for part in inverted for index, _ in self.at[part] if not self.links[index].line.fixed]
        # A circle over a gate that has an output already is more likely a stray input.
        circles = self.leaves - leaves
        doubtful += [index for index, link in enumerate(links) if link.source in circles and used[link.target] > 1]
        if doubtful:
            return _Reading(by_layout, senses, [self.unclear(doubtful[0])], 0, False)
        faults = [found for part in self.parts if (found := _fault_of(part, counts[part], part in leaves))]
        ordered = set(children_first(self.parts, links))
        if len(ordered) < len(self.parts):
            faults.append(_cycle(links, ordered))
        tops = sum(part not in used and part.kind not in CONSTRAINTS and part.kind != TRANSFER for part in self.parts)
        # What only a transfer leads out of is a top event of this drawing too.
        below = {link.target for link in links if link.source.kind != TRANSFER or link.source in used}
        return _Reading(by_layout, senses, faults, tops + len(used.keys() - below))

    def complete(self, senses: list[int]) -> None:
        """Settle what follows from two rules: a gate has an input, and a box has no second one."""
        open_links = {part: sum(not senses[index] for index, _ in links) for part, links in self.at.items()}
        fed = {part for part, links in self.at.items() if any(senses[index] == sense for index, sense in links)}
        pending = list(self.parts)
        while pending:
            part = pending.pop()
            is_full = part in fed and part.kind in (BOX, TRANSFER, "not")
            is_short = part not in fed and part.kind in GATES and open_links[part] == 1
            if open_links[part] and (is_full or is_short):
                for index, sense in self.at[part]:
                    if not senses[index]:
                        senses[index] = -sense if is_full else sense
                        link = self.links[index]
                        fed.add(link.source if senses[index] > 0 else link.target)
                        for end in (link.source, link.target):
                            open_links[end] -= 1
                            pending.append(end)

    def directed(self, senses: list[int]) -> list[Link]:
        return [
            link if sense > 0 else Link(link.target, link.source, link.line)
            for link, sense in zip(self.links, senses, strict=True)
        ]

    def unclear(self, index: int) -> Notice:
        source, target, line = self.links[index]
        return fault(f"it is unclear which of {source} and {target} is the input", line.location, _HINT)

    def weigh(self, best: _Reading, other: _Reading, builder: TreeBuilder) -> None:
        """Refuse two readings that are as good as each other, and tell of one that is nearly so."""
        differing = [index for index, sense in enumerate(best.senses) if sense != other.senses[index]]
        lines = [self.links[index].line for index in differing]
        if all(line.pins == best.senses[index] for index, line in zip(differing, lines, strict=True)):
            return
        if best.tops == other.tops:
            directed = self.directed(other.senses)
            parents = Counter(link.target for link in directed if link.source.kind != TRANSFER)
            # A shared gate may well lie above one of the gates that use it.
            is_shared = any(parents[directed[index].target] > 1 for index in differing)
            if not other.by_layout and (is_shared or not best.by_layout):
                raise InputError.of([self.unclear(differing[0])])
            is_close = not other.by_layout and all(line.has_arrow for line in lines)
        else:
            is_close = not best.by_layout and other.senses == self.with_leaves(self.layout(_DOWN), self.leaves)
        if is_close:
            gate, below, line = self.directed(best.senses)[differing[0]]
            ground = "position, against its arrow" if best.by_layout else "its direction, against the positions"
            builder.notice(f"a line is read by {ground}: {below} is an input of {gate}.", line.location)


def _fault_of(part: Part, inputs: int, is_leaf: bool) -> Notice | None:
    where = part.shape.location
    if is_leaf and inputs:
        return fault(f"{part} is a {part.kind} event, but has inputs", where, f"Join events only to gates. {_HINT}")
    if part.kind in GATES and not inputs:
        return fault(f"{part} is a gate, but has no inputs", where, f"Connect them. {_HINT}")
    if part.kind in (BOX, TRANSFER, BASIC, HOUSE) and inputs > 1:
        hint = 'Put a gate symbol under it, or add a line such as "OR" to its label'
        hint += f", or use --map or={part.shape.marks[0]}." if part.shape.marks else "."
        return fault(f"{part} has {inputs} inputs, but is no gate", where, hint)
    return None


def _cycle(links: list[Link], ordered: set[Part]) -> Notice:
    onward = {link.source: link for link in links if link.target not in ordered}
    link, seen = next(iter(onward.values())), set()
    while link.source not in seen:
        seen.add(link.source)
        link = onward[link.target]
    return fault(f"{link.source} and {link.target} are part of a cycle", link.line.location, "Remove one of its lines.")
