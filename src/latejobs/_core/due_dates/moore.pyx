"""The most jobs that can be on time (Moore 1968), and the heaviest set for agreeable weights (Lawler 1976)."""

import numpy as np

from latejobs._core.heap cimport Entry, Heap, heap_push, heap_replace
from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport i64, u8


cdef i64 moore(
    const i64* p, const i64* d, const i64* rank, i64 n, u8* on_time, i64* counts, Entry* scratch
) noexcept nogil:
    cdef Heap kept = Heap(scratch, 0)
    cdef i64 j, time = 0
    for j in range(n):
        # The jobs kept end by the previous due date, so dropping one at least as long as j makes room.
        if time + p[j] <= d[j]:
            heap_push(&kept, rank[j], j)
            time += p[j]
        elif kept.size and kept.entries[0].key > rank[j]:
            time += p[j] - p[kept.entries[0].item]
            heap_replace(&kept, rank[j], j)
        if counts != NULL:
            counts[j] = kept.size
    if on_time != NULL:
        for j in range(n):
            on_time[j] = 0
        for j in range(kept.size):
            on_time[kept.entries[j].item] = 1
    return kept.size


def most_on_time(
    const i64[::1] p not None, const i64[::1] d not None, const i64[::1] rank=None, Meter meter=None
):
    """The on-time flags, and the count for each prefix. ``rank`` must never fall as ``p`` rises."""
    cdef i64 n = p.shape[0]
    if rank is None:
        rank = p
    if not d.shape[0] == rank.shape[0] == n:
        raise ValueError("the arrays differ in length")
    flags, prefix_counts = np.empty(n, np.bool_), np.empty(n, np.int64)
    cdef u8[::1] on_time = flags
    cdef i64[::1] counts = prefix_counts
    cdef Arena arena = Arena(meter)
    if n:
        with nogil:
            moore(&p[0], &d[0], &rank[0], n, &on_time[0], &counts[0], <Entry*>arena.take(n, sizeof(Entry)))
    return flags, prefix_counts
