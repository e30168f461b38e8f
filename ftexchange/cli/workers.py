"""Worker processes for --jobs."""

from __future__ import annotations

import multiprocessing
import signal
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager

from ..errors import InputError


@contextmanager
def process_pool(size: int) -> Iterator[Executor]:
    # Spawned on every system: a fork would copy locks that other threads hold. Ctrl-C is the parent's to handle.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(size, context, signal.signal, (signal.SIGINT, signal.SIG_IGN))
    try:
        yield pool
    except BaseException as error:
        for worker in multiprocessing.active_children():
            worker.terminate()
        if isinstance(error, BrokenExecutor):
            raise InputError("a worker process was killed", hint="If memory ran out, lower --jobs.") from None
        raise
    finally:
        pool.shutdown(cancel_futures=True)
