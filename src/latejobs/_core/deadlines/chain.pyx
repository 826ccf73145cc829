"""A knapsack on a path as a chain of steps, for paths with many tight rows.

Each job is a step where it starts and a step where it ends, and its weight is split between the two. If the two may
disagree, the state is one number, the load, and tables over the load bound every partial solution. Values are
integers, so every bound is exact.
"""

import numpy as np

cimport cython
from libc.math cimport exp, log
from libc.string cimport memset

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport LIMIT, i64

#: The sizes of all values may add up to this. Anything below minus twice this is unreachable.
MOST_VALUE = 2**58
cdef i64 NOTHING = -(LIMIT // 4)
# Keeps sums of chances clear of the slow numbers just above zero.
cdef double TINY = 1e-120


cdef double dot(const double* a, const double* b, i64 count) noexcept nogil:
    cdef double s0 = 0, s1 = 0, s2 = 0, s3 = 0
    cdef i64 k
    for k in range(0, count - 3, 4):
        s0 += a[k] * b[k]
        s1 += a[k + 1] * b[k + 1]
        s2 += a[k + 2] * b[k + 2]
        s3 += a[k + 3] * b[k + 3]
    for k in range(max(0, count) & ~3, count):
        s0 += a[k] * b[k]
    return (s0 + s1) + (s2 + s3)


cdef void blend(
    const double* source, i64 size, double* target, i64 count, i64 shift, double stay, double move
) noexcept nogil:
    """target[load] = stay·source[load] + move·source[load - shift]."""
    cdef i64 load
    for load in range(min(size, count)):
        target[load] = stay * source[load] + TINY
    for load in range(size, count):
        target[load] = TINY
    for load in range(max(0, shift), min(count, size + shift)):
        target[load] += move * source[load - shift]


cdef void best_of_two(const i64* source, i64 size, i64* target, i64 count, i64 shift, i64 value) noexcept nogil:
    """target[load] = max(source[load], value + source[load - shift])."""
    cdef i64 load
    for load in range(count):
        target[load] = source[load] if load < size else NOTHING
    for load in range(max(0, shift), min(count, size + shift)):
        target[load] = max(target[load], value + source[load - shift])


cdef void lower(i64* target, const i64* source, i64 count) noexcept nogil:
    cdef i64 load
    for load in range(count):
        target[load] = min(target[load], source[load])


cdef void tilt(double* chances, i64 count, double rate) noexcept nogil:
    """Weigh each unit of room left by exp(-rate), and scale the largest chance to 1."""
    cdef i64 load
    cdef double factor = 1, ratio = exp(-rate), most = TINY
    for load in range(count - 1, -1, -1):
        chances[load] *= factor
        most = max(most, chances[load])
        factor = factor * ratio if factor > TINY else TINY
    most = 1 / most
    for load in range(count):
        chances[load] *= most


@cython.final
cdef class Chain:
    """Taking step k adds ``shift[k]`` to the load, which must then be from 0 to ``top[k]``. Cut k lies before it."""

    def __cinit__(self, const i64[::1] shift not None, const i64[::1] top not None, Meter meter not None):
        cdef i64 k, steps = shift.shape[0]
        if top.shape[0] != steps:
            raise ValueError("the arrays differ in length")
        self.shift, self.steps, self.meter = shift, steps, meter
        self.arena = Arena(meter)
        self.size = <i64*>self.arena.take(steps + 1, sizeof(i64))
        self.offset = <i64*>self.arena.take(steps + 2, sizeof(i64))
        self.size[0], self.offset[0], self.offset[1], self.widest = 1, 0, 1, 1
        for k in range(steps):
            if not (0 <= top[k] < 2**30 and -2**30 < shift[k] < 2**30):
                raise ValueError("a load is out of range")
            self.size[k + 1] = top[k] + 1
            self.offset[k + 2] = self.offset[k + 1] + top[k] + 1
            self.widest = max(self.widest, top[k] + 1)
        self.behind = <i64*>self.arena.take(self.offset[steps + 1], sizeof(i64))
        self.ahead = <i64*>self.arena.take(self.offset[steps + 1], sizeof(i64))
        self.value = np.zeros(0, np.int64)

    def odds(self, const double[::1] bias not None, const double[::1] rate not None):
        """The log odds that each step is taken, on a random path. This only steers, and it spoils the tables.

        A path's chance grows by exp(bias[k]) if it takes step k, and by exp(rate[k]) for each unit of load after it.
        """
        if not bias.shape[0] == rate.shape[0] == self.steps:
            raise ValueError("the arrays differ in length")
        result = np.empty(self.steps)
        self.value = np.zeros(0, np.int64)
        cdef double[::1] odds = result
        cdef Arena arena = Arena(self.meter)
        cdef double* after = <double*>arena.take(self.widest, sizeof(double))
        cdef double* before = <double*>arena.take(self.widest, sizeof(double))
        cdef double* forward = <double*>self.behind
        cdef double* here
        cdef double move, taken, left
        cdef i64 k, low, size, count
        with nogil:
            forward[0] = 1
            for k in range(self.steps):
                self.meter.tick(self.size[k + 1] + 20)
                here, move = forward + self.offset[k + 1], exp(min(120.0, max(-120.0, bias[k])))
                blend(
                    forward + self.offset[k], self.size[k], here, self.size[k + 1], self.shift[k],
                    1 / (1 + move), move / (1 + move),
                )
                if rate[k] > 0 or k % 8 == 0:
                    tilt(here, self.size[k + 1], rate[k])
            for k in range(self.widest):
                after[k] = 1
            for k in range(self.steps - 1, -1, -1):
                size, count, here = self.size[k], self.size[k + 1], forward + self.offset[k]
                self.meter.tick(size + 20)
                if rate[k] > 0 or k % 8 == 0:
                    tilt(after, count, rate[k])
                low = min(size, max(0, -self.shift[k]))
                taken = dot(here + low, after + low + self.shift[k], min(size, count - self.shift[k]) - low)
                left = dot(here, after, min(size, count))
                odds[k] = bias[k] + log(taken + 1e-300) - log(left + 1e-300)
                move = exp(min(120.0, max(-120.0, bias[k])))
                blend(after, count, before, size, -self.shift[k], 1 / (1 + move), move / (1 + move))
                before, after = after, before
        return result

    def set_values(self, const i64[::1] value not None):
        """Fill the tables for these values of the steps, and return the bound."""
        if value.shape[0] != self.steps or np.abs(np.asarray(value, np.float64)).sum() > MOST_VALUE:
            raise ValueError("the values are too few, too many or too large")
        self.value = np.array(value)
        cdef i64 k
        with nogil:
            self.behind[0] = 0
            for k in range(self.steps):
                self.meter.tick(self.size[k + 1] + 20)
                best_of_two(
                    self.behind + self.offset[k], self.size[k],
                    self.behind + self.offset[k + 1], self.size[k + 1], self.shift[k], value[k],
                )
            memset(self.ahead + self.offset[self.steps], 0, self.size[self.steps] * sizeof(i64))
            for k in range(self.steps - 1, -1, -1):
                self.step_back(k, self.ahead + self.offset[k])
        return self.ahead[0]

    cdef int step_back(self, i64 k, i64* target) except -1 nogil:
        """Work out the table ahead of cut k from the next one."""
        self.meter.tick(self.size[k] + 20)
        best_of_two(
            self.ahead + self.offset[k + 1], self.size[k + 1], target, self.size[k], -self.shift[k], self.value[k]
        )
        return 0

    cdef int check_cut(self, i64 cut) except -1:
        if self.value.shape[0] != self.steps or not 0 <= cut <= self.steps:
            raise ValueError("the tables are not filled, or the cut does not exist")
        return 0

    def bound(self, i64 cut):
        """No path is worth more if the jobs that start after the cut agree."""
        self.check_cut(cut)
        cdef i64 k, most = NOTHING
        for k in range(self.offset[cut], self.offset[cut + 1]):
            most = max(most, self.behind[k] + self.ahead[k])
        return most

    def tighten(self, i64 cut, i64 most, i64 until):
        """Record a lower ``bound(cut)``, and pass it on to the cuts down to ``until``."""
        self.check_cut(cut)
        cdef Arena arena = Arena(self.meter)
        cdef i64* table = <i64*>arena.take(self.widest, sizeof(i64))
        cdef i64 k
        with nogil:
            for k in range(self.size[cut]):
                table[k] = most - self.behind[self.offset[cut] + k]
            lower(self.ahead + self.offset[cut], table, self.size[cut])
            for k in range(cut - 1, max(0, until) - 1, -1):
                self.step_back(k, table)
                lower(self.ahead + self.offset[k], table, self.size[k])
