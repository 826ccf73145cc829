# The partial solutions of a sweep, as differences from its reference solution.

cimport cython

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport i32, i64


cdef struct State:
    i64 gain      # in weight
    i64 room      # for more load from the pending jobs, which cover every row so far
    i64 lasting   # load that stays to the last row
    i64 load      # on the next row: `lasting` and all slots
    double loss   # paid so far
    double bound  # on the loss of every completion
    i32 trail     # its last change in the list of all changes, or -1
    i32 changed   # a job that is changed but not yet in that list, or -1


# The jobs that end at one node inside the sweep. The slots of a state follow it in memory.
cdef struct Slot:
    i64 load
    double unpaid


cdef struct Change:
    i32 previous
    i32 job


cdef inline Slot* slots_of(const State* state) noexcept nogil:
    return <Slot*>(state + 1)


@cython.final
cdef class States:
    cdef Arena arena
    cdef Meter meter
    cdef i64 slots, stride, count, capacity
    cdef char* records
    cdef char* spare
    cdef i64* order
    cdef i64* scratch
    cdef Change* changes
    cdef i64 change_count, change_capacity
    cdef i32 best_trail  # kept alive like the trail of a state

    cdef inline State* at(self, i64 k) noexcept nogil:
        return <State*>(self.records + k * self.stride)

    # Make room for `count` states. Pointers to states do not survive this, nor the next two.
    cdef int reserve(self, i64 count) except -1 nogil
    # Sort the states, drop those with a bound above `allowed` and the dominated, and record pending changes.
    cdef int settle(self, double allowed) except -1 nogil
    # Keep the `width` most promising states, and return the least bound of the others.
    cdef double narrow(self, i64 width, double drift_cost, bint by_room) except? -1 nogil
    cdef int collect_changes(self) except -1 nogil
    cdef void merge_runs(self) noexcept nogil
