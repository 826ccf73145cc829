"""The most jobs that can be on time (Moore 1968), and the heaviest set for agreeable weights (Lawler 1976)."""

import numpy as np

from latejobs._core.heap cimport Entry, Heap, heap_push, heap_replace
from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport i64, u8


cdef inline i64 admit(Heap* kept, i64 time, i64 job, const i64* p, i64 due, i64 rank) noexcept nogil:
    # The jobs kept end by the previous due date, so dropping one at least as long as the new one makes room.
    if time + p[job] <= due:
        heap_push(kept, rank, job)
        return time + p[job]
    if kept.size and kept.entries[0].key > rank:
        time += p[job] - p[kept.entries[0].item]
        heap_replace(kept, rank, job)
    return time


cdef void moore_prefixes(const i64* p, const i64* d, i64 n, Prefix* prefixes, Entry* scratch) noexcept nogil:
    cdef Heap kept = Heap(scratch, 0)
    cdef i64 j, time = 0
    for j in range(n):
        time = admit(&kept, time, j, p, d[j], p[j])
        prefixes[j] = Prefix(kept.size, time, scratch[0].key if kept.size else 0)


cdef i64 moore(
    const i64* p, const i64* d, const i64* rank, i64 n, u8* on_time, i64* counts, Entry* scratch
) noexcept nogil:
    cdef Heap kept = Heap(scratch, 0)
    cdef i64 j, time = 0
    for j in range(n):
        time = admit(&kept, time, j, p, d[j], rank[j])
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
