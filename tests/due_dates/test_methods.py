"""Every due-date method finds the optimum, and never claims more than it knows."""

import numpy as np
import pytest

import latejobs
from latejobs import generate
from tests.due_dates.oracles import METHODS, by_table, medium_jobs
from tests.oracles import awkward_jobs, knapsacks, known_optima, least_late_weight


def proves(jobs, optimum, **keywords):
    result = latejobs.solve(jobs, **keywords)
    latejobs.verify(jobs, result)
    return (result.status, result.objective) == ("optimal", optimum)


def test_every_method_agrees_with_enumeration():
    for seed in range(600):
        p, d, w = awkward_jobs(seed)
        jobs, optimum = latejobs.Instance(p, d, w), least_late_weight(p, d, w)
        for method in METHODS:
            result = latejobs.solve(jobs, method=method, memory_limit=10**6)
            latejobs.verify(jobs, result)
            assert result.lower_bound <= optimum <= result.objective, (seed, method)
            too_long = max(w if method == "sahni" else p if "dplm" in method else [0]) > 100
            assert result.status == "optimal" or (too_long and result.stats["stopped"] == "memory_limit")


def test_moore_and_lawler_agree_with_enumeration():
    for seed in range(400):
        p, d, w = awkward_jobs(seed)
        assert proves(latejobs.Instance(p, d), least_late_weight(p, d, [1] * len(p)), method="moore"), seed
        p, w = sorted(p), sorted(w, reverse=True)
        assert proves(latejobs.Instance(p, d, w), least_late_weight(p, d, w), method="lawler"), seed


def test_auto_agrees_with_a_table_on_larger_instances():
    for seed in range(500):
        jobs = medium_jobs(seed)
        assert proves(jobs, by_table(jobs)), seed


@pytest.mark.parametrize("method", METHODS[1:])
def test_named_methods_agree_with_a_table(method):
    for seed in range(60):
        jobs = medium_jobs(seed, sizes=(10, 16))
        if method != "sahni" or jobs.weight.max() < 1000:
            assert proves(jobs, by_table(jobs), method=method), seed


def test_auto_does_not_depend_on_the_size_of_the_times():
    for seed in range(60):
        jobs = medium_jobs(seed, sizes=(40, 100))
        # The noise stays below one old unit in total, so the same sets fit.
        noise = np.random.default_rng(seed).integers(0, 10**9, len(jobs))
        stretched = jobs.replace(
            processing_time=jobs.processing_time * 10**12 + noise, due_date=(jobs.due_date + 1) * 10**12 - 1
        )
        assert proves(stretched, by_table(jobs)), seed


def test_auto_falls_back_on_dplm_when_no_bound_helps():
    # Only the first job is odd, and it is too light to be worth its time, so the LP stays one unit too hopeful.
    p = np.concatenate(([301], 2 * np.random.default_rng(0).integers(1, 100, 300)))
    jobs = latejobs.Instance(p, np.full(301, 15_001), np.concatenate(([1], 3 * p[1:])))
    result = latejobs.solve(jobs)
    assert "recursion_length" in result.stats
    assert (result.status, result.objective) == ("optimal", by_table(jobs))


@pytest.mark.parametrize("seed", [112, 122])
def test_the_count_limit_spares_dplm_when_durations_follow_weights(seed):
    rng = np.random.default_rng(seed)
    w = rng.integers(1, 101, (2, 20_000))[1]
    work = int((w + 20).sum())
    jobs = latejobs.Instance(w + 20, rng.integers(int(0.1 * work), int(0.7 * work) + 1, len(w)), w)
    result = latejobs.solve(jobs)
    assert (result.status, result.objective) == ("optimal", {112: 230_497, 122: 231_885}[seed])
    assert "recursion_length" not in result.stats
    assert result.stats["states"] < 10**7


@pytest.mark.parametrize("correlation", ["uncorrelated", "weak", "strong"])
@pytest.mark.parametrize("u", [0, 0.3])
def test_auto_agrees_with_dplm_at_5000_jobs(correlation, u):
    jobs = generate.due_dates(5000, u=u, v=0.5, correlation=correlation, seed=3)
    assert proves(jobs, latejobs.solve(jobs, method="dplm").objective)


def test_a_method_that_does_not_apply_says_why_and_names_others():
    jobs = latejobs.Instance([1, 2], [1, 2], [1, 5])
    with pytest.raises(latejobs.InputError, match=r"'moore' needs equal weights.*auto, dplm"):
        latejobs.solve(jobs, method="moore")
    with pytest.raises(latejobs.InputError, match="'lawler' needs agreeable weights"):
        latejobs.solve(jobs, method="lawler")
    with pytest.raises(latejobs.InputError, match="'dplm' cannot handle release dates"):
        latejobs.solve(jobs.replace(release_date=[1, 0]), method="dplm")


def test_stats_describe_the_work():
    jobs = generate.potts(50, correlation="strong", seed=1)
    assert latejobs.solve(jobs, method="dplm").stats["recursion_length"] == jobs.due_date.max()
    reduced = latejobs.solve(jobs, method="r+bbdp").stats
    assert 0 < reduced["jobs_left"] < 50
    assert reduced["nodes"] > 0


def test_public_instances(shared_data):
    cases = [*known_optima(shared_data, "due-*"), *known_optima(shared_data, "baptiste-appendix*")]
    assert len(cases) == 13
    for name, jobs, optimum in cases:
        assert proves(jobs, optimum), name


def test_pisingers_knapsacks(shared_data):
    cases = [case for path in sorted((shared_data / "knapsack").iterdir()) for case in knapsacks(path)]
    assert len(cases) == 820
    assert all(proves(jobs, optimum) for jobs, optimum in cases)
