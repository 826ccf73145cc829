"""Can these jobs all run within their windows? Schrage's rule, and Carlier's (1982) branch and bound around it."""

cimport cython

from latejobs._core.heap cimport Entry, Heap, heap_pop, heap_push
from latejobs._core.meter cimport Arena, Meter
from latejobs._core.release_dates.arrays cimport items, to_array
from latejobs._core.sorting cimport sort_indices
from latejobs._core.typedefs cimport LIMIT, i64


# A job's window: as it was before a change, or as an untried branch will make it.
cdef struct Window:
    i64 job
    i64 r
    i64 d
    bint untried


@cython.final
cdef class Sequencer:
    cdef Arena arena
    cdef Meter meter
    cdef i64 n, length, depth, room
    cdef const i64* p
    cdef i64* r
    cdef i64* d
    cdef i64* by_release
    cdef i64* sequence
    cdef i64* start  # by place in the sequence
    cdef Entry* entries
    cdef Window* trail

    def __cinit__(self, const i64[::1] r not None, const i64[::1] p, const i64[::1] d, Meter meter not None):
        cdef i64 j, n = r.shape[0]
        cdef const i64* due = items(d, n)
        self.arena, self.meter, self.n, self.p = Arena(meter), meter, n, items(p, n)
        self.r = <i64*>self.arena.take(5 * n, sizeof(i64))
        self.d, self.by_release, self.sequence, self.start = self.r + n, self.r + 2 * n, self.r + 3 * n, self.r + 4 * n
        self.entries = <Entry*>self.arena.take(n, sizeof(Entry))
        for j in range(n):
            self.r[j], self.d[j] = r[j], due[j]
        with nogil:
            sort_indices(self.r, n, self.by_release, self.arena)

    # Always start the released job that is due first. Returns the place of the job that is latest, or -1.
    cdef i64 schrage(self, bint skip_late) except -2 nogil:
        cdef Heap ready = Heap(self.entries, 0)
        cdef i64 released = 0, time = 0, job, worst = -1, lateness = 0
        self.length = 0
        while released < self.n or ready.size:
            if not ready.size:
                time = max(time, self.r[self.by_release[released]])
            while released < self.n and self.r[self.by_release[released]] <= time:
                heap_push(&ready, -self.d[self.by_release[released]], self.by_release[released])
                released += 1
            job = heap_pop(&ready).item
            self.meter.tick(12)
            if skip_late and time > self.d[job] - self.p[job]:
                continue
            self.sequence[self.length], self.start[self.length] = job, time
            if time > LIMIT - self.p[job]:
                return self.length
            time += self.p[job]
            if time - self.d[job] > lateness:
                worst, lateness = self.length, time - self.d[job]
            self.length += 1
        return worst

    cdef int push(self, Window window) except -1 nogil:
        if self.depth == self.room:
            self.room = 2 * self.room + 64
            self.trail = <Window*>self.arena.resize(self.trail, self.room, sizeof(Window))
        self.trail[self.depth] = window
        self.depth += 1
        return 0

    cdef int narrow(self, i64 job, i64 r, i64 d) except -1 nogil:
        self.push(Window(job, self.r[job], self.d[job], False))
        self.r[job], self.d[job] = r, d
        return 0

    # Few release dates change between nodes, so insertion is the fastest sort.
    cdef int sort_again(self) except -1 nogil:
        cdef i64 k, hole, job
        for k in range(1, self.n):
            job, hole = self.by_release[k], k
            while hole and self.r[self.by_release[hole - 1]] > self.r[job]:
                self.by_release[hole] = self.by_release[hole - 1]
                hole -= 1
            self.by_release[hole] = job
            self.meter.tick(1 + k - hole)
        return 0

    # Narrow the windows so that the delay of the job at `last` cannot recur. False at a dead end.
    cdef int branch(self, i64 last) except -1 nogil:
        cdef i64 due = self.d[self.sequence[last]], first = last, work = 0, release = LIMIT, job, k, spare
        cdef bint before, after
        # The jobs from `first` to `last` run without a break and are due by `due`. The job before them started
        # before any was released, and is too long to go between them.
        while True:
            job = self.sequence[first]
            work += self.p[job]
            release = min(release, self.r[job])
            if first == 0 or self.start[first - 1] + self.p[self.sequence[first - 1]] < self.start[first]:
                return False
            if self.d[self.sequence[first - 1]] > due:
                break
            first -= 1
        spare = due - release - work
        if spare < 0:
            return False
        for job in range(self.n):
            if self.p[job] <= spare or (self.r[job] >= release and self.d[job] <= due):
                continue
            before = self.r[job] + self.p[job] <= due - work
            after = release + work <= self.d[job] - self.p[job]
            if not before and not after:
                return False
            if not before and self.r[job] < release + work:
                self.narrow(job, release + work, self.d[job])
            elif not after and self.d[job] > due - work:
                self.narrow(job, self.r[job], due - work)
        k = self.sequence[first - 1]
        if self.r[k] < release + work and self.d[k] > due - work:
            self.push(Window(k, self.r[k], due - work, True))
            self.narrow(k, release + work, self.d[k])
        return True

    cdef int backtrack(self) except -1 nogil:
        cdef Window window
        while self.depth:
            self.depth -= 1
            window = self.trail[self.depth]
            if window.untried:
                self.narrow(window.job, window.r, window.d)
                return True
            self.r[window.job], self.d[window.job] = window.r, window.d
        return False


def carlier(r, p, d, i64 node_limit, Meter meter not None):
    """An order in which every job runs within its window, or None; and whether the search was complete."""
    cdef Sequencer state = Sequencer(r, p, d, meter)
    cdef i64 _node, job, late = 0
    cdef bint alive = True
    for job in range(state.n):
        if state.r[job] + state.p[job] > state.d[job]:
            return None, True
    with nogil:
        for _node in range(node_limit):
            late = state.schrage(False)
            if late < 0:
                break
            alive = state.branch(late) or state.backtrack()
            if not alive:
                break
            state.sort_again()
    return (to_array(state.sequence, state.n), True) if late < 0 else (None, not alive)


def schrage(r, p, d, Meter meter not None):
    """Schrage's order, without the jobs that are too late when their turn comes."""
    cdef Sequencer state = Sequencer(r, p, d, meter)
    with nogil:
        state.schrage(True)
    return to_array(state.sequence, state.length)
