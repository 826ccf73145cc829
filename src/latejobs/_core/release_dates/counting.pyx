"""Abdul-Razaq's bounds (1987, §4.3 and §4.4), which count the late jobs of relaxations."""

cimport cython

from latejobs._core.due_dates.moore cimport moore
from latejobs._core.heap cimport Entry
from latejobs._core.meter cimport Arena, Meter
from latejobs._core.release_dates.arrays cimport items
from latejobs._core.release_dates.discard cimport Chain, kise
from latejobs._core.sorting cimport sort_indices
from latejobs._core.typedefs cimport LIMIT, i64, u8


@cython.final
cdef class Counter:
    cdef Arena arena
    cdef Meter meter
    cdef i64 n, size
    cdef const i64* r
    cdef const i64* p
    cdef const i64* d
    cdef const i64* w
    cdef i64* members  # of the current subproblem, by due date
    cdef i64* lengths
    cdef i64* dues
    cdef i64* on_time  # among the members up to each one
    cdef i64* order
    cdef Entry* scratch

    # Moore's algorithm on the jobs released at `release` or later, as if they were all released then.
    cdef i64 late_from(self, i64 release) except -1 nogil:
        cdef i64 job
        self.size = 0
        for job in range(self.n):
            if self.r[job] >= release:
                self.members[self.size], self.lengths[self.size] = job, self.p[job]
                self.dues[self.size] = self.d[job] - release
                self.size += 1
        self.meter.tick(8 * self.n)
        return self.size - moore(self.lengths, self.dues, self.lengths, self.size, NULL, self.on_time, self.scratch)

    # The next larger release date, or -1.
    cdef i64 release_after(self, i64 release) noexcept nogil:
        cdef i64 job, following = -1
        for job in range(self.n):
            if self.r[job] > release and (following < 0 or self.r[job] < following):
                following = self.r[job]
        return following

    # Make the subproblem with the most late jobs the current one.
    cdef i64 most_late(self) except -1 nogil:
        cdef i64 release = self.release_after(-1), best_release = release, best = 0, late
        while release >= 0:
            late = self.late_from(release)
            if late > best:
                best, best_release = late, release
            release = self.release_after(release)
        return self.late_from(best_release)

    cdef i64 lightest(self, i64 count) except -1 nogil:
        cdef i64 k, total = 0
        for k in range(self.size):
            self.lengths[k] = self.w[self.members[k]]
        sort_indices(self.lengths, self.size, self.order, self.arena)
        for k in range(count):
            total += self.lengths[self.order[k]]
        return total

    cdef i64 kise_late(self) except -1 nogil:
        cdef i64 job, release = LIMIT
        cdef Chain chain = Chain(self.dues, self.p, self.d, self.order, self.on_time, 0)
        for job in range(self.n - 1, -1, -1):
            self.dues[job] = release = min(release, self.r[job])
            self.members[job] = job
        self.size = self.n
        kise(&chain, NULL, self.n, self.meter)
        return self.n - chain.size

    # Each late job of a subproblem gives a row: so many of the members up to it are late. Start from the row that
    # asks for the most. With equal weights, add every row that asks for more than its jobs already in a chosen row.
    cdef i64 dual(self) except -1 nogil:
        cdef i64 late = self.most_late(), k, release, shared, gain
        cdef bint equal = True
        if late == 0:
            return 0
        while self.size > 1 and self.size - 1 - self.on_time[self.size - 2] == late:
            self.size -= 1
        for k in range(self.n):
            equal = equal and self.w[k] == self.w[0]
        if not equal:
            return self.lightest(late)
        cdef u8* covered = <u8*>self.arena.zeros(self.n, sizeof(u8))
        for k in range(self.size):
            covered[self.members[k]] = 1
        release = self.release_after(-1)
        while release >= 0:
            self.late_from(release)
            shared = 0
            for k in range(self.size):
                shared += covered[self.members[k]]
                gain = k + 1 - self.on_time[k] - shared
                if gain > 0:
                    late += gain
                    for shared in range(k + 1):
                        covered[self.members[shared]] = 1
                    shared = k + 1
            release = self.release_after(release)
        return late * self.w[0]


def late_weight_bound(str kind, const i64[::1] r not None, p, d, w, Meter meter not None):
    """The bound "moore", "modified-moore", "kise" or "lp". Jobs are by due date, and each can be on time alone."""
    cdef i64 n = r.shape[0], bound
    cdef int number = ("moore", "modified-moore", "kise", "lp").index(kind)
    cdef Counter state = Counter()
    state.arena, state.meter, state.n = Arena(meter), meter, n
    state.r, state.p, state.d, state.w = items(r, n), items(p, n), items(d, n), items(w, n)
    state.members = <i64*>state.arena.take(5 * n, sizeof(i64))
    state.lengths, state.dues = state.members + n, state.members + 2 * n
    state.on_time, state.order = state.members + 3 * n, state.members + 4 * n
    state.scratch = <Entry*>state.arena.take(n, sizeof(Entry))
    with nogil:
        if number == 0:
            bound = state.lightest(state.late_from(state.release_after(-1)))
        elif number == 1:
            bound = state.lightest(state.most_late())
        elif number == 2:
            bound = state.lightest(state.kise_late())
        else:
            bound = state.dual()
    return bound
