"""Minimal cut sequences of one module, read off its Markov chain.

A sequence is minimal if leaving out any of its failures, one or more, no longer causes the module to fail.
Minimal sequences of the same events are reported together, with the orderings that they all obey.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache

from ...errors import LimitError
from ..budget import Budget
from .chain import Chain

# The events of a sequence, each with those that come before it in every minimal order.
Ordering = dict[int, frozenset[int]]

_MOST_WORK = 20_000_000


def minimal_sequences(chain: Chain, constants: set[int], budget: Budget) -> list[Ordering]:
    """Events are the chain's variables. `constants` are the coins that stand for events failed from the start."""
    walk = _Walk(chain, constants)
    starts = list(walk.starts())
    found: dict[frozenset[int], Ordering] = {}
    # A prefix is known by its events, its state, and the states that its proper subsequences reach.
    frontier: dict[tuple[frozenset[int], int, frozenset[int]], Ordering] = {}
    work = 0

    def offer(ordering: Ordering, state: int, shorter: frozenset[int]) -> None:
        if state in shorter or not walk.failed.isdisjoint(shorter):
            return
        events = frozenset(ordering)
        if state in walk.failed:
            first = found.setdefault(events, dict(ordering))
        else:
            first = frontier.setdefault((events, state, shorter), dict(ordering))
        for event, earlier in ordering.items():
            first[event] &= earlier

    for events, state in starts:
        offer(dict.fromkeys(events, frozenset()), state, frozenset(s for fewer, s in starts if fewer < events))
    while frontier:
        budget.report(f"finding the minimal cut sequences: {len(found):,} so far")
        prefixes, frontier = frontier, {}
        for (events, state, shorter), ordering in prefixes.items():
            for event, target in walk.moves[state].items():
                work += 20 + len(shorter)
                if work > _MOST_WORK:
                    raise LimitError("it has too many failure sequences to sort out", hint="Leave --cut-sets out.")
                reached = shorter.union([state], *(walk.after(other, event) for other in shorter))
                for following in walk.settled(target):
                    offer({**ordering, event: events}, following, reached)
    return list(found.values())


class _Walk:
    def __init__(self, chain: Chain, constants: set[int]) -> None:
        self.moves: list[dict[int, int]] = [{} for _ in range(chain.size)]
        for source, target, event in zip(*(column.tolist() for column in chain.timed[:3]), strict=True):
            self.moves[source][event] = target
        self.failed = set(chain.patterns[chain.pattern_of, 0].nonzero()[0].tolist())
        self._options: dict[int, Iterable[int]] = {}
        self._constant_at: dict[int, int] = {}
        for layer in chain.layers:
            self._options.update(zip(layer.choosers.tolist(), layer.options.tolist(), strict=True))
            for state, variable, heads, tails in layer.tosses.T.tolist():
                self._options[state] = heads, tails
                if variable in constants:
                    self._constant_at[state] = variable
        self.settled = cache(self._settled)

    def starts(self) -> Iterator[tuple[frozenset[int], int]]:
        """Each set of events that can be failed from the start, with a state in which it leaves the module."""
        stack: list[tuple[frozenset[int], int]] = [(frozenset(), 0)]
        seen = set(stack)
        while stack:
            events, state = stack.pop()
            if len(seen) > 5000:
                raise LimitError("too many of its events can be failed from the start", hint="Leave --cut-sets out.")
            if state not in self._options:
                yield events, state
            for number, option in enumerate(self._options.get(state, ())):
                is_heads = number == 0 and state in self._constant_at
                entry = (events | {self._constant_at[state]} if is_heads else events), option
                if entry not in seen:
                    seen.add(entry)
                    stack.append(entry)

    def _settled(self, state: int) -> frozenset[int]:
        """Where dependents and their coins can lead before time passes."""
        seen, stack = {state}, [state]
        while stack:
            fresh = set(self._options.get(stack.pop(), ())) - seen
            seen |= fresh
            stack += fresh
        return frozenset(each for each in seen if each not in self._options)

    def after(self, state: int, event: int) -> frozenset[int]:
        return self.settled(self.moves[state].get(event, state))
