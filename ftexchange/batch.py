"""Analysing many models, each on its own."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from .annotate import annotate
from .errors import InputError, Notice
from .evaluate import analyze
from .files import PathLike
from .limits import DEFAULT_LIMITS, Limits
from .reading import read
from .results import Analysis, Batch

if TYPE_CHECKING:
    from concurrent.futures import Executor

_READING = ("roles", "separate_repeats", "include_root")
_ANNOTATING = ("data", "probabilities", "rates", "parameters", "fuzzify", "experts")


def analyze_each(
    paths: Iterable[PathLike], *, executor: Executor | None = None, limits: Limits = DEFAULT_LIMITS, **options: Any
) -> Batch:
    """Read, annotate and analyse each file as a model of its own. A refused file does not stop the rest.

    `options` are keyword arguments of `read`, `annotate` and `analyze`. `executor` is any
    `concurrent.futures.Executor`, such as a process pool or a Dask client's `get_executor()`; its workers
    must see the same files.
    """
    job = partial(_analysis, limits=limits, options=options)
    outcomes = list(executor.map(job, list(paths)) if executor else map(job, paths))
    return Batch(
        analyses=tuple(each for each in outcomes if isinstance(each, Analysis)),
        failures=tuple(fault for each in outcomes if not isinstance(each, Analysis) for fault in each),
    )


def _analysis(path: PathLike, limits: Limits, options: Mapping[str, Any]) -> Analysis | list[Notice]:
    reading, annotating = ({key: options[key] for key in keys if key in options} for keys in (_READING, _ANNOTATING))
    rest = {key: value for key, value in options.items() if key not in (*_READING, *_ANNOTATING)}
    try:
        return analyze(
            annotate(read(path, limits=limits, **reading), limits=limits, **annotating), limits=limits, **rest
        )
    except MemoryError:
        return [Notice("there is not enough memory. Lower --jobs or --max-bdd-nodes.", str(path))]
    except InputError as error:
        # A fault in a sheet must still say which model it stopped.
        return [fault if fault.file == str(path) else Notice(str(fault), str(path)) for fault in error.faults]
