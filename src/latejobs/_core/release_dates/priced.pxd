# The best path along the master sequence when "each job at most once" is priced instead of enforced.

cimport cython

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport i32, i64, u8


cdef struct Position:
    i64 job
    i64 first   # the earliest start
    i64 last    # the latest start
    i64 profit
    i32 worth   # the profit in points, rounded up
    bint leads
    i64 logged  # where the cells that this position changed begin in the log
    i64 lowest  # the first of those cells
    # Of a leader only:
    i64 floor   # no position from here on starts earlier
    i64 reach   # no position of its group ends in a later cell
    i64 end     # the next leader


# By cell, the most points, net of prices, that the remaining positions give; and what each position overwrote.
cdef struct Table:
    i32* cells
    i32* log
    i64 used
    i64 room


@cython.final
cdef class PricedPath:
    cdef Arena arena
    cdef Meter meter
    cdef readonly i64 size  # positions left
    cdef i64 n, cell_count
    cdef int time_shift     # a cell is 2^time_shift steps of time
    cdef int point_shift    # a unit of weight is 2^point_shift points
    cdef Position* positions
    cdef i64* p
    cdef u8* required
    cdef i32* price         # points, by job
    cdef i32* most          # the worth of each job's best position, or -1 if it has none
    cdef Table ahead        # between groups
    cdef Table inside       # within one group, for paths that have taken its leader
    cdef double step_scale

    cdef i64 points(self, i64 weight) noexcept nogil
    cdef i64 weight(self, i64 points) noexcept nogil
    cdef i64 price_total(self) noexcept nogil
    cdef int refresh(self) except -1 nogil
    cdef int prepend(self, Position* position, Table* table, i64 floor, bint logged) except -1 nogil
    # Fill `inside` for the followers of leader k, from the `ahead` after its group. False if the points overflow.
    cdef int enter(self, i64 k, bint logged) except -1 nogil
    # Fill `ahead` for the whole path, and return the bound in points: LIMIT if it is too large for the table.
    cdef i64 recurse(self) except? -1 nogil
    # Turn `ahead` into the table after the group of leader k, or `inside` into the table after follower k.
    cdef void pass_position(self, i64 k) noexcept nogil
    cdef int count_uses(self, double* slack) except -1 nogil
    cdef bint trim(self, Position* position, const i32* before, i64 floor, i64 need) noexcept nogil
