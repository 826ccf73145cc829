"""Into due-date order, and back to a sequence."""

import numpy as np

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.sorting cimport sort_indices
from latejobs._core.typedefs cimport i64, u8

cdef enum:
    LATE = 0
    ON_TIME = 1
    OPEN = 2


def sort_jobs(const i64[::1] p not None, const i64[::1] d not None, const i64[::1] w not None, Meter meter=None):
    """Sort by due date, and settle the jobs that need no search.

    Returns the order, each place's verdict (0 late, 1 on time, 2 open), the weight of the late jobs, the weight
    of the open jobs, and the open jobs' columns. Those have 0 < p <= d <= their total work, and w > 0.
    """
    cdef i64 n = p.shape[0], k, j, count = 0, lost = 0, at_stake = 0, work = 0
    if not d.shape[0] == w.shape[0] == n:
        raise ValueError("the arrays differ in length")
    orders, verdicts, table = np.empty(n, np.int64), np.empty(n, np.uint8), np.empty((3, n), np.int64)
    cdef i64[::1] order = orders
    cdef u8[::1] verdict = verdicts
    cdef i64[:, ::1] columns = table
    cdef Arena arena = Arena(meter)
    cdef i64 duration, due, weight
    with nogil:
        if n:
            sort_indices(&d[0], n, &order[0], arena)
        # A loop that only gathers lets many cache misses overlap.
        for k in range(n):
            j = order[k]
            columns[0, k], columns[1, k], columns[2, k] = p[j], d[j], w[j]
        for k in range(n):
            duration, due, weight = columns[0, k], columns[1, k], columns[2, k]
            if duration > due or (weight == 0 and duration > 0):
                verdict[k] = LATE
                lost += weight
            elif duration == 0:
                verdict[k] = ON_TIME
            else:
                verdict[k] = OPEN
                columns[0, count], columns[1, count], columns[2, count] = duration, due, weight
                work += duration
                at_stake += weight
                count += 1
        k = count - 1
        while k >= 0 and columns[1, k] > work:
            columns[1, k] = work
            k -= 1
    return orders, verdicts, lost, at_stake, table[0, :count], table[1, :count], table[2, :count]


def to_sequence(const i64[::1] order not None, const u8[::1] verdict not None, const u8[::1] chosen not None):
    """The on-time jobs and then the late ones, each by due date. ``chosen`` has a flag for each open job."""
    cdef i64 n = order.shape[0], k, open_jobs = 0, front = 0, back = 0
    cdef bint on_time
    if verdict.shape[0] != n:
        raise ValueError("the arrays differ in length")
    result = np.empty(n, np.int64)
    cdef i64[::1] sequence = result
    with nogil:
        for k in range(n):
            open_jobs += verdict[k] == OPEN
            back += verdict[k] == ON_TIME
        if chosen.shape[0] != open_jobs:
            raise ValueError("there must be one flag for each open job")
        for k in range(open_jobs):
            back += chosen[k] != 0
        open_jobs = 0
        for k in range(n):
            if verdict[k] == OPEN:
                on_time = chosen[open_jobs] != 0
                open_jobs += 1
            else:
                on_time = verdict[k] == ON_TIME
            sequence[back + on_time * (front - back)] = order[k]
            front += on_time
            back += 1 - on_time
    return result
