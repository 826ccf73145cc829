# Tables over the load at each cut of a chain of steps. chain.pyx explains them.

cimport cython

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport i64


@cython.final
cdef class Chain:
    cdef const i64[::1] shift
    cdef i64[::1] value  # empty until the tables are filled
    cdef i64 steps, widest
    cdef i64* size       # of each cut's tables
    cdef i64* offset     # and where they start
    cdef i64* behind     # for each cut and load, the most that the steps before it can be worth
    cdef i64* ahead      # and the steps after it
    cdef Meter meter
    cdef Arena arena

    cdef int step_back(self, i64 k, i64* target) except -1 nogil
    cdef int check_cut(self, i64 cut) except -1
