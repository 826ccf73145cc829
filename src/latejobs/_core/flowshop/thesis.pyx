"""The work at a node of the thesis's Algorithms 1 and 2 (sections 7.3 to 7.6)."""

import numpy as np

cimport cython
from libc.math cimport ceil
from libc.string cimport memcpy, memset

from latejobs._core.flowshop.lagrange cimport Relaxation, whole_problem
from latejobs._core.flowshop.rest cimport Rest
from latejobs._core.meter cimport Arena, Meter
from latejobs._core.sorting cimport sort_indices
from latejobs._core.subgradient cimport Stepper, new_stepper, record_bound, step_length
from latejobs._core.typedefs cimport LIMIT, i64, u8


# The second machine's queue, read forwards in time.
cdef struct History:
    const i64* arrival  # sorted
    const i64* work
    i64 size
    i64 seen     # the number of arrivals read, their work, and the idle time up to the last of them
    i64 arrived
    i64 idle


cdef inline i64 idle_until(History* history, i64 time) noexcept nogil:
    while history.seen < history.size and history.arrival[history.seen] <= time:
        history.idle = max(history.idle, history.arrival[history.seen] - history.arrived)
        history.arrived += history.work[history.seen]
        history.seen += 1
    return max(history.idle, time - history.arrived)


cdef bint no_idler(History one, History other, i64 soonest) noexcept nogil:
    # An idle spell ends at an arrival, so those are the times at which `one` is furthest behind.
    cdef i64 i, time
    for i in range(one.size):
        time = max(one.arrival[i], soonest)
        if idle_until(&one, time) > idle_until(&other, time):
            return False
    # A job without work leaves the idle time as it is, but must still arrive.
    idle_until(&other, LIMIT)
    return one.idle + one.arrived <= max(other.idle + other.arrived, soonest)


@cython.final
cdef class Tree:
    """Bounds and dominance for the sequences that begin the first machine."""

    cdef Meter meter
    cdef Arena arena
    cdef object columns
    cdef Rest jobs
    cdef Relaxation relaxation
    cdef i64 n, length, time  # the current sequence has `length` jobs, and ends at `time`
    cdef i64* sequence
    cdef i64* keys
    cdef i64* order
    cdef i64* members
    cdef i64* arrival  # by job; for a free job, the earliest possible
    cdef i64* histories
    cdef double value  # of the last relaxation
    cdef u8* placed

    def __cinit__(self, const i64[::1] a not None, const i64[::1] lag not None, const i64[::1] b not None,
                  Meter meter not None):
        cdef i64 n = a.shape[0]
        self.jobs = whole_problem(a, lag, b, 0)
        self.columns = a, lag, b
        self.n, self.meter, self.arena = n, meter, Arena(meter)
        self.sequence = <i64*>self.arena.take(9 * n, sizeof(i64))
        self.keys, self.order, self.members = self.sequence + n, self.sequence + 2 * n, self.sequence + 3 * n
        self.arrival, self.histories = self.sequence + 4 * n, self.sequence + 5 * n
        self.relaxation = Relaxation(a, lag, b, 0, meter)
        self.placed = <u8*>self.arena.take(n, 1)
        self.begin(())

    def begin(self, sequence):
        """Make ``sequence`` the current one."""
        cdef i64 j
        memset(self.placed, 0, self.n)
        self.length = self.time = 0
        for j in sequence:
            if not 0 <= j < self.n or self.placed[j]:
                raise ValueError("the sequence repeats a job, or has an unknown one")
            self.placed[j] = True
            self.sequence[self.length] = j
            self.length += 1
            self.time += self.jobs.a[j]
            self.arrival[j] = self.time + self.jobs.lag[j]
        for j in range(self.n):
            if not self.placed[j]:
                self.arrival[j] = self.time + self.jobs.a[j] + self.jobs.lag[j]

    def second_machine_bound(self):
        """LB_B of section 7.3.1. For a complete sequence it is the makespan."""
        cdef i64 i, end = 0
        with nogil:
            sort_indices(self.arrival, self.n, self.order, self.arena)
            for i in range(self.n):
                end = max(end, self.arrival[self.order[i]]) + self.jobs.b[self.order[i]]
            self.meter.tick(20 * self.n)
        return end

    def two_machine_bound(self, const u8[::1] chosen not None):
        """LB_1 of section 7.3.2, on the free jobs among those chosen."""
        if chosen.shape[0] != self.n:
            raise ValueError("the arrays differ in length")
        cdef const i64* a = self.jobs.a
        cdef const i64* b = self.jobs.b
        cdef i64 i, j, lag, size = 0, head = LIMIT, tail = LIMIT, time = self.time, end = 0
        with nogil:
            for j in range(self.n):
                if chosen[j] and not self.placed[j]:
                    self.members[size] = j
                    size += 1
                    head, tail = min(head, a[j] + self.jobs.lag[j]), min(tail, b[j] + self.jobs.lag[j])
            for i in range(size):
                j = self.members[i]
                lag = min(self.jobs.lag[j], max(head, tail))
                self.keys[i] = a[j] + lag - LIMIT - 1 if a[j] <= b[j] else LIMIT - b[j] - lag
            sort_indices(self.keys, size, self.order, self.arena)
            for i in range(size):
                j = self.members[self.order[i]]
                time += a[j]
                end = max(end, time + min(self.jobs.lag[j], max(head, tail))) + b[j]
            self.meter.tick(20 * self.n)
        return end

    def promising_jobs(self):
        """The set S' of section 7.3.2: the last busy period of LB_B, and earlier jobs that cut the lags little."""
        result = np.zeros(self.n, np.uint8)
        cdef u8[::1] chosen = result
        cdef const i64* lag = self.jobs.lag
        cdef i64 i, j, last_block = 0, end = 0, longest = 0, head = LIMIT, tail = LIMIT, new_head, new_tail
        with nogil:
            sort_indices(self.arrival, self.n, self.order, self.arena)
            for i in range(self.n):
                j = self.order[i]
                if self.arrival[j] > end:
                    last_block = i
                end = max(end, self.arrival[j]) + self.jobs.b[j]
            for i in range(self.n - 1, -1, -1):
                j = self.order[i]
                new_head, new_tail = min(head, self.jobs.a[j] + lag[j]), min(tail, self.jobs.b[j] + lag[j])
                if i >= last_block or (
                    max(longest - max(new_head, new_tail), 0) - max(longest - max(head, tail), 0)
                    <= min(self.jobs.a[j], self.jobs.b[j])
                ):
                    chosen[j] = True
                    head, tail, longest = new_head, new_tail, max(longest, lag[j])
            self.meter.tick(20 * self.n)
        return result

    def dominated(self):
        """Whether swapping the last two jobs is better (Theorem 7.4, with idle time counted from time 0).

        Of two sequences that are equally good, the one whose last two jobs are in order of index stays.
        """
        if not 2 <= self.length < self.n:
            return False
        cdef i64 j, soonest = LIMIT, u = self.sequence[self.length - 2], v = self.sequence[self.length - 1]
        cdef bint result
        cdef History kept, swapped
        with nogil:
            for j in range(self.n):
                if not self.placed[j]:
                    soonest = min(soonest, self.arrival[j])
            self.history(0, 0, self.histories, &kept)
            self.history(self.jobs.a[v], self.jobs.a[u], self.histories + 2 * self.n, &swapped)
            result = no_idler(swapped, kept, soonest) and (u > v or not no_idler(kept, swapped, soonest))
            self.meter.tick(20 * self.n)
        return result

    cdef int history(self, i64 later, i64 sooner, i64* space, History* result) except -1 nogil:
        """The current sequence's arrivals, with the last but one made ``later`` and the last made ``sooner``."""
        cdef i64 i
        for i in range(self.length):
            self.keys[i] = self.arrival[self.sequence[i]]
        self.keys[self.length - 2] += later
        self.keys[self.length - 1] -= sooner
        sort_indices(self.keys, self.length, self.order, self.arena)
        for i in range(self.length):
            space[i], space[self.n + i] = self.keys[self.order[i]], self.jobs.b[self.sequence[self.order[i]]]
        result[0] = History(space, space + self.n, self.length, 0, 0, 0)
        return 0

    def lagrangean_bound(self, const double[::1] multipliers not None):
        """L(λ) of section 7.4, rounded up, for multipliers that are scaled to sum to 1."""
        if multipliers.shape[0] != self.n:
            raise ValueError("the arrays differ in length")
        with nogil:
            memcpy(self.relaxation.weight, &multipliers[0], self.n * sizeof(double))
            self.relaxation.arrange(&self.jobs)
            self.relax()
        return max(0, <i64>ceil(self.value - self.relaxation.margin))

    cdef int relax(self) except -1 nogil:
        """Solve the relaxation, in which the current sequence begins the first machine."""
        cdef i64 i, j, time = self.time
        cdef double* ends = self.relaxation.overrun
        for i in range(self.n):
            j = self.relaxation.first[i]
            if not self.placed[j]:
                time += self.jobs.a[j]
            ends[j] = <double>(self.arrival[j] if self.placed[j] else time + self.jobs.lag[j])
        time, self.value = 0, 0
        for i in range(self.n):
            j = self.relaxation.second[i]
            time += self.jobs.b[j]
            ends[j] += <double>time
            self.value += self.relaxation.weight[j] * ends[j]
        return self.meter.tick(4 * self.n)

    def multipliers(self, i64 lower, i64 upper, i64 rounds):
        """The best multipliers from the subgradient steps of section 7.4, where T is ``lower``."""
        result = np.full(self.n, 1 / <double>self.n)
        cdef double[::1] best = result
        cdef double* weight = self.relaxation.weight
        cdef double* slope = self.relaxation.overrun
        cdef Stepper stepper = new_stepper(2, 0.5, 5)
        cdef i64 j
        cdef double norm, length
        with nogil:
            memcpy(weight, &best[0], self.n * sizeof(double))
            for _ in range(rounds):
                self.relaxation.arrange(&self.jobs)
                self.relax()
                if record_bound(&stepper, self.value):
                    memcpy(&best[0], weight, self.n * sizeof(double))
                norm = 0
                for j in range(self.n):
                    slope[j] -= <double>lower
                    norm += slope[j] * slope[j]
                length = step_length(&stepper, self.value, <double>upper, norm)
                for j in range(self.n):
                    weight[j] = max(0.0, weight[j] + length * slope[j])
        return result
