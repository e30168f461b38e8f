"""Whole-process time and peak memory."""

import os
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

FTEXCHANGE = [sys.executable, "-m", "ftexchange"]
TRIANGLE = ["--fuzzify", "tri(0.2,1,1.8)"]


class Run(NamedTuple):
    seconds: float
    megabytes: float
    status: int
    output: str


def run(*command, repeats=1):
    """The fastest of some runs, on one core."""
    return min(_run([str(word) for word in command]) for _ in range(repeats))


def _run(command):
    core = {min(os.sched_getaffinity(0))}
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            command, stdout=output, stderr=subprocess.DEVNULL, preexec_fn=lambda: os.sched_setaffinity(0, core)
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        output.seek(0)
        return Run(seconds, usage.ru_maxrss / 1024, os.waitstatus_to_exitcode(status), output.read().decode())


def succeeded(result):
    if result.status:
        sys.exit(f"a run ended with status {result.status}")
    return result


def print_row(*cells):
    print("|", " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def print_header(*titles):
    print()
    print_row(*titles)
    print_row("---", *["---:"] * (len(titles) - 1))
