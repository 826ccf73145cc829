"""The problem as a knapsack on a path (Baptiste et al. §2.1).

There is a row for each due date and deadline. Its room is its time less the work whose deadline has come. A job that
is on time takes its duration from the rows from its due date up to, but not including, its deadline.
"""

from dataclasses import dataclass, replace

import numpy as np

from latejobs._core.deadlines.rows import room_left, subproblem, time_rows, uncovered
from latejobs.model.columns import Flags, Ints
from latejobs.model.jobs import Jobs
from latejobs.model.scaling import common_factor
from latejobs.solvers.budget import Budget


@dataclass(frozen=True, slots=True)
class Packing:
    """The jobs still to decide, all with a positive duration and weight, and the rows that limit them."""

    p: Ints
    w: Ints
    #: A job covers the rows ``first`` to ``last - 1``.
    first: Ints
    last: Ints
    room: Ints
    #: Each job's index in the input.
    job: Ints
    #: For every job of the input, whether it is decided and on time.
    on_time: Flags
    #: The weight of those jobs.
    value: int

    @property
    def n(self) -> int:
        return len(self.p)

    @property
    def entries(self) -> int:
        """The non-zeros of the paper's model."""
        return int((self.last - self.first).sum())

    def room_left(self, chosen: Flags) -> Ints:
        return room_left(self.p, self.first, self.last, self.room, chosen)

    def fits(self, chosen: Flags) -> bool:
        return bool(self.room_left(chosen).min(initial=0) >= 0)

    def worth(self, chosen: Flags) -> int:
        return self.value + int(self.w @ chosen)

    def fixed(self, on_time: Flags, late: Flags) -> "Packing | None":
        """The problem that these decisions leave (Property 1), or None if the on-time jobs do not fit."""
        room = self.room_left(on_time)
        if room.min(initial=0) < 0:
            return None
        # Rows that cannot be overfilled go, and jobs that cover no other row are on time.
        rest = ~(on_time | late)
        rows = self.room_left(~late) < 0
        on_time = on_time | (rest & uncovered(self.first, self.last, rows))
        kept, first, last, room, _, _ = subproblem(self.first, self.last, room, np.zeros(len(room)), rest, rows)
        decided = self.on_time.copy()
        decided[self.job[on_time]] = True
        return Packing(self.p[kept], self.w[kept], first, last, room, self.job[kept], decided, self.worth(on_time))

    def coarsened(self) -> "Packing":
        """The same problem without a common factor of the durations, which would leave room that no job can use."""
        factor = common_factor(self.p)
        return replace(self, p=self.p // factor, room=self.room // factor) if factor > 1 else self


def limits(jobs: Jobs) -> tuple[Ints, Ints]:
    """When each job must end if it is on time, and if it is not. Neither is past the horizon."""
    horizon = jobs.horizon
    deadline = np.full(jobs.n, horizon) if jobs.deadline is None else np.minimum(jobs.deadline, horizon)
    return np.minimum(jobs.d, deadline), deadline


def pack(jobs: Jobs, budget: Budget) -> Packing | None:
    """The packing of the jobs, or None if their deadlines cannot be met."""
    if (rows := time_rows(jobs.p, jobs.w, *limits(jobs), budget.meter)) is None:
        return None
    job, first, last, room, on_time = rows
    return Packing(jobs.p[job], jobs.w[job], first, last, room, job, on_time, int(jobs.w @ on_time))
