"""The costs of completion times, as the kernels read them."""

import numpy as np

cimport cython

from latejobs._core.typedefs cimport i64


cdef const i64* first_of(const i64[::1] values, i64 length) except NULL:
    if values is None or values.shape[0] != length:
        raise ValueError("the arrays differ in length")
    return &values[0]


@cython.final
cdef class Costs:
    """At least one job. Ending at time t costs ``table[j, t]``, or else max(w·L, -h·L) with L = t·step - d."""

    def __cinit__(self, p, d=None, w=None, h=None, *, i64 step=1, table=None):
        cdef i64 n = len(p)
        if n == 0 or p.min() < 0 or step < 1:
            raise ValueError("there must be a job, no negative duration, and a positive step")
        zeros = np.zeros(n, np.int64)
        self.p = p
        self.d, self.w, self.h = [zeros if values is None else values for values in (d, w, h)]
        self.model.n = n
        self.model.horizon = p.sum()
        self.model.step = step
        self.model.regular = table is None and not self.h.any()
        self.model.p = first_of(self.p, n)
        self.model.d = first_of(self.d, n)
        self.model.w = first_of(self.w, n)
        self.model.h = first_of(self.h, n)
        if table is not None:
            self.table = np.ascontiguousarray(table)
            self.model.table = first_of(self.table.reshape(-1), n * (self.horizon + 1))

    @property
    def n(self):
        return self.model.n

    @property
    def horizon(self):
        return self.model.horizon

    @property
    def step(self):
        return self.model.step

    @property
    def regular(self):
        """Whether the cost is weighted tardiness alone."""
        return self.model.regular

    def at(self, i64 job, i64 time):
        """The cost of ending one job at one time."""
        if not (0 <= job < self.model.n and 0 <= time <= self.model.horizon):
            raise ValueError("there is no such job or time")
        return cost_at(&self.model, job, time)

    def exchange_is_better(self, i64 first, i64 second, i64 end):
        """Whether two adjacent jobs that end at ``end`` should change places. The higher index goes last in a tie."""
        if min(first, second) < 0 or max(first, second) >= self.model.n:
            raise ValueError("there is no such job")
        if not self.model.p[first] + self.model.p[second] <= end <= self.model.horizon:
            raise ValueError("the two jobs cannot end at that time")
        return exchange_is_better(&self.model, first, second, end)

    def total(self, const i64[::1] sequence not None):
        """The cost of a sequence of all jobs."""
        cdef i64 k, job, time = 0, total = 0
        cdef unsigned char[::1] seen = np.zeros(self.model.n, np.uint8)
        if sequence.shape[0] != self.model.n:
            raise ValueError("the sequence must hold every job once")
        for k in range(self.model.n):
            job = sequence[k]
            if not 0 <= job < self.model.n or seen[job]:
                raise ValueError("the sequence must hold every job once")
            seen[job] = 1
            time += self.model.p[job]
            total += cost_at(&self.model, job, time)
        return total
