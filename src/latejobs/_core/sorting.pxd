# Stable sorting in linear time.

from libc.stdint cimport INT64_MAX
from libc.string cimport memcpy

from latejobs._core.meter cimport Arena
from latejobs._core.typedefs cimport i64


# Fill order[0:n] with the indices that sort keys[0:n], equal keys by index.
cdef int sort_indices(const i64* keys, i64 n, i64* order, Arena arena) except -1 nogil


# An integer that sorts and compares as the number does, for sort_indices and for heaps.
cdef inline i64 float_key(double value) noexcept nogil:
    cdef i64 bits
    value += 0.0  # -0.0 becomes 0.0
    memcpy(&bits, &value, 8)
    return bits ^ INT64_MAX if bits < 0 else bits
