"""Jobs in due-date order, in which some best schedule does its on-time jobs."""

from typing import NamedTuple

import numpy as np

from latejobs._core.sorting import argsort
from latejobs.model.columns import Flags, Ints
from latejobs.model.jobs import Jobs
from latejobs.solvers.search import Search


class Ordered(NamedTuple):
    """Sorted columns, and each job's index in the input."""

    p: Ints
    d: Ints
    w: Ints
    job: Ints

    def sequence(self, on_time: Flags) -> Ints:
        return np.concatenate((self.job[on_time], self.job[~on_time]))

    def offer(self, on_time: Flags, search: Search) -> None:
        search.offer(int(self.w[~on_time].sum()), self.sequence(on_time))


def by_due_date(jobs: Jobs) -> Ordered:
    """Sort the jobs, on the coarsest time scale that keeps the problem the same."""
    jobs = jobs.coarsened()
    order = argsort(jobs.d)
    return Ordered(jobs.p[order], jobs.d[order], jobs.w[order], order)
