"""The jobs about which there is something to decide, and the best schedule of each independent part of them."""

from typing import NamedTuple

import numpy as np

from latejobs._core.sorting import argsort
from latejobs.model.columns import Flags, Ints
from latejobs.model.jobs import Jobs
from latejobs.model.scaling import NEVER
from latejobs.solvers.search import Search


class Problem(NamedTuple):
    """Jobs in release order, with r + p <= d <= deadline. A job without a deadline has ``NEVER``.

    A *sequence* lists the jobs that are on time or have a deadline. Its *value* is the weight on time.
    """

    r: Ints
    p: Ints
    d: Ints
    w: Ints
    deadline: Ints

    @property
    def n(self) -> int:
        return len(self.p)

    def take(self, jobs: Ints | Flags | slice) -> "Problem":
        return Problem(*(column[jobs] for column in self))

    def on_time(self, sequence: Ints) -> Flags:
        flags = np.zeros(self.n, np.bool_)
        flags[sequence] = end_times(self.r[sequence], self.p[sequence]) <= self.d[sequence]
        return flags

    def value(self, sequence: Ints) -> int:
        return int(self.w @ self.on_time(sequence))

    def limits(self, on_time: Flags) -> tuple[Ints, Ints]:
        """The jobs that a sequence with these jobs on time lists, and the time by which each must end."""
        members = np.flatnonzero(on_time | (self.deadline < NEVER))
        return members, np.where(on_time, self.d, self.deadline)[members]


def end_times(r: Ints, p: Ints) -> Ints:
    """When jobs in this order end."""
    work = np.cumsum(p)
    return work + np.maximum.accumulate(r - (work - p))


def release_dates(jobs: Jobs) -> Ints:
    return np.zeros(jobs.n, np.int64) if jobs.r is None else jobs.r


def open_problem(jobs: Jobs) -> tuple[Problem, Ints, int]:
    """The problem, each of its jobs' index in the input, and the weight that is late in every schedule.

    Jobs without a deadline are left out if they lose nothing by going last.
    """
    jobs = jobs.coarsened()
    r, horizon = release_dates(jobs), jobs.horizon
    deadline = np.full(jobs.n, NEVER)
    if jobs.deadline is not None:
        deadline = np.where(jobs.deadline < horizon, jobs.deadline, NEVER)
    hopeless = r + jobs.p > jobs.d
    w = np.where(hopeless, 0, jobs.w)
    d = np.where(w > 0, np.minimum(jobs.d, deadline), deadline)
    index = np.flatnonzero(d < horizon)
    index = index[argsort(r[index])]
    return Problem(r, jobs.p, d, w, deadline).take(index), index, int(jobs.w @ hopeless)


def part_starts(problem: Problem) -> Ints:
    """The first job of each run of jobs whose windows overlap those of no other run."""
    reach = np.maximum.accumulate(np.where(problem.deadline < NEVER, problem.deadline, problem.d))
    return np.flatnonzero(np.concatenate(([True], problem.r[1:] >= reach[:-1])))


class Ledger:
    """Adds up the values and bounds of the parts, and hands the totals to the search."""

    def __init__(self, jobs: Jobs, search: Search) -> None:
        self.problem, self.index, always_late = open_problem(jobs)
        self.search = search
        self._total = always_late + int(self.problem.w.sum())
        self._rank = np.full(jobs.n, jobs.n)
        self._value = 0
        self._bound = self._total - always_late
        search.raise_bound(always_late)

    def record(self, first: int, count: int, sequence: Ints, gain: int) -> None:
        """Replace the sequence of ``count`` jobs from ``first`` on by one that is worth ``gain`` more."""
        rank = np.full(count, len(self._rank))
        rank[sequence] = first + np.arange(len(sequence))
        self._rank[self.index[first : first + count]] = rank
        self._offer(self._value + gain)

    def spread(self, sequence: Ints, shifts: Ints, value: int) -> None:
        """Put the sequence in order of parts, with each part's ranks from its first job on, as ``record`` needs.

        That can raise its ``value``: a job of no length may have waited for one of the next part.
        """
        self._rank[self.index[sequence]] = np.arange(len(sequence)) + shifts
        self._offer(value)

    def _offer(self, value: int) -> None:
        self._value = value
        self.search.offer(self._total - value, lambda: argsort(self._rank))

    def lower_bound_by(self, amount: int) -> None:
        self._bound -= amount
        self.search.raise_bound(self._total - self._bound)


class Part:
    """An independent part: its best sequence, a bound on its value, and what holds in every better sequence."""

    def __init__(self, ledger: Ledger, first: int, count: int, sequence: Ints, bound: int) -> None:
        problem = ledger.problem.take(slice(first, first + count))
        origin = problem.r[0]
        deadline = np.where(problem.deadline < NEVER, problem.deadline - origin, NEVER)
        self.problem = problem._replace(r=problem.r - origin, d=problem.d - origin, deadline=deadline)
        self.search = ledger.search
        self.sequence = sequence
        self.value = self.problem.value(sequence)
        self.bound = bound
        #: In every better sequence, the jobs in ``surely`` are on time, and only those in ``possibly`` are.
        self.surely: Flags = problem.d == problem.deadline
        self.possibly: Flags = np.ones(count, np.bool_)
        self._ledger, self._first = ledger, first

    @property
    def solved(self) -> bool:
        return self.bound <= self.value

    def offer(self, sequence: Ints) -> None:
        value = self.problem.value(sequence)
        if value > self.value:
            self._ledger.record(self._first, self.problem.n, sequence, value - self.value)
            self.sequence, self.value = sequence, value

    def limit(self, bound: int) -> None:
        """Record that no better sequence is worth more than ``bound``."""
        bound = max(bound, self.value)
        if bound < self.bound:
            self._ledger.lower_bound_by(self.bound - bound)
            self.bound = bound
