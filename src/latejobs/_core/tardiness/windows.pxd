# When each job can end in the best sequence, and which jobs must then lie before and after it.

cimport cython

from latejobs._core.meter cimport Arena
from latejobs._core.tardiness.costs cimport Costs
from latejobs._core.typedefs cimport i32, i64, u8


# Two sufficient conditions for one job to precede another.
cdef struct Precedes:
    i32 until  # the first ends at this time or earlier
    i32 since  # the second ends at this time or later


@cython.final
cdef class Windows:
    cdef readonly Costs costs
    cdef Arena arena
    cdef i64 n
    cdef i64 width       # the horizon + 1
    cdef u8* allowed     # [job * width + end]
    cdef Precedes* pair  # [first * n + second]
    cdef i32* earliest
    cdef i32* latest

    cdef int compare_jobs(self) except -1 nogil
    cdef i64 narrow(self, i64 job, i64* changes) noexcept nogil

    cdef inline bint allows(self, i64 job, i64 end) noexcept nogil:
        return self.allowed[job * self.width + end]

    # Whether `first` can end at `first_end` when `second` ends later, at `second_end`.
    cdef inline bint allows_order(self, i64 first, i64 first_end, i64 second, i64 second_end) noexcept nogil:
        cdef Precedes opposite = self.pair[second * self.n + first]
        return (second_end > opposite.until) & (first_end < opposite.since)
