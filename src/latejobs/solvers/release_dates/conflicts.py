"""Sequencing a set of jobs within their windows, or finding the few of them that make it impossible."""

import numpy as np

from latejobs._core.release_dates.carlier import carlier
from latejobs._core.sorting import argsort
from latejobs.model.columns import Ints
from latejobs.model.jobs import Jobs
from latejobs.model.scaling import LIMIT
from latejobs.solvers.release_dates.problem import end_times, release_dates
from latejobs.solvers.search import Search


def fit(r: Ints, p: Ints, d: Ints, nodes: int, search: Search) -> tuple[Ints | None, bool]:
    """An order in which every job runs within its window, or None; and whether ``nodes`` were enough to tell.

    Carlier's algorithm can need thousands of times more nodes in one direction of time than in the other.
    """
    limit = min(nodes, 30 + len(p) // 4)
    while True:
        order, complete = carlier(r, p, d, limit, search.meter)
        if complete:
            return order, True
        order, complete = carlier(d.max() - d, p, d.max() - r, limit, search.meter)
        if complete or limit == nodes:
            return None if order is None else order[::-1].copy(), complete
        limit = min(8 * limit, nodes)


def sequence_or_conflict(r: Ints, p: Ints, d: Ints, nodes: int, search: Search) -> tuple[Ints | None, Ints | None]:
    """An order that fits the windows, or else jobs that have none. Neither, if ``nodes`` are too few to tell."""
    order, complete = fit(r, p, d, nodes, search)
    if order is not None:
        return order, None
    # Conflicts are mostly among narrow windows, and are far easier to prove without the other jobs.
    narrowest = argsort(d - r - p, search.meter)
    size = 2
    while size < len(p) and not _clash(r, p, d, narrowest[:size], nodes, search):
        size *= 2
    if size >= len(p) and not complete:
        return None, None
    return None, shrink(r, p, d, narrowest[:size], 1 + nodes // 8, search)


def _clash(r: Ints, p: Ints, d: Ints, jobs: Ints, nodes: int, search: Search) -> bool:
    search.check()
    order, complete = fit(r[jobs], p[jobs], d[jobs], nodes, search)
    return order is None and complete


def shrink(r: Ints, p: Ints, d: Ints, jobs: Ints, nodes: int, search: Search) -> Ints:
    """Drop jobs from a conflict, last first, while it stays one. It ends up minimal if ``nodes`` are enough."""
    end, step = len(jobs), max(1, len(jobs) // 2)
    while end:
        step = min(step, end)
        rest = np.concatenate((jobs[: end - step], jobs[end:]))
        if _clash(r, p, d, rest, nodes, search):
            jobs, end, step = rest, end - step, 2 * step
        elif step > 1:
            step //= 2
        else:
            end -= 1
    return jobs


def meet_deadlines(jobs: Jobs, search: Search) -> Ints | None:
    """An order of the jobs with deadlines that meets them all. If there is none, the search is told why."""
    if jobs.deadline is None:
        return np.empty(0, np.int64)
    members = np.flatnonzero(jobs.deadline < jobs.horizon)
    r, p, deadline = release_dates(jobs)[members], jobs.p[members], jobs.deadline[members]
    window_end = np.maximum(deadline, -1)
    order = conflict = None
    nodes = 100 + len(members)
    while order is None and conflict is None:
        order, conflict = sequence_or_conflict(r, p, window_end, nodes, search)
        nodes = min(4 * nodes, LIMIT)
    if conflict is not None:
        conflict = shrink(r, p, window_end, conflict, LIMIT, search)
        search.refute(members[conflict].tolist(), _least_overrun(r[conflict], p[conflict], deadline[conflict], search))
        return None
    return members[order]


def _least_overrun(r: Ints, p: Ints, deadline: Ints, search: Search) -> int:
    """The least delay of all deadlines that lets these conflicting jobs meet them."""
    if len(p) == 1:
        return int(r[0]) + int(p[0]) - int(deadline[0])
    by_release = argsort(r)
    too_little, enough = 0, int((end_times(r[by_release], p[by_release]) - deadline[by_release]).max())
    while enough - too_little > 1:
        delay = (too_little + enough) // 2
        if _clash(r, p, np.minimum(deadline, LIMIT - delay) + delay, np.arange(len(p)), LIMIT, search):
            too_little = delay
        else:
            enough = delay
    return enough
