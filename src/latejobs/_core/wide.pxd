# Exact arithmetic on products that do not fit 64 bits. All arguments are non-negative.

from latejobs._core.typedefs cimport i64


cdef extern from "wide.h" nogil:
    # The sign of a*b - c*d.
    int compare_products "lj_compare_products"(i64 a, i64 b, i64 c, i64 d)
    # floor(a*b / c), which must fit an i64.
    i64 multiply_divide "lj_multiply_divide"(i64 a, i64 b, i64 c)
