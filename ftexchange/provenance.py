"""The record that says what stored results were computed from, and whether it still holds."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, NamedTuple

from .errors import Location, Notice, fault
from .model import FaultTree
from .model.digest import digest, results_digest
from .results import Settings
from .version import VERSION


class Provenance(NamedTuple):
    version: str
    settings: Mapping[str, Any]
    # Of the logic and figures, and of the stored results themselves.
    digest: str
    results_digest: str

    @classmethod
    def of(
        cls, tree: FaultTree, time: float | None, settings: Settings, results: Mapping[str, Mapping[str, str]]
    ) -> Provenance:
        return cls(VERSION, asdict(settings), digest(tree, time), results_digest(results))

    @classmethod
    def stored_in(cls, tree: FaultTree) -> Provenance | None:
        """None if there is no readable record."""
        try:
            record = json.loads(tree.provenance)
            return cls(*(record[field] for field in cls._fields))
        except (ValueError, TypeError, KeyError, RecursionError):
            return None

    def as_text(self) -> str:
        return json.dumps(self._asdict(), separators=(",", ":"))


def stored_results(tree: FaultTree) -> dict[str, dict[str, str]]:
    return {name: dict(node.stored) for name, node in tree.nodes.items() if node.stored}


def staleness(tree: FaultTree) -> Notice | None:
    """Why the results stored in the tree's file no longer hold. None if they do, or if there are none."""
    results = stored_results(tree)
    if not results and not tree.provenance:
        return None
    record = Provenance.stored_in(tree)
    where = tree.nodes[next(iter(results))].location if results else Location(tree.file)
    if record is None:
        cause = "the record of what the stored results were computed from is missing or damaged"
    elif record.digest != digest(tree, tree.time):
        cause = "the stored results are stale: the logic or the figures have changed since they were computed"
    elif record.results_digest != results_digest(results):
        cause = "the stored results have been edited or removed"
    else:
        return None
    return fault(cause, where, "Run ftexchange analyze again.")
