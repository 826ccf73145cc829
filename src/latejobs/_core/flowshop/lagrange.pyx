"""The Lagrangean bound of the flow shop."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MIN
from libc.string cimport memcpy

from latejobs._core.flowshop.rest cimport Rest
from latejobs._core.meter cimport Arena, Meter
from latejobs._core.sorting cimport float_key, sort_indices
from latejobs._core.subgradient cimport Stepper, new_stepper, record_bound, step_length
from latejobs._core.typedefs cimport LIMIT, i64

cdef enum:
    FEW = 100  # up to here, mending the last order beats sorting afresh


cdef Rest whole_problem(const i64[::1] a, const i64[::1] lag, const i64[::1] b, i64 target) except *:
    cdef i64 j, work = 0
    if not 0 < a.shape[0] == lag.shape[0] == b.shape[0]:
        raise ValueError("the arrays are empty or differ in length")
    if not 0 <= target <= LIMIT:
        raise ValueError("the target is out of range")
    for j in range(b.shape[0]):
        work += b[j]
    return Rest(&a[0], &lag[0], &b[0], target, work, NULL, 0)


@cython.final
cdef class Relaxation:
    def __cinit__(self, const i64[::1] a not None, const i64[::1] lag not None, const i64[::1] b not None,
                  i64 target, Meter meter not None):
        cdef i64 j, n = a.shape[0]
        cdef Rest rest = whole_problem(a, lag, b, target)
        cdef double reach = <double>target + <double>rest.work, longest = 0
        self.meter = meter
        self.arena = Arena(meter)
        self.size = n
        self.first = <i64*>self.arena.take(4 * n, sizeof(i64))
        self.second, self.keys, self.spare = self.first + n, self.first + 2 * n, self.first + 3 * n
        self.weight = <double*>self.arena.zeros(4 * n, sizeof(double))
        self.overrun, self.best, self.direction = self.weight + n, self.weight + 2 * n, self.weight + 3 * n
        for j in range(n):
            self.first[j] = self.second[j] = j
            reach += a[j]
            longest = max(longest, <double>lag[j])
        # Each of about 4n operations errs by at most 2^-53 of the reach, and so does a misjudged near-tie of ratios.
        self.margin = (reach + longest) * (n + 8) * 2e-15

    cdef int sort(self, const i64* p, i64* order) except -1 nogil:
        cdef i64 i, j, k, key
        cdef i64* keys = self.keys
        for i in range(self.size):
            j = order[i]
            key = float_key(-self.weight[j] / p[j]) if p[j] else INT64_MIN
            k = i
            while self.size <= FEW and k > 0 and keys[k - 1] > key:
                keys[k], order[k] = keys[k - 1], order[k - 1]
                k -= 1
            keys[k], order[k] = key, j
        if self.size > FEW:
            sort_indices(keys, self.size, self.spare, self.arena)
            for i in range(self.size):
                keys[i] = order[self.spare[i]]
            memcpy(order, keys, self.size * sizeof(i64))
        return self.meter.tick(self.size * (4 if self.size <= FEW else 12))

    cdef int arrange(self, const Rest* rest) except -1 nogil:
        cdef i64 i
        cdef double total = 0
        for i in range(self.size):
            total += self.weight[self.first[i]]
        if total > 1e-100:
            total = 1 / total
            for i in range(self.size):
                self.weight[self.first[i]] *= total
        else:
            for i in range(self.size):
                self.weight[self.first[i]] = 1.0 / self.size
        self.sort(rest.a, self.first)
        return self.sort(rest.b, self.second)

    cdef double excess(self, const Rest* rest, i64 skip) noexcept nogil:
        cdef i64 i, j, k = 0, time = -rest.horizon, delay = 0
        cdef double total = 0, end
        for i in range(self.size):
            j = self.first[i]
            if j != skip:
                time += rest.a[j]
                self.overrun[j] = <double>(time + rest.lag[j])
        time = 0
        for i in range(self.size):
            j = self.second[i]
            if j != skip:
                time += rest.b[j]
                end = <double>(time + delay)
                while k < rest.count and rest.steps[k].work < time:
                    end += <double>(rest.steps[k].delay - delay) * <double>(time - rest.steps[k].work) / rest.b[j]
                    delay = rest.steps[k].delay
                    k += 1
                self.overrun[j] += end
                total += self.weight[j] * self.overrun[j]
        return total

    cdef double steer(self, const Rest* rest, bint deflect) noexcept nogil:
        """Set the direction from the overruns, and return its squared length.

        A job's weight moves in proportion to its size, since only their ratio decides its place. Keeping a part of
        the last direction, when the new one opposes it, damps the zigzag (Camerini, Fratta & Maffioli).
        """
        cdef i64 i, j
        cdef double product = 0, norm = 0, kept = 0, size, value
        if deflect:
            for i in range(self.size):
                j = self.first[i]
                size = <double>(rest.a[j] + rest.b[j]) + 1
                product += size * self.direction[j] * self.overrun[j]
                norm += size * self.direction[j] * self.direction[j]
            if product < 0 < norm:
                kept = -1.5 * product / norm
        norm = 0
        for i in range(self.size):
            j = self.first[i]
            value = self.overrun[j] + kept * self.direction[j]
            if value < 0 and self.weight[j] == 0:
                value = 0
            self.direction[j] = value
            norm += (<double>(rest.a[j] + rest.b[j]) + 1) * value * value
        return norm

    cdef void move(self, const Rest* rest, double length) noexcept nogil:
        cdef i64 i, j
        cdef double weight
        for i in range(self.size):
            j = self.first[i]
            weight = self.weight[j] + length * (<double>(rest.a[j] + rest.b[j]) + 1) * self.direction[j]
            self.weight[j] = weight if 1e-30 < weight < 1e30 else 0

    cdef int refute(self, const Rest* rest, i64 rounds) except -1 nogil:
        cdef i64 i, turn
        cdef double norm, value = 0, best = -INFINITY, aim = 0.02 * rest.work / self.size
        for turn in range(rounds + 1):
            self.arrange(rest)
            value = self.excess(rest, -1)
            if value > self.margin:
                return True
            if value > best:
                best = value
                for i in range(self.size):
                    self.best[self.first[i]] = self.weight[self.first[i]]
            norm = self.steer(rest, turn > 0) if turn < rounds else 0
            if norm <= 0:
                break
            self.move(rest, (aim - value) / norm)
        self.value = best
        if value < best:
            for i in range(self.size):
                self.weight[self.first[i]] = self.best[self.first[i]]
            self.arrange(rest)
        return False


def ascend(const i64[::1] a not None, const i64[::1] lag not None, const i64[::1] b not None, i64 upper,
           double[::1] weights not None, double[::1] bound not None, i64 rounds, Meter meter not None):
    """Improve ``weights`` in place, aiming at the makespan ``upper``.

    ``bound[0]`` rises to a lower bound on the makespan as the weights improve, so a stop loses neither.
    """
    cdef Relaxation relaxation = Relaxation(a, lag, b, upper, meter)
    cdef Rest rest = whole_problem(a, lag, b, 0)
    cdef Stepper stepper = new_stepper(1, 0.6, <int>max(3, min(rounds // 25, 200)))
    cdef i64 j, turn, n = a.shape[0]
    cdef double value, norm
    if weights.shape[0] != n or bound.shape[0] != 1:
        raise ValueError("the arrays differ in length")
    with nogil:
        memcpy(relaxation.weight, &weights[0], n * sizeof(double))
        for turn in range(rounds):
            relaxation.arrange(&rest)
            value = relaxation.excess(&rest, -1)
            if record_bound(&stepper, value):
                memcpy(&weights[0], relaxation.weight, n * sizeof(double))
                bound[0] = max(bound[0], value - relaxation.margin)
            for j in range(n):
                relaxation.overrun[j] -= value
            norm = relaxation.steer(&rest, turn > 0)
            if norm <= 0 or value > upper - 1 + relaxation.margin or stepper.scale < 1e-5:
                break
            relaxation.move(&rest, step_length(&stepper, value, <double>upper, norm))
            meter.tick(4 * n)
