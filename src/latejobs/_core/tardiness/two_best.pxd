# The shortest path to a state, and the shortest one that comes by another job (thesis §5.3.3).

from libc.math cimport INFINITY

from latejobs._core.typedefs cimport i32, i64


cdef struct TwoBest:
    double least
    double second
    i32 job
    i32 second_job


cdef inline TwoBest no_paths() noexcept nogil:
    return TwoBest(INFINITY, INFINITY, -1, -1)


# Each job is offered at most once.
cdef inline void offer_path(TwoBest* best, double length, i64 job) noexcept nogil:
    if length < best.second:
        if length < best.least:
            best.second, best.second_job = best.least, best.job
            best.least, best.job = length, <i32>job
        else:
            best.second, best.second_job = length, <i32>job


# The shortest path that `job` may join.
cdef inline double avoiding(const TwoBest* best, i64 job) noexcept nogil:
    return best.second if best.job == job else best.least
