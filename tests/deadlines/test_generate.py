"""The families follow their recipes, and their deadlines can be met."""

import numpy as np
import pytest

import latejobs
from latejobs import generate


def can_be_met(jobs):
    order = np.argsort(jobs.deadline)
    return (np.cumsum(jobs.processing_time[order]) <= jobs.deadline[order]).all()


@pytest.mark.parametrize(("correlation", "excess"), [("uncorrelated", None), ("weak", (0, 20)), ("strong", (20, 20))])
def test_the_papers_classes(correlation, excess):
    jobs = generate.deadlines(3000, u=0.1, v=0.3, correlation=correlation)
    p, w, work = jobs.processing_time, jobs.weight, jobs.processing_time.sum()
    assert (p.min(), p.max()) == (1, 100)
    assert (w.min(), w.max()) == (1, 100) if excess is None else ((w - p).min(), (w - p).max()) == excess
    assert (jobs.due_date.min() / work, jobs.due_date.max() / work) == pytest.approx((0.1, 0.3), abs=0.01)
    assert (jobs.due_date <= jobs.deadline).all()
    assert 1.09 * work < jobs.deadline.max() <= 1.1 * work
    assert can_be_met(jobs)


@pytest.mark.parametrize("leeway", [0, 0.5, 1])
def test_close_deadlines_are_close(leeway):
    jobs = generate.close_deadlines(1000, window=0.05, leeway=leeway)
    distance = (jobs.deadline - jobs.due_date) / jobs.processing_time.sum()
    assert 0 <= distance.min() < 0.001 < 0.049 < distance.max() <= 0.05
    assert can_be_met(jobs)


@pytest.mark.parametrize("family", [generate.deadlines, generate.close_deadlines])
def test_the_seed_decides_and_tiny_sizes_work(family):
    assert np.array_equal(family(50, seed=3).deadline, family(50, seed=3).deadline)
    assert not np.array_equal(family(50, seed=3).deadline, family(50, seed=4).deadline)
    assert [latejobs.solve(family(n)).status for n in range(3)] == ["optimal"] * 3


def test_bad_arguments_are_named():
    with pytest.raises(latejobs.InputError, match=r"v is 0\.1"):
        generate.deadlines(10, u=0.5, v=0.1)
    with pytest.raises(latejobs.InputError, match="window is 2"):
        generate.close_deadlines(10, window=2)
