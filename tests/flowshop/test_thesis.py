"""The theorems and examples of chapter 7. The thesis counts jobs from 1, and these tests from 0."""

import itertools

import numpy as np
import pytest

from latejobs import InputError, flowshop
from latejobs._core.flowshop.thesis import Tree
from latejobs._core.meter import Meter
from tests.flowshop import oracles

K = 1000  # so that 1 stands for the examples' ε


def value(data, method):
    jobs = flowshop.Instance(*data)
    result = flowshop.solve(jobs, method=method)
    flowshop.verify(jobs, result)
    return result.objective


def dominated(data, prefix):
    tree = Tree(*(np.array(values, np.int64) for values in data), Meter())
    tree.begin(prefix)
    return tree.dominated()


def idle_spells(data, prefix, times):
    """The thesis's I(t): the second machine's idle time from the first of ``times`` to each."""
    a, lag, b = data
    ends = itertools.accumulate(a[j] for j in prefix)
    busy, free = set(), 0
    for arrival, job in sorted((end + lag[j], j) for end, j in zip(ends, prefix, strict=True)):
        free = max(free, arrival) + b[job]
        busy.update(range(free - b[job], free))
    return [sum(t not in busy for t in range(times[0], time)) for time in times]


def test_heuristic_j_is_the_best_shared_order_and_h_is_no_worse():
    for seed in range(200):
        data = oracles.awkward(seed, 5)
        shared = min(oracles.makespan(*data, order, order) for order in itertools.permutations(range(len(data[0]))))
        optimum = oracles.optimum(*data)
        assert optimum <= value(data, "heuristic-h") <= value(data, "heuristic-j") == shared <= 2 * optimum


def test_theorem_7_1_and_its_corollary():
    applied = 0
    for seed in range(300):
        a, lag, b = data = oracles.awkward(seed, 5)
        jobs = flowshop.Instance(*data)
        applies = any(all(x <= p + y for x in lag for p, y in zip(times, lag, strict=True)) for times in (a, b))
        assert ("johnson" in flowshop.methods(jobs)) == applies
        if applies:
            applied += 1
            result = flowshop.solve(jobs, method="johnson")
            assert (result.status, result.objective) == ("optimal", oracles.optimum(*data))
        else:
            with pytest.raises(InputError, match="no job can overtake"):
                flowshop.solve(jobs, method="johnson")
    assert applied > 50


def test_the_bounds_of_a_small_instance():
    jobs = flowshop.Instance([2, 3, 4], [6, 1, 2], [1, 5, 3])
    assert flowshop.bounds.first_machine(jobs) == 9 + 2 + 3
    assert flowshop.bounds.second_machine(jobs) == 3 + 1 + 9
    # The first lag is cut to 5. Johnson's order is then 1, 0, 2, and the last job ends at 9 + 2 + 3.
    assert flowshop.bounds.two_machine(jobs, subset=False) == 14


def test_example_7_1_makes_j_nearly_twice_too_long_in_both_directions():
    n = 6
    data = [K] * 3 + [K + 1] * 3 + [1], [0] * n + [(n + 1) * K], [K + 1] * 3 + [K] * 3 + [1]
    for direction in (data, data[::-1]):
        assert value(direction, "heuristic-j") / value(direction, "auto") == pytest.approx(2 - 1 / (n + 1), abs=0.01)


def test_example_7_2_is_not_helped_by_sorting_the_second_machine():
    n = 6
    data = [K] * (n - 1) + [1], [0] * (n - 1) + [n * K], [K + 1] * (n - 1) + [1]
    result = flowshop.solve(flowshop.Instance(*data), method="heuristic-j")
    assert result.first_sequence.tolist() == list(range(n))
    assert oracles.makespans(*data, result.first_sequence[None]) == result.objective
    assert result.objective / value(data, "auto") == pytest.approx(2 - 1 / n, abs=0.01)


def test_example_7_3_makes_h_a_fifth_too_long():
    data = [1, 1, 1], [0, 1, 2], [1, 1, 1]
    assert (value(data, "heuristic-h"), value(data, "algorithm-1")) == (6, 5)
    assert oracles.makespan(*data, (2, 0, 1), (0, 2, 1)) == 5


EXAMPLE_7_4 = [1, 3, 4, 7, 6, 2, 5], [30, 5, 12, 10, 10, 5, 6], [4, 8, 3, 5, 1, 2, 1]


def test_example_7_4_meets_the_printed_condition_but_not_the_mended_one():
    times = 22, 24, 25, 27, 31
    assert idle_spells(EXAMPLE_7_4, (0, 1, 2, 3), times) == [0, 1, 2, 2, 3]
    assert idle_spells(EXAMPLE_7_4, (0, 1, 3, 2), times) == [0, 0, 0, 1, 2]
    assert not dominated(EXAMPLE_7_4, (0, 1, 2, 3))
    # With a long job arriving at time 22, the "dominated" sequence is the better one.
    a, lag, b = EXAMPLE_7_4
    orders = np.array([(0, 1, 2, 3, 5, 4, 6), (0, 1, 3, 2, 5, 4, 6)])
    assert oracles.makespans(a, lag, [*b[:5], 30, 1], orders).tolist() == [64, 65]
    assert value(EXAMPLE_7_4, "algorithm-2") == oracles.optimum(*EXAMPLE_7_4)


def test_theorem_7_4_as_printed_would_lose_the_only_optimum():
    data = [1, 3, 2], [0, 0, 0], [3, 2, 1]
    kept, swapped = (idle_spells(data, prefix, range(6, 12)) for prefix in ((0, 1), (1, 0)))
    assert all(np.less_equal(swapped, kept))
    assert oracles.makespans(*data, np.array(list(itertools.permutations(range(3))))).tolist() == [7, 8, 9, 9, 8, 10]
    assert not dominated(data, (0, 1))
    assert dominated(data, (1, 0))


def test_a_job_without_work_on_the_second_machine_still_counts_in_the_dominance():
    assert not dominated(([1, 1, 1], [0, 9, 0], [0, 0, 1]), (1, 0))
