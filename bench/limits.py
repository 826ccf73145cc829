"""Every method on instances that are too hard for it: how it keeps its time and memory limits, and answers Ctrl-C.

Each call runs in a process of its own. Memory is the growth of the peak resident size, as Linux reports it.
"""

import importlib
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

from bench.harness import main, peak_bytes, print_table, timed
from tests.hard_instances import PROBLEMS

TIME_LIMIT, MEMORY_LIMIT, INTERRUPT_AFTER = 1.0, 256 * 2**20, 0.4
_jobs: Any = None  # forked processes inherit it


def at_limits(name: str, method: str) -> tuple[float, int, str]:
    """Seconds past the limit, bytes used, and why the search ended."""
    problem = PROBLEMS[name]
    work = partial(problem.solve, _jobs, method, time_limit=TIME_LIMIT, memory_limit=MEMORY_LIMIT)
    used, (seconds, result) = peak_bytes(lambda: timed(work))
    if result.status != "unknown":
        problem.package.verify(_jobs, result)
    return max(0.0, seconds - TIME_LIMIT), used, result.stats["stopped"]


def at_interrupt(name: str, method: str) -> float:
    """Seconds from a real SIGINT to the result, or 0 if the method has ended by then."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell starts background jobs with it ignored
    timer = threading.Timer(INTERRUPT_AFTER, os.kill, (os.getpid(), signal.SIGINT))
    started = time.perf_counter()
    timer.start()
    try:
        PROBLEMS[name].solve(_jobs, method, time_limit=30)
        timer.cancel()
    except KeyboardInterrupt as interrupt:
        interrupt.result  # noqa: B018  (it must be there)
    return max(0.0, time.perf_counter() - started - INTERRUPT_AFTER)


def alone(work: Any, *arguments: str) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(work, *arguments).result()


def rows(size: int) -> Iterator[tuple[object, ...]]:
    global _jobs
    for name, problem in PROBLEMS.items():
        _jobs = problem.make(problem.sizes[size])
        for method in problem.methods():
            late, used, stopped = alone(at_limits, name, method)
            waited = alone(at_interrupt, name, method)
            kept = late <= 0.1 * TIME_LIMIT + 0.2 and waited <= 1 and used <= MEMORY_LIMIT
            yield name, len(_jobs), method, stopped, late, waited, used / 2**20, "yes" if kept else "NO"


def report(size: int, _seed: int) -> None:
    importlib.import_module("highspy")
    print(f"time_limit={TIME_LIMIT}, memory_limit={MEMORY_LIMIT // 2**20} MiB. Allowed: 0.3 s late, 1 s for Ctrl-C.\n")
    print_table(("Problem", "Jobs", "Method", "Stopped", "Late (s)", "Ctrl-C (s)", "MiB", "Kept"), rows(size))


if __name__ == "__main__":
    main(__doc__, {"hard": partial(report, 0), "long": partial(report, 1)})
