"""A caller's table of costs."""

import math
import random

import numpy as np
import pandas as pd
import pytest

import latejobs
from latejobs import generate
from latejobs.costs import solve_costs
from latejobs.solvers.tardiness import FOR_ANY_COST
from tests.tardiness.oracles import best_sequence, sequence_cost


def random_table(seed, n=None):
    rng = random.Random(seed)
    factor, largest = rng.choice((1, 1, 2)), rng.choice((1, 5, 1000, 2**56))
    p = [factor * rng.randint(rng.random() < 0.9, 5) for _ in range(n or rng.randint(1, 7))]
    low = rng.choice((0, -largest))
    return p, [[rng.randint(low, largest) for _ in range(sum(p) + 1)] for _ in p]


@pytest.mark.parametrize("method", FOR_ANY_COST)
def test_any_table_gets_the_optimum(method):
    for seed in range(100):
        p, table = random_table(seed)
        result = solve_costs(p, table, method=method)
        optimum = best_sequence(p, lambda j, t, table=table: table[j][t])[0]
        assert (result.status, result.objective, result.lower_bound) == ("optimal", optimum, optimum), seed
        assert sequence_cost(p, lambda j, t, table=table: table[j][t], result.sequence.tolist()) == optimum
        assert (result.end - result.start).tolist() == p


def test_sublimation_agrees_with_the_recursion_on_larger_tables():
    for seed in range(10):
        p, table = random_table(seed, 16)
        result = solve_costs(p, table)
        assert (result.status, result.objective) == ("optimal", solve_costs(p, table, method="held-karp").objective)


def test_a_table_of_tardiness_agrees_with_solve():
    jobs = generate.weighted_tardiness(40, seed=2)
    tardiness = np.maximum(0, np.arange(jobs.processing_time.sum() + 1) - jobs.due_date[:, None])
    result = solve_costs(jobs.processing_time, tardiness * jobs.weight[:, None])
    assert (result.status, result.objective) == ("optimal", latejobs.solve(jobs, objective="tardiness").objective)


@pytest.mark.parametrize("wrap", [list, np.array, pd.DataFrame])
def test_decimals_are_exact_and_the_table_is_left_alone(wrap):
    rows = [[9.0, 0.1, 5.0], [9.0, 7.0, 0.2]]
    table = wrap(rows)
    assert solve_costs([1, 1], table).objective == 0.3
    assert np.array(table).tolist() == [[9.0, 0.1, 5.0], [9.0, 7.0, 0.2]]


def test_no_jobs():
    assert (solve_costs([], []).status, solve_costs([], []).objective) == ("optimal", 0)


def test_a_limit_keeps_the_initial_schedule_and_a_valid_bound():
    p, table = random_table(3, 14)
    best = solve_costs(p, table)
    stopped = solve_costs(p, table, time_limit=0, initial=best)
    assert stopped.lower_bound <= stopped.objective == best.objective
    assert stopped.stats["stopped"] == "time_limit"


@pytest.mark.parametrize(
    ("p", "table", "message"),
    [
        ([1.5], [[0, 0]], "job 0: processing_time is 1.5"),
        ([1, 1], [[0, 0, 0]], "1 rows for 2 jobs"),
        ([1, 1], [[0, 0, 0], [0, 0]], "job 1: cost has 2 entries"),
        ([1, 1], [[0, 0, 0], [0, 0, math.nan]], "job 1: cost at time 2 is NaN"),
        ([1, 1], [[0, math.inf, 0], [0, 0, 0]], "job 0: cost at time 1 is missing or infinite"),
        ([1], [[0, "a"]], "job 0: cost at time 1 is 'a'"),
        ([1], [3], "job 0: cost must be a list"),
        ([1, 1], [[0, 2**62, 0], [0, 1, 2**62]], "limit of 2\\^62"),
    ],
)
def test_bad_tables_are_named(p, table, message):
    with pytest.raises(latejobs.InputError, match=message):
        solve_costs(p, table)


def test_methods_for_tardiness_alone_are_refused():
    with pytest.raises(latejobs.InputError, match="use one of: auto, held-karp"):
        solve_costs([1], [[0, 0]], method="bblin")
