"""The keywords of solve, and the library as a guest in another program."""

import itertools
import pickle
import subprocess
import sys

import numpy as np
import pytest

import latejobs
from latejobs import InputError, generate, solve, verify
from latejobs.solvers.method import Method

HARD = generate.potts(150, correlation="strong", seed=2)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"time_limit": -1}, "time_limit is -1"),
        ({"time_limit": float("nan")}, "time_limit is nan"),
        ({"memory_limit": "2G"}, "memory_limit is '2G'"),
        ({"gap": None}, "gap is None"),
        ({"progress": 3}, "progress is 3"),
        ({"objective": "makespan"}, "objective is 'makespan'.*late_jobs"),
        ({"method": "best"}, "'best' does not exist.*auto"),
        ({"initial": [0, 0]}, "initial must list every index .* lacks 1"),
        ({"initial": [0]}, "initial has 1 values for 2 jobs"),
    ],
)
def test_bad_keywords_are_named(keywords, message):
    with pytest.raises(InputError, match=message):
        solve(latejobs.Instance([1, 2], [1, 2]), **keywords)


def test_methods_lists_auto_first_and_only_what_applies():
    names = latejobs.methods(HARD)
    assert names[0] == "auto"
    assert "dplm" in names
    assert "moore" not in names


def test_a_gap_stops_the_search_early():
    result = solve(HARD, method="bblp", gap=0.05)
    assert (result.status, result.stats["stopped"]) == ("feasible", "gap")
    assert 0 < result.gap == (result.objective - result.lower_bound) / result.objective <= 0.05


@pytest.mark.parametrize("limit", ["time_limit", "memory_limit"])
def test_a_limit_of_zero_still_gives_a_schedule(limit):
    result = solve(HARD, method="bbnlj", **{limit: 0})
    verify(HARD, result)
    assert (result.status, result.stats["stopped"]) == ("feasible", limit)


def test_the_answer_is_at_least_as_good_as_the_initial_one():
    best = solve(HARD)
    for initial in (best, best.sequence.tolist()):
        assert solve(HARD, method="bbnlj", time_limit=0, initial=initial).objective == best.objective


def test_an_initial_sequence_that_misses_a_deadline_is_not_used():
    with pytest.warns(UserWarning, match="misses a deadline"):
        result = solve(latejobs.Instance([2, 2], [2, 2], [5, 1], deadline=[4, 2]), initial=[0, 1])
    assert result.objective == 5


def test_progress_only_improves_and_ends_at_the_result():
    seen = []
    result = solve(HARD, progress=seen.append)
    seen = [state for state in seen if state.objective is not None]
    assert all(a.objective >= b.objective and a.lower_bound <= b.lower_bound for a, b in itertools.pairwise(seen))
    assert (seen[-1].objective, seen[-1].lower_bound, seen[-1].gap) == (result.objective, result.objective, 0)


def test_an_interrupt_carries_the_best_result():
    def interrupt(state):
        if state.objective is not None:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        solve(HARD, method="bblp", progress=interrupt)
    verify(HARD, caught.value.result)
    assert caught.value.result.stats["stopped"] == "interrupted"


@pytest.mark.parametrize("claimed", [0, 2])
def test_a_method_that_misreports_its_cost_gets_no_optimal(claimed):
    def lie(jobs, search):
        search.offer(claimed, np.arange(2))
        search.prove()

    with pytest.raises(RuntimeError, match="fault in latejobs"):
        solve(latejobs.Instance([2, 2], [2, 2]), method=Method("liar", lie, ""))


def test_instances_and_results_pickle():
    jobs, result = pickle.loads(pickle.dumps((HARD, solve(HARD))))
    verify(jobs, result)
    assert (solve(jobs).sequence == result.sequence).all()


def test_solving_loads_nothing_heavy_and_leaves_no_trace():
    script = """
import logging, signal, sys, threading
import latejobs
latejobs.solve(latejobs.Instance([2, 2], [2, 3], [1, 2]))
heavy = {"highspy", "click", "rich", "matplotlib", "pandas", "python_calamine", "charset_normalizer", "distributed"}
assert not heavy & set(sys.modules), heavy & set(sys.modules)
assert signal.getsignal(signal.SIGINT) in (signal.default_int_handler, signal.SIG_IGN)
assert threading.active_count() == 1 and not logging.root.handlers
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
