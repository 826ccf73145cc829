"""The place at which each job has its longest segment."""

import numpy as np

from libc.stdlib cimport llabs

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.sorting cimport sort_indices
from latejobs._core.typedefs cimport LIMIT, i64


def best_places(const i64[::1] lower not None, const i64[::1] upper not None, const i64[::1] rank not None,
                Meter meter not None):
    """For each job, the place of its longest segment, or -1 if it can have none of positive length.

    The jobs before a segment end by its start and those after it begin at its end or later, so only its own job's
    interval covers it. With i jobs before, that is where i + 1 intervals have begun and i have ended. Of equally
    long segments, the one nearest to the job's ``rank`` wins, and then the earliest.
    """
    cdef i64 n = lower.shape[0], i, owner, start, end
    if not upper.shape[0] == rank.shape[0] == n:
        raise ValueError("the arrays differ in length")
    result = np.full(n, -1, np.int64)
    if n == 0:
        return result
    cdef i64[::1] place = result
    cdef Arena arena = Arena(meter)
    cdef i64* by_lower = <i64*>arena.take(2 * n, sizeof(i64))
    cdef i64* by_upper = by_lower + n
    cdef i64 longest = 0
    with nogil:
        sort_indices(&lower[0], n, by_lower, arena)
        meter.tick(10 * n)
        sort_indices(&upper[0], n, by_upper, arena)
        meter.tick(10 * n)
        owner = by_lower[0]
        for i in range(n):
            # Of the intervals that have begun, only the one that ends last can be left alone.
            if upper[by_lower[i]] > upper[owner]:
                owner, longest = by_lower[i], 0
            start = max(lower[by_lower[i]], upper[by_upper[i - 1]] if i else 0)
            end = min(upper[by_upper[i]], lower[by_lower[i + 1]] if i + 1 < n else LIMIT)
            if end - start > longest or (
                0 < end - start == longest and llabs(i - rank[owner]) < llabs(place[owner] - rank[owner])
            ):
                place[owner], longest = i, end - start
            meter.tick(4)
    return result
