"""The thesis's iterated bounds: Fisher's (§5.2, §6.5) and the state-space relaxation (§5.3, §6.6).

Both bound the cost of some of the jobs, done without a break from a given time, each within a window.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.subgradient cimport Stepper, new_stepper, record_bound, step_length
from latejobs._core.tardiness.costs cimport Costs, Model, cost_at
from latejobs._core.tardiness.two_best cimport TwoBest, avoiding, no_paths, offer_path
from latejobs._core.typedefs cimport i64

cdef double EIGHT_ROUNDINGS = 2.0 ** -50


cdef class Dual:
    """``earliest`` and ``latest`` hold one completion time for each of ``jobs``, counted from ``start``."""

    cdef readonly i64 size      # the number of multipliers
    cdef readonly object ends   # of each job in the last relaxed solution, counted from `start`
    cdef readonly bint solved   # whether that solution is a schedule
    cdef readonly double bound  # the best so far, which is there also when a limit stops `ascend`
    cdef Costs costs
    cdef Model model
    cdef Arena arena
    cdef i64 n
    cdef i64 start
    cdef i64 length
    cdef const i64[::1] jobs
    cdef i64[::1] p
    cdef i64[::1] earliest
    cdef i64[::1] latest
    cdef i64[::1] end

    def __cinit__(
        self, Costs costs not None, jobs, i64 start=0, earliest=None, latest=None, Meter meter=None, **_options
    ):
        if len(jobs) == 0 or jobs.min() < 0 or jobs.max() >= costs.model.n:
            raise ValueError("there is no such job")
        p = costs.p[jobs]
        self.costs, self.model, self.arena = costs, costs.model, Arena(meter)
        self.jobs, self.p, self.n, self.start, self.length = jobs, p, len(jobs), start, p.sum()
        if not 0 <= start <= costs.model.horizon - self.length:
            raise ValueError("the jobs do not fit the horizon")
        self.earliest = p if earliest is None else np.maximum(p, earliest)
        self.latest = np.minimum(np.full(self.n, self.length), self.length if latest is None else latest)
        self.end = self.ends = np.zeros(self.n, np.int64)
        self.bound = -INFINITY

    cdef inline double cost(self, i64 k, i64 end) noexcept nogil:
        return <double>cost_at(&self.model, self.jobs[k], self.start + end)

    cdef double evaluate(self, const double* multipliers, double* gradient) except? -1 nogil:
        """A bound, less a margin for rounding; infinite if there is no solution."""
        return -INFINITY

    def ascend(self, double[::1] multipliers not None, double target, i64 iterations):
        """The best bound within ``iterations`` subgradient steps (§5.2), whose multipliers replace those given.

        ``target`` is the cost of a known schedule. The steps end early when nothing below it is possible.
        """
        cdef Stepper stepper = new_stepper(2, 0.5, 5)
        cdef double bound, norm, step
        cdef i64 k, _
        if multipliers.shape[0] != self.size or not np.isfinite(multipliers).all():
            raise ValueError("the multipliers must be finite, and as many as `size`")
        cdef Arena arena = Arena(self.arena.meter)
        cdef double* current = <double*>arena.take(self.size, sizeof(double))
        cdef double* gradient = <double*>arena.take(self.size, sizeof(double))
        with nogil:
            for k in range(self.size):
                current[k] = multipliers[k]
                arena.meter.tick(1)
            for _ in range(max(0, iterations) + 1):
                bound = self.evaluate(current, gradient)
                self.bound = max(self.bound, bound)
                if record_bound(&stepper, bound):
                    for k in range(self.size):
                        multipliers[k] = current[k]
                        arena.meter.tick(1)
                if bound == INFINITY:
                    break
                norm = 0
                for k in range(self.size):
                    norm += gradient[k] * gradient[k]
                    arena.meter.tick(1)
                self.solved = norm == 0
                if self.solved or bound > target - 1:
                    break
                step = step_length(&stepper, bound, target, norm)
                for k in range(self.size):
                    current[k] += step * gradient[k]
                    arena.meter.tick(1)
        return stepper.best


@cython.final
cdef class StateSpace(Dual):
    """Recursion (5.15), with a penalty for each job. ``repeats`` lets a job follow itself, as in (5.7) and (5.11).

    A job without duration stays out of the path, and takes its cheapest time.
    """

    cdef readonly object visits  # of each job, in the last relaxed solution
    cdef i64[::1] visit
    cdef const i64[::1] modifier
    cdef i64 layers
    cdef bint repeats
    cdef TwoBest* states

    def __init__(self, *_arguments, modifiers=None, bint repeats=False, **_options):
        modifiers = np.zeros(self.n, np.int64) if modifiers is None else modifiers
        if len(modifiers) != self.n or modifiers.min() < 0 or modifiers[np.asarray(self.p) == 0].any():
            raise ValueError("there must be a modifier of 0 or more for each job, and 0 for one without duration")
        self.modifier, self.layers, self.repeats = modifiers, modifiers.sum() + 1, repeats
        self.visit = self.visits = np.zeros(self.n, np.int64)
        self.states = <TwoBest*>self.arena.take(self.length + 1, self.layers * sizeof(TwoBest))
        self.size = self.n

    cdef inline TwoBest* state(self, i64 time, i64 layer) noexcept nogil:
        return self.states + time * self.layers + layer

    cdef double evaluate(self, const double* multipliers, double* gradient) except? -1 nogil:
        cdef i64 time, layer, k, q
        cdef double length, least, value = 0, size = 0
        cdef TwoBest* here
        cdef TwoBest* source
        for time in range(self.length + 1):
            here = self.state(time, 0)
            for layer in range(self.layers):
                here[layer] = no_paths()
            if time == 0:
                here.least = here.second = 0
            for k in range(self.n):
                if self.p[k] and self.earliest[k] <= time <= self.latest[k]:
                    length = self.cost(k, time) + multipliers[k]
                    source, q = self.state(time - self.p[k], 0), self.modifier[k]
                    for layer in range(self.layers - q):
                        least = source[layer].least if self.repeats else avoiding(source + layer, k)
                        offer_path(here + layer + q, least + length, k)
            self.arena.meter.tick(self.n * (self.layers + 1))
        time, layer = self.length, self.layers - 1
        value = self.state(time, layer).least
        if value == INFINITY:
            return value
        for k in range(self.n):
            self.visit[k] = self.p[k] == 0
        k = -1
        while time:
            here = self.state(time, layer)
            k = here.second_job if here.job == k and not self.repeats else here.job
            self.visit[k] += 1
            self.end[k] = time
            time -= self.p[k]
            layer -= self.modifier[k]
            self.arena.meter.tick(2)
        for k in range(self.n):
            gradient[k] = <double>(self.visit[k] - 1)
            if self.p[k]:
                value -= multipliers[k]
                size += fabs(multipliers[k])
                continue
            least = INFINITY
            for time in range(self.length + 1):
                if self.cost(k, time) < least:
                    least, self.end[k] = self.cost(k, time), time
                self.arena.meter.tick(1)
            value += least
        return value - (self.n + 4) * EIGHT_ROUNDINGS * (fabs(value) + size)


@cython.final
cdef class Fisher(Dual):
    """A multiplier for each unit of time. ``successors`` gives each job a later place to precede, or -1."""

    cdef const i64[::1] successor
    cdef double* paid
    cdef double* rows  # for each job and time: first its predecessors' least cost by then, and later F of §6.5

    def __init__(self, *_arguments, successors=None, **_options):
        successors = np.full(self.n, -1) if successors is None else successors
        if len(successors) != self.n or not (
            (successors == -1) | ((successors > np.arange(self.n)) & (successors < self.n))
        ).all():
            raise ValueError("each job needs a later successor, or -1")
        self.successor = successors
        self.paid = <double*>self.arena.take(self.length + 1, sizeof(double))
        self.rows = <double*>self.arena.take(self.length + 1, self.n * sizeof(double))
        self.size = self.length

    cdef double evaluate(self, const double* multipliers, double* gradient) except? -1 nogil:
        cdef i64 time, k, p, successor, width = self.length + 1
        cdef double value, size = 0
        cdef double* row
        if self.paid == NULL:
            return -INFINITY
        self.paid[0] = 0
        for time in range(self.length):
            self.paid[time + 1] = self.paid[time] + multipliers[time]
            size += fabs(multipliers[time])
            gradient[time] = -1
            self.arena.meter.tick(2)
        for time in range(self.n * width):
            self.rows[time] = 0
            self.arena.meter.tick(1)
        value = -self.paid[self.length]
        for k in range(self.n):
            row, p, successor = self.rows + k * width, self.p[k], self.successor[k]
            for time in range(self.length, -1, -1):
                if self.earliest[k] <= time <= self.latest[k]:
                    row[time] = row[time - p] + self.cost(k, time) + (self.paid[time] - self.paid[time - p])
                else:
                    row[time] = INFINITY
                self.arena.meter.tick(2)
            for time in range(width):
                row[time] = min(row[time], row[max(0, time - 1)])
                if successor >= 0:
                    self.rows[successor * width + time] += row[time]
                self.arena.meter.tick(1)
            if successor < 0:
                value += row[self.length]
        if value == INFINITY:
            return value
        for k in range(self.n - 1, -1, -1):
            row, successor = self.rows + k * width, self.successor[k]
            time = self.length if successor < 0 else self.end[successor] - self.p[successor]
            while time and row[time - 1] == row[time]:
                time -= 1
                self.arena.meter.tick(1)
            self.end[k] = time
            for time in range(self.end[k] - self.p[k], self.end[k]):
                gradient[time] += 1
                self.arena.meter.tick(1)
        # Any prices give a bound, so the sums in `paid` count as exact.
        return value - (self.n + 4) * EIGHT_ROUNDINGS * (fabs(value) + size)
