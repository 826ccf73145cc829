"""Between packings, whose worth is to be raised, and the search, whose cost is to be lowered."""

from collections.abc import Callable

import numpy as np

from latejobs._core.sorting import argsort
from latejobs.model.columns import Flags, Ints
from latejobs.model.jobs import Jobs
from latejobs.solvers.deadlines.conflict import conflict
from latejobs.solvers.deadlines.packing import Packing, limits, pack
from latejobs.solvers.search import NO_SOLUTION, Search

_BYTES_PER_JOB = 300  # the arrays of a packing, of its prices and of one core


class Incumbent:
    """Takes sets of on-time jobs, and ceilings on their weight."""

    def __init__(self, jobs: Jobs, search: Search) -> None:
        self.jobs = jobs
        self.search = search
        self.total = int(jobs.w.sum())
        #: The best set offered here, for every job of the input. The caller's initial schedule may be better.
        self.on_time = np.zeros(jobs.n, np.bool_)
        self._worth = -1

    @property
    def wanted(self) -> int:
        """The least worth that is better than the best schedule."""
        return max(0, self.total - self.search.upper + 1)

    def offer(self, packing: Packing, chosen: Flags) -> bool:
        """Check a choice in integers, and keep it if it is the best so far. Returns whether it fits."""
        if not packing.fits(chosen):
            return False
        if (worth := packing.worth(chosen)) > self._worth:
            on_time = packing.on_time.copy()
            on_time[packing.job[chosen]] = True
            self.on_time, self._worth = on_time, worth
            self.search.offer(self.total - worth, lambda: self._sequence(on_time))
        return True

    def cap(self, ceiling: int) -> None:
        """Record that no better schedule is worth more."""
        self.search.raise_bound(self.total - ceiling)

    def count(self, name: str, amount: int = 1) -> None:
        self.search.stats[name] = self.search.stats.get(name, 0) + amount

    def _sequence(self, on_time: Flags) -> Ints:
        return argsort(np.where(on_time, *limits(self.jobs)))


def solve_packing(jobs: Jobs, search: Search, solver: Callable[[Packing, Incumbent], None]) -> None:
    """Explain jobs that are infeasible, and hand the others to ``solver`` unless nothing is left to decide."""
    try:
        with search.holding(_BYTES_PER_JOB * jobs.n):
            if (packing := pack(jobs, search)) is not None:
                incumbent = Incumbent(jobs, search)
                search.stats["jobs_left"] = packing.n
                incumbent.offer(packing, np.zeros(packing.n, np.bool_))
                incumbent.cap(packing.value + int(packing.w.sum()))
                search.check()
                solver(packing.coarsened(), incumbent)
    finally:
        # This costs one sort, so it is worth doing even after a limit.
        if search.upper == NO_SOLUTION and (reason := conflict(jobs)) is not None:
            search.refute(*reason)
