"""Jobs that are late in some best schedule because another job can take their place."""

import numpy as np

from latejobs._core.meter cimport Meter
from latejobs._core.release_dates.arrays cimport indices, items
from latejobs._core.typedefs cimport i64, u8


def replaceable(const i64[::1] r not None, const i64[::1] p, const i64[::1] d, const i64[::1] w, Meter meter not None):
    """Flags the jobs that exclude another job which fits wherever they do, and weighs as much.

    This is condition (3) of Abdul-Razaq's §4.2, and both rules of Dauzère-Pérès & Sevaux's §4, as mended. Jobs are in
    release order, and each can be on time alone.
    """
    cdef i64 n = r.shape[0], i, j = 0, first
    items(p, n)
    items(d, n)
    items(w, n)
    result = np.zeros(n, np.bool_)
    cdef u8[::1] flags = result
    with nogil:
        for i in range(n):
            if d[i] - r[i] - p[i] >= p[i]:
                continue
            first = i
            while first and r[first - 1] > r[i] - p[i]:
                first -= 1
            for j in range(first, n):
                if r[j] > r[i] + p[i]:
                    break
                if j == i or p[j] > p[i] or w[j] < w[i] or r[j] + p[j] > r[i] + p[i] or d[j] - p[j] < d[i] - p[i]:
                    continue
                if r[i] + p[i] > d[j] - p[j] and r[j] + p[j] > d[i] - p[i]:
                    if j < i or r[j] != r[i] or p[j] != p[i] or d[j] != d[i] or w[j] != w[i]:
                        flags[i] = 1
                        break
            meter.tick(2 * (max(i, j) - first) + 1)
    return result


def still_open(
    const i64[::1] r not None,
    const i64[::1] p,
    const i64[::1] d,
    const i64[::1] w,
    const i64[::1] sequence not None,
    const i64[::1] rest not None,
    i64 time,
    Meter meter not None,
):
    """Which jobs of ``rest`` can follow ``sequence``, which ends at ``time``; or None if Theorem 4.1 rejects it.

    By that theorem, a late job makes every job late that is no better in any respect.
    """
    cdef i64 n = r.shape[0], done = sequence.shape[0], left = rest.shape[0], k, other, i, j
    cdef bint rejected = False
    items(p, n)
    items(d, n)
    items(w, n)
    indices(sequence, done, n)
    indices(rest, left, n)
    result = np.ones(left, np.bool_)
    cdef u8[::1] flags = result
    with nogil:
        for k in range(left):
            i = rest[k]
            if time <= d[i] - p[i] or not flags[k] or rejected:
                continue
            flags[k] = 0
            meter.tick(done + left)
            for other in range(done + left):
                j = sequence[other] if other < done else rest[other - done]
                if r[i] <= r[j] and p[i] <= p[j] and w[i] >= w[j] and d[i] >= d[j]:
                    if i < j or r[j] != r[i] or p[j] != p[i] or d[j] != d[i] or w[j] != w[i]:
                        if other < done:
                            rejected = True
                        else:
                            flags[other - done] = 0
    return None if rejected else result
