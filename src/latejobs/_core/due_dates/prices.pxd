# The LP relaxation as `auto` uses it: a reference schedule, and a price of machine time for each job.
#
# With c = w - shift - price * p, every schedule is worth the LP value less its loss: |c| for each job that differs
# from the reference, plus each fall in price times the slack at that due date.

cimport cython

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport i64, u8


@cython.final
cdef class Prices:
    cdef Meter meter
    cdef Arena arena
    cdef object columns  # keeps p, d and w alive
    cdef i64 n
    cdef const i64* p
    cdef const i64* d
    cdef const i64* w
    cdef i64 total_weight

    cdef double shift        # taken off every weight
    cdef u8* chosen          # the reference: the jobs that the LP takes whole. It is feasible.
    cdef double* price       # never rises; price[n] is 0
    cdef i64* slack          # each due date less the reference's work up to that job
    cdef i64 weight          # of the reference, without the shift
    cdef i64 count           # of the reference
    cdef double lp_count     # with the fractions
    cdef double excess       # the LP value less the reference's
    cdef double margin       # covers the rounding error of any loss computed from these prices

    cdef int solve(self, double shift) except -1 nogil

    cdef inline double cost(self, i64 j) noexcept nogil:
        return abs(self.w[j] - self.shift - self.price[j] * self.p[j])
