"""Examples 5.1 to 5.5 of Abdul-Razaq's thesis, which share three jobs. Here they are numbered from 0."""

import numpy as np
import pytest

import latejobs
from latejobs import bounds
from latejobs._core.tardiness.costs import Costs
from latejobs._core.tardiness.duals import Fisher, StateSpace
from latejobs._core.tardiness.prices import Prices

P, D, H, W = map(np.array, ([1, 2, 3], [3, 4, 5], [1, 2, 8], [2, 1, 9]))
COSTS = Costs(P, D, W, H)
JOBS = latejobs.Instance(P, D, W, earliness_weight=H)
ALL = np.arange(3)


def evaluate(relaxed, multipliers=(0, 0, 0)):
    return relaxed.ascend(np.array(multipliers, float), 100, 0)


def test_example_5_1_fishers_multipliers_give_the_optimal_schedule():
    multipliers = [5, 6.5, 8.5, 10, 14, 0]
    relaxed = Fisher(COSTS, ALL)
    assert evaluate(relaxed, multipliers) == pytest.approx(10)
    assert relaxed.solved
    assert relaxed.ends.tolist() == [6, 2, 5]
    bound, _, values, _ = Prices(COSTS, 7).evaluate(np.array([*multipliers, 0]))
    assert (bound, values.tolist()) == (pytest.approx(10), [6, 15.5, 32.5])


@pytest.mark.parametrize(
    ("subset", "least"), [([0], 2), ([1], 4), ([2], 16), ([0, 1], 4), ([0, 2], 10), ([1, 2], 4), ([0, 1, 2], 10)]
)
def test_example_5_2_the_recursion_over_subsets(subset, least):
    jobs = latejobs.Instance(P[subset], D[subset], W[subset], earliness_weight=H[subset])
    result = latejobs.solve(jobs, objective="earliness_tardiness", method="held-karp")
    assert result.objective == least
    assert len(subset) < 3 or result.sequence.tolist() == [1, 2, 0]


def test_example_5_2_the_relaxed_path_repeats_two_jobs():
    relaxed = StateSpace(COSTS, ALL, repeats=True)
    assert evaluate(relaxed) == pytest.approx(5)
    assert relaxed.visits.tolist() == [2, 2, 0]


def test_example_5_3_no_job_follows_itself():
    relaxed = StateSpace(COSTS, ALL)
    assert evaluate(relaxed) == pytest.approx(8)
    assert (relaxed.visits.tolist(), relaxed.ends[:2].tolist()) == ([2, 2, 0], [1, 3])
    assert bounds.state_space(JOBS, iterations=0) == 8


def test_example_5_4_penalties_close_the_gap():
    assert evaluate(StateSpace(COSTS, ALL, repeats=True), (2, 2, -4)) == pytest.approx(10)
    relaxed = StateSpace(COSTS, ALL)
    assert evaluate(relaxed, (2, 2, -4)) == pytest.approx(10)
    assert relaxed.ends.tolist() == [6, 2, 5]
    assert bounds.state_space(JOBS) == bounds.fisher(JOBS) == 10


def test_example_5_5_a_modifier_makes_its_job_appear_once():
    relaxed = StateSpace(COSTS, ALL, modifiers=np.array([0, 1, 0]), repeats=True)
    assert evaluate(relaxed) == pytest.approx(7)
    assert relaxed.visits.tolist() == [4, 1, 0]
