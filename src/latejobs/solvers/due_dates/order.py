"""The jobs that need a search, in due-date order. Some best schedule does its on-time jobs in that order."""

import functools
from collections.abc import Callable

import numpy as np

from latejobs._core.due_dates.order import sort_jobs, to_sequence
from latejobs._core.meter import Meter
from latejobs.model.columns import Flags, Ints
from latejobs.model.jobs import Jobs
from latejobs.solvers.search import Search

#: A job's verdict, as the kernels write it.
LATE, EARLY, FREE = range(3)


class OpenJobs:
    """Columns ``p``, ``d`` and ``w`` with 0 < p <= d and w > 0. The other jobs are plainly on time or plainly late."""

    __slots__ = ("d", "lost", "n", "order", "p", "verdict", "w", "weight")

    def __init__(self, jobs: Jobs, meter: Meter | None = None) -> None:
        #: ``order`` and ``verdict`` cover all jobs; ``lost`` weighs the plainly late ones and ``weight`` the open ones.
        self.order, self.verdict, self.lost, self.weight, self.p, self.d, self.w = sort_jobs(
            jobs.p, jobs.d, jobs.w, meter
        )
        self.n = len(self.p)

    @property
    def job(self) -> Ints:
        """Each open job's index in the input."""
        return self.order.compress(self.verdict == FREE)

    def sequence(self, on_time: Flags) -> Ints:
        return to_sequence(self.order, self.verdict, on_time)

    def offer(self, on_time: Flags, search: Search, late_weight: int | None = None) -> None:
        """Offer a feasible set of open jobs, whose flags the caller no longer changes."""
        if late_weight is None:
            late_weight = self.weight - int(self.w @ on_time)
        search.offer(self.lost + late_weight, functools.partial(self.sequence, on_time))


def on_open_jobs(algorithm: Callable[[OpenJobs, Search], None]) -> Callable[[Jobs, Search], None]:
    """Make a method of an algorithm that takes at least one open job."""

    def run(jobs: Jobs, search: Search) -> None:
        open_jobs = OpenJobs(jobs, search.meter)
        search.raise_bound(open_jobs.lost)
        if open_jobs.n:
            algorithm(open_jobs, search)
        else:
            open_jobs.offer(np.empty(0, np.bool_), search, 0)

    return run
