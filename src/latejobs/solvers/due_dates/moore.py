"""The two cases that a heap solves: equal weights (Moore 1968), and agreeable weights (Lawler 1976)."""

import numpy as np

from latejobs._core.due_dates.moore import most_on_time
from latejobs._core.sorting import argsort
from latejobs.model.columns import Ints
from latejobs.model.jobs import Jobs
from latejobs.solvers.due_dates.order import OpenJobs
from latejobs.solvers.search import Search


def needs_equal_weights(jobs: Jobs) -> str | None:
    return None if (jobs.w == jobs.w[:1]).all() else "needs equal weights"


def needs_agreeable_weights(jobs: Jobs) -> str | None:
    if (np.diff(jobs.w[_best_first(jobs.p, jobs.w)]) <= 0).all():
        return None
    return "needs agreeable weights (no job heavier than a shorter one)"


def moore(jobs: OpenJobs, search: Search) -> None:
    jobs.offer(most_on_time(jobs.p, jobs.d, None, search.meter)[0], search)
    search.prove()


def lawler(jobs: OpenJobs, search: Search) -> None:
    rank = np.empty(jobs.n, np.int64)
    rank[_best_first(jobs.p, jobs.w)] = np.arange(jobs.n)
    search.check()
    jobs.offer(most_on_time(jobs.p, jobs.d, rank, search.meter)[0], search)
    search.prove()


def _best_first(p: Ints, w: Ints) -> Ints:
    """Shortest first, and heaviest first among equals."""
    by_weight = argsort(-w)
    return by_weight[argsort(p[by_weight])]
