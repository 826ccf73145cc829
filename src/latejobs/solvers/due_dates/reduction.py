"""The Reduction Algorithm of Potts & Van Wassenhove (sections 2 and 5)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from latejobs._core.due_dates.linear import solve_lp
from latejobs._core.due_dates.subproblems import Subproblems
from latejobs.model.columns import Flags
from latejobs.solvers.due_dates.order import EARLY, FREE, LATE, OpenJobs
from latejobs.solvers.due_dates.recursions import by_time
from latejobs.solvers.search import Search

#: One verdict for each open job.
State = NDArray[np.uint8]
Relaxation = Callable[[State], tuple[int | None, Flags]]


class Problem:
    """Open jobs, and what is fixed about them in the search for a better schedule than the incumbent."""

    def __init__(self, jobs: OpenJobs, search: Search) -> None:
        self.jobs, self.search = jobs, search
        self.kernels = Subproblems(jobs.p, jobs.d, jobs.w, search.meter)
        self.state: State = np.full(jobs.n, FREE, np.uint8)

    def bound(self, relaxation: Relaxation, state: State) -> tuple[int, Flags]:
        """A bound on the whole cost below ``state``. The relaxation's early jobs are offered if they all fit."""
        bound, early = relaxation(state)
        if bound is None:
            return self.search.upper, early
        if self.jobs.lost + bound < self.search.upper and (cost := self.kernels.late_weight(early)) is not None:
            self.jobs.offer(early, self.search, cost)
        return self.jobs.lost + bound, early

    def start(self) -> int:
        """Step 1: offer the heuristic's schedule, and give LBLP."""
        bound, early = self.bound(self.kernels.linear, self.state)
        early = early.copy()
        self.kernels.fill(early)
        self.jobs.offer(early, self.search)
        return bound

    def reduce(self) -> None:
        """Steps 1 to 7. If the bound meets the incumbent, nothing is left to search."""
        search, jobs = self.search, self.jobs
        search.stats["jobs_left"] = jobs.n
        search.raise_bound(self.start())
        if not search.done:
            amount = solve_lp(jobs.p, jobs.d, jobs.w, search.meter)[1]
            order = self.kernels.by_ratio()
            # A test that the LP's own solution passes is unlikely to succeed, so it is left out.
            self._test(order[amount[order] > 0], EARLY)
            self._test(order[amount[order] < jobs.p[order]][::-1], LATE)
        search.stats["jobs_left"] = 0 if search.lower >= search.upper else int((self.state == FREE).sum())

    def _test(self, candidates: NDArray[np.int64], verdict: int) -> None:
        for job in candidates:
            if self.search.done:
                return
            if self.state[job] != FREE:
                continue
            self.search.check()
            opposite = self.state.copy()
            self.kernels.fix(opposite, job, verdict == LATE)
            if self.bound(self.kernels.linear, opposite)[0] >= self.search.upper:
                self.state[job] = verdict
                if verdict == EARLY:
                    self.kernels.settle(self.state, for_dominance=True)


def reduced_dplm(jobs: OpenJobs, search: Search) -> None:
    search.stats["recursion_length"] = 0
    problem = Problem(jobs, search)
    problem.reduce()
    if not search.done:
        free, d = problem.kernels.settle(problem.state)
        early = problem.state == EARLY
        early[free] = by_time(jobs.p[free], d, jobs.w[free], search)
        jobs.offer(early, search)
        search.prove()
