# The undominated partial schedules of a dynamic programme, as differences from a reference schedule.
#
# A state's `key` is the machine time that it denies to the undecided jobs, and `gain` is its extra on-time weight.
# Both rise along the list. Its score at a price is price * key - gain: the loss, but for a constant.

cimport cython

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport i64, u64


cdef struct State:
    i64 key
    i64 gain
    u64 trail  # low half: which of the latest 32 jobs differ; high half: where the history holds the older trail


@cython.final
cdef class Frontier:
    cdef Meter meter
    cdef Arena arena
    cdef State* states
    cdef i64 size
    cdef i64 work  # states handled since the reset
    cdef State* buffer
    cdef i64 capacity
    cdef State* spare
    cdef i64 spare_capacity
    cdef u64* history
    cdef i64 history_size
    cdef i64 history_capacity
    cdef i64* jobs  # those branched on, in order
    cdef i64 steps
    cdef i64 jobs_capacity

    # One state, the reference itself.
    cdef void reset(self, i64 key) noexcept nogil
    # These two apply a due date, and say whether a state changed.
    cdef bint drop_above(self, i64 key) noexcept nogil
    cdef bint raise_to(self, i64 key) noexcept nogil
    # Let `job` differ, which adds `time` and `weight`. Keep states with key <= max_key and score <= max_score.
    # Gives the least score kept.
    cdef double branch(
        self, i64 job, i64 time, i64 weight, i64 max_key, double price, double max_score
    ) except? -1 nogil
    cdef double least_score(self, double price) noexcept nogil
    # Keep at most `width` promising states. Gives the least score dropped.
    cdef double narrow(self, i64 width, double price) noexcept nogil
    # Write the jobs in which a state differs from the reference, and give their number.
    cdef i64 differences(self, u64 trail, i64* jobs) noexcept nogil
    cdef int archive(self) except -1 nogil
