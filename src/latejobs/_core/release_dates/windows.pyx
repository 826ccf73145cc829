"""Finds the windows that a fractional choice of jobs overfills."""

import numpy as np

from latejobs._core.heap cimport Entry, Heap, heap_pop, heap_push
from latejobs._core.meter cimport Arena, Meter
from latejobs._core.release_dates.arrays cimport items
from latejobs._core.sorting cimport sort_indices
from latejobs._core.typedefs cimport LIMIT, i64


def fullest_windows(
    const i64[::1] r not None,
    const i64[::1] p,
    const i64[::1] d,
    const double[::1] share not None,
    const i64[::1] starts not None,
    Meter meter not None,
):
    """For each start a, the end b of the window with the most work in excess of b - a, and that excess.

    As b grows, a job's least use of [a, b] rises with slope ``share`` from b = max(a, d - p) until it reaches
    min(p, r + p - a). So the excess peaks where one of these ramps ends.
    """
    cdef i64 n = r.shape[0], count = starts.shape[0], k, j, a, time, following, rising, ending, size
    cdef const i64* length = items(p, n)
    cdef const i64* due = items(d, n)
    if share.shape[0] != n:
        raise ValueError("the arrays differ in length")
    all_ends, all_excesses = np.zeros(count, np.int64), np.full(count, -np.inf)
    cdef i64[::1] ends = all_ends
    cdef double[::1] excesses = all_excesses
    cdef Arena arena = Arena(meter)
    cdef i64* latest = <i64*>arena.take(3 * n, sizeof(i64))
    cdef i64* by_latest = latest + n
    cdef i64* by_due = latest + 2 * n
    cdef Entry* rises = <Entry*>arena.take(n + 1, sizeof(Entry))
    cdef Entry* falls = <Entry*>arena.take(n + 1, sizeof(Entry))
    cdef Heap straddling = Heap(<Entry*>arena.take(n, sizeof(Entry)), 0)
    cdef double slope, excess
    with nogil:
        for j in range(n):
            latest[j] = due[j] - length[j]
        sort_indices(latest, n, by_latest, arena)
        sort_indices(due, n, by_due, arena)
        for k in range(count):
            meter.tick(4 * n)
            a = starts[k]
            rising = size = 0
            for following in range(n):
                j = by_latest[following]
                if r[j] + length[j] > a:
                    rises[rising] = Entry(max(a, latest[j]), j)
                    if r[j] < a:
                        heap_push(&straddling, -(rises[rising].key + (r[j] + length[j] - a)), j)
                    rising += 1
            rises[rising].key = LIMIT + 1
            for following in range(n + 1):
                time = due[by_due[following]] if following < n else LIMIT
                while straddling.size and -straddling.entries[0].key <= time:
                    falls[size] = heap_pop(&straddling)
                    falls[size].key = -falls[size].key
                    size += 1
                if following < n and r[by_due[following]] >= a and r[by_due[following]] + length[by_due[following]] > a:
                    falls[size] = Entry(time, by_due[following])
                    size += 1
            rising, time, slope, excess = 0, a, -1, 0
            for ending in range(size):
                while rises[rising].key <= falls[ending].key:
                    excess += slope * (rises[rising].key - time)
                    time = rises[rising].key
                    slope += share[rises[rising].item]
                    rising += 1
                excess += slope * (falls[ending].key - time)
                time = falls[ending].key
                slope -= share[falls[ending].item]
                if excess > excesses[k]:
                    ends[k], excesses[k] = time, excess
    return all_ends, all_excesses
