# A sequence that grows at its end, and gives up jobs when the newest ones are late.

from latejobs._core.meter cimport Meter
from latejobs._core.typedefs cimport i64


cdef struct Chain:
    const i64* r
    const i64* p
    const i64* d
    i64* jobs
    i64* ends
    i64 size


# The algorithm of Kise, Ibaraki & Mine on jobs 0 to n - 1, whose release dates and due dates both never fall.
# It leaves a largest set of on-time jobs in the chain, which needs room for n.
# With weights, which may be NULL, it gives up the lightest jobs that it can, and is a heuristic.
cdef int kise(Chain* chain, const i64* w, i64 n, Meter meter) except -1 nogil
