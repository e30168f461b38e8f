"""Running the commands."""

from __future__ import annotations

import io
import json
import os
import sys
from argparse import Namespace
from collections.abc import Iterable, Sequence

from .. import analyze, annotate, read, write
from ..errors import InputError, Notice
from ..formats import exporter_for, protect_inputs
from .arguments import experts_of, limits_of, parser
from .progress import progress_line
from .summary import summaries

DONE, REFUSED, OVER_LIMIT, INTERRUPTED = 0, 1, 3, 130


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows code page has no α.
            stream.reconfigure(errors="backslashreplace")
    arguments = parser().parse_args(argv)
    try:
        status = _analyze(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(error, file=sys.stderr)
        return REFUSED
    except MemoryError:
        print("There is not enough memory. Lower --levels or --max-bdd-nodes.", file=sys.stderr)
        return REFUSED
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return REFUSED
    return status


def _analyze(arguments: Namespace) -> int:
    # Before the work, which may be long.
    for output in arguments.output:
        exporter_for(output)
    protect_inputs(arguments.models, arguments.output)
    limits = limits_of(arguments)
    tree = read(arguments.models, limits=limits)
    tree = annotate(tree, arguments.data, fuzzify=arguments.fuzzify, experts=experts_of(arguments), limits=limits)
    with progress_line() as progress:
        analysis = analyze(
            tree,
            time=arguments.time,
            top=arguments.top,
            levels=arguments.levels,
            importance=arguments.importance,
            cut_sets=arguments.listed or arguments.cut_sets,
            gates=arguments.gates,
            limit=arguments.limit,
            method=arguments.method,
            limits=limits,
            progress=progress,
        )
    _show(analysis.notices)
    _show(write(analysis, *arguments.output))
    if arguments.json:
        print(json.dumps(analysis.as_json(), allow_nan=False))
    else:
        print(summaries(analysis))
    return OVER_LIMIT if any(result.limit and not result.limit.met for result in analysis) else DONE


def _show(notices: Iterable[Notice]) -> None:
    for notice in notices:
        print(f"notice: {notice}", file=sys.stderr)
