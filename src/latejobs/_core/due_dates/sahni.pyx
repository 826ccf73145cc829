"""Sahni's recursion: the least time in which on-time jobs reach each total weight."""

import numpy as np

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport LIMIT, i64, u8, u64


cdef int sahni(const i64* p, const i64* d, const i64* w, i64 n, i64 most, u8* on_time, Arena arena) except -1 nogil:
    cdef i64 words = (most >> 6) + 1, j, value, word, reach = 0, latest
    cdef u64* bits = <u64*>arena.take(n, words * sizeof(u64))
    cdef i64* time = <i64*>arena.take(most + 1, sizeof(i64))
    cdef u64 taken
    cdef bint better
    time[0] = 0
    for j in range(n):
        for value in range(reach + 1, min(most, reach + w[j]) + 1):
            time[value] = LIMIT + 1
            arena.meter.tick(1)
        reach, latest = min(most, reach + w[j]), d[j] - p[j]
        for word in range(reach >> 6, (w[j] >> 6) - 1, -1):
            taken = 0
            for value in range(min(reach, 64 * word + 63), max(w[j], 64 * word) - 1, -1):
                better = time[value - w[j]] <= min(latest, time[value] - p[j] - 1)
                time[value] = time[value - w[j]] + p[j] if better else time[value]
                taken |= <u64>better << (value & 63)
            bits[j * words + word] = taken
            arena.meter.tick(32)
    value = reach
    while time[value] > LIMIT:
        value -= 1
    for j in range(n - 1, -1, -1):
        on_time[j] = value >= w[j] and bits[j * words + (value >> 6)] >> (value & 63) & 1
        value -= w[j] * on_time[j]
    return 0


def heaviest_by_weight(
    const i64[::1] p not None, const i64[::1] d not None, const i64[::1] w not None, i64 most, Meter meter=None
):
    """The on-time flags of a best schedule of open jobs, given that its on-time weight is at most ``most``."""
    cdef i64 n = p.shape[0]
    if not 0 < n == d.shape[0] == w.shape[0] or most < 0:
        raise ValueError("the arrays must have one length, above zero, and the limit must not be negative")
    flags = np.empty(n, np.bool_)
    cdef u8[::1] on_time = flags
    cdef Arena arena = Arena(meter)
    with nogil:
        sahni(&p[0], &d[0], &w[0], n, most, &on_time[0], arena)
    return flags
