"""Deadlines that cannot be met."""

import itertools

import latejobs
from tests.release_dates.oracles import fits, instance, least_overrun, solved_cases


def test_a_conflict_is_minimal_and_says_how_much_time_is_missing():
    sizes = set()
    for (p, d, w, r, deadline), best in solved_cases(500, deadlines=True):
        if best is None:
            conflict = latejobs.solve(instance(p, d, w, r, deadline)).conflict

            def windows(jobs, r=r, p=p, deadline=deadline):
                return ([column[j] for j in jobs] for column in (r, p, deadline))

            assert conflict.missing == least_overrun(*windows(conflict.jobs)) > 0
            assert all(fits(*windows(rest)) for rest in itertools.combinations(conflict.jobs, len(conflict.jobs) - 1))
            sizes.add(len(conflict.jobs))
    assert {1, 2, 3} <= sizes


def test_a_conflict_that_preemption_would_resolve_is_found_among_many_jobs():
    r, p = [10 * k for k in range(3000)], [5] * 3000
    deadline = [release + 300 for release in r]
    r[700], p[700], deadline[700] = 7000, 6, 7009
    r[2100], p[2100], deadline[2100] = 7003, 2, 7005
    result = latejobs.solve(instance(p, deadline, None, r, deadline))
    assert (result.status, result.conflict.jobs, result.conflict.missing) == ("infeasible", (700, 2100), 2)
