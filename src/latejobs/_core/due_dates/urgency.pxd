# The order in which jobs enter the core. It only steers the search: no proof depends on it.

from latejobs._core.due_dates.prices cimport Prices
from latejobs._core.meter cimport Arena
from latejobs._core.typedefs cimport i64


# A non-negative rating for each job; the smallest enter first.
cdef int rate_jobs(Prices prices, float* urgency, Arena arena) except -1 nogil

# A rating that `wanted` jobs, or a few more, lie below. Their number goes to `count`.
cdef float urgency_limit(const float* urgency, i64 n, i64 wanted, i64* count) noexcept nogil
