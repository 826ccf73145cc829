"""The bounds of Potts & Van Wassenhove, on open jobs of which some are fixed early or late.

A *state* has one verdict for each job. Each bound first applies the reduction procedure of their section 2, which
folds the early jobs into the due dates of the free ones.
"""

import numpy as np

cimport cython

from latejobs._core.due_dates.dplm cimport dplm
from latejobs._core.due_dates.linear cimport rank_by_ratio, ranked_lp
from latejobs._core.due_dates.moore cimport moore
from latejobs._core.heap cimport Entry
from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport LIMIT, i64, u8
from latejobs._core.wide cimport multiply_divide

cdef enum:
    LATE = 0
    EARLY = 1
    FREE = 2


@cython.final
cdef class Subproblems:
    """Takes open jobs, as ``sort_jobs`` gives them.

    Each bound gives the late weight that every completion of a state has at least, or None if the early jobs do not
    fit, and the flags of the jobs that its relaxation has wholly early. It marks late the jobs that no longer fit.
    """

    cdef const i64[::1] p, d, w
    cdef Arena arena
    cdef i64 n, total_weight
    cdef i64* rank
    cdef i64* latest_start  # for the dominance theorem
    cdef Entry* scratch
    # The free jobs of the latest state lie at [first, n) in these.
    cdef i64 first
    cdef i64* job
    cdef i64* free_p
    cdef i64* free_d
    cdef i64* free_w
    cdef i64* free_rank
    cdef i64* amount
    cdef u8* taken

    def __cinit__(self, const i64[::1] p not None, const i64[::1] d not None, const i64[::1] w not None,
                  Meter meter=None):
        cdef i64 j, n = p.shape[0]
        if not 0 < n == d.shape[0] == w.shape[0]:
            raise ValueError("the arrays must have one length, above zero")
        self.p, self.d, self.w, self.n = p, d, w, n
        self.arena = Arena(meter)
        with nogil:
            self.rank = <i64*>self.arena.take(8 * n, sizeof(i64))
            self.latest_start, self.job, self.amount = self.rank + n, self.rank + 2 * n, self.rank + 3 * n
            self.free_p, self.free_d = self.rank + 4 * n, self.rank + 5 * n
            self.free_w, self.free_rank = self.rank + 6 * n, self.rank + 7 * n
            rank_by_ratio(&p[0], &w[0], n, self.rank, self.arena)
            self.scratch = <Entry*>self.arena.take(n, sizeof(Entry))
            self.taken = <u8*>self.arena.take(n, 1)
            for j in range(n):
                self.latest_start[j] = d[j] - p[j]
                self.total_weight += w[j]

    cdef int check(self, const u8[::1] state, i64 job=0) except -1:
        if state is None or state.shape[0] != self.n or not 0 <= job < self.n:
            raise ValueError("the state or the job does not belong to these jobs")
        return 0

    cdef i64 fold(self, u8[::1] state) except -2 nogil:
        """Gather the free jobs with their reset due dates. Gives the early weight, or -1 if those jobs do not fit."""
        cdef i64 j, work = 0, weight = 0, room = LIMIT, due, place = self.n
        self.arena.meter.tick(self.n)
        for j in range(self.n):
            work += self.p[j] * (state[j] == EARLY)
            weight += self.w[j] * (state[j] == EARLY)
        for j in range(self.n - 1, -1, -1):
            if state[j] == EARLY:
                room = min(room, self.d[j] - work)
                work -= self.p[j]
            elif state[j] == FREE:
                due = min(room, self.d[j] - work)
                if self.p[j] > due:
                    state[j] = LATE
                else:
                    place -= 1
                    self.job[place], self.free_d[place], self.free_rank[place] = j, due, self.rank[j]
                    self.free_p[place], self.free_w[place] = self.p[j], self.w[j]
        self.first = place
        return weight if room >= 0 else -1

    cdef tuple answer(self, const u8[::1] state, i64 early_weight, i64 free_weight):
        flags = np.empty(self.n, np.bool_)
        cdef u8[::1] early = flags
        cdef i64 j
        for j in range(self.n):
            early[j] = state[j] == EARLY
        if early_weight < 0:
            return None, flags
        for j in range(self.first, self.n):
            early[self.job[j]] = self.taken[j]
        return self.total_weight - early_weight - free_weight, flags

    def by_ratio(self):
        """The jobs, largest w / p first."""
        jobs = np.empty(self.n, np.int64)
        cdef i64[::1] order = jobs
        cdef i64 j
        for j in range(self.n):
            order[self.n - 1 - self.rank[j]] = j
        return jobs

    def settle(self, u8[::1] state, bint for_dominance=False):
        """Mark late the jobs that no longer fit. Gives the free jobs and their reset due dates."""
        cdef i64 k
        self.check(state)
        self.fold(state)
        table = np.empty((2, self.n - self.first), np.int64)
        cdef i64[:, ::1] columns = table
        for k in range(self.first, self.n):
            columns[0, k - self.first], columns[1, k - self.first] = self.job[k], self.free_d[k]
            if for_dominance:
                self.latest_start[self.job[k]] = self.free_d[k] - self.free_p[k]
        return table[0], table[1]

    def fix(self, u8[::1] state, i64 job, bint early):
        """Fix a job, and the free jobs that the dominance theorem then fixes the same way."""
        cdef i64 j, better, worse
        self.check(state, job)
        with nogil:
            for j in range(self.n):
                better, worse = (j, job) if early else (job, j)
                if state[j] == FREE and self.dominates(better, worse):
                    state[j] = early
            state[job] = early

    cdef inline bint dominates(self, i64 i, i64 j) noexcept nogil:
        if self.p[i] > self.p[j] or self.w[i] < self.w[j] or self.latest_start[i] < self.latest_start[j]:
            return False
        # Of two equal jobs only the later dominates, or each would rule the other out.
        return i > j or self.p[i] < self.p[j] or self.w[i] > self.w[j] or self.latest_start[i] > self.latest_start[j]

    def linear(self, u8[::1] state):
        """LBLP, rounded up."""
        cdef i64 early, value = 0, k, first
        self.check(state)
        with nogil:
            early, first = self.fold(state), self.first
            if early >= 0:
                value = ranked_lp(
                    self.free_p + first, self.free_d + first, self.free_w + first, self.free_rank + first,
                    self.n - first, self.amount + first, self.scratch, self.arena.meter,
                )
                for k in range(first, self.n):
                    self.taken[k] = self.amount[k] == self.free_p[k]
        return self.answer(state, early, value)

    def late_count(self, u8[::1] state):
        """LBNLJ: unit durations, with Moore's count for each prefix as its due date."""
        cdef i64 early, value = 0, k, first, size
        self.check(state)
        with nogil:
            early, first = self.fold(state), self.first
            size = self.n - first
            if early >= 0:
                moore(self.free_p + first, self.free_d + first, self.free_p + first, size, NULL, self.amount + first,
                      self.scratch)
                for k in range(first, self.n):
                    self.free_p[k], self.free_rank[k] = 1, -self.free_w[k]
                self.arena.meter.tick(16 * size)
                moore(self.free_p + first, self.amount + first, self.free_rank + first, size, self.taken + first, NULL,
                      self.scratch)
                for k in range(first, self.n):
                    value += self.free_w[k] * self.taken[k]
        return self.answer(state, early, value)

    def scaled(self, u8[::1] state, i64 length):
        """LBDP: DPLM, with times scaled and rounded down until the recursion is at most ``length`` long."""
        cdef i64 early, value = 0, k, first, horizon = 0
        self.check(state)
        if length < 1:
            raise ValueError("the length must be positive")
        with nogil:
            early, first = self.fold(state), self.first
            if early >= 0 and first < self.n:
                for k in range(first, self.n):
                    horizon += self.free_p[k]
                horizon = min(horizon, self.free_d[self.n - 1])
                if horizon > length:
                    for k in range(first, self.n):
                        self.free_p[k] = multiply_divide(self.free_p[k], length, horizon)
                        self.free_d[k] = multiply_divide(min(self.free_d[k], horizon), length, horizon)
                value = dplm(self.free_p + first, self.free_d + first, self.free_w + first, self.n - first,
                             self.taken + first, self.arena)
        return self.answer(state, early, value)

    def late_weight(self, const u8[::1] early):
        """The weight of the other jobs, or None if the flagged ones cannot all be on time."""
        cdef i64 j, time = 0, weight = self.total_weight
        self.check(early)
        for j in range(self.n):
            time += self.p[j] * (early[j] != 0)
            weight -= self.w[j] * (early[j] != 0)
            if time > self.d[j]:
                return None
        return weight

    def fill(self, u8[::1] early):
        """The heuristic of section 5: add to feasible flags each job that still fits, largest w / p first."""
        cdef const i64[::1] order = self.by_ratio()
        cdef i64* room = self.amount  # the least slack from each job on
        cdef i64 j, k, work = 0
        self.check(early)
        with nogil:
            for j in range(self.n):
                work += self.p[j] * (early[j] != 0)
                room[j] = self.d[j] - work
            for j in range(self.n - 2, -1, -1):
                room[j] = min(room[j], room[j + 1])
            for k in range(self.n):
                j = order[k]
                if not early[j] and self.p[j] <= room[j]:
                    early[j] = 1
                    self.take_room(room, j)

    cdef int take_room(self, i64* room, i64 job) except -1 nogil:
        cdef i64 j, p = self.p[job]
        for j in range(job, self.n):
            room[j] -= p
        for j in range(job):
            room[j] = min(room[j], room[job])
        return self.arena.meter.tick(self.n // 2)
