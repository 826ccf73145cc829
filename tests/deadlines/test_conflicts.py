"""Deadlines that cannot be met are explained by a minimal set of jobs."""

import itertools
import random

import pytest

import latejobs
from latejobs.solvers.deadlines import METHODS
from tests.deadlines.oracles import instance
from tests.oracles import awkward_numbers


def least_overrun(jobs, p, deadline):
    """Over all orders, the least that the worst job passes its deadline by."""
    return min(
        max(
            (end - deadline[j] for j, end in zip(order, itertools.accumulate(p[j] for j in order), strict=True)),
            default=0,
        )
        for order in itertools.permutations(jobs)
    )


@pytest.mark.parametrize("method", [method.name for method in METHODS])
def test_conflicts_are_real_and_minimal(method):
    conflicts = 0
    for seed in range(200):
        rng = random.Random(seed)
        n = rng.randint(1, 6)
        p = awkward_numbers(rng, n, rng.choice([3, 50, 10**9, 2**58]))
        deadline = [rng.choice([sum(p) - 1, rng.randint(-1, sum(p))]) for _ in p]
        result = latejobs.solve(instance(p, deadline, [1] * n, deadline), method=method)
        assert (result.status == "infeasible") == (least_overrun(range(n), p, deadline) > 0)
        if (conflict := result.conflict) is None:
            assert result.status == "optimal"
            continue
        conflicts += 1
        assert (result.objective, len(result.sequence)) == (None, 0)
        assert conflict.missing == least_overrun(conflict.jobs, p, deadline) > 0
        assert conflict.deadline == max(deadline[j] for j in conflict.jobs)
        assert conflict.missing == sum(p[j] for j in conflict.jobs) - conflict.deadline
        for rest in itertools.combinations(conflict.jobs, len(conflict.jobs) - 1):
            assert least_overrun(rest, p, deadline) <= 0
    assert conflicts > 100


def test_a_conflict_is_in_the_callers_units():
    conflict = latejobs.solve(instance([1.5, 0.25, 2, 9], [1] * 4, [1] * 4, [3, 3, 3.1, None])).conflict
    assert (conflict.jobs, conflict.deadline, conflict.missing) == ((0, 2), 3.1, 0.4)
