"""The problem as a knapsack on a path (Baptiste et al. §2.1).

There is a row for each due date and deadline. Its room is its time less the work whose deadline has come. A job that
is on time takes its duration from the rows from its due date up to, but not including, its deadline.
"""

from dataclasses import dataclass, replace

import numpy as np

from latejobs._core.sorting import argsort
from latejobs.model.columns import Flags, Ints
from latejobs.model.jobs import Jobs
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
        p = self.p * chosen
        change = np.zeros(len(self.room) + 1, np.int64)
        np.add.at(change, self.first, p)
        np.subtract.at(change, self.last, p)
        return self.room - np.cumsum(change[:-1])

    def fits(self, chosen: Flags) -> bool:
        return bool(self.room_left(chosen).min(initial=0) >= 0)

    def worth(self, chosen: Flags) -> int:
        return self.value + int(self.w @ chosen)

    def fixed(self, on_time: Flags, late: Flags) -> "Packing | None":
        """The problem that these decisions leave (Property 1), or None if the on-time jobs do not fit."""
        room = self.room_left(on_time)
        if room.min(initial=0) < 0:
            return None
        return self._without(on_time, late, room).simplified()

    def simplified(self) -> "Packing":
        """The same problem without rows that cannot be overfilled, and without jobs that cover no other row."""
        packing = self.with_rows(self.room_left(np.ones(self.n, np.bool_)) < 0)
        free = packing.first == packing.last
        packing = packing._without(free, free, packing.room)
        first, last, starts = merged_rows(packing.first, packing.last, len(packing.room))
        return replace(packing, first=first, last=last, room=np.minimum.reduceat(packing.room, starts))

    def with_rows(self, rows: Flags) -> "Packing":
        """The relaxation that has only these rows. Some jobs may cover none."""
        node = np.concatenate(([0], np.cumsum(rows)))
        return replace(self, first=node[self.first], last=node[self.last], room=self.room[rows])

    def _without(self, on_time: Flags, late: Flags, room: Ints) -> "Packing":
        decided = self.on_time.copy()
        decided[self.job[on_time]] = True
        rest = np.flatnonzero(~(on_time | late))
        columns = self.p[rest], self.w[rest], self.first[rest], self.last[rest]
        return Packing(*columns, room, self.job[rest], decided, self.worth(on_time))


def merged_rows(first: Ints, last: Ints, rows: int) -> tuple[Ints, Ints, Ints]:
    """Join neighbouring rows that the same jobs cover. Returns the new ends, and where each new row starts."""
    border = np.zeros(rows + 1, np.bool_)
    border[first] = border[last] = border[0] = border[rows] = True
    node = np.cumsum(border) - 1
    return node[first], node[last], np.flatnonzero(border[:-1])


def limits(jobs: Jobs) -> tuple[Ints, Ints]:
    """When each job must end if it is on time, and if it is not. Neither is past the horizon."""
    horizon = jobs.horizon
    deadline = np.full(jobs.n, horizon) if jobs.deadline is None else np.minimum(jobs.deadline, horizon)
    return np.minimum(jobs.d, deadline), deadline


def pack(jobs: Jobs, budget: Budget) -> Packing:
    """The packing of jobs whose deadlines can be met."""
    due, deadline = limits(jobs)
    # A job of no duration can go first, and one that is due at its deadline has no choice.
    on_time = (due >= 0) & ((jobs.p == 0) | (due == deadline))
    job = np.flatnonzero((due >= 0) & ~on_time & (jobs.w > 0))
    times = np.concatenate((deadline, due[job]))
    budget.check()
    order = argsort(times, budget.meter)
    budget.check()
    times = times[order]
    closes = np.append(times[1:] != times[:-1], True)[: len(times)]
    row = np.empty(len(times), np.int64)
    row[order] = np.cumsum(closes) - closes
    budget.check()
    work = np.zeros(int(closes.sum()), np.int64)
    np.add.at(work, row[: jobs.n], jobs.p)
    room = times[closes] - np.cumsum(work)
    budget.check()
    packing = Packing(jobs.p[job], jobs.w[job], row[jobs.n :], row[job], room, job, on_time, int(jobs.w @ on_time))
    return packing.simplified()
