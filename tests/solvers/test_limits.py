"""Every method stops, and leaves something true. ``bench/limits.py`` measures how soon."""

import functools
import signal

import pytest

import latejobs
from latejobs.solvers.table import METHODS
from tests.hard_instances import PROBLEMS

CASES = [(name, method) for name, problem in PROBLEMS.items() for method in problem.methods()]
#: Far longer than any stop should take, on any machine.
PATIENCE = 10


@functools.cache
def hard(name):
    return PROBLEMS[name].make(PROBLEMS[name].sizes[0])


def assert_stopped_well(name, result, *reasons):
    assert result.runtime < PATIENCE
    assert result.stats["stopped"] in ("proven", "finished", *reasons)
    if result.status != "unknown":
        PROBLEMS[name].package.verify(hard(name), result)


def test_no_method_is_left_out():
    assert {method.name for method in METHODS} <= {method for _, method in CASES}


@pytest.mark.parametrize(("name", "method"), CASES)
@pytest.mark.parametrize("memory_limit", [100_000, 2**24])
def test_limits(name, method, memory_limit):
    result = PROBLEMS[name].solve(hard(name), method, time_limit=0.03, memory_limit=memory_limit)
    assert_stopped_well(name, result, "time_limit", "memory_limit")


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer that sends a signal")
@pytest.mark.parametrize(("name", "method"), CASES)
def test_ctrl_c(name, method):
    jobs, previous = hard(name), signal.signal(signal.SIGALRM, signal.default_int_handler)
    first = iter([0.02])

    def arm(_progress):
        # Only from within the search, so that the signal cannot come before it.
        if delay := next(first, 0):
            signal.setitimer(signal.ITIMER_REAL, delay, PATIENCE / 2)  # Python drops one that lands in a finaliser

    try:
        result = PROBLEMS[name].solve(jobs, method, time_limit=2 * PATIENCE, progress=arm)
    except KeyboardInterrupt as interrupt:
        result = interrupt.result
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert_stopped_well(name, result, "interrupted", "memory_limit")


def test_without_a_memory_limit_a_table_larger_than_any_machine_is_not_begun():
    result = latejobs.solve(hard("due dates, huge values"), method="dplm")
    assert (result.status, result.stats["stopped"]) == ("feasible", "memory_limit")
