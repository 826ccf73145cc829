"""Simulated annealing on the orders of both machines.

With the second machine read backwards, a job's ends on the two machines and its lag must sum to at most the target.
The cost is the total overrun, so a move is priced by the jobs that it shifts, whatever the size of the instance.
"""

cimport cython
from libc.math cimport log
from libc.string cimport memcpy

from latejobs._core.flowshop.lagrange cimport whole_problem
from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport i64, u8, u64

cdef enum:
    STAGES = 64
    DRAWS = 256


cdef struct Machine:
    const i64* p
    i64* order
    i64* end  # by job


@cython.final
cdef class Annealer:
    cdef Machine machines[2]
    cdef const i64* lag
    cdef i64* overrun  # by job
    cdef i64* moved
    cdef i64 n, late
    cdef u64 seed

    cdef inline u64 draw(self) noexcept nogil:
        self.seed = self.seed * 6364136223846793005ULL + 1442695040888963407ULL
        return self.seed >> 32

    cdef i64 makespan(self) noexcept nogil:
        cdef i64 j, longest = 0
        for j in range(self.n):
            longest = max(longest, self.machines[0].end[j] + self.lag[j] + self.machines[1].end[j])
        return longest

    cdef void aim(self, i64 target) noexcept nogil:
        cdef i64 j
        self.late = 0
        for j in range(self.n):
            self.overrun[j] = self.machines[0].end[j] + self.lag[j] + self.machines[1].end[j] - target
            self.late += self.overrun[j] > 0

    cdef i64 try_move(self, double allowance) noexcept nogil:
        """Swap two jobs or move one, if that adds at most ``allowance`` to the cost. Returns the work done."""
        cdef u64 bits = self.draw()
        cdef Machine* machine = &self.machines[bits & 1]
        # Most moves are short, and each doubling of the reach is half as likely.
        cdef u64 reach = 8, longer = bits >> 8
        while longer & 1 and reach < <u64>self.n:
            reach, longer = 2 * reach, longer >> 1
        cdef i64 span = 1 + <i64>(self.draw() * min(reach, <u64>self.n - 1) >> 32)
        cdef i64* order = machine.order + (self.draw() * <u64>(self.n - span) >> 32)
        cdef i64* moved = self.moved
        cdef i64 i, j, start = machine.end[order[0]] - machine.p[order[0]], time = start
        cdef double change = 0
        if bits & 2:
            memcpy(moved, order, span * sizeof(i64))
            moved[0], moved[span] = order[span], order[0]
        elif bits & 4:
            memcpy(moved, order + 1, span * sizeof(i64))
            moved[span] = order[0]
        else:
            memcpy(moved + 1, order, span * sizeof(i64))
            moved[0] = order[span]
        for i in range(span + 1):
            j = moved[i]
            time += machine.p[j]
            change += <double>(max(self.overrun[j] + (time - machine.end[j]), 0) - max(self.overrun[j], 0))
        if change <= allowance:
            time = start
            for i in range(span + 1):
                j = order[i] = moved[i]
                time += machine.p[j]
                self.late -= self.overrun[j] > 0
                self.overrun[j] += time - machine.end[j]
                self.late += self.overrun[j] > 0
                machine.end[j] = time
        return span + 10


def anneal(const i64[::1] a not None, const i64[::1] lag not None, const i64[::1] b not None,
           i64[::1] first not None, const i64[::1] second not None, i64 lower, i64 target, double heat, i64 work,
           u64 seed, Meter meter not None):
    """Cool from the temperature ``heat`` over ``work`` ticks, from the given orders of the two machines.

    The cost counts from ``target``, or from just below the best makespan once that is less. Each better order
    of the first machine is written to ``first`` as it is found. The search ends at the makespan ``lower``.
    """
    whole_problem(a, lag, b, target)
    cdef i64 n = a.shape[0], i, j, k, time, best, spent
    if not first.shape[0] == second.shape[0] == n:
        raise ValueError("the arrays differ in length")
    cdef Arena arena = Arena(meter)
    cdef Annealer state = Annealer()
    cdef i64* space = <i64*>arena.take(6 * n, sizeof(i64))
    cdef u8* seen = <u8*>arena.zeros(n, 1)
    cdef double allowances[DRAWS]
    state.n, state.seed, state.lag = n, seed, &lag[0]
    state.machines[0] = Machine(&a[0], space, space + n)
    state.machines[1] = Machine(&b[0], space + 2 * n, space + 3 * n)
    state.overrun, state.moved = space + 4 * n, space + 5 * n
    for k in range(2):
        time = 0
        for i in range(n):
            j = state.machines[k].order[i] = second[n - 1 - i] if k else first[i]
            if not 0 <= j < n or seen[j] != k:
                raise ValueError("an order is not a permutation of the jobs")
            seen[j] += 1
            time += state.machines[k].p[j]
            state.machines[k].end[j] = time
    if n == 1:
        return
    with nogil:
        for i in range(DRAWS):
            allowances[i] = <i64>(-1024 * log((i + 0.5) / DRAWS)) / 1024.0  # rounded, to be the same on every libm
        best = state.makespan()
        state.aim(min(target, best - 1))
        for _ in range(STAGES):
            spent = 0
            while spent < work // STAGES and best > lower:
                k = state.try_move(heat * allowances[state.draw() % DRAWS])
                if state.late == 0:
                    best = state.makespan()
                    memcpy(&first[0], state.machines[0].order, n * sizeof(i64))
                    state.aim(best - 1)
                    k += n
                spent += k
                meter.tick(k)
            heat *= 0.94
            if state.makespan() < best:
                best = state.makespan()
                memcpy(&first[0], state.machines[0].order, n * sizeof(i64))
            meter.tick(n)
