"""Whether the deadlines can be met, and a minimal reason if not."""

import numpy as np

from latejobs._core.sorting import argsort
from latejobs.model.jobs import Jobs
from latejobs.solvers.search import Infeasibility


def conflict(jobs: Jobs) -> Infeasibility | None:
    """The fewest jobs that overrun the earliest deadline that cannot be met, or None if all can be.

    Every earlier deadline can be met, so the set fails at this one only. It takes the longest jobs, so it fits
    without any one of them.
    """
    if jobs.deadline is None:
        return None
    order = argsort(jobs.deadline)
    missed = np.cumsum(jobs.p[order]) > jobs.deadline[order]
    if not missed.any():
        return None
    time = int(jobs.deadline[order[missed.argmax()]])
    due = np.flatnonzero(jobs.deadline <= time)
    due = due[argsort(-jobs.p[due])]
    work = np.cumsum(jobs.p[due])
    count = int(np.searchsorted(work, time, "right")) + 1
    return Infeasibility(due[:count].tolist(), int(work[count - 1]) - time)
