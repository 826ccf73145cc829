"""The branch and bound of Potts & Van Wassenhove (section 5), with any of their three bounds."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from latejobs._core.due_dates.subproblems import Subproblems
from latejobs.model.columns import Flags
from latejobs.solvers.depth_first import depth_first
from latejobs.solvers.due_dates.order import EARLY, FREE, OpenJobs
from latejobs.solvers.due_dates.reduction import Problem, Relaxation, State
from latejobs.solvers.search import Search

#: The longest recursion of LBDP, as in their experiments.
SCALED_LENGTH = 1000

BOUNDS: dict[str, Callable[[Subproblems], Relaxation]] = {
    "lp": lambda kernels: kernels.linear,
    "nlj": lambda kernels: kernels.late_count,
    "dp": lambda kernels: lambda state: kernels.scaled(state, SCALED_LENGTH),
}


class _Node(NamedTuple):
    #: The parent's.
    bound: int
    state: State
    #: The early jobs of an ancestor's relaxation, if this node's bound is not worth computing.
    relaxed: Flags | None


def branch_and_bound(jobs: OpenJobs, search: Search, *, bound: str, reduce: bool) -> None:
    problem = Problem(jobs, search)
    if reduce:
        problem.reduce()
    else:
        search.stats["jobs_left"] = jobs.n
        problem.start()
    if search.done:
        return
    relaxation, by_ratio = BOUNDS[bound](problem.kernels), problem.kernels.by_ratio()

    def expand(node: _Node) -> Iterator[_Node]:
        least, state, relaxed = node
        if relaxed is None:
            value, relaxed = problem.bound(relaxation, state)
            least = max(least, value)
        else:
            problem.kernels.settle(state)
        if least >= search.upper:
            return
        job = int(by_ratio[np.argmax(state[by_ratio] == FREE)])
        if state[job] != FREE:
            jobs.offer(state == EARLY, search)
            return
        early = state.copy()
        early[job] = EARLY
        yield _Node(least, early, relaxed if relaxed[job] else None)
        problem.kernels.fix(state, job, False)
        yield _Node(least, state, None)

    depth_first(_Node(jobs.lost, problem.state, None), expand, search, node_size=jobs.n + 300)
