"""Property 3 of Baptiste et al., and the local moves of their heuristic (§2.3)."""

import numpy as np

from libc.stdint cimport INT64_MAX

from latejobs._core.meter cimport Arena, Meter
from latejobs._core.typedefs cimport i64, u8


def undominated(const i64[:, ::1] keys not None, Meter meter not None):
    """Flag the rows of four keys for which no earlier row is at most as large in every key."""
    cdef i64 n = keys.shape[0], j, k, i, size = 0
    if keys.shape[1] != 4:
        raise ValueError("a job has four keys")
    flags = np.zeros(n, np.bool_)
    cdef u8[::1] kept = flags
    cdef Arena arena = Arena(meter)
    cdef i64* front = <i64*>arena.take(n, sizeof(i64))
    with nogil:
        for j in range(n):
            k = size
            while k > 0:
                i = front[k - 1]
                if (
                    keys[i, 0] <= keys[j, 0] and keys[i, 1] <= keys[j, 1]
                    and keys[i, 2] <= keys[j, 2] and keys[i, 3] <= keys[j, 3]
                ):
                    break
                k -= 1
            meter.tick(size - k + 1)
            if k == 0:
                kept[j], front[size] = True, j
                size += 1
    return flags


def best_swap(
    const i64[::1] p not None,
    const i64[::1] w not None,
    const i64[::1] first not None,
    const i64[::1] last not None,
    const i64[::1] room not None,
    const i64[::1] leaving not None,
    const i64[::1] entering not None,
    Meter meter not None,
):
    """The pair (leaving, entering) that gains most and fits the ``room`` left, or None. Leaving is -1 for no job."""
    cdef i64 n = p.shape[0], m = room.shape[0], i, j, a, b, row, low, high, least, gain = 0, out = -1, into = -1
    if not w.shape[0] == first.shape[0] == last.shape[0] == n:
        raise ValueError("the arrays differ in length")
    for j in np.concatenate((leaving, entering)):
        if not (0 <= j < n and 0 <= first[j] <= last[j] <= m):
            raise ValueError("a job or its rows do not exist")
    with nogil:
        for b in range(entering.shape[0]):
            j = entering[b]
            meter.tick(last[j] - first[j] + leaving.shape[0] + 1)
            # The job that leaves must cover the rows from `low` to `high` that j would overfill.
            low, high, least = m, -1, INT64_MAX
            for row in range(first[j], last[j]):
                if room[row] < p[j]:
                    low, high, least = min(low, row), row, min(least, room[row])
            if high < 0:
                if w[j] > gain:
                    gain, out, into = w[j], -1, j
                continue
            for a in range(leaving.shape[0]):
                i = leaving[a]
                if w[j] - w[i] > gain and first[i] <= low and high < last[i] and p[j] - least <= p[i]:
                    gain, out, into = w[j] - w[i], i, j
    return None if into < 0 else (out, into)
