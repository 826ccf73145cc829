# The Lagrangean relaxation of "a job arrives before it starts on the second machine" (thesis, section 7.4).
#
# A free job that ends at x on the first machine, and at y on the second read backwards, overruns the horizon by
# x + lag + y - horizon. Smith's rule on each machine gives the least weighted sum of overruns. If that is positive,
# some job overruns in every schedule. A job is charged the mean delay over its work, which keeps Smith's rule exact.

cimport cython

from latejobs._core.flowshop.rest cimport Rest
from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport i64


@cython.final
cdef class Relaxation:
    cdef Arena arena
    cdef Meter meter
    cdef i64 size         # the number of free jobs
    cdef i64* first       # the free jobs, in Smith's order for each machine
    cdef i64* second
    cdef double* weight   # by job; the free jobs' weights sum to at most 1
    cdef double* overrun  # by job, from the last call of excess
    cdef double* best
    cdef double* direction
    cdef i64* keys
    cdef i64* spare
    cdef double value     # the excess at the weights that refute kept
    cdef double margin    # covers the rounding error of excess

    # Scale the weights to sum to 1, and sort both orders by them.
    cdef int arrange(self, const Rest* rest) except -1 nogil
    # The least weighted sum of overruns, leaving out the job `skip`, which may be -1.
    cdef double excess(self, const Rest* rest, i64 skip) noexcept nogil
    # Take up to `rounds` subgradient steps, and keep the best weights. True if they prove an overrun.
    cdef int refute(self, const Rest* rest, i64 rounds) except -1 nogil
    cdef double steer(self, const Rest* rest, bint deflect) noexcept nogil
    cdef void move(self, const Rest* rest, double length) noexcept nogil
    cdef int sort(self, const i64* p, i64* order) except -1 nogil


# Check the three columns, and describe the whole problem.
cdef Rest whole_problem(const i64[::1] a, const i64[::1] lag, const i64[::1] b, i64 target) except *
