"""A Lagrangean bound whose work does not depend on the horizon."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.tardiness.costs cimport Costs, cost_at
from latejobs._core.typedefs cimport i64

cdef double EIGHT_ROUNDINGS = 2.0 ** -50


cdef struct Choice:
    double value
    i64 end
    double* by_bucket
    i64 stride


cdef inline void consider(Choice* choice, double value, i64 end, i64 bucket) noexcept nogil:
    if value < choice.value:
        choice.value, choice.end = value, end
    if choice.by_bucket != NULL and value < choice.by_bucket[bucket * choice.stride]:
        choice.by_bucket[bucket * choice.stride] = value


@cython.final
cdef class Prices:
    """At most ``buckets`` buckets, all priced at 0. A table of costs gets one bucket for each unit of time."""

    def __cinit__(self, Costs costs not None, i64 buckets, Meter meter=None):
        if buckets < 1:
            raise ValueError("there must be a bucket")
        self.costs = costs
        self.model = costs.model
        self.arena = Arena(meter)
        self.width = 1 if self.model.table != NULL else self.model.horizon // buckets + 1
        self.buckets = self.model.horizon // self.width + 1  # the horizon lies in the last
        self.price = <double*>self.arena.zeros(self.buckets, sizeof(double))
        self.paid = <double*>self.arena.zeros(self.buckets + 1, sizeof(double))

    cdef double margin(self, double magnitude) noexcept nogil:
        return EIGHT_ROUNDINGS * (self.model.n + 4) * (magnitude + (self.buckets + 4) * self.size)

    cdef double cheapest(self, i64 job, i64* end, double* by_bucket) noexcept nogil:
        # The priced cost is linear between the due date and the ends at which the job starts or ends on an edge.
        cdef Model model = self.model
        cdef Choice choice = Choice(INFINITY, 0, by_bucket, model.n)
        cdef i64 p = model.p[job], width = self.width, whole = p // width, k, time
        cdef double part = <double>(p - whole * width), paid
        cdef i64[3] others
        for k in range((model.horizon - p) // width + 1):
            paid = self.paid[k + whole] + part * self.price[k + whole] - self.paid[k]
            consider(&choice, <double>cost_at(&model, job, k * width + p) + paid, k * width + p, k + whole)
        if part > 0:
            for k in range(whole + 1, self.buckets):
                paid = self.paid[k] - self.paid[k - whole] + part * self.price[k - whole - 1]
                consider(&choice, <double>cost_at(&model, job, k * width) + paid, k * width, k)
        others[0] = model.horizon
        others[1] = min(model.horizon, max(p, model.d[job] // model.step))
        others[2] = min(model.horizon, others[1] + 1)
        for k in range(3):
            time = others[k]
            paid = self.paid_by(time) - self.paid_by(time - p)
            consider(&choice, <double>cost_at(&model, job, time) + paid, time, time // width)
        end[0] = choice.end
        return choice.value

    def evaluate(self, const double[::1] prices not None):
        """Set the prices. Gives a lower bound, each bucket's excess of work, and each job's priced cost and end."""
        cdef i64 k, job, start, running = 0
        cdef double total = 0, magnitude = 0
        if prices.shape[0] != self.buckets:
            raise ValueError("there must be one price for each bucket")
        excesses, values, ends = np.zeros(self.buckets), np.empty(self.model.n), np.empty(self.model.n, np.int64)
        cdef double[::1] excess = excesses, value = values
        cdef i64[::1] end = ends, change = np.zeros(self.buckets, np.int64)
        self.size = 0
        for k in range(self.buckets):
            self.price[k] = prices[k]
            self.paid[k + 1] = self.paid[k] + prices[k] * <double>self.width
            self.size += fabs(prices[k]) * <double>self.width
        if not self.size < 1e200:
            raise ValueError("the prices must be finite")
        with nogil:
            for job in range(self.model.n):
                value[job] = self.cheapest(job, &end[job], NULL)
                total += value[job]
                magnitude += fabs(value[job])
                start = end[job] - self.model.p[job]
                change[start // self.width] += 1
                change[end[job] // self.width] -= 1
                excess[start // self.width] -= <double>(start % self.width)
                excess[end[job] // self.width] += <double>(end[job] % self.width)
                self.arena.meter.tick(2 * self.buckets + 20)
            for k in range(self.buckets):
                running += change[k]
                excess[k] += <double>running * <double>self.width
                excess[k] -= <double>min(self.width, self.model.horizon - k * self.width)
        return total - self.paid_by(self.model.horizon) - self.margin(magnitude), excesses, values, ends
