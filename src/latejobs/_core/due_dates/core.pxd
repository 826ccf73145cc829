# The search of `auto`. Weights here are gains over the reference schedule of `prices`.

cimport cython

from latejobs._core.due_dates.frontier cimport Frontier
from latejobs._core.due_dates.prices cimport Prices
from latejobs._core.meter cimport Arena
from latejobs._core.typedefs cimport i64


# A job of the core, and the jobs outside it that follow.
cdef struct Step:
    i64 job
    double paid     # the priced slack of the reference before this job
    i64 slack       # the least from this job up to the next in the core
    double skipped  # the least |c| of the jobs between them


# The least losses of one direction's partial schedules.
cdef struct Losses:
    double live
    double pruned   # of those that could not beat the incumbent with the other direction's live ones
    double dropped  # of those that the core or the width left out
    double price    # at which `live` was found


@cython.final
cdef class CoreSearch:
    cdef Prices prices
    cdef Arena arena
    cdef Frontier forward
    cdef Frontier backward
    cdef float* urgency
    cdef Step* steps
    cdef i64 step_count
    cdef i64* differing  # the jobs in which the incumbent differs from the reference
    cdef i64 differing_count
    cdef i64 gain        # the incumbent's
    cdef i64 ceiling     # no schedule gains more
    cdef readonly bint narrowed
    cdef readonly i64 states

    # The largest loss that a better schedule can have.
    cdef inline double allowance(self) noexcept nogil:
        return self.prices.excess - (self.gain + 1) + self.prices.margin

    # Record that no better schedule gains more than this. The caller includes the margin.
    cdef void cap(self, double gain) noexcept nogil
    cdef int gather(self, i64 size) except -1 nogil
    cdef int advance(self, bint forwards, i64 step, Losses* own, double other, i64 width) except -1 nogil
    cdef void meet(self, i64 first, i64 last) noexcept nogil
    cdef int sweep(self, i64 width, i64 work_limit) except -1 nogil
