"""Depth-first search from the last job backwards, for any horizon and in any amount of memory.

It prunes by fixed prices of time, by Emmons' rules, by runs of jobs that a move improves, and by a table of the
sets of jobs already seen. Higher jobs are tried first, so of two equally cheap ways to a set, the first is the one
that the rule for ties prefers.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcmp, memcpy, memset

from latejobs._core.meter cimport Arena
from latejobs._core.tardiness.costs cimport Model, cost_at
from latejobs._core.tardiness.dominance cimport Visit, improvable, precedes_until
from latejobs._core.tardiness.prices cimport Prices
from latejobs._core.typedefs cimport i64, u64


cdef enum:
    LONGEST_RUN = 12
    FIRST_SLOTS = 256
    MOST_TABLE_BYTES = 268435456


# The jobs that are left when `count` of them are, and the search among them for the last.
cdef struct Level:
    i64 time      # their total duration
    i64 spent     # the cost of the other jobs
    double least  # the sum of their least priced costs
    i64 choice    # the job tried last; n at first


@cython.final
cdef class Tree:
    """A search that can be resumed. It keeps the prices that were last evaluated, which must not change."""

    cdef readonly i64 nodes
    cdef Prices prices
    cdef Model model
    cdef Arena arena
    cdef double* least  # [bucket * n + job]: at most the job's priced cost at any end up to that bucket
    cdef double magnitude
    cdef Level* levels
    cdef Visit* visits
    cdef i64 count      # the jobs left; n + 1 when the search is over
    cdef i64* lower     # they form a ring, from n down through the jobs
    cdef i64* higher
    cdef u64* placed    # the other jobs, as a set of bits
    cdef i64 words
    cdef u64* table     # each slot holds a set, then 1 + the least cost spent to reach it
    cdef i64 slots
    cdef i64 stored

    def __cinit__(self, Prices prices not None):
        cdef i64 job, bucket, end, n = prices.model.n
        cdef double* column
        cdef double largest
        self.prices, self.model, self.arena = prices, prices.model, Arena(prices.arena.meter)
        self.least = <double*>self.arena.take(prices.buckets * n, sizeof(double))
        self.levels = <Level*>self.arena.take(n + 1, sizeof(Level))
        self.visits = <Visit*>self.arena.take(n, sizeof(Visit))
        self.lower = <i64*>self.arena.take(n + 1, sizeof(i64))
        self.higher = <i64*>self.arena.take(n + 1, sizeof(i64))
        self.words = n // 64 + 1
        self.placed = <u64*>self.arena.zeros(self.words, sizeof(u64))
        self.slots = 1
        self.table = <u64*>self.arena.zeros(self.words + 1, sizeof(u64))
        with nogil:
            for job in range(n + 1):
                self.lower[job], self.higher[job] = (job + n) % (n + 1), (job + 1) % (n + 1)
            for job in range(n):
                column = self.least + job
                for bucket in range(prices.buckets):
                    column[bucket * n] = INFINITY
                prices.cheapest(job, &end, column)
                # The least value up to a time lies at a corner, no later than the start of the next bucket.
                for bucket in range(1, prices.buckets):
                    column[bucket * n] = min(column[bucket * n], column[(bucket - 1) * n])
                largest = 0
                for bucket in range(prices.buckets):
                    if prices.width > 1 and bucket + 1 < prices.buckets:
                        column[bucket * n] = column[(bucket + 1) * n]
                    if column[bucket * n] < INFINITY:
                        largest = max(largest, fabs(column[bucket * n]))
                self.magnitude += largest
                self.arena.meter.tick(8 * prices.buckets)
            self.count = n
            self.levels[n] = Level(self.model.horizon, 0, self.sum_least(self.model.horizon, -1), n)

    cdef inline double sum_least(self, i64 time, i64 leaving) noexcept nogil:
        cdef const double* row = self.least + time // self.prices.width * self.model.n
        cdef i64 job = self.lower[self.model.n]
        cdef double total = 0
        while job != self.model.n:
            if job != leaving:
                total += row[job]
            job = self.lower[job]
        return total

    cdef bint dominated(self, i64 job, i64 time) noexcept nogil:
        cdef i64 k, other = self.higher[job]
        for k in range(1, min(LONGEST_RUN, self.model.n - self.count + 1)):
            if improvable(&self.model, self.visits + self.count - 1, k):
                return True
        while other != self.model.n:
            if time <= precedes_until(&self.model, job, other):
                return True
            other = self.higher[other]
        return False

    cdef int seen(self, i64 spent) except -1 nogil:
        """Whether this set was reached as cheaply before. If not, it takes over its slot."""
        cdef i64 k, free, size = (self.words + 1) * sizeof(u64), slots = max(<i64>FIRST_SLOTS, 4 * self.slots)
        cdef u64 mixed = 0
        if 2 * self.stored >= self.slots:
            # Half of the memory stays free for whatever runs between the turns of the search.
            free = self.arena.meter.memory_limit - self.arena.meter.memory_used
            if slots * size <= min(<i64>MOST_TABLE_BYTES, free // 2):
                self.table = <u64*>self.arena.resize(self.table, slots, size)
                for k in range(slots):
                    memset(self.table + k * (self.words + 1), 0, size)
                    self.arena.meter.tick(self.words + 1)
                self.slots = slots
            self.stored = 0
        for k in range(self.words):
            mixed = (mixed ^ self.placed[k]) * 0x9E3779B97F4A7C15ULL
            mixed = (mixed ^ mixed >> 32) * 0x9E3779B97F4A7C15ULL
        cdef u64* slot = self.table + (<i64>(mixed >> 32) & (self.slots - 1)) * (self.words + 1)
        if 0 < slot[self.words] <= <u64>spent + 1 and memcmp(slot, self.placed, self.words * sizeof(u64)) == 0:
            return 1
        memcpy(slot, self.placed, self.words * sizeof(u64))
        slot[self.words] = <u64>spent + 1
        self.stored += 1
        return 0

    cdef inline void flip(self, i64 job) noexcept nogil:
        self.placed[job >> 6] ^= <u64>1 << (job & 63)

    cdef int descend(self, Level* level, i64 ceiling, double longest) except -1 nogil:
        """Put the level's choice last, unless a rule forbids it."""
        cdef i64 job = level.choice, cost = cost_at(&self.model, job, level.time)
        cdef i64 start = level.time - self.model.p[job], spent = level.spent + cost
        cdef double room = longest - <double>spent + self.prices.paid_by(start), least
        if spent > ceiling or level.least - self.least[level.time // self.prices.width * self.model.n + job] > room:
            return 0
        self.arena.meter.tick(3 * self.count + 40)
        self.visits[self.count - 1] = Visit(job, level.time, cost)
        if self.dominated(job, level.time):
            return 0
        least = self.sum_least(start, job)
        if least > room:
            return 0
        self.flip(job)
        if self.seen(spent):
            self.flip(job)
            return 0
        self.lower[self.higher[job]], self.higher[self.lower[job]] = self.lower[job], self.higher[job]
        self.count -= 1
        self.levels[self.count] = Level(start, spent, least, self.model.n)
        self.nodes += 1
        return 0

    @property
    def finished(self):
        return self.count > self.model.n

    def resume(self, i64 ceiling, i64 work, i64[::1] sequence not None):
        """Search for about ``work`` ticks. If a sequence costs at most ``ceiling``, write it and give True at once.

        The ceiling must not rise from call to call.
        """
        cdef i64 job, k, n = self.model.n, started = self.arena.meter.work
        cdef double longest = <double>ceiling + self.prices.margin(self.magnitude + fabs(<double>ceiling))
        cdef bint found = False
        cdef Level* level
        if sequence.shape[0] != n:
            raise ValueError("the arrays differ in length")
        with nogil:
            while self.count <= n and not found and self.arena.meter.work - started < work:
                self.arena.meter.tick(6)
                level = &self.levels[self.count]
                level.choice = self.lower[level.choice]
                if level.choice < n:
                    self.descend(level, ceiling, longest)
                    continue
                if self.count == 0 and level.spent <= ceiling:
                    found = True
                    for k in range(n):
                        sequence[k] = self.visits[k].job
                self.count += 1
                if self.count <= n:
                    job = self.levels[self.count].choice
                    self.lower[self.higher[job]] = self.higher[self.lower[job]] = job
                    self.flip(job)
        return found
