"""Dynamic programming over the sets of jobs that begin the first machine, with a limit on the states of a level.

A level's states are tried from the most promising. One is dropped if another of the same set delays the free jobs
no more (the mended Theorem 7.4), or if edge finding or the Lagrangean bound, with or without preemption, refutes it.
A state with a job that can go next on both machines at no loss has only that child.
If no level overflows, the search is complete. Otherwise it is a beam search.
"""

import numpy as np

cimport cython
from libc.string cimport memcmp, memcpy, memset

from latejobs._core.flowshop.lagrange cimport Relaxation, whole_problem
from latejobs._core.flowshop.packing cimport Packing, packs
from latejobs._core.flowshop.rest cimport Rest, Step, finish, no_later, place
from latejobs._core.flowshop.windows cimport Windows, narrow
from latejobs._core.meter cimport Arena, Meter
from latejobs._core.sorting cimport float_key, sort_indices
from latejobs._core.typedefs cimport LIMIT, i64, u64

cdef enum:
    RIVALS = 200    # how many states of its set a state is compared with
    ROUNDS = 4      # subgradient steps at a state
    EFFORT = 20000  # ticks for the search without preemption at a state
    HEADER = 7      # the words of a State


cdef struct Words:
    i64* items
    i64 size
    i64 capacity


# In a level's pool, a state is followed by the bits of its set and then by its steps.
cdef struct State:
    i64 parent  # its number among the expanded states of the level before
    i64 job     # the last one placed
    i64 horizon
    i64 work
    i64 count
    i64 rival   # the place in the pool of the next state of the same set, or -1
    u64 code    # a hash of the set


cdef struct Level:
    Words pool
    Words places   # of the states in the pool
    Words keys     # the least is the most promising
    Words weights  # the multipliers of each parent, as n doubles
    i64 trail      # the number of the first parent in the trail


cdef inline i64* extend(Words* words, i64 count, Arena arena) except NULL nogil:
    cdef i64 capacity
    if words.size + count > words.capacity:
        capacity = (words.size + count) * 3 // 2 + 64
        words.items = <i64*>arena.resize(words.items, capacity, sizeof(i64))
        words.capacity = capacity
    words.size += count
    return words.items + words.size - count


cdef inline u64 job_code(i64 job) noexcept nogil:
    cdef u64 code = <u64>(job + 1) * 0x9E3779B97F4A7C15ULL
    code = (code ^ code >> 30) * 0xBF58476D1CE4E5B9ULL
    return code ^ code >> 27


cdef inline bint has(const u64* bits, i64 job) noexcept nogil:
    return bits[job >> 6] >> (job & 63) & 1


@cython.final
cdef class Beam:
    """Looks for a schedule that ends by ``target``. An object serves for one run."""

    cdef Meter meter
    cdef Arena arena
    cdef object columns
    cdef i64 n, words
    cdef Rest rest
    cdef Relaxation bound  # its weights adapt to each state
    cdef Relaxation guide  # its weights stay, so that it ranks all states by one measure
    cdef i64* guide_first
    cdef i64* guide_second
    cdef i64* twin         # the identical job just before, or -1
    cdef Step* steps
    cdef Windows windows
    cdef Packing* packing
    cdef Level now, following
    cdef Words trail       # (parent, job) of every expanded state
    cdef Words order, table
    cdef readonly i64 states, nodes
    #: Whether no state was left out, so that finding nothing is a proof.
    cdef readonly bint complete
    #: A guess at the number of nodes that a complete search would expand.
    cdef readonly double estimate

    def __cinit__(self, const i64[::1] a not None, const i64[::1] lag not None, const i64[::1] b not None,
                  const double[::1] weights not None, i64 target, Meter meter not None):
        cdef i64 j, n = a.shape[0]
        self.rest = whole_problem(a, lag, b, target)
        if weights.shape[0] != n:
            raise ValueError("the arrays differ in length")
        self.columns = a, lag, b
        self.meter, self.arena = meter, Arena(meter)
        self.n, self.words = n, (n + 63) // 64
        self.bound, self.guide = Relaxation(a, lag, b, target, meter), Relaxation(a, lag, b, target, meter)
        self.packing = <Packing*>self.arena.zeros(1, sizeof(Packing))
        self.steps = <Step*>self.arena.take(n + 1, sizeof(Step))
        self.twin = <i64*>self.arena.take(9 * n, sizeof(i64))
        self.guide_first, self.guide_second = self.twin + n, self.twin + 2 * n
        self.windows = Windows(
            self.twin + 3 * n, self.twin + 4 * n, self.twin + 5 * n, self.twin + 6 * n, self.twin + 7 * n,
            self.twin + 8 * n
        )
        for j in range(n):
            self.guide.weight[j] = weights[j] if 0 < weights[j] < 1e30 else 0
            self.twin[j] = j - 1 if j and a[j] == a[j - 1] and lag[j] == lag[j - 1] and b[j] == b[j - 1] else -1
        self.guide.arrange(&self.rest)
        memcpy(self.guide_first, self.guide.first, n * sizeof(i64))
        memcpy(self.guide_second, self.guide.second, n * sizeof(i64))
        memcpy(extend(&self.following.weights, n, self.arena), self.guide.weight, n * sizeof(double))
        memset(extend(&self.following.pool, HEADER + self.words, self.arena), 0, (HEADER + self.words) * sizeof(i64))
        (<State*>self.following.pool.items)[0] = State(0, -1, target, self.rest.work, 0, -1, 0)
        extend(&self.following.places, 1, self.arena)[0] = 0
        extend(&self.following.keys, 1, self.arena)[0] = 0

    def run(self, i64 width, bint proof_only=False, i64 work=LIMIT):
        """The order of the first machine, or None. It gives up after ``work`` ticks, and with ``proof_only``, at
        the first level that overflows."""
        if self.states:
            raise ValueError("this search has been run")
        cdef i64 k, node
        cdef bint found
        with nogil:
            found = self.descend(width, proof_only, self.meter.work + min(work, LIMIT))
        if not found:
            return None
        result = np.empty(self.n, np.int64)
        cdef i64[::1] sequence = result
        cdef State* state = <State*>self.following.pool.items
        sequence[self.n - 1], node = state.job, self.following.trail + state.parent
        for k in range(self.n - 2, -1, -1):
            node, sequence[k] = self.trail.items[2 * node], self.trail.items[2 * node + 1]
        return result

    cdef int descend(self, i64 width, bint proof_only, i64 last_work) except -1 nogil:
        cdef i64 i, size, expanded
        cdef double share = 1
        cdef State* state
        self.complete = True
        for _ in range(self.n):
            size = self.begin_level()
            expanded = 0
            for i in range(size):
                state = <State*>(self.now.pool.items + self.now.places.items[self.order.items[i]])
                self.states += 1
                if self.dominated(state) or not self.survives(state):
                    continue
                if expanded >= width or self.meter.work > last_work:
                    self.complete = False
                    if proof_only or self.meter.work > last_work:
                        return False
                    share *= <double>size / max(i, 1)
                    break
                self.expand(state, expanded)
                expanded += 1
            self.estimate += share * expanded
            if self.following.places.size == 0:
                return False
        return True

    cdef i64 begin_level(self) except -1 nogil:
        self.now, self.following = self.following, self.now
        self.following.pool.size = self.following.places.size = 0
        self.following.keys.size = self.following.weights.size = 0
        self.following.trail = self.trail.size // 2
        cdef i64 size = self.now.places.size, slots = 2
        while slots < 2 * size:
            slots *= 2
        self.order.size = self.table.size = 0
        sort_indices(self.now.keys.items, size, extend(&self.order, size, self.arena), self.arena)
        self.meter.tick(10 * size)
        memset(extend(&self.table, slots, self.arena), 0xFF, slots * sizeof(i64))
        return size

    cdef int dominated(self, State* state) except -1 nogil:
        """Compare a state with the earlier ones of its set, and add it to them if none is as good."""
        cdef i64* pool = self.now.pool.items
        cdef u64 mask = self.table.size - 1, slot = state.code >> 20 & mask
        cdef i64 tried = 0, skip = HEADER + self.words
        cdef State* rival
        while self.table.items[slot] >= 0:
            rival = <State*>(pool + self.table.items[slot])
            if rival.code == state.code and memcmp(rival + 1, state + 1, self.words * sizeof(u64)) == 0:
                break
            slot = (slot + 1) & mask
        cdef i64* link = self.table.items + slot
        while link[0] >= 0 and tried < RIVALS:
            rival = <State*>(pool + link[0])
            if no_later(<Step*>(<i64*>rival + skip), rival.count, <Step*>(<i64*>state + skip), state.count):
                self.meter.tick(10 + 4 * tried)
                return True
            link = &rival.rival
            tried += 1
        if link[0] < 0:
            link[0] = <i64*>state - pool
        self.meter.tick(10 + 4 * tried)
        return False

    cdef int survives(self, State* state) except -1 nogil:
        """Make a state the current one, and try to refute it."""
        cdef const u64* placed = <u64*>(state + 1)
        cdef i64 i, j, size = 0, other = 0
        self.rest.horizon, self.rest.work, self.rest.count = state.horizon, state.work, state.count
        self.rest.steps = <Step*>(<i64*>state + HEADER + self.words)
        for i in range(self.n):
            j = self.guide_first[i]
            if not has(placed, j):
                self.guide.first[size] = self.bound.first[size] = j
                size += 1
            j = self.guide_second[i]
            if not has(placed, j):
                self.guide.second[other] = self.bound.second[other] = j
                other += 1
        self.guide.size = self.bound.size = size
        self.meter.tick(2 * self.n)
        if not narrow(&self.windows, &self.rest, self.guide.second, size, self.meter):
            return False
        memcpy(self.bound.weight, self.now.weights.items + state.parent * self.n, self.n * sizeof(double))
        if self.bound.refute(&self.rest, ROUNDS):
            return False
        cdef bint fits = packs(self.packing, &self.rest, &self.windows, self.bound.second, size, self.bound.weight,
                               4 * self.bound.margin - self.bound.value, EFFORT)
        self.meter.tick(self.packing.work)
        return fits

    cdef i64 leader(self) noexcept nogil:
        """A free job that can go next on both machines at no loss, or -1. Of identical jobs it is the first.

        Moving job j there delays some jobs by a on the first machine. One that j passes on the second too gains
        b >= a. One that j had overtaken had a + b + j's lag - its own lag to spare, which must be at least a.
        """
        cdef const Rest* rest = &self.rest
        cdef i64 i, j, found = -1, longest = 0, spare = rest.horizon - finish(rest, rest.work)
        for i in range(self.bound.size):
            longest = max(longest, rest.lag[self.bound.first[i]])
        for i in range(self.bound.size):
            j = self.bound.first[i]
            if rest.a[j] <= rest.b[j] and rest.b[j] + rest.lag[j] >= longest and rest.a[j] + rest.lag[j] <= spare:
                found = j if found < 0 else min(found, j)
        return found

    cdef int expand(self, State* state, i64 number) except -1 nogil:
        cdef const u64* placed = <u64*>(state + 1)
        cdef const i64* b = self.rest.b
        cdef i64 i, j, shortest = LIMIT, second_shortest = LIMIT, leader = self.leader()
        cdef Rest child = self.rest
        cdef i64* record = extend(&self.trail, 2, self.arena)
        record[0], record[1] = self.now.trail + state.parent, state.job
        memcpy(extend(&self.following.weights, self.n, self.arena), self.bound.weight, self.n * sizeof(double))
        self.nodes += 1
        child.steps = self.steps
        for i in range(self.bound.size):
            j = self.bound.first[i]
            if b[j]:
                second_shortest = min(second_shortest, max(shortest, b[j]))
                shortest = min(shortest, b[j])
        for i in range(self.bound.size):
            j = self.bound.first[i]
            if 0 <= leader != j:
                continue
            if self.windows.first_end[j] > self.rest.a[j] or (self.twin[j] >= 0 and not has(placed, self.twin[j])):
                continue
            self.meter.tick(10 + 3 * self.bound.size)
            if not place(&self.rest, j, second_shortest if b[j] == shortest else shortest, &child):
                continue
            if self.bound.excess(&child, j) > self.bound.margin:
                continue
            extend(&self.following.keys, 1, self.arena)[0] = float_key(self.guide.excess(&child, j))
            extend(&self.following.places, 1, self.arena)[0] = self.following.pool.size
            record = extend(&self.following.pool, HEADER + self.words + 2 * child.count, self.arena)
            (<State*>record)[0] = State(number, j, child.horizon, child.work, child.count, -1, state.code ^ job_code(j))
            memcpy(record + HEADER, placed, self.words * sizeof(u64))
            (<u64*>record)[HEADER + (j >> 6)] |= <u64>1 << (j & 63)
            memcpy(record + HEADER + self.words, child.steps, child.count * sizeof(Step))
        return 0
