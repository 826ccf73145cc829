# The Lawler-Moore recursion (DPLM; Potts & Van Wassenhove, section 2). Jobs are in due-date order.

from latejobs._core.meter cimport Arena
from latejobs._core.typedefs cimport i64, u8


# The largest weight of on-time jobs, in O(n * largest due date) steps. Durations and weights are non-negative, with
# totals of at most 2^62. `on_time` gets n flags; with NULL, no decisions are stored.
#
# `path` is 0 for portable code, 1 for AVX2 and 2 for AVX-512. The best one that the processor has, up to it, is used.
cdef i64 dplm(
    const i64* p, const i64* d, const i64* w, i64 n, u8* on_time, Arena arena, int path=*
) except -1 nogil
