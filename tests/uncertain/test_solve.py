"""The largest relative perimeter, its ties, its limits and its check."""

import dataclasses
import pickle

import numpy as np
import pytest

from latejobs import InputError, VerificationError, generate, uncertain
from tests.uncertain import oracles


def test_exact_methods_match_enumeration_and_stay_nearest_to_the_midpoints():
    for seed in range(400):
        lower, upper = oracles.awkward(seed)
        expected = oracles.best(lower, upper)
        for method in ("auto", "best-first"):
            result = uncertain.solve(lower, upper, method=method)
            uncertain.verify(lower, upper, result)
            sequence = result.sequence.tolist()
            assert result.status == "optimal"
            assert not result.box.empty
            assert (oracles.perimeter(lower, upper, sequence), oracles.inversions(lower, upper, sequence)) == expected


def test_both_exact_methods_give_one_sequence_on_larger_instances():
    instances = [uncertain.Instance(*oracles.awkward(seed, 12)) for seed in range(150)]
    for jobs in [*instances, generate.interval_blocks(300, seed=1), generate.interval_blocks(300, largest_block=4)]:
        assert uncertain.solve(jobs).sequence.tolist() == uncertain.solve(jobs, method="best-first").sequence.tolist()


@pytest.mark.parametrize("method", ["auto", "best-first"])
def test_a_gain_too_small_for_a_float_still_decides(method):
    # Job 0 has a stretch of 2^60 before job 1 and one of 2^60 + 1 after it.
    big = 2**60
    result = uncertain.solve([0, big], [2 * big + 2, big + 1], method=method, initial=[0, 1])
    assert result.sequence.tolist() == [1, 0]
    result = uncertain.solve(
        [0, big + 1, 2 * big - 9, 2 * big - 9], [3 * big, 2 * big, 2 * big, 2 * big], method=method
    )
    assert result.sequence[0] == 0


def test_ten_thousand_jobs_in_blocks_are_proven():
    jobs = generate.interval_blocks(10_000, seed=2)
    result = uncertain.solve(jobs, time_limit=10)
    uncertain.verify(jobs, result)
    assert result.status == "optimal"
    assert result.relative_perimeter > uncertain.solve(jobs, method="midpoint").relative_perimeter


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"time_limit": 0.05}, {"memory_limit": 300_000}, {"gap": 1}])
def test_a_limit_leaves_a_sequence_and_a_valid_bound(limit):
    jobs = generate.interval_blocks(2000, largest_block=60, non_fixed=0.6, seed=1)
    result = uncertain.solve(jobs, method="best-first", **limit)
    uncertain.verify(jobs, result)
    assert (result.status, result.stats["stopped"]) == ("feasible", *limit)
    assert result.relative_perimeter <= uncertain.solve(jobs).relative_perimeter <= result.upper_bound


def test_every_report_brackets_the_optimum_and_ctrl_c_keeps_the_result():
    jobs = generate.interval_blocks(300, largest_block=8, seed=5)
    optimum, reports = uncertain.solve(jobs).relative_perimeter, []
    uncertain.solve(jobs, method="best-first", progress=reports.append)
    assert len(reports) > 4
    assert all((report.objective or 0) <= optimum <= report.lower_bound for report in reports)
    for last in range(1, 6):
        seen = []

        def interrupt(report, seen=seen, last=last):
            seen.append(report)
            if len(seen) == last:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt) as caught:
            uncertain.solve(jobs, method="best-first", progress=interrupt)
        uncertain.verify(jobs, caught.value.result)


def test_the_initial_sequence_is_kept_if_it_is_better():
    jobs = generate.interval_blocks(200, seed=1)
    best = uncertain.solve(jobs)
    assert uncertain.solve(jobs, initial=best, time_limit=0).relative_perimeter == best.relative_perimeter
    assert not uncertain.solve([1, 5, 1, 5], [2, 6, 2, 6], method="midpoint", initial=[3, 2, 1, 0]).box.empty


def test_results_pickle():
    result = pickle.loads(pickle.dumps(uncertain.solve(uncertain.Instance([0.5, 1], [2, 3], name=["a", "b"]))))
    uncertain.verify(result.instance, result)
    assert result.segments == [(0.5, 1), (2, 3)]


def test_an_unknown_method_lists_the_others():
    assert uncertain.methods([1], [2]) == ["auto", "best-first", "midpoint"]
    with pytest.raises(InputError, match="auto, best-first, midpoint"):
        uncertain.solve([1], [2], method="fast")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sequence": np.array([0, 0, 2])}, "job 1 is not in the sequence"),
        ({"sequence": np.array([0, 1])}, "one entry"),
        ({"sequence": np.array([0, 1, 2])}, "job 0 has the segment"),
        ({"relative_perimeter": 1.6, "upper_bound": 1.6}, "claims 1.6"),
        ({"upper_bound": 1.0}, "is below"),
        ({"upper_bound": 2.0}, "the status is optimal"),
    ],
)
def test_verify_rejects_a_false_claim(change, message):
    jobs = uncertain.Instance([1, 2, 6], [5, 3, 8])
    with pytest.raises(VerificationError, match=message):
        uncertain.verify(jobs, dataclasses.replace(uncertain.solve(jobs), **change))
