# Passing arrays in and out of kernels.

from latejobs._core.typedefs cimport i64


# The first item of an array that must have n of them, or NULL if n is 0.
cdef inline const i64* items(const i64[::1] array, i64 n) except? NULL:
    if array is None or array.shape[0] != n:
        raise ValueError("the arrays differ in length")
    if n == 0:
        return NULL
    return &array[0]


# The same, for an array of indices below `limit`.
cdef inline const i64* indices(const i64[::1] array, i64 n, i64 limit) except? NULL:
    cdef const i64* first = items(array, n)
    cdef i64 k
    for k in range(n):
        if not 0 <= first[k] < limit:
            raise ValueError("an index is out of range")
    return first


cdef inline object to_array(const i64* values, i64 n):
    import numpy
    array = numpy.empty(n, numpy.int64)
    cdef i64[::1] view = array
    cdef i64 k
    for k in range(n):
        view[k] = values[k]
    return array
