# The Moore-Hodgson algorithm and Lawler's extension. Jobs are in due-date order.

from latejobs._core.heap cimport Entry
from latejobs._core.typedefs cimport i64, u8


# Add the jobs one by one; when the newest is late, drop the job of largest `rank`, which must never fall as
# p rises (pass p itself for Moore-Hodgson). The result is a largest set of on-time jobs. Returns its size.
#
# `on_time` (n flags) and `counts` (the size after each job) may be NULL. `scratch` holds n entries.
cdef i64 moore(
    const i64* p, const i64* d, const i64* rank, i64 n, u8* on_time, i64* counts, Entry* scratch
) noexcept nogil


# Moore-Hodgson's set of on-time jobs after one job. No set of its size has less work.
cdef struct Prefix:
    i64 count
    i64 work
    i64 longest


cdef void moore_prefixes(const i64* p, const i64* d, i64 n, Prefix* prefixes, Entry* scratch) noexcept nogil
