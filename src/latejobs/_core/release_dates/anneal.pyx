"""Local search on the sequence of on-time jobs and jobs with deadlines."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy, memmove

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.release_dates.arrays cimport indices, items, to_array
from latejobs._core.typedefs cimport LIMIT, i64, u8, u64


cdef struct Slot:
    i64 job
    i64 r
    i64 p
    i64 due     # the due date, or the deadline of a job that is counted late
    i64 end     # earliest
    i64 latest  # start


@cython.final
cdef class Annealer:
    cdef Arena arena
    cdef Meter meter
    cdef i64 n, size, value
    cdef u64 seed
    cdef const i64* r
    cdef const i64* p
    cdef const i64* d
    cdef const i64* w
    cdef const i64* deadline
    cdef Slot* slots  # 1 to size, between two sentinels
    cdef u8* present
    cdef double price, heat

    cdef inline i64 below(self, i64 limit) noexcept nogil:
        self.seed = self.seed * 6364136223846793005ULL + 1442695040888963407ULL
        return <i64>((self.seed >> 32) * <u64>limit >> 32)

    # The loss that the next move may cause: mostly small, and now and then a few times the heat.
    cdef inline double allowance(self) noexcept nogil:
        return self.heat * (4096.0 / (64 + self.below(961)) - 4) / 8

    cdef inline i64 earned(self, const Slot* slot) noexcept nogil:
        return self.w[slot.job] if slot.due == self.d[slot.job] else 0

    # Renew the times after a change just before the slot `right`, or in the slot `left`.
    cdef void retime(self, i64 left, i64 right) noexcept nogil:
        cdef Slot* slots = self.slots
        cdef i64 k, time = slots[right - 1].end, last = right, first = left
        for last in range(right, self.size + 1):
            time = max(time, slots[last].r) + slots[last].p
            if time == slots[last].end:
                break
            slots[last].end = time
        time = slots[left + 1].latest
        for k in range(left):
            first = left - k
            time = min(time, slots[first].due) - slots[first].p
            if time == slots[first].latest:
                break
            slots[first].latest = time
        self.meter.work += 10 + (last - first) // 2 + self.size // 8

    cdef void insert(self, i64 place, i64 job, i64 due) noexcept nogil:
        memmove(self.slots + place + 1, self.slots + place, (self.size + 2 - place) * sizeof(Slot))
        self.size += 1
        self.slots[place] = Slot(job, self.r[job], self.p[job], due, -1, LIMIT + 1)
        self.present[job] = 1
        self.value += self.earned(self.slots + place)
        self.retime(place, place)

    cdef void remove(self, i64 place) noexcept nogil:
        self.present[self.slots[place].job] = 0
        self.value -= self.earned(self.slots + place)
        memmove(self.slots + place, self.slots + place + 1, (self.size + 1 - place) * sizeof(Slot))
        self.size -= 1
        self.retime(place - 1, place)

    # The place where the job lacks the least time, which goes to `lack`. Ties are broken at random.
    cdef i64 best_place(self, i64 job, i64 due, i64* lack) noexcept nogil:
        cdef Slot* slots = self.slots
        cdef i64 r = self.r[job], p = self.p[job], low = 1, high = self.size + 1, k, missing, place, ties = 0
        while low < high:
            k = (low + high) >> 1
            if slots[k].latest < r:
                low = k + 1
            else:
                high = k
        place = k = max(1, low - 1)
        lack[0] = LIMIT
        while k <= self.size + 1 and slots[k - 1].end <= due:
            missing = max(0, max(slots[k - 1].end, r) + p - min(slots[k].latest, due))
            if missing <= lack[0]:
                ties = ties + 1 if missing == lack[0] else 1
                if ties == 1 or self.below(ties) == 0:
                    place, lack[0] = k, missing
            k += 1
        self.meter.work += 10 + k - low
        return place

    # What it costs to take the job at `place` out of the way.
    cdef inline double eviction(self, i64 place) noexcept nogil:
        cdef Slot* slot = self.slots + place
        if self.deadline[slot.job] == LIMIT:
            return self.w[slot.job] - self.price * slot.p
        # It must find another place, which may fail. Chance keeps one such job from being chosen every time.
        if self.below(2):
            return INFINITY
        return self.earned(slot) - self.price * slot.p if slot.due < self.deadline[slot.job] else 0

    # Put an absent job in without moving another out, on time or else by its deadline. False if it does not fit.
    cdef bint settle(self, i64 job) noexcept nogil:
        cdef i64 lack, due = self.d[job], place = self.best_place(job, due, &lack)
        if lack:
            due = self.deadline[job]
            place = self.best_place(job, due, &lack)
        if lack == 0:
            self.insert(place, job, due)
        return lack == 0

    # Put an absent job in on time, in exchange for one whose removal makes the room if need be. False if it stays out.
    cdef bint admit(self, i64 job) noexcept nogil:
        cdef Slot* slots = self.slots
        cdef i64 lack, place = self.best_place(job, self.d[job], &lack), k, chosen = 0, room
        cdef double cost, least = INFINITY
        cdef Slot other
        if lack == 0:
            self.insert(place, job, self.d[job])
            return True
        # `room` is how far the jobs between the two can move, to the left and then to the right.
        k = place - 1
        room = slots[k].end - self.r[job]
        while k >= 1 and room >= lack:
            if slots[k].end - slots[k - 1].end >= lack:
                cost = self.eviction(k)
                if cost < least:
                    chosen, least = k, cost
            room = min(room, slots[k].end - slots[k].p - slots[k].r)
            k -= 1
        self.meter.work += place - k
        k = place
        room = self.d[job] - slots[k].latest
        while k <= self.size and room >= lack:
            if slots[k + 1].latest - slots[k].latest >= lack:
                cost = self.eviction(k)
                if cost < least:
                    chosen, least = k, cost
            room = min(room, slots[k].due - slots[k].p - slots[k].latest)
            k += 1
        self.meter.work += k - place
        if not chosen or least - (self.w[job] - self.price * self.p[job]) > self.allowance():
            return False
        other = slots[chosen]
        self.remove(chosen)
        place = self.best_place(job, self.d[job], &lack)
        if lack == 0:
            self.insert(place, job, self.d[job])
            if self.deadline[other.job] == LIMIT or self.settle(other.job):
                return True
            self.remove(place)
        self.insert(chosen, other.job, other.due)
        return False

    # Move a job to another place, or give it up if it earns little for its time.
    cdef void move(self, i64 place) noexcept nogil:
        cdef i64 job = self.slots[place].job, due = self.slots[place].due, lack
        self.remove(place)
        if self.w[job] - self.price * self.p[job] < 0.5 * self.allowance() and self.below(4) == 0:
            if self.deadline[job] < LIMIT:
                self.insert(self.best_place(job, self.deadline[job], &lack), job, self.deadline[job])
        elif not self.admit(job):
            self.insert(self.best_place(job, due, &lack), job, due)


def anneal(
    const i64[::1] r not None,
    const i64[::1] p,
    const i64[::1] d,
    const i64[::1] w,
    const i64[::1] deadline,
    const i64[::1] sequence not None,
    double price,
    double heat,
    i64 effort,
    i64 enough,
    Meter meter not None,
):
    """The best sequence met within ``effort`` units of work, or the first with ``enough`` weight on time.

    ``sequence`` must be feasible, and hold every job with a deadline. A job is judged by its weight less ``price``
    times its duration. Moves may lose about ``heat``, which falls to nothing.
    """
    cdef i64 n = r.shape[0], size = sequence.shape[0], k, job, time = 0, best, started = meter.work, turn = 0
    cdef const i64* given = indices(sequence, size, n)
    cdef Annealer state = Annealer()
    state.arena, state.meter, state.n, state.size, state.seed = Arena(meter), meter, n, size, <u64>meter.work
    state.r, state.p, state.d, state.w = items(r, n), items(p, n), items(d, n), items(w, n)
    state.deadline, state.price = items(deadline, n), price
    state.slots = <Slot*>state.arena.zeros(n + 2, sizeof(Slot))
    state.present = <u8*>state.arena.zeros(n, sizeof(u8))
    cdef i64* kept = <i64*>state.arena.take(n, sizeof(i64))
    for k in range(size):
        job = given[k]
        if state.present[job]:
            raise ValueError("a job occurs twice")
        time = max(time, r[job]) + p[job]
        if time > (d[job] if deadline[job] == LIMIT else deadline[job]):
            raise ValueError("the sequence is not feasible")
        state.slots[k + 1] = Slot(job, r[job], p[job], d[job] if time <= d[job] else deadline[job], time, LIMIT + 1)
        state.present[job] = 1
        state.value += state.earned(state.slots + k + 1)
    state.slots[size + 1].latest = LIMIT
    state.retime(size, size + 1)
    best = state.value
    if size:
        memcpy(kept, given, size * sizeof(i64))
    with nogil:
        while n and best < enough and meter.work - started < effort:
            meter.tick(5)
            state.heat = heat * (1 - <double>(meter.work - started) / effort)
            turn += 1
            if turn & 3 == 0 and state.size:
                state.move(1 + state.below(state.size))
            else:
                job = state.below(n)
                if not state.present[job]:
                    state.admit(job)
            if state.value > best:
                best, size = state.value, state.size
                for k in range(size):
                    kept[k] = state.slots[k + 1].job
    return to_array(kept, size)
