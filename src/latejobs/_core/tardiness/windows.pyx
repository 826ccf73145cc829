"""Time windows and precedences that depend on the time, tightened by constraint propagation."""

cimport cython
from libc.string cimport memset

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.tardiness.costs cimport Costs
from latejobs._core.tardiness.dominance cimport precedes_since, precedes_until
from latejobs._core.typedefs cimport i32, i64, u8

#: Jobs are numbered in 16 bits, and times in 32.
MOST_JOBS = 2**15
LONGEST_HORIZON = 2**29


@cython.final
cdef class Windows:
    """Needs positive durations. The rules are strongest when the jobs are numbered by due date."""

    def __cinit__(self, Costs costs not None, Meter meter=None):
        cdef i64 i, j, n = costs.model.n
        if n > MOST_JOBS or costs.model.horizon > LONGEST_HORIZON or costs.p.min() < 1:
            raise ValueError("these jobs do not fit a time-indexed network")
        self.costs = costs
        self.arena = Arena(meter)
        self.n = n
        self.width = costs.model.horizon + 1
        self.allowed = <u8*>self.arena.take(n, self.width)
        self.pair = <Precedes*>self.arena.take(n * n, sizeof(Precedes))
        self.earliest = <i32*>self.arena.take(n, sizeof(i32))
        self.latest = <i32*>self.arena.take(n, sizeof(i32))
        with nogil:
            for i in range(n):
                self.earliest[i] = <i32>costs.model.p[i]
                self.latest[i] = <i32>costs.model.horizon
                memset(self.allowed + i * self.width, 1, self.width)
                memset(self.allowed + i * self.width, 0, self.earliest[i])
                for j in range(n):
                    self.pair[i * n + j].until = <i32>precedes_until(&costs.model, i, j)
                    self.pair[i * n + j].since = <i32>precedes_since(&costs.model, i, j)
                self.arena.meter.tick(4 * n + self.width // 4)

    cdef int compare_jobs(self) except -1 nogil:
        cdef i64 i, j, p
        cdef Precedes* pair
        for i in range(self.n):
            p = self.costs.model.p[i]
            for j in range(self.n):
                if i != j:
                    pair = &self.pair[i * self.n + j]
                    pair.until = <i32>min(self.width - 1, max(pair.until, self.earliest[j] + p - 1))
                    pair.since = <i32>max(0, min(pair.since, self.latest[i] - p + 1))
                    if pair.until >= self.latest[i] or pair.since <= self.earliest[j]:
                        pair[0] = Precedes(<i32>(self.width - 1), 0)
            self.arena.meter.tick(self.n)
        return 0

    cdef i64 narrow(self, i64 job, i64* changes) noexcept nogil:
        """Forbid the times at which the jobs that must go before or after do not fit. Gives the number left."""
        cdef i64 low = self.earliest[job], high = self.latest[job], other, time, since, until, left = 0
        cdef i64 before = self.costs.model.p[job], after = 0, clashes = 0
        cdef u8* allowed = self.allowed + job * self.width
        if low > high:
            return 0
        memset(changes + 3 * low, 0, 3 * (high + 2 - low) * sizeof(i64))
        for other in range(self.n):
            if other != job:
                since = max(low, self.pair[other * self.n + job].since)
                until = min(high, self.pair[job * self.n + other].until)
                if since <= high:
                    changes[3 * since] += self.costs.model.p[other]
                if until >= low:
                    after += self.costs.model.p[other]
                    changes[3 * until + 4] -= self.costs.model.p[other]
                if since <= until:
                    changes[3 * since + 2] += 1
                    changes[3 * until + 5] -= 1
        for time in range(low, high + 1):
            before += changes[3 * time]
            after += changes[3 * time + 1]
            clashes += changes[3 * time + 2]
            allowed[time] &= (before <= time) & (time + after < self.width) & (clashes == 0)
            left += allowed[time]
        while low <= high and not allowed[low]:
            low += 1
        while low <= high and not allowed[high]:
            high -= 1
        self.earliest[job], self.latest[job] = <i32>low, <i32>high
        return left

    def tighten(self, const i64[::1] earliest=None, const i64[::1] latest=None):
        """Take in narrower windows and propagate. Gives the number of pairs (job, end) left, or 0 if a job has none."""
        cdef i64 job, time, left, total = 0, previous = -1
        cdef Arena arena = Arena(self.arena.meter)
        cdef i64* changes = <i64*>arena.take(3 * (self.width + 1), sizeof(i64))
        if earliest is not None:
            if latest is None or not earliest.shape[0] == latest.shape[0] == self.n:
                raise ValueError("the arrays differ in length")
            for job in range(self.n):
                for time in range(self.earliest[job], self.latest[job] + 1):
                    self.allowed[job * self.width + time] &= earliest[job] <= time <= latest[job]
                self.earliest[job] = <i32>min(self.width, max(self.earliest[job], earliest[job]))
                self.latest[job] = <i32>max(0, min(self.latest[job], latest[job]))
                arena.meter.tick(self.width // 4)
        with nogil:
            while previous < 0 or total < previous - previous // 32:
                previous = total if total else self.n * self.width
                total = 0
                self.compare_jobs()
                for job in range(self.n):
                    left = self.narrow(job, changes)
                    if left == 0:
                        total = previous = 0
                        break
                    total += left
                    arena.meter.tick(2 * self.n + self.latest[job] - self.earliest[job])
        return total

    def admits(self, const i64[::1] sequence not None):
        """Whether a sequence obeys every window and precedence."""
        cdef i64 k, later, end = 0, later_end
        self.costs.total(sequence)
        for k in range(self.n):
            later_end = end = end + self.costs.model.p[sequence[k]]
            if not self.allows(sequence[k], end):
                return False
            for later in range(k + 1, self.n):
                later_end += self.costs.model.p[sequence[later]]
                if not self.allows_order(sequence[k], end, sequence[later], later_end):
                    return False
        return True
