# Algorithm LP (Potts & Van Wassenhove, section 4), in exact integers. Jobs are in due-date order.

from latejobs._core.heap cimport Entry
from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport i64


# Solve the LP relaxation. amount[j] gets the on-time part of p[j]. Returns a whole number that the on-time weight of
# no schedule exceeds: the LP value, rounded down. Durations and weights are non-negative, with totals of at most 2^62.
cdef i64 algorithm_lp(const i64* p, const i64* d, const i64* w, i64 n, i64* amount, Arena arena) except -1 nogil

# Its two halves, for callers that solve many LPs on the same jobs. A larger rank means a larger w / p, and among
# equals a later job. `scratch` holds n entries.
cdef int rank_by_ratio(const i64* p, const i64* w, i64 n, i64* rank, Arena arena) except -1 nogil
cdef i64 ranked_lp(
    const i64* p, const i64* d, const i64* w, const i64* rank, i64 n, i64* amount, Entry* scratch, Meter meter
) except -1 nogil
