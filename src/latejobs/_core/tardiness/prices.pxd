# Fisher's relaxation (thesis §5.2) with one price for each of a few buckets of time, so that no cost depends on the
# length of the horizon. Each job ends where its own cost plus the price of its time is least.

cimport cython

from latejobs._core.meter cimport Arena
from latejobs._core.tardiness.costs cimport Costs, Model
from latejobs._core.typedefs cimport i64


@cython.final
cdef class Prices:
    cdef readonly Costs costs
    cdef readonly i64 buckets
    cdef readonly i64 width  # of each bucket but the last
    cdef Model model
    cdef Arena arena
    cdef double* price
    cdef double* paid        # the price of all time before each bucket
    cdef double size         # the price of all time, if no price were negative

    # The least priced cost of a job, and its end. If `by_bucket` is not NULL, each corner of the priced cost
    # lowers entry k * n of it, where k is the corner's bucket or the one before.
    cdef double cheapest(self, i64 job, i64* end, double* by_bucket) noexcept nogil
    # What rounding can do to a bound whose terms total `magnitude` without their signs.
    cdef double margin(self, double magnitude) noexcept nogil

    cdef inline double paid_by(self, i64 time) noexcept nogil:
        cdef i64 bucket = time // self.width
        return self.paid[bucket] + <double>(time - bucket * self.width) * self.price[bucket]
