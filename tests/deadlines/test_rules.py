"""The packing, its bounds, and each rule of Baptiste et al., against all subsets."""

import itertools
import math
import random

import numpy as np
import pytest

import latejobs
from latejobs import bounds, generate
from latejobs._core.meter import Meter
from latejobs.solvers.budget import Budget
from latejobs.solvers.deadlines.counting import counted
from latejobs.solvers.deadlines.dominance import best_of, dominated, dominating, worst_of
from latejobs.solvers.deadlines.packing import pack
from latejobs.solvers.deadlines.penalties import penalties
from latejobs.solvers.deadlines.relaxation import Prices, priced
from tests.deadlines.oracles import (
    awkward_deadlines,
    awkward_packing,
    best_worth,
    by_highs,
    instance,
    optimum,
    packing_solutions,
)


def test_the_packing_has_the_optimum_of_the_schedules():
    for seed in range(400):
        data = awkward_deadlines(seed)
        jobs = instance(*data).scaled()
        packing = pack(jobs, Budget())
        late = packing and jobs.cost_unit.value(int(jobs.w.sum()) - best_worth(packing.coarsened()))
        assert late == optimum(*data), seed


def test_fixing_jobs_leaves_the_best_of_the_solutions_that_agree():
    for seed in range(300):
        packing, _ = awkward_packing(seed, 8)
        decision = np.random.default_rng(seed).integers(0, 5, packing.n)
        on_time, late = decision == 0, decision == 1
        agreeing = [
            worth
            for x, worth in packing_solutions(packing)
            if np.array(x)[on_time].all() and not np.array(x)[late].any()
        ]
        rest = packing.fixed(on_time, late)
        assert (None if rest is None else best_worth(rest)) == max(agreeing, default=None), seed


def test_the_public_bound_never_passes_the_optimum():
    for seed in range(400):
        data = awkward_deadlines(seed)
        bound, best = bounds.deadline_lp(instance(*data)), optimum(*data)
        assert bound == math.inf if best is None else 0 <= bound <= best, seed


@pytest.mark.parametrize("correlation", ["uncorrelated", "weak", "strong"])
@pytest.mark.parametrize("largest", [2, 100])
@pytest.mark.parametrize("family", [generate.deadlines, generate.close_deadlines])
def test_the_flow_has_the_value_of_the_dense_lp(family, largest, correlation):
    for seed in range(3):
        jobs = family(150, correlation=correlation, largest=largest, seed=seed)
        assert bounds.deadline_lp(jobs) == pytest.approx(by_highs(jobs, integer=False), abs=1e-4)


def test_the_public_bound_refuses_release_dates():
    with pytest.raises(latejobs.InputError, match="release dates"):
        bounds.deadline_lp(latejobs.Instance([1], [2], release_date=[1], deadline=[3]))


def check_prices(prices, solutions):
    """Rules R1 and R2: a solution differs from the reference only in jobs that its worth can pay for."""
    for x, worth in solutions:
        changed = np.flatnonzero(np.array(x) != prices.reference)
        assert worth <= prices.bound
        assert prices.cost[changed].sum() <= prices.allowed(worth)
        assert all(worth <= prices.bound_after_changing(job) for job in changed)


def test_prices_bound_every_solution_whether_or_not_they_are_optimal():
    for seed in range(200):
        packing, _ = awkward_packing(seed, 7)
        rng, solutions = np.random.default_rng(seed), packing_solutions(packing)
        flow, prices = priced(packing, Meter())
        check_prices(prices, solutions)
        potential = np.sort(rng.random(len(flow.potential))) * flow.potential[-1]
        check_prices(Prices(packing, potential, rng.random(packing.n) < 0.5), solutions)


def test_the_count_limit_bounds_every_solution_and_often_helps():
    helped = 0
    for seed in range(300):
        packing, _ = awkward_packing(seed, 7)
        flow, prices = priced(packing, Meter())
        if (limit := counted(flow, prices, Meter())) is not None:
            helped += 1
            assert best_worth(packing) <= limit.bound < prices.bound
            check_prices(limit.prices, packing_solutions(packing))
    assert helped > 50


def test_penalties_bound_both_branches_and_often_help():
    helped = 0
    for seed in range(300):
        packing, _ = awkward_packing(seed, 8)
        flow, prices = priced(packing, Meter())
        for job, late, on_time in penalties(packing, flow, Budget()):
            assert all(worth <= (on_time if x[job] else late) for x, worth in packing_solutions(packing)), seed
            helped += max(late, on_time) < prices.bound
    assert helped > 50


def test_one_optimum_obeys_every_dominance_at_once():
    for seed in range(200):
        packing, _ = awkward_packing(seed, 8, sizes=(2, 5))
        best = best_worth(packing)
        optima = [np.array(x) for x, worth in packing_solutions(packing) if worth == best]
        assert any(
            all(x[dominating(packing, j)].all() if x[j] else not x[dominated(packing, j)].any() for j in range(len(x)))
            for x in optima
        ), seed


def test_the_fronts_are_those_of_the_definition():
    for seed in range(200):
        packing, _ = awkward_packing(seed, 14, sizes=(2, 5, 100))
        rng = random.Random(seed)
        among = np.array([rng.random() < 0.7 for _ in range(packing.n)])
        keys = list(zip(packing.p, -packing.w, -packing.first, packing.last, strict=True))
        members = set(np.flatnonzero(among).tolist())
        pairs = [
            (i, j)
            for i, j in itertools.permutations(members, 2)
            if all(a <= b for a, b in zip(keys[i], keys[j], strict=True)) and (keys[i], i) < (keys[j], j)
        ]
        assert set(best_of(packing, among, Meter())) == members - {j for _, j in pairs}
        assert set(worst_of(packing, among, Meter())) == members - {i for i, _ in pairs}
