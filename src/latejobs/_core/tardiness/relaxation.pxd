# A graph in which the best sequence is a path, but paths may also repeat and omit jobs (thesis §5.3).
#
# Each visit of job j costs a penalty more, and the sum of all penalties is taken off. Lengths are doubles. Rounding
# is monotone, so a computed shortest length is at most the computed length of any true sequence, whose error
# `margin` covers.

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.tardiness.costs cimport Model
from latejobs._core.tardiness.windows cimport Windows
from latejobs._core.typedefs cimport i64


cdef class Relaxation:
    cdef readonly Windows windows
    cdef readonly i64 nodes
    cdef Model model
    cdef Meter meter
    cdef Arena arena
    cdef double* penalty  # n + 1 entries; the last, for the source and the sink, is 0
    cdef double penalty_sum
    cdef double penalty_size

    cdef int set_penalties(self, const double[::1] penalties) except -1
    cdef double margin(self, double cost) noexcept nogil
    # The longest that the path of a sequence can seem if it costs at most `ceiling`.
    cdef double longest(self, double ceiling) noexcept nogil
    # Find the shortest paths from time 0, and give the length of the whole one.
    cdef double forward(self) except? -1 nogil
    # After `forward`: count each job's visits on that path, and note when its first one ends.
    cdef void trace(self, i64* visits, i64* ends) noexcept nogil
    # Count each job's nodes, and find the earliest and the latest.
    cdef int survey(self, i64* counts, i64* earliest, i64* latest) except -1 nogil


cdef inline void note_node(i64 job, i64 time, i64* counts, i64* earliest, i64* latest) noexcept nogil:
    if counts[job] == 0:
        earliest[job] = time
    latest[job] = time
    counts[job] += 1
