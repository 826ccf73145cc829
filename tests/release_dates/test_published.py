"""The sources' bounds, rules and examples, and the printed rules that lose the optimum."""

import itertools

import numpy as np
import pytest

import latejobs
from latejobs import bounds, generate, lagrangean
from latejobs._core.meter import Meter
from latejobs._core.release_dates.dominance import replaceable, still_open
from latejobs.solvers.release_dates import thesis
from tests.release_dates.oracles import columns, instance, optimum, solved_cases

BOUNDS = (bounds.release_moore, bounds.release_modified_moore, bounds.release_kise, bounds.release_lp_dual)
EXAMPLE_4_1 = instance([3, 5, 3, 7, 4, 3], [10, 13, 9, 12, 16, 7], None, [4, 8, 2, 3, 6, 1])
EXAMPLE_4_2 = instance([6, 8, 4, 3, 9, 7, 6], [17, 13, 16, 31, 38, 40, 39], None, [0, 4, 9, 15, 21, 28, 30])
EXAMPLE_4_3 = instance(
    [3, 4, 2, 10, 8, 8, 5, 3, 10],
    [24, 22, 20, 35, 22, 29, 22, 22, 34],
    [10, 4, 7, 7, 3, 7, 9, 6, 7],
    [4, 8, 9, 2, 8, 10, 5, 5, 3],
)
EXACT = ("auto", "master-ilp", "bb-moore", "bb-modified-moore", "bb-kise", "bb-lp")


def test_example_4_1_heuristic_h():
    result = latejobs.solve(EXAMPLE_4_1, method="heuristic-h")
    assert result.objective == 2
    assert (result.sequence[:4] + 1).tolist() == [6, 3, 1, 5]


def test_example_4_2_the_lp_bound_beats_modified_moore():
    assert (bounds.release_modified_moore(EXAMPLE_4_2), bounds.release_lp_dual(EXAMPLE_4_2)) == (1, 2)


def test_example_4_3_the_weighted_bounds():
    assert (bounds.release_modified_moore(EXAMPLE_4_3), bounds.release_lp_dual(EXAMPLE_4_3)) == (13, 13)


@pytest.mark.parametrize("method", EXACT)
def test_the_optima_of_the_examples(method):
    results = [latejobs.solve(jobs, method=method) for jobs in (EXAMPLE_4_1, EXAMPLE_4_2, EXAMPLE_4_3)]
    assert [(result.objective, result.lower_bound) for result in results] == [(2, 2), (2, 2), (14, 14)]


@pytest.mark.parametrize("method", [*EXACT, "lagrangean"])
@pytest.mark.parametrize(
    ("jobs", "best"),
    [
        pytest.param([(0, 3, 5, 2), (1, 1, 6, 1), (1, 2, 4, 1)], 1, id="reversed weight condition"),
        pytest.param([(3, 5, 10, 3), (6, 1, 7, 2)], 2, id="smaller D_k"),
        pytest.param([(3, 5, 9, 1), (5, 4, 10, 1), (6, 3, 11, 1)], 1, id="condition 3"),
        pytest.param([(1, 2, 3, 1), (1, 2, 3, 1)], 1, id="identical jobs"),
    ],
)
def test_the_counterexamples_to_printed_rules(method, jobs, best):
    r, p, d, w = map(list, zip(*jobs, strict=True))
    result = latejobs.solve(instance(p, d, w, r), method=method)
    assert result.lower_bound <= best == result.objective


@pytest.mark.parametrize("unit_weights", [False, True])
def test_bounds_are_valid_and_ordered(unit_weights):
    for data, best in solved_cases(250, unit_weights=unit_weights):
        moore, modified, kise, lp = (bound(instance(*data)) for bound in BOUNDS)
        assert max(moore, modified, kise, lp) <= best
        assert moore <= modified <= lp
        assert moore <= kise


def test_bounds_are_the_optima_of_their_relaxations():
    for seed in range(60):
        r, p, d, _ = (column.tolist() for column in columns(seed, most=6))
        jobs, n = instance(p, d, None, r), len(p)

        def late_from(release, r=r, p=p, d=d):
            kept = [j for j in range(len(p)) if r[j] >= release]
            return optimum([p[j] for j in kept], [d[j] - release for j in kept], [1] * len(kept), None)

        # Jobs that are on time in any order are left out, which can only raise the earliest release date.
        if n and max(d) < sum(p) + max(r):
            assert bounds.release_moore(jobs) == late_from(min(r))
            assert bounds.release_modified_moore(jobs) == max(map(late_from, r))
            lowered = [min(r[k] for k in range(n) if (d[k], k) >= (d[j], j)) for j in range(n)]
            assert bounds.release_kise(jobs) == optimum(p, d, [1] * n, lowered)


@pytest.mark.parametrize("bound", BOUNDS)
def test_bounds_use_the_callers_units_and_need_no_release_dates(bound):
    assert bound(latejobs.Instance([0.2, 0.2], [0.3, 0.3], [1.5, 2.5], release_date=[0.1, 0.1])) == 1.5
    assert bound(latejobs.Instance([2, 2], [3, 3])) == 1
    assert bound(latejobs.Instance([], [])) == 0


def test_replaceable_jobs_are_late_in_some_optimum():
    flagged = 0
    for seed in range(400):
        r, p, d, w = columns(seed, most=6)
        flags = replaceable(r, p, d, w, Meter())
        if flags.any():
            flagged += 1
            left = optimum(*(column[~flags].tolist() for column in (p, d, w, r)))
            assert left + w[flags].sum() == optimum(*(column.tolist() for column in (p, d, w, r)))
    assert flagged > 30


def test_theorem_4_1_spreads_lateness_to_worse_jobs():
    # Job 0 is too late at time 4. Job 1 is worse in every respect, and job 2 is heavier.
    r, p, d, w = np.array([[0, 0, 0, 0], [2, 2, 1, 4], [5, 5, 9, 9], [2, 1, 3, 9]])
    assert still_open(r, p, d, w, np.array([3]), np.array([0, 1, 2]), 4, Meter()).tolist() == [False, False, True]
    assert still_open(r, p, d, w, np.array([1, 3]), np.array([0, 2]), 6, Meter()) is None


@pytest.mark.parametrize("unit_weights", [False, True])
def test_the_dominance_theorems_alone_keep_an_optimum(monkeypatch, unit_weights):
    monkeypatch.setattr(thesis, "_run_heuristic", lambda reduced: reduced.offer(np.empty(0, np.int64)))
    monkeypatch.setattr(thesis, "late_weight_bound", lambda *_: 0)
    for data, best in solved_cases(250, unit_weights=unit_weights):
        assert latejobs.solve(instance(*data), method="bb-moore").objective == best


def test_weighted_heuristic_h_gives_up_two_light_jobs_for_a_heavy_one():
    result = latejobs.solve(instance([2, 2, 5], [4, 5, 6], [1, 1, 5], [0, 1, 1]), method="heuristic-h")
    assert result.late.tolist() == [True, True, False]


def test_lagrangean_obeys_its_parameters():
    jobs = generate.dauzere_peres(40, k1=5, k2=10)
    usual, short, coarse = (
        latejobs.solve(jobs, method=lagrangean(**options)) for options in ({}, {"iterations": 7}, {"least_step": 0.5})
    )
    assert short.stats["iterations"] == 7 < coarse.stats["iterations"] < usual.stats["iterations"]
    assert short.lower_bound < usual.lower_bound <= latejobs.solve(jobs).objective <= usual.objective
    assert usual.objective - usual.lower_bound <= 0.1 * jobs.weight.sum()


@pytest.mark.parametrize(
    ("name", "value"),
    [("start", None), ("step", 0), ("shrink", 1.5), ("patience", 2.5), ("iterations", 0), ("least_step", "x")],
)
def test_lagrangean_names_a_bad_parameter(name, value):
    with pytest.raises(latejobs.InputError, match=name):
        lagrangean(**{name: value})


def test_the_families_follow_their_recipes():
    assert (len(set(generate.DAUZERE_PERES_CLASSES)), len(set(generate.ABDUL_RAZAQ_RELEASE_CLASSES))) == (16, 36)
    jobs = generate.dauzere_peres(2000, k1=1, k2=5)
    spare = jobs.due_date - jobs.release_date - jobs.processing_time
    other = generate.abdul_razaq_release(2000, release_range=0.8, u=0.3, v=0.6, weighted=False)
    work = other.processing_time.sum()
    for values, low, high in (
        (jobs.release_date, 0, 2000),
        (spare, 0, 10_000),
        (jobs.weight, 1, 10),
        (other.weight, 1, 1),
        (other.release_date, 0, 0.8 * work),
        (other.due_date, int(0.3 * work), 0.6 * work),
    ):
        assert low <= values.min() <= low + (high - low) / 100
        assert high - (high - low) / 100 <= values.max() <= high
    for family, n in itertools.product((generate.dauzere_peres, generate.abdul_razaq_release), (0, 5)):
        assert family(n, seed=3).due_date.tolist() == family(n, seed=3).due_date.tolist()
        with pytest.raises(latejobs.InputError, match="weighted"):
            family(n, weighted="no")
