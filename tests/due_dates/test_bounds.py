"""The public bounds and the public reduction."""

import numpy as np
import pytest

import latejobs
from latejobs import bounds, generate
from latejobs.reduction import reduce
from tests.due_dates.oracles import by_table, lp_value, medium_jobs
from tests.oracles import awkward_jobs, least_late_weight


def test_no_bound_exceeds_the_optimum():
    for seed in range(600):
        p, d, w = awkward_jobs(seed)
        jobs = latejobs.Instance(p, d, w)
        found = bounds.lblp(jobs), bounds.lbnlj(jobs), bounds.lbdp(jobs), bounds.lbdp(jobs, length=3)
        assert max(found) <= least_late_weight(p, d, w), seed


def test_bounds_are_exact_where_theory_says_so():
    for seed in range(100):
        p, d, w = awkward_jobs(seed, sizes=(3, 100))
        assert bounds.lbdp(latejobs.Instance(p, d, w)) == least_late_weight(p, d, w)
        assert bounds.lbnlj(latejobs.Instance(p, d)) == least_late_weight(p, d, [1] * len(p))


def test_lblp_equals_highs_and_its_prices_prove_it():
    small = [latejobs.Instance(*awkward_jobs(seed, sizes=(3, 10, 100))) for seed in range(100)]
    for jobs in small + [jobs for seed in range(80) if (jobs := medium_jobs(seed)).weight.max() < 1000]:
        lp = bounds.algorithm_lp(jobs)
        order = np.argsort(jobs.due_date, kind="stable")
        p, d, w, price = jobs.processing_time[order], jobs.due_date[order], jobs.weight[order], lp.prices[order]
        fall = -np.diff(price, append=0)
        dual = fall @ d + np.maximum(0, w - price * p)[p <= d].sum()
        assert (fall >= 0).all()
        assert lp.value == pytest.approx(lp_value(jobs), abs=1e-6)
        assert lp.value == pytest.approx(w.sum() - dual, abs=1e-6)
        assert lp.value == pytest.approx(jobs.weight @ (1 - lp.on_time), abs=1e-6)


def test_bounds_are_in_the_callers_units():
    jobs = latejobs.Instance([0.4, 0.2, 0.5], [0.5, 0.5, 0.9], [20, 60, 40])
    lp = bounds.algorithm_lp(jobs)
    assert (lp.value, bounds.lbdp(jobs)) == (10, 20)
    assert lp.prices == pytest.approx([50, 50, 50])


def test_the_reduction_leads_back_to_a_proven_optimum():
    instances = [latejobs.Instance(*awkward_jobs(seed, sizes=(3, 100))) for seed in range(200)]
    fixed_and_open = 0
    for jobs in instances + [medium_jobs(seed, sizes=(15, 40)) for seed in range(150)]:
        reduction, optimum = reduce(jobs), by_table(jobs)
        assert sorted([*reduction.early, *reduction.late, *reduction.remaining]) == list(range(len(jobs)))
        smaller = latejobs.solve(reduction.instance)
        assert min(reduction.heuristic.objective, reduction.late_weight + smaller.objective) == optimum
        result = reduction.restore(smaller)
        latejobs.verify(jobs, result)
        assert (result.status, result.objective) == ("optimal", optimum)
        fixed_and_open += 0 < len(reduction.remaining) < len(jobs)
    assert fixed_and_open > 50


def test_a_bare_sequence_brings_no_proof_back():
    jobs = generate.potts(40, correlation="strong", seed=1)
    reduction = reduce(jobs.replace(processing_time=jobs.processing_time / 10, due_date=jobs.due_date / 10))
    result = reduction.restore(range(len(reduction.remaining)))
    assert result.status == "feasible"
    assert 0 < result.lower_bound <= by_table(jobs) <= result.objective


def test_a_stopped_reduction_is_still_right():
    jobs = generate.potts(300, seed=5)
    reduction = reduce(jobs, time_limit=0)
    assert reduction.restore(latejobs.solve(reduction.instance)).objective == by_table(jobs)


@pytest.mark.parametrize(
    ("family", "correlation", "excess"),
    [(generate.due_dates, "weak", (0, 20)), (generate.potts, "weak", (1, 20)), (generate.potts, "strong", (20, 20))],
)
def test_families_follow_their_recipes(family, correlation, excess):
    jobs = family(3000, u=0.2, v=0.4, correlation=correlation, seed=4)
    p, d, w = jobs.processing_time, jobs.due_date, jobs.weight
    assert (p.min(), p.max(), (w - p).min(), (w - p).max()) == (1, 100, *excess)
    assert (d.min() / p.sum(), d.max() / p.sum()) == pytest.approx((0.2, 0.4), abs=0.001)
    assert (family(3000, u=0.2, v=0.4, correlation=correlation, seed=4).due_date == d).all()
    with pytest.raises(latejobs.InputError, match=r"v is 0\.1"):
        family(5, u=0.2, v=0.1)
