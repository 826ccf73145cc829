"""What the relaxed graphs share: penalties, the margin for rounding, and the shortest path."""

import numpy as np

from libc.math cimport INFINITY, fabs

from latejobs._core.meter cimport Arena
from latejobs._core.tardiness.windows cimport Windows
from latejobs._core.typedefs cimport i64

cdef double EIGHT_ROUNDINGS = 2.0 ** -50


cdef class Relaxation:
    def __cinit__(self, Windows windows not None):
        self.windows = windows
        self.model = windows.costs.model
        self.meter = windows.arena.meter
        self.arena = Arena(self.meter)
        self.penalty = <double*>self.arena.zeros(self.model.n + 1, sizeof(double))

    cdef int set_penalties(self, const double[::1] penalties) except -1:
        cdef i64 job
        if penalties is None or penalties.shape[0] != self.model.n:
            raise ValueError("there must be one penalty for each job")
        self.penalty_sum = self.penalty_size = 0
        for job in range(self.model.n):
            self.penalty[job] = penalties[job]
            self.penalty_sum += penalties[job]
            self.penalty_size += fabs(penalties[job])
        if not self.penalty_size < 1e200:
            raise ValueError("the penalties must be finite")
        return 0

    cdef double margin(self, double cost) noexcept nogil:
        # A sequence has n costs and 2n penalties, and no partial sum of them is above cost + 2·penalty_size.
        return (self.model.n + 4) * EIGHT_ROUNDINGS * (fabs(cost) + self.penalty_size)

    cdef double longest(self, double ceiling) noexcept nogil:
        return ceiling + self.penalty_sum + self.margin(ceiling)

    cdef double forward(self) except? -1 nogil:
        return INFINITY

    cdef void trace(self, i64* visits, i64* ends) noexcept nogil:
        pass

    cdef int survey(self, i64* counts, i64* earliest, i64* latest) except -1 nogil:
        return 0

    def shortest(self, const double[::1] penalties):
        """A lower bound (``inf`` without a path), each job's visits on the shortest path, and the end of its first."""
        cdef double value
        visits, ends = np.zeros(self.model.n, np.int64), np.zeros(self.model.n, np.int64)
        cdef i64[::1] visit = visits, end = ends
        self.set_penalties(penalties)
        with nogil:
            value = self.forward() - self.penalty_sum
            if value < INFINITY:
                self.trace(&visit[0], &end[0])
                value -= self.margin(value)
        return value, visits, ends

    def extents(self):
        """For each job, the number of its nodes and their earliest and latest time."""
        rows = np.zeros((3, self.model.n), np.int64)
        cdef i64[:, ::1] row = rows
        with nogil:
            self.survey(&row[0, 0], &row[1, 0], &row[2, 0])
        return rows[0], rows[1], rows[2]
