"""Forgetting what can no longer matter, so that states which differ only in that become one."""

from __future__ import annotations

import numpy as np

from ...model import GateKind
from .states import Flags, Layout, State


class Relevance:
    """A node is needed if it is an output, or bears on a needed node that is still open."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        inputs = {row: rows for row, _, rows in layout.gates}
        self._needs: dict[int, list[int]] = {row: [] for row in reversed(range(len(layout.nodes)))}
        for row, gate, rows in layout.gates:
            if gate.kind is not GateKind.SPARE:
                self._needs[row] += rows
            if gate.kind in (GateKind.SEQ, GateKind.MUTEX):
                under, stack = set(), list(rows)
                while stack:
                    if (child := stack.pop()) not in under:
                        under.add(child)
                        stack += inputs.get(child, ())
                for child in under:
                    self._needs[child].append(row)
        for row, triggers in layout.triggers.items():
            self._needs[row] += triggers
        for row, _, trigger in layout.coins:
            self._needs[row] += [] if trigger is None else [trigger]
        self._spares = dict(layout.spares)
        self._claimants: list[list[int]] = [[] for _ in layout.unit]
        for gate_row, child in layout.hold:
            self._claimants[layout.unit[child]].append(gate_row)

    def forget(self, state: State) -> None:
        layout = self.layout
        is_open = ~(state.failed | state.safe)
        needed = self._needed(state, is_open)
        live = needed & is_open
        state.failed[:] &= needed
        state.safe[:] |= ~needed
        for (gate, _), hold in layout.hold.items():
            state.holds[hold] &= live[gate]
        for child, unit in layout.unit.items():
            state.taken[unit] |= ~live[self._claimants[unit]].any(axis=0) | ~needed[child]
        has_live_member = np.zeros_like(state.active)
        for row, unit in layout.module.items():
            has_live_member[unit] |= live[row]
        state.active[:] |= ~has_live_member

    def _needed(self, state: State, is_open: Flags) -> Flags:
        layout = self.layout
        needed = np.zeros_like(is_open)
        needed[layout.outputs] = True
        done = np.zeros_like(needed)
        while rows := np.flatnonzero((needed & is_open & ~done).any(axis=1)).tolist():
            # From the top down, one pass settles all but what dependencies and rivals lead back to.
            for row in range(rows[-1], -1, -1):
                live = done[row] = needed[row] & is_open[row]
                for other in self._needs[row]:
                    needed[other] |= live
                if row in layout.module:
                    needed[self._claimants[layout.module[row]]] |= live & ~state.active[layout.module[row]]
                for child in self._spares.get(row, ()):
                    is_free = live & ~state.taken[layout.unit[child]]
                    needed[child] |= is_free | (live & state.holds[layout.hold[row, child]])
                    needed[self._claimants[layout.unit[child]]] |= is_free
        return needed
