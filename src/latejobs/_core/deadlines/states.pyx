"""A list of undominated partial solutions."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport INT32_MAX
from libc.string cimport memcpy, memmove

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.sorting cimport float_key, sort_indices
from latejobs._core.typedefs cimport i32, i64


cdef inline int compare_slots(const State* a, const State* b, i64 slots) noexcept nogil:
    cdef i64 k
    for k in range(slots):
        if slots_of(a)[k].load != slots_of(b)[k].load:
            return -1 if slots_of(a)[k].load < slots_of(b)[k].load else 1
    return 0


cdef inline bint before(const State* a, const State* b, i64 slots) noexcept nogil:
    """An order in which a state comes before those it dominates. Changing one job in all states keeps it."""
    cdef int sign = compare_slots(a, b, slots)
    if sign:
        return sign < 0
    if a.lasting != b.lasting:
        return a.lasting < b.lasting
    return a.room > b.room if a.room != b.room else a.gain > b.gain


@cython.final
cdef class States:
    """Starts with one state: the reference solution."""

    def __cinit__(self, i64 slots, Meter meter not None):
        self.meter = meter
        self.arena = Arena(meter)
        self.slots = slots
        self.stride = sizeof(State) + slots * sizeof(Slot)
        self.records = <char*>self.arena.zeros(1, self.stride)
        self.reserve(64)
        self.count = 1
        self.at(0).trail = self.at(0).changed = self.best_trail = -1

    cdef int reserve(self, i64 count) except -1 nogil:
        if count > self.capacity:
            count += count // 4
            self.records = <char*>self.arena.resize(self.records, count, self.stride)
            self.spare = <char*>self.arena.resize(self.spare, count, self.stride)
            self.order = <i64*>self.arena.resize(self.order, count, sizeof(i64))
            self.scratch = <i64*>self.arena.resize(self.scratch, count, sizeof(i64))
            self.capacity = count
        return 0

    cdef void merge_runs(self) noexcept nogil:
        """One round of a natural merge sort of ``order``."""
        cdef i64 low = 0, middle, high, i, j, k, count = self.count
        cdef i64* order = self.order
        while low < count:
            middle = low + 1
            while middle < count and not before(self.at(order[middle]), self.at(order[middle - 1]), self.slots):
                middle += 1
            high = min(middle + 1, count)
            while high < count and not before(self.at(order[high]), self.at(order[high - 1]), self.slots):
                high += 1
            i, j = low, middle
            for k in range(low, high):
                if i == middle or (j < high and before(self.at(order[j]), self.at(order[i]), self.slots)):
                    self.scratch[k] = order[j]
                    j += 1
                else:
                    self.scratch[k] = order[i]
                    i += 1
            low = high
        self.order, self.scratch = self.scratch, self.order

    cdef int settle(self, double allowed) except -1 nogil:
        cdef i64 k, runs = 1, size = 0, stairs = 0, low, high, middle
        cdef State* state
        cdef State* kept = NULL
        if self.change_count + self.count > self.change_capacity:
            self.collect_changes()
        for k in range(self.count):
            if self.at(k).bound <= allowed:
                runs += size > 0 and before(self.at(k), self.at(self.order[size - 1]), self.slots)
                self.order[size] = k
                size += 1
        self.count, size = size, 0
        while runs > 1:
            self.meter.tick(self.count * (4 + self.slots))
            self.merge_runs()
            runs = (runs + 1) // 2
        # Among states with equal slots, those kept so far have no more lasting load. `scratch` holds their best
        # pairs, by falling room and rising gain.
        for k in range(self.count):
            state = self.at(self.order[k])
            if kept != NULL and compare_slots(kept, state, self.slots):
                stairs = 0
            low, high = 0, stairs
            if stairs and self.at(self.scratch[stairs - 1]).room >= state.room:
                low = stairs
            while low < high:
                middle = (low + high) >> 1
                if self.at(self.scratch[middle]).room >= state.room:
                    low = middle + 1
                else:
                    high = middle
            if low and self.at(self.scratch[low - 1]).gain >= state.gain:
                continue
            low -= low > 0 and self.at(self.scratch[low - 1]).room == state.room
            while high < stairs and self.at(self.scratch[high]).gain <= state.gain:
                high += 1
            if high != low + 1 and high < stairs:
                memmove(self.scratch + low + 1, self.scratch + high, (stairs - high) * sizeof(i64))
            self.meter.tick(8 + self.slots + (stairs - high) // 16)
            stairs += low + 1 - high
            self.scratch[low] = self.order[k]
            kept = <State*>memcpy(self.spare + size * self.stride, state, self.stride)
            size += 1
            if kept.changed >= 0:
                self.changes[self.change_count] = Change(kept.trail, kept.changed)
                kept.trail, kept.changed = <i32>self.change_count, -1
                self.change_count += 1
        self.records, self.spare, self.count = self.spare, self.records, size
        return 0

    cdef double narrow(self, i64 width, double drift_cost, bint by_room) except? -1 nogil:
        cdef i64 k, size = 0
        cdef double least = INFINITY
        cdef State* state
        for k in range(self.count):
            state = self.at(k)
            # The leading bits are enough to rank by, and sort in fewer rounds.
            self.scratch[k] = float_key(
                max(0.0, state.bound) + drift_cost * fabs(<double>(state.room if by_room else state.load)) + 1e-6
            ) >> 38
        sort_indices(self.scratch, self.count, self.order, self.arena)
        for k in range(self.count):
            self.scratch[self.order[k]] = k < width
        for k in range(self.count):
            if self.scratch[k]:
                memmove(self.at(size), self.at(k), self.stride)
                size += 1
            else:
                least = min(least, self.at(k).bound)
        self.meter.tick(8 * self.count)
        self.count = size
        return least

    cdef int collect_changes(self) except -1 nogil:
        """Drop the changes that no state leads back to, and make room for one more for each state."""
        cdef i64 k, size = 0
        cdef Change change
        # place[k] is 0 for a dead change, and otherwise ends as its new index plus 1. Before it is one for "none".
        cdef i32* places = <i32*>self.arena.zeros(self.change_count + 1, sizeof(i32))
        cdef i32* place = places + 1
        for k in range(self.count):
            place[self.at(k).trail] = 1
        place[self.best_trail] = 1
        for k in range(self.change_count - 1, -1, -1):
            place[self.changes[k].previous] |= place[k]
        places[0] = 0
        for k in range(self.change_count):
            if place[k]:
                change = self.changes[k]
                self.changes[size] = Change(place[change.previous] - 1, change.job)
                size += 1
                place[k] = <i32>size
        for k in range(self.count):
            self.at(k).trail = place[self.at(k).trail] - 1
        self.best_trail = place[self.best_trail] - 1
        self.arena.drop(places)
        self.meter.tick(self.change_count)
        self.change_count = size
        size = max(self.change_capacity, 3 * (size + self.count) + 1024)
        if size > INT32_MAX:
            with gil:
                raise MemoryError("too many partial solutions")
        self.changes = <Change*>self.arena.resize(self.changes, size, sizeof(Change))
        self.change_capacity = size
        return 0
