import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import latejobs
from tests.oracles import awkward_jobs, least_late_weight

CASES = [awkward_jobs(seed) for seed in range(40)]


def assert_solves_the_cases(executor):
    instances = [latejobs.Instance(*case) for case in CASES]
    results = latejobs.solve_many(iter(instances), executor)
    assert [result.objective for result in results] == [least_late_weight(*case) for case in CASES]
    for jobs, result in zip(instances, results, strict=True):
        latejobs.verify(jobs, result)


def test_threads_are_the_default():
    assert_solves_the_cases(None)


def test_a_given_executor_is_used_and_left_open():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_solves_the_cases(pool)
        assert pool.submit(abs, -1).result() == 1


def test_keywords_reach_solve():
    jobs = latejobs.Instance([4, 2, 5], [5, 5, 9], [2, 6, 4])
    [result] = latejobs.solve_many([jobs], objective="tardiness", method="held-karp")
    assert (result.method, result.objective) == ("held-karp", 10)


def test_no_instances_give_no_results_but_a_misspelt_keyword_still_fails():
    assert latejobs.solve_many([]) == []
    with pytest.raises(TypeError, match="time_limt"):
        latejobs.solve_many([], time_limt=1)


@pytest.mark.parametrize("executor", [None, ThreadPoolExecutor(2)])
def test_an_error_names_the_instance(executor):
    instances = [latejobs.Instance([1, 1], [1, 1]), latejobs.Instance([1, 1], [1, 1], [1, 2])]
    with pytest.raises(latejobs.InputError, match="instance 1: method 'moore'"):
        latejobs.solve_many(instances, executor, method="moore")


@pytest.mark.parametrize(("instances", "executor"), [(latejobs.Instance([1], [1]), None), ([], 2), ([3], None)])
def test_other_objects_are_refused(instances, executor):
    with pytest.raises(latejobs.InputError, match=r"is an? (Instance|int)"):
        latejobs.solve_many(instances, executor)


def test_an_error_stops_the_searches_that_would_not_end():
    endless = latejobs.generate.potts(2000, correlation="strong", seed=1)
    threads = threading.active_count()
    with pytest.raises(latejobs.InputError, match="instance 0"):
        latejobs.solve_many([None, endless, endless], method="bbnlj")
    assert threading.active_count() == threads
